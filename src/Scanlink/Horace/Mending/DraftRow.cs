namespace Scanlink.Horace;

/// <summary>How far a row's present pixels can be built on.</summary>
internal enum Trust : byte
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
    public ReceivedLine Line;

    public Soundness Soundness;

    public Trust Trust;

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

    /// <summary>The wrong bits to be expected in the line.</summary>
    public readonly float ExpectedWrongBits =>
        WrongBitRatio * Math.Min(Line.Length - Line.Codes, 4 * Math.Max(Line.Count, 64));
}
