namespace Scanlink.H261;

/// <summary>What follows a macroblock's type, and how it is predicted (table 2).</summary>
[Flags]
internal enum MacroblockType : byte
{
    None = 0,
    Intra = 1,
    Quantizer = 2,
    Motion = 4,
    Pattern = 8,
    Filter = 16,
}

/// <summary>The code words of H.261 (03/93).</summary>
internal static class H261Codes
{
    /// <summary>
    /// Fifteen zeros and a one start a group of blocks, and with group number 0 a picture (4.2.1.1, 4.2.2.1).
    /// </summary>
    public const int StartCodeBits = 16;

    public const string Stuffing = "00000001111",
        EndOfBlock = "10",
        Escape = "000001";

    // csharpier-ignore
    /// <summary>Table 1, for address steps from 1.</summary>
    public static readonly string[] Addresses =
    [
        "1", "011", "010", "0011", "0010", "00011", "00010",
        "0000111", "0000110", "00001011", "00001010", "00001001", "00001000", "00000111",
        "00000110", "0000010111", "0000010110", "0000010101", "0000010100", "0000010011", "0000010010",
        "00000100011", "00000100010", "00000100001", "00000100000", "00000011111", "00000011110", "00000011101",
        "00000011100", "00000011011", "00000011010", "00000011001", "00000011000",
    ];

    /// <summary>Table 2.</summary>
    public static readonly (MacroblockType Type, string Code)[] Types =
    [
        (MacroblockType.Intra, "0001"),
        (MacroblockType.Intra | MacroblockType.Quantizer, "0000001"),
        (MacroblockType.Pattern, "1"),
        (MacroblockType.Pattern | MacroblockType.Quantizer, "00001"),
        (MacroblockType.Motion, "000000001"),
        (MacroblockType.Motion | MacroblockType.Pattern, "00000001"),
        (MacroblockType.Motion | MacroblockType.Pattern | MacroblockType.Quantizer, "0000000001"),
        (MacroblockType.Motion | MacroblockType.Filter, "001"),
        (MacroblockType.Motion | MacroblockType.Filter | MacroblockType.Pattern, "01"),
        (MacroblockType.Motion | MacroblockType.Filter | MacroblockType.Pattern | MacroblockType.Quantizer, "000001"),
    ];

    // csharpier-ignore
    /// <summary>Table 3. Each code also stands for the difference that is 32 away.</summary>
    public static readonly (int Difference, string Code)[] Vectors =
    [
        (-16, "00000011001"), (-15, "00000011011"), (-14, "00000011101"), (-13, "00000011111"), (-12, "00000100001"),
        (-11, "00000100011"), (-10, "0000010011"), (-9, "0000010101"), (-8, "0000010111"), (-7, "00000111"),
        (-6, "00001001"), (-5, "00001011"), (-4, "0000111"), (-3, "00011"), (-2, "0011"),
        (-1, "011"), (0, "1"), (1, "010"), (2, "0010"), (3, "00010"),
        (4, "0000110"), (5, "00001010"), (6, "00001000"), (7, "00000110"), (8, "0000010110"),
        (9, "0000010100"), (10, "0000010010"), (11, "00000100010"), (12, "00000100000"), (13, "00000011110"),
        (14, "00000011100"), (15, "00000011010"),
    ];

