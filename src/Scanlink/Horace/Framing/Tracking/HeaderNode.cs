using System.Runtime.Intrinsics;

namespace Scanlink.Horace;

/// <summary>A node of <see cref="HeaderTrellis"/>: a header's place and its line's mode.</summary>
internal struct HeaderNode
{
    public Vector256<float> Scores;

    /// <summary>See <see cref="LineSpacing"/>.</summary>
    public Vector256<float> Surplus;
    public float Best;

    /// <summary>How much longer its lines have been than those of the page before.</summary>
    public float Drift;
    public int At;
    public int Parent;
    public int Row;
    public LineMode Mode;
    public bool IsData;
}

/// <summary>A node of the frontier, with what its line should be like.</summary>
internal struct OpenLine
{
    public HeaderNode Node;
    public LineSpacing Spacing;

    /// <summary>The bit after its header.</summary>
    public int Start;
    public int Limit;
    public int Shortest;
    public int OnesBefore;

    /// <summary>0 if it is not known.</summary>
    public float UsualLength;

    /// <summary>
    /// How much longer than expected the line is if it ends at a place; null if nothing is expected.
    /// </summary>
    public readonly float? Departure(int place) => UsualLength > 0 ? place - Node.At - UsualLength - Node.Drift : null;
}

/// <summary>What holds for every branch from the trellis's frontier.</summary>
/// <param name="Row">The frontier's row.</param>
/// <param name="Height">The rows in a page, or 0 if rows are not known.</param>
internal readonly record struct HeaderStep(int Row, int Height)
{
    /// <summary>The index of the frontier's first node.</summary>
    public int Frontier { get; init; }

    /// <summary>The header of the next picture line.</summary>
    public DueHeader Due { get; init; }

    /// <summary>Whether that line opens a page.</summary>
    public bool IsPageDue { get; init; }

    /// <summary>Where the link's rate puts the next page, or -1.</summary>
    public int DueStart { get; init; }

    /// <summary>Whether the page has room for another data line.</summary>
    public bool AllowsData { get; init; }

    /// <summary>-1 if rows are not known.</summary>
    public int InPage(int row) => Height > 0 ? row % Height : -1;
}
