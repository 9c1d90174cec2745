using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

internal sealed class HelpVerb(IReadOnlyList<Verb> verbs)
    : Verb("help", "Explain a command, or a format's options.", "help encode", "help h261", "help send horace")
{
    private readonly Argument<string[]> _topics = new("NAME")
    {
        Description = "A command, a format's name or ending, or a command and then a format.",
        Arity = new ArgumentArity(0, 2),
    };

    public override IReadOnlyList<string> Usages => ["[COMMAND] [FORMAT]"];

    public override int Run(Invocation invocation)
    {
        var pages = new HelpPages(invocation.Terminal.Output, verbs);
        string[] topics = invocation.Parsed.GetValue(_topics) ?? [];
        Verb? verb = verbs.FirstOrDefault(each => topics.Contains(each.Name, StringComparer.OrdinalIgnoreCase));
        string[] others = [.. topics.Where(topic => !topic.Equals(verb?.Name, StringComparison.OrdinalIgnoreCase))];
        if (others.Length > 1)
        {
            throw Files.Settings.Wrong("help takes one command, one format, or one of each");
        }

        Format? format = null;
        if (others is [var name])
        {
            IEnumerable<string> known = verbs.Select(each => each.Name).Concat(Format.All.Select(each => each.Name));
            format = HelpPages.FormatCalled(name)
                ?? throw Files.Settings.Wrong(
                    $"there is no command or format '{name}'; {Suggestion.For(name, known) ?? "see 'scanlink formats'"}"
                );
        }

        pages.Print(verb, format);
        return Status.Done;
    }

    protected override void Define(Command command) => command.Add(_topics);
}
