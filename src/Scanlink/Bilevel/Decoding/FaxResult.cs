using Scanlink.Media;

namespace Scanlink.Bilevel;

/// <summary>What decoding found.</summary>
public sealed class FaxResult
{
    internal FaxResult() { }

    /// <summary>The rows written, missing ones included.</summary>
    public int Rows { get; internal init; }

    /// <summary>The rows, counted from 0, that were concealed or completed, or were coded against such a row.</summary>
    public IReadOnlyList<int> DamagedRows { get; internal init; } = [];

    /// <summary>The rows at the bottom that the data does not reach. They are white.</summary>
    public int MissingRows { get; internal init; }

    /// <summary>Where the data differs from what the parameters say, in words.</summary>
    public IReadOnlyList<string> Departures { get; internal init; } = [];

    /// <summary>The bytes that the rows and their RTC or EOFB take.</summary>
    public int BytesConsumed { get; internal init; }

    /// <summary>Whether every row is as it was sent, as far as the code can show.</summary>
    public bool IsWhole => DamagedRows.Count == 0 && MissingRows == 0;
}

/// <summary>A decoded page.</summary>
/// <param name="Picture">Its pixels; black runs are black.</param>
/// <param name="Parameters">What it was decoded with, as given or as detected.</param>
/// <param name="Result">Its damage.</param>
public sealed record FaxPage(BilevelPicture Picture, FaxParameters Parameters, FaxResult Result);
