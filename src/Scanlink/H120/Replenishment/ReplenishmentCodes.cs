using Scanlink.Bits;

namespace Scanlink.H120;

/// <summary>The words and quantizers of H.120 1.4 and 1.5.</summary>
internal static class ReplenishmentCodes
{
    public const int Black = 16,
        White = 239,
        Blanking = 128;
    public const int EndOfCluster = 11,
        ColourEscape = 0b0000_1001,
        PcmMark = 0xFF;

    /// <summary>
    /// A line start is this word of 16 bits, S and the line's number. In a field start, the word's last three bits are
    /// A.
    /// </summary>
    public const int Sync = 0b1000,
        LineStartBits = 20,
        FieldStartBits = 28;

    public const int ShortestGap = 4;

    // csharpier-ignore
    /// <summary>Table 1: the lowest input, the output and the code number.</summary>
    public static readonly (int From, int Level, int Code)[] Full =
    [
        (-255, -141, 17), (-124, -108, 16), (-94, -81, 15), (-69, -58, 14),
        ( -48,  -39, 13), ( -31,  -24, 12), (-18, -13, 10), ( -8,  -4,  9),
        (   0,    3,  1), (   8,   12,  2), ( 18,  23,  3), ( 31,  38,  4),
        (  48,   57,  5), (  69,   80,  6), ( 94, 107,  7), (124, 140,  8),
    ];

    // csharpier-ignore
    /// <summary>Table 2, with the code numbers of normal and extra elements.</summary>
    public static readonly (int From, int Level, int Code, int Extra)[] Subsampled =
    [
        (-255, -50, 15, 17), (-40, -31, 13, 16), (-23, -16, 10, 14), (-10, -5, 9, 12),
        (   0,   4,  1,  3), ( 10,  15,  2,  5), ( 23,  30,  4,  7), ( 40, 49, 6,  8),
    ];

    /// <summary>By code number.</summary>
    public static readonly int[] FullLevels = ByCode(code => Full.FirstOrDefault(row => row.Code == code).Level),
        SubsampledLevels = ByCode(code =>
            Subsampled.FirstOrDefault(row => row.Code == code || row.Extra == code).Level
        );

    /// <summary>A bit for each code number that stands for an extra element.</summary>
    public static readonly int ExtraCodes = Subsampled.Sum(row => 1 << row.Extra);

    /// <summary>Code n is n zeros and a one up to 8, and after that a one, n - 9 zeros and a one.</summary>
    public static CodeWord Word(int code) => code <= 8 ? new(1, code + 1) : new((1u << (code - 8)) | 1, code - 7);

    /// <summary>Figure 4, without the line start that ends it.</summary>
    public static uint FieldStart(int parity, bool isUpdate) =>
        (uint)(((Sync | (isUpdate ? 7 : 0)) << 12) | (parity == 0 ? 0b1111_0000_1111 : 0b0111_0000_0110));

    private static int[] ByCode(Func<int, int> level) => [.. Enumerable.Range(0, 18).Select(level)];
}
