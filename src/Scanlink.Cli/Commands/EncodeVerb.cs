using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class EncodeVerb()
    : JobVerb(
        "encode",
        "Code pictures, video or sound in the format of OUT's ending.",
        "encode clip.mp4 link.hor --rate 6.312M",
        "encode page1.png page2.png letter.tif",
        "encode link.hor link.h261"
    )
{
    private readonly Argument<string> _input = new("IN")
    {
        Description =
            "Pictures, video, sound or anything that decode reads, or - for standard input. Several are taken in turn.",
    };
    private readonly Argument<string[]> _rest = new("OUT")
    {
        Description = "The file to write, or - for standard output.",
        Arity = ArgumentArity.OneOrMore,
    };

    /// <summary>Those that are shown by every command that codes.</summary>
    public static IReadOnlyList<Setting> CommonForCoding =>
        [
            new("rate", "bit/s", "The link's rate, such as 9600, 1.544M or T1."),
            new("effort", "fast|best", "Whether to search for the best codes; fast by default."),
            new("fit", "stretch|pad|crop", "For a source of another shape; stretch by default."),
            new("fec", null, "Add the format's error correction."),
            new("sound", "file", "The sound, if it is not that of IN."),
            new("data", "file", "A file to carry beside the pictures."),
            new("resolution", "dpi", "A page's resolution: 300, 204x98, standard or fine."),
            new("dither", null, "Render a page's greys as dots."),
        ];

    public override IReadOnlyList<string> Usages => ["IN... OUT"];

    public override IEnumerable<Setting> GeneralSettings => Job.EncodeSettings;

    public override IReadOnlyList<Setting> CommonSettings => CommonForCoding;

    public override IEnumerable<Setting> SettingsOf(Format format) => format.EncodeSettings;

    protected override void DefineArguments(Command command)
    {
        command.Add(_input);
        command.Add(_rest);
    }

    protected override Job Work(Invocation invocation)
    {
        string[] rest = invocation.Parsed.GetRequiredValue(_rest);
        Job job = JobFor(invocation, invocation.Parsed.GetRequiredValue(_input), rest[^1], rest[..^1]);
        if (job.Options.GetValueOrDefault("form")?.StartsWith("digits", StringComparison.OrdinalIgnoreCase) != true)
        {
            KeepOffScreen(invocation, rest[^1]);
        }

        WithProgress(invocation, job, job.Encode);
        return job;
    }
}
