using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class SendVerb()
    : JobVerb(
        "send",
        "Send video at its link rate, or pictures and pages in a fax call.",
        "send clip.mp4 udp://127.0.0.1:5000 --rate 1.544M",
        "send photo.jpg t38://127.0.0.1:4000"
    )
{
    private readonly Argument<string> _input = InputArgument();
    private readonly Argument<string> _address = AddressArgument();

    public override IEnumerable<Setting> Settings => Job.SendSettings;

    public override IReadOnlyList<Setting> CommonSettings => [.. EncodeVerb.CommonForCoding.Take(2)];

    public override bool IsLive => true;

    public static Argument<string> AddressArgument() =>
        new("ADDRESS")
        {
            Description =
                "The receiver's: udp://HOST:PORT or tcp://HOST:PORT for video, or t38://HOST:PORT for a fax call.",
        };

    /// <summary>Those of a call, which are the format's although no file of it has them.</summary>
    public static IEnumerable<Setting> CallSettings(IEnumerable<Setting> settings) =>
        settings.Where(setting =>
            setting.Name is "redundancy" or "t38-version" or "pace" or "no-ecm" or "plain-fax" or "identity" or "poll"
        );

    public override IEnumerable<Setting> SettingsOf(Format format) =>
        format.Name == "t38" ? CallSettings(Settings) : format.EncodeSettings.Intersect(Settings);

    protected override void DefineArguments(Command command)
    {
        command.Add(_input);
        command.Add(_address);
    }

    protected override Job Work(Invocation invocation)
    {
        ParseResult parsed = invocation.Parsed;
        Job job = JobFor(invocation, parsed.GetRequiredValue(_input), parsed.GetRequiredValue(_address));
        job.Send();
        return job;
    }
}
