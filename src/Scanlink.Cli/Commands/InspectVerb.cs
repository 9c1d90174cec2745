using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class InspectVerb() : JobVerb("inspect", "Say what a file holds.", "inspect flight.c10")
{
    private readonly Argument<string> _input = InputArgument();

    public override IEnumerable<Setting> GeneralSettings => Job.InspectSettings;

    public override IReadOnlyList<Setting> CommonSettings => DecodeVerb.CommonForReading;

    public override IEnumerable<Setting> SettingsOf(Format format) => format.DecodeSettings;

    protected override void DefineArguments(Command command)
    {
        command.Add(_input);
        command.Add(JsonOption());
    }

    protected override Job Work(Invocation invocation)
    {
        Job job = JobFor(invocation, invocation.Parsed.GetRequiredValue(_input));
        KeepResultsOffScreen(invocation, job, output: null);
        Report(invocation, job, job.Inspect, (facts, output) => new FactPrinter(output).Print(facts));
        return job;
    }
}
