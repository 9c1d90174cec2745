namespace Scanlink.Horace;

/// <summary>The fixed numbers of IRIG 210's lines and pages.</summary>
internal static class Syntax
{
    /// <summary>The slowest link, in bits a second.</summary>
    public const int LowestRate = 300;

    /// <summary>Eleven zeros and a one (2.1.9.1).</summary>
    public const int StartCodeBits = 12;
    public const int StartCodeZeros = StartCodeBits - 1;

    /// <summary>The start-of-line code and the format code.</summary>
    public const int HeaderBits = StartCodeBits + FormatCode.Bits;

    /// <summary>A header and the fill terminator (3.4.1).</summary>
    public const int OverheadBits = HeaderBits + 1;

    /// <summary>2.1.9.3.</summary>
    public const int MaxLeadingFill = 960;

    /// <summary>2.1.3.</summary>
    public const int StandardLines = 240;

    /// <summary>An encoder that counts its lines differently may send one fewer, or up to 255.</summary>
    public const int FewestLines = StandardLines - 1;

    /// <summary>2.1.19; the count is sent in twelve bits.</summary>
    public const int MinExtendedLines = 256;
    public const int MaxLines = 4095;

    public const int MaxWidth = 1800;
    public const int LongestCode = 8;

    /// <summary>2.1.10.3.</summary>
    public const int MaxPacketBits = 1024;
    public const int PacketLengthBits = 10;

    /// <summary>The standard sets no limit; this is room for two colour differences at the longest codes.</summary>
    public const int MaxTailBits = 16_384;

    /// <summary>2.1.17.</summary>
    public static ReadOnlySpan<int> Widths => [128, 160, 225, 256, 320, 450, 512, 640, 900, 1024, 1280, 1800];

    public static int Header(FormatCode format) => (1 << FormatCode.Bits) | format.Value;
}
