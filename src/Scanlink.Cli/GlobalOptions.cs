using System.CommandLine;

namespace Scanlink.Cli;

/// <summary>The options that belong to no one command.</summary>
internal sealed class GlobalOptions
{
    public Option<string> Threads { get; } =
        new("--threads")
        {
            Description = "The most threads to use; all processors by default.",
            HelpName = "n",
            Recursive = true,
        };

    public Option<bool> Quiet { get; } =
        new("--quiet", "-q") { Description = "Say nothing but warnings and errors.", Recursive = true };

    public Option<bool> Help { get; } =
        new("--help", "-h", "-?", "/?", "/h")
        {
            Description = "Show this help.",
            Arity = ArgumentArity.Zero,
            Recursive = true,
        };

    public Option<bool> Version { get; } =
        new("--version") { Description = "Show the version, and the vector instructions in use." };

    /// <summary>Those that every command takes.</summary>
    public IEnumerable<Option> Everywhere => [Threads, Quiet, Help];
}
