namespace Scanlink.Horace;

/// <summary>How far a row's present pixels can be built on.</summary>
internal enum Reliability : byte
{
    /// <summary>Not at all: they are still faulty, or were made up.</summary>
    None,

    /// <summary>They arrived well formed, on a link where that proves little.</summary>
    Unproved,

    /// <summary>As far as the page's plane of doubts says.</summary>
    Settled,
}

/// <summary>What may follow a line's last pixel code.</summary>
internal enum LineEnding
{
    /// <summary>The next header, as good as always.</summary>
    Exact,

    /// <summary>Any number of ones.</summary>
    Fill,

    /// <summary>A tail code, or whatever came when lock was lost.</summary>
    Anything,
}

/// <summary>One row of a <see cref="PageDraft"/>.</summary>
internal struct DraftRow
{
    /// <summary>About the bits of a line of 512 pixels.</summary>
    private const int UsualLineBits = 1000;

    public ReceivedLine Line;

    /// <summary>About how many of its bits are pixel codes.</summary>
    public int CodeBits;

    public Soundness Soundness;

    public Reliability Reliability;

    /// <summary>Whether the next pass is to search the line.</summary>
    public bool IsDue;

    /// <summary>The share of wrong bits in the lines around, after the wiring is undone.</summary>
    public float WrongBitRatio;

    /// <summary>What the last search made of the line.</summary>
    public LineStatus Status;

    public LineMode Mode;

    public float Confidence;

    public readonly LineShape Shape =>
        new(Line.Format.Mode, Line.Offset + Line.Codes, Line.Offset + Line.Length, Line.Count);

    /// <summary>The wrong bits to be expected in the line's codes.</summary>
    public readonly float ExpectedWrongBits => WrongBitRatio * CodeBits;

    /// <summary>
    /// The same in a stretch no longer than a usual line. It is how close errors lie that makes them hard to undo.
    /// </summary>
    public readonly float WrongBitsNearby => WrongBitRatio * Math.Min(CodeBits, UsualLineBits);
}
