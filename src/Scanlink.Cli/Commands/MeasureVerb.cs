using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class MeasureVerb()
    : JobVerb(
        "measure",
        "Measure a sound-programme circuit against J.21 or J.23.",
        "measure --write test.wav",
        "measure returned.wav --strict"
    )
{
    private readonly Argument<string> _file = new("WAV")
    {
        Description =
            "The test signal as it came back, or with --write the file to write; - is standard input or output.",
    };
    private readonly Option<bool> _write = Switch("--write", "Write a signal to send through the circuit.");
    private readonly Option<bool> _json = JsonOption();

    public override IEnumerable<Setting> Settings => [.. Job.MeasureSettings, .. Job.WriteSignalSettings];

    protected override void DefineArguments(Command command)
    {
        command.Add(_file);
        command.Add(_write);
        command.Add(_json);
    }

    protected override Job Work(Invocation invocation)
    {
        string file = invocation.Parsed.GetRequiredValue(_file);
        if (!invocation.Parsed.GetValue(_write))
        {
            Job measuring = JobFor(invocation, file);
            Report(invocation, measuring, measuring.Measure, CheckTable.Print);
            return measuring;
        }

        if (invocation.Parsed.GetValue(_json))
        {
            throw Files.Settings.Wrong("--json does not apply to writing a signal");
        }

        KeepOffScreen(invocation, file);
        Job writing = JobFor(invocation, "-", file);
        WithProgress(invocation, writing, writing.WriteSignal);
        return writing;
    }
}
