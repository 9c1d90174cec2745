namespace Scanlink.Horace;

/// <summary>A line as the scanner cut it out. Places are in bits from the start of its header.</summary>
internal struct ReceivedLine
{
    /// <summary>The header's place in the stream.</summary>
    public long Position;

    /// <summary>The header's place in the bytes that hold the line.</summary>
    public int Offset;

    /// <summary>Up to the next header, or as far as the line was followed.</summary>
    public int Length;

    /// <summary>Where the pixel codes start, or a data line's packet.</summary>
    public int Codes;

    /// <summary>The ones from <see cref="Codes"/> on, or the length of a data line's packet.</summary>
    public int Count;

    public FormatCode Format;

    /// <summary>The line counter as the lines around it show it to be.</summary>
    public byte Counter;

    /// <summary>Wrong bits in the start-of-line code, the counter and the spare bit.</summary>
    public byte HeaderErrors;

    /// <summary>See <see cref="LineShape.Misfit"/>.</summary>
    public byte Misfit;

    public bool IsData;

    /// <summary>A data line whose encoder sends lengths as themselves.</summary>
    public bool HasPlainLength;

    public bool IsInverted;

    /// <summary>Lock was found at this line, after bits that were not idle or with a jump in the counter.</summary>
    public bool IsAfterGap;

    /// <summary>Lock was lost in this line or right after it.</summary>
    public bool IsCutOff;

    /// <summary>The header came out of a derandomizer that had not yet settled.</summary>
    public bool IsUnsettled;
}
