using System.CommandLine;

namespace Scanlink.Cli;

/// <summary>One of the commands after <c>scanlink</c>: what it says of itself, what it takes, and its work.</summary>
internal abstract class Verb(string name, string summary, params string[] examples)
{
    public string Name => name;

    public string Summary => summary;

    /// <summary>Each without the word <c>scanlink</c>.</summary>
    public IReadOnlyList<string> Examples => examples;

    /// <summary>What may follow its name, a way a line, where that is not just its arguments in order.</summary>
    public virtual IReadOnlyList<string>? Usages => null;

    /// <summary>Built when it is first needed, so that a job pays for no other command's options.</summary>
    public Command Command
    {
        get
        {
            if (field is null)
            {
                field = new Command(name, summary);
                Define(field);
            }

            return field;
        }
    }

    /// <summary>Does the work, and gives the exit status.</summary>
    public abstract int Run(Invocation invocation);

    protected static Option<bool> Switch(string name, string description) =>
        new(name) { Description = description, Arity = ArgumentArity.Zero };

    protected static Option<bool> JsonOption() => new("--json") { Description = "Print JSON." };

    protected static Argument<string> InputArgument() =>
        new("IN") { Description = "The file to read, or - for standard input." };

    protected static Argument<string> OutputArgument() =>
        new("OUT") { Description = "The file to write, or - for standard output." };

    /// <summary>Adds its arguments and options.</summary>
    protected abstract void Define(Command command);
}
