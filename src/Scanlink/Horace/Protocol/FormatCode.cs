namespace Scanlink.Horace;

/// <summary>Format bits 5 and 6 (2.1.9.2.5).</summary>
internal enum LineType
{
    /// <summary>The first three lines of field one, and the last of field two.</summary>
    BeforeFieldOne = 0b00,

    /// <summary>The first three lines of field two, and the last of field one.</summary>
    BeforeFieldTwo = 0b01,
    NextToLast = 0b10,
    Ordinary = 0b11,
}

/// <summary>The ten bits after a start-of-line code, bit 1 the most significant (2.1.9.2).</summary>
internal readonly record struct FormatCode(int Value)
{
    public const int Bits = 10;
    public const int VerticalMask = 0b10_0000_0000;
    public const int CounterMask = 0b110;
    public const int SpareMask = 0b1;

    /// <summary>2.1.10.1.</summary>
    public static FormatCode DataLine => new(0b1101010110);

    public bool VerticalBit => (Value & VerticalMask) != 0;

    public LineMode Mode => (LineMode)((Value >> 6) & 7);

    public LineType Type => (LineType)((Value >> 4) & 3);

    /// <summary>Whether the type is that of a page's last line or first three.</summary>
    public bool IsAtPageEdge => Type <= LineType.BeforeFieldTwo;

    public bool BufferBit => (Value & 0b1000) != 0;

    /// <summary>0 on lines 4N+1, and so on; it is sent low bit first (2.1.9.2.7).</summary>
    public int Counter => ((Value >> 2) & 1) | (Value & 2);

    public bool SpareBit => (Value & SpareMask) != 0;

    public static FormatCode Create(bool verticalBit, LineMode mode, LineType type, bool bufferBit, int counter) =>
        new(
            (verticalBit ? VerticalMask : 0)
                | ((int)mode << 6)
                | ((int)type << 4)
                | (bufferBit ? 8 : 0)
                | CounterBits(counter)
        );

    public static int CounterBits(int counter) => ((counter & 1) << 2) | (counter & 2);

    /// <summary>The type of row <paramref name="row"/>, counted from 0.</summary>
    public static LineType TypeOf(int row, int lines, bool isFieldTwo) =>
        row switch
        {
            < 3 => isFieldTwo ? LineType.BeforeFieldTwo : LineType.BeforeFieldOne,
            _ when row == lines - 1 => isFieldTwo ? LineType.BeforeFieldOne : LineType.BeforeFieldTwo,
            _ when row == lines - 2 => LineType.NextToLast,
            _ => LineType.Ordinary,
        };

    public FormatCode WithCounter(int counter) => new((Value & ~CounterMask) | CounterBits(counter));

    public FormatCode WithMode(LineMode mode) => new((Value & ~(7 << 6)) | ((int)mode << 6));
}