    // csharpier-ignore
    /// <summary>Table 4. The first block is 32, and the last 1.</summary>
    public static readonly (int Pattern, string Code)[] Patterns =
    [
        (60, "111"), (4, "1101"), (8, "1100"), (16, "1011"), (32, "1010"),
        (12, "10011"), (48, "10010"), (20, "10001"), (40, "10000"), (28, "01111"),
        (44, "01110"), (52, "01101"), (56, "01100"), (1, "01011"), (61, "01010"),
        (2, "01001"), (62, "01000"), (24, "001111"), (36, "001110"), (3, "001101"),
        (63, "001100"), (5, "0010111"), (9, "0010110"), (17, "0010101"), (33, "0010100"),
        (6, "0010011"), (10, "0010010"), (18, "0010001"), (34, "0010000"), (7, "00011111"),
        (11, "00011110"), (19, "00011101"), (35, "00011100"), (13, "00011011"), (49, "00011010"),
        (21, "00011001"), (41, "00011000"), (14, "00010111"), (50, "00010110"), (22, "00010101"),
        (42, "00010100"), (15, "00010011"), (51, "00010010"), (23, "00010001"), (43, "00010000"),
        (25, "00001111"), (37, "00001110"), (26, "00001101"), (38, "00001100"), (29, "00001011"),
        (45, "00001010"), (53, "00001001"), (57, "00001000"), (30, "00000111"), (46, "00000110"),
        (54, "00000101"), (58, "00000100"), (31, "000000111"), (47, "000000110"), (55, "000000101"),
        (59, "000000100"), (27, "000000011"), (39, "000000010"),
    ];

    // csharpier-ignore
    /// <summary>
    /// Table 5, without the sign bit that follows. First in a block that is not intra, run 0 and level 1 is a single 1.
    /// </summary>
    public static readonly (int Run, int Level, string Code)[] Coefficients =
    [
        (0, 1, "11"), (0, 2, "0100"), (0, 3, "00101"), (0, 4, "0000110"),
        (0, 5, "00100110"), (0, 6, "00100001"), (0, 7, "0000001010"), (0, 8, "000000011101"),
        (0, 9, "000000011000"), (0, 10, "000000010011"), (0, 11, "000000010000"), (0, 12, "0000000011010"),
        (0, 13, "0000000011001"), (0, 14, "0000000011000"), (0, 15, "0000000010111"), (1, 1, "011"),
        (1, 2, "000110"), (1, 3, "00100101"), (1, 4, "0000001100"), (1, 5, "000000011011"),
        (1, 6, "0000000010110"), (1, 7, "0000000010101"), (2, 1, "0101"), (2, 2, "0000100"),
        (2, 3, "0000001011"), (2, 4, "000000010100"), (2, 5, "0000000010100"), (3, 1, "00111"),
        (3, 2, "00100100"), (3, 3, "000000011100"), (3, 4, "0000000010011"), (4, 1, "00110"),
        (4, 2, "0000001111"), (4, 3, "000000010010"), (5, 1, "000111"), (5, 2, "0000001001"),
        (5, 3, "0000000010010"), (6, 1, "000101"), (6, 2, "000000011110"), (7, 1, "000100"),
        (7, 2, "000000010101"), (8, 1, "0000111"), (8, 2, "000000010001"), (9, 1, "0000101"),
        (9, 2, "0000000010001"), (10, 1, "00100111"), (10, 2, "0000000010000"), (11, 1, "00100011"),
        (12, 1, "00100010"), (13, 1, "00100000"), (14, 1, "0000001110"), (15, 1, "0000001101"),
        (16, 1, "0000001000"), (17, 1, "000000011111"), (18, 1, "000000011010"), (19, 1, "000000011001"),
        (20, 1, "000000010111"), (21, 1, "000000010110"), (22, 1, "0000000011111"), (23, 1, "0000000011110"),
        (24, 1, "0000000011101"), (25, 1, "0000000011100"), (26, 1, "0000000011011"),
    ];

    // csharpier-ignore
    /// <summary>Figure 12: the place in the block, row by row, of each coefficient in the order sent.</summary>
    public static ReadOnlySpan<byte> Zigzag =>
    [
        0, 1, 8, 16, 9, 2, 3, 10, 17, 24, 32, 25, 18, 11, 4, 5,
        12, 19, 26, 33, 40, 48, 41, 34, 27, 20, 13, 6, 7, 14, 21, 28,
        35, 42, 49, 56, 57, 50, 43, 36, 29, 22, 15, 23, 30, 37, 44, 51,
        58, 59, 52, 45, 38, 31, 39, 46, 53, 60, 61, 54, 47, 55, 62, 63,
    ];

    /// <summary>4.2.4.2, for a level over 0 and before clipping.</summary>
    public static int Reconstruct(int level, int quantizer) => (2 * quantizer * level) + ((quantizer - 1) | 1);
}
