using System.CommandLine;
using Scanlink.Files;
using Scanlink.Monitor;

namespace Scanlink.Cli;

internal sealed class MonitorVerb()
    : JobVerb(
        "monitor",
        "Show a recording, a live link or a simulated one in the browser.",
        "monitor flight.c10",
        "monitor"
    )
{
    private readonly Argument<string> _source = new("SOURCE")
    {
        Description =
            "A coded file, - or an address such as udp://0.0.0.0:5000. "
            + "A picture, a clip or nothing opens the link laboratory.",
        DefaultValueFactory = _ => "",
    };

    public override IEnumerable<Setting> Settings => MonitorJob.Settings;

    public override IReadOnlyList<Setting> CommonSettings => [.. DecodeVerb.CommonForReading.Take(2)];

    public override bool IsLive => true;

    public override IEnumerable<Setting> SettingsOf(Format format) =>
        format.DecodeSettings.Intersect(MonitorJob.Settings);

    protected override void DefineArguments(Command command) => command.Add(_source);

    protected override Job Work(Invocation invocation)
    {
        string source = invocation.Parsed.GetRequiredValue(_source);
        Job job = JobFor(invocation, source);
        MonitorJob.Run(source.Length > 0 ? source : null, job, invocation.Terminal.Output.WriteLine);
        return job;
    }
}
