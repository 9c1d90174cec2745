using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class ChannelVerb()
    : JobVerb("channel", "Spoil any file as a noisy link would.", "channel link.hor noisy.hor --ber 1e-4 --seed 7")
{
    private readonly Argument<string> _input = InputArgument();
    private readonly Argument<string> _output = OutputArgument();

    public override IEnumerable<Setting> Settings => Job.SpoilSettings;

    protected override void DefineArguments(Command command)
    {
        command.Add(_input);
        command.Add(_output);
    }

    protected override Job Work(Invocation invocation)
    {
        string output = invocation.Parsed.GetRequiredValue(_output);
        Job job = JobFor(invocation, invocation.Parsed.GetRequiredValue(_input), output);
        KeepOffScreen(invocation, output);
        WithProgress(invocation, job, job.Spoil);
        return job;
    }
}
