using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class ReceiveVerb()
    : JobVerb(
        "receive",
        "Decode video as it comes, or take the pages of one fax call.",
        "receive udp://127.0.0.1:5000 live.mp4 --raw live.hor",
        "receive t38://127.0.0.1:4000 out.png"
    )
{
    private readonly Argument<string> _address = SendVerb.AddressArgument();
    private readonly Argument<string> _output = OutputArgument();

    public override IEnumerable<Setting> Settings => Job.ReceiveSettings;

    public override bool IsLive => true;

    public override IEnumerable<Setting> SettingsOf(Format format) =>
        format.Name == "t38" ? SendVerb.CallSettings(Settings) : format.DecodeSettings.Intersect(Settings);

    protected override void DefineArguments(Command command)
    {
        command.Add(_address);
        command.Add(_output);
    }

    protected override Job Work(Invocation invocation)
    {
        string output = invocation.Parsed.GetRequiredValue(_output);
        Job job = JobFor(invocation, invocation.Parsed.GetRequiredValue(_address), output);
        KeepResultsOffScreen(invocation, job, output);
        job.Receive();
        return job;
    }
}
