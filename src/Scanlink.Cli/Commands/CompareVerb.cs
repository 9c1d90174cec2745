using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class CompareVerb()
    : JobVerb(
        "compare",
        "Try every codec at a link's rate and errors, 1e-4 by default.",
        "compare clip.mp4 --rate 384k --ber 1e-4"
    )
{
    private readonly Argument<string> _input = new("IN")
    {
        Description = "A picture or clip, or - for standard input.",
    };

    public override IEnumerable<Setting> Settings => CompareJob.Settings;

    protected override void DefineArguments(Command command)
    {
        command.Add(_input);
        command.Add(JsonOption());
    }

    protected override Job Work(Invocation invocation)
    {
        string input = invocation.Parsed.GetRequiredValue(_input);
        Job job = JobFor(invocation, input);
        Report(invocation, job, () => CompareJob.Run(input, job), ComparisonTable.Print);
        return job;
    }
}
