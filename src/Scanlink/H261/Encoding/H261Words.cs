using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.H261;

/// <summary>The code words by what they stand for.</summary>
internal static class H261Words
{
    public const int MostLevel = 127,
        EscapeBits = 20,
        TabledLevels = 16;

    public static readonly CodeWord Stuffing = CodeWord.Parse(H261Codes.Stuffing);
    public static readonly CodeWord[] Addresses = [default, .. H261Codes.Addresses.Select(CodeWord.Parse)];
    public static readonly CodeWord[] Types = Table(32, H261Codes.Types.Select(row => ((int)row.Type, row.Code)));
    public static readonly CodeWord[] Patterns = Table(64, H261Codes.Patterns);

    /// <summary>By the difference modulo 32.</summary>
    public static readonly CodeWord[] Vectors = Table(
        32,
        H261Codes.Vectors.Select(row => (row.Difference & 31, row.Code))
    );

    /// <summary>By run and level, with a sign bit of 0; empty where the escape is needed.</summary>
    public static readonly CodeWord[] Coefficients = Table(
        64 * TabledLevels,
        H261Codes.Coefficients.Select(row => ((row.Run * TabledLevels) + row.Level, row.Code + "0"))
    );

    public static readonly byte[] CoefficientLengths =
    [
        .. Coefficients.Select(word => (byte)(word.Length == 0 ? EscapeBits : word.Length)),
    ];

    // csharpier-ignore
    /// <summary>The lengths of <see cref="Vectors"/> as constants, for the search.</summary>
    public static ReadOnlySpan<byte> VectorLengths =>
    [
        1, 3, 4, 5, 7, 8, 8, 8, 10, 10, 10, 11, 11, 11, 11, 11, 11, 11, 11, 11, 11, 11, 10, 10, 10, 8, 8, 8, 7, 5,
        4, 3,
    ];

    /// <summary>Level 0 stands for all those too large for the table.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int CoefficientIndex(int run, int level) =>
        (run * TabledLevels) + (level & ((level - TabledLevels) >> 31));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int VectorBits(MotionVector vector, MotionVector before) =>
        VectorLengths[(vector.X - before.X) & 31] + VectorLengths[(vector.Y - before.Y) & 31];

    private static CodeWord[] Table(int length, IEnumerable<(int Index, string Code)> codes)
    {
        var table = new CodeWord[length];
        foreach (var (index, code) in codes)
        {
            table[index] = CodeWord.Parse(code);
        }

        return table;
    }
}
