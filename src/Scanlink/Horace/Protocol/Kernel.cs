namespace Scanlink.Horace;

/// <summary>
/// DPCM kernel 00000 and entropy table 000. L-codes are counted from 0 here. A "symbol" is one pixel code as the coders
/// pass it around: the number of zeros before an entropy code's one, or the value of a two-bit code.
/// </summary>
internal static class Kernel
{
    public const int White = 127;

    /// <summary>From this value up, the maximum jump goes down (2.1.9.5.2).</summary>
    public const int UpperHalf = 64;

    /// <summary>L-code 8.</summary>
    public const int MaximumJump = 7;

    /// <summary>L-code 6, the "previous" code at the start of a line (2.1.9.5).</summary>
    public const int FirstCode = 5;

    // csharpier-ignore
    /// <summary>
    /// Table 2-2: a row for each previous L-code, a column for each next. Row 1, column 7 is misprinted there.
    /// </summary>
    private static readonly string[][] EntropyCodes =
    [
        ["1", "001", "01", "00001", "0001", "0000001", "000001", "00000001"],
        ["1", "01", "001", "0001", "00001", "000001", "0000001", "00000001"],
        ["1", "0001", "01", "00001", "001", "0000001", "000001", "00000001"],
        ["001", "01", "00001", "1", "000001", "0001", "0000001", "00000001"],
        ["001", "00001", "01", "000001", "1", "0000001", "0001", "00000001"],
        ["0001", "001", "00001", "01", "000001", "1", "0000001", "00000001"],
        ["001", "00001", "0001", "0000001", "01", "000001", "1", "00000001"],
        ["1", "001", "01", "00001", "0001", "0000001", "000001", "00000001"],
    ];

    private static readonly byte[] Symbols =
    [
        .. EntropyCodes.SelectMany(row => row.Select(code => (byte)(code.Length - 1))),
    ];

    private static readonly byte[] Codes =
    [
        .. EntropyCodes.SelectMany(row =>
            Enumerable.Range(0, 8).OrderBy(code => row[code].Length).Select(code => (byte)code)
        ),
    ];

    /// <summary>2.1.9.5.2.</summary>
    public static ReadOnlySpan<sbyte> NormalJumps => [0, +3, -3, +8, -8, +20, -20, 40];

    /// <summary>2.1.9.5.3.</summary>
    public static ReadOnlySpan<sbyte> CoarseJumps => [0, +4, -4, +10, -10, +25, -25, 50];

    /// <summary>2.1.9.5.4, for codes 00, 01, 10 and 11.</summary>
    public static ReadOnlySpan<sbyte> TwoBitJumps => [-26, +26, -4, +4];

    public static ReadOnlySpan<sbyte> Jumps(LineMode mode)
    {
        if (mode.IsTwoBit())
        {
            return TwoBitJumps;
        }

        return mode.IsCoarse() ? CoarseJumps : NormalJumps;
    }

    public static ReadOnlySpan<sbyte> Jumps(LineMode mode, HoraceDialect dialect) =>
        mode.IsTwoBit() && dialect.SwapsTwoBitCodes ? [-26, -4, +26, +4] : Jumps(mode);

    public static byte SymbolOf(int previousCode, int code) => Symbols[(previousCode * 8) + code];

    public static byte CodeOf(int previousCode, int symbol) => Codes[(previousCode * 8) + symbol];

    /// <summary>The pixel after <paramref name="value"/>, clipped as 2.1.9.5.1 says.</summary>
    public static int Step(ReadOnlySpan<sbyte> jumps, int value, int code) =>
        Math.Clamp(code == MaximumJump && value >= UpperHalf ? value - jumps[code] : value + jumps[code], 0, White);

    public static byte ToEightBits(int value) => (byte)((value << 1) | (value >> 6));
}
