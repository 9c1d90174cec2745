using System.CommandLine;
using Scanlink.Conference;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class ConferenceVerb()
    : Verb(
        "conference",
        "Join recorded sites as H.140's multipoint unit does.",
        "conference a.e1 b.e1 c.e1 --out received",
        "conference a.e1 b.e1 c.e1 --out received --force c@2-5"
    )
{
    private readonly Argument<string[]> _lines = new("IN")
    {
        Description = "What each site sends: two to seven .e1 or .t1 lines.",
        Arity = ArgumentArity.OneOrMore,
    };
    private readonly Option<string> _folder = new("--out")
    {
        Description = "Where each site's received line goes, under the name of its input.",
        HelpName = "folder",
        Required = true,
    };

    public override IReadOnlyList<string> Usages => ["IN IN... --out FOLDER"];

    private ConferenceControls Controls => field ??= new();

    public override int Run(Invocation invocation)
    {
        string[] inputs = invocation.Parsed.GetRequiredValue(_lines);
        ConferenceOptions options = Controls.Read(invocation.Parsed, inputs);
        using IDisposable? display = invocation.ShowProgress();
        ConferenceJob.RunMetered(
            inputs,
            invocation.Parsed.GetRequiredValue(_folder),
            options,
            invocation.Terminal.Say,
            invocation.Progress
        );
        return Status.Done;
    }

    protected override void Define(Command command)
    {
        command.Add(_lines);
        command.Add(_folder);
        Controls.AddTo(command);
    }
}
