namespace Scanlink;

/// <summary>Why a job could not be done.</summary>
public enum ErrorKind
{
    /// <summary>The input is broken beyond use, or is not of the format at all.</summary>
    Malformed,

    /// <summary>The input is sound but uses something that Scanlink does not implement.</summary>
    Unsupported,

    /// <summary>The input passes one of the <see cref="Limits"/>.</summary>
    OverLimit,

    /// <summary>The caller's settings are out of range or contradict each other.</summary>
    InvalidSettings,

    /// <summary>A call ended before every page was confirmed.</summary>
    CallFailed,
}

/// <summary>
/// Input or settings that cannot be used. Damage that can be worked around is reported as data instead.
/// </summary>
/// <param name="kind">The class of the fault.</param>
/// <param name="message">One line with the cause and the way out.</param>
public sealed class ScanlinkException(ErrorKind kind, string message) : Exception(message)
{
    /// <summary>The class of the fault.</summary>
    public ErrorKind Kind { get; } = kind;

    internal static void RequireSetting(bool holds, string message)
    {
        if (!holds)
        {
            throw new ScanlinkException(ErrorKind.InvalidSettings, message);
        }
    }
}
