using System.CommandLine;
using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>The exit statuses.</summary>
internal static class Status
{
    public const int Done = 0,
        Unusable = 1,
        WrongUsage = 2,
        MetDamage = 3;
}

/// <summary>What a command runs with.</summary>
internal sealed record Invocation(ParseResult Parsed, Terminal Terminal, int Threads, CancellationToken Stop)
{
    /// <summary>Null where no progress is to be shown.</summary>
    public JobProgress? Progress { get; } = Terminal is { ErrorIsScreen: true, IsQuiet: false } ? new() : null;

    /// <summary>Shows progress until the result is disposed of.</summary>
    public IDisposable? ShowProgress() => Progress is null ? null : new ProgressDisplay(Terminal, Progress);
}
