using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class DemoVerb()
    : Verb("demo", "Send a test scene over a T1 link, clean and noisy, and show both.", "demo")
{
    private readonly Argument<string> _folder = new("FOLDER")
    {
        Description = "Where the results go; scanlink-demo by default.",
        DefaultValueFactory = _ => "scanlink-demo",
    };

    public override int Run(Invocation invocation)
    {
        string folder = invocation.Parsed.GetRequiredValue(_folder);
        string figures;
        using (invocation.ShowProgress())
        {
            figures = Demo.Run(folder, invocation.Threads);
        }

        invocation.Terminal.Output.Write(figures);
        invocation.Terminal.Say(MessageKind.Note, $"see {Path.Join(folder, "side-by-side.png")}");
        return Status.Done;
    }

    protected override void Define(Command command) => command.Add(_folder);
}
