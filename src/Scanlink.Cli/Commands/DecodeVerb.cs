using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class DecodeVerb()
    : JobVerb(
        "decode",
        "Recover the pictures, pages or sound in a file of any known kind.",
        "decode flight.hor flight.mp4 --report flight.csv",
        "decode *.c10 videos/ --type mp4"
    )
{
    private readonly Argument<string> _input = InputArgument();
    private readonly Argument<string[]> _rest = new("OUT")
    {
        Description = "The file to write, such as .mp4, .png, .pdf or .wav, or - for standard output.",
        Arity = ArgumentArity.OneOrMore,
    };

    /// <summary>Those that are shown by every command that reads coded files.</summary>
    public static IReadOnlyList<Setting> CommonForReading =>
        [
            new("rate", "bit/s", "The link's rate, if the stream does not show it."),
            new("effort", "fast|best", "How hard to mend damage; fast by default."),
            new("sound", "file", "Write the sound beside the pictures, as WAV."),
            new("data", "file", "Write the data that the stream carries."),
        ];

    public override IReadOnlyList<string> Usages => ["IN OUT", "IN... FOLDER/"];

    public override IEnumerable<Setting> GeneralSettings => [.. Job.DecodeSettings, .. BatchJob.Settings];

    public override IReadOnlyList<Setting> CommonSettings => CommonForReading;

    public override IEnumerable<Setting> SettingsOf(Format format) => format.DecodeSettings;

    protected override void DefineArguments(Command command)
    {
        command.Add(_input);
        command.Add(_rest);
    }

    protected override Job Work(Invocation invocation)
    {
        string[] rest = invocation.Parsed.GetRequiredValue(_rest);
        string[] inputs = [invocation.Parsed.GetRequiredValue(_input), .. rest[..^1]];
        string output = rest[^1];
        Job job = JobFor(invocation, inputs[0], rest[0]);
        KeepResultsOffScreen(invocation, job, output);
        bool isFolder = Directory.Exists(output) || Path.EndsInDirectorySeparator(output);
        if (!isFolder && inputs.Length == 1 && (!Directory.Exists(inputs[0]) || Path.HasExtension(output)))
        {
            WithProgress(invocation, job, job.Decode);
            return job;
        }

        if (!isFolder && Path.HasExtension(output))
        {
            throw Files.Settings.Wrong(
                $"several files are decoded into a folder, and '{output}' is none; name one last, such as out/"
            );
        }

        WithProgress(invocation, job, () => BatchJob.Decode(inputs, output, job, Fail));
        return job;

        void Fail(string file, Exception failure) => invocation.Terminal.Fail(failure, $"{file}: ");
    }
}
