using System.Numerics;

namespace Scanlink.Hadamard;

/// <summary>
/// One of the study's quantizers. A value takes the level above each cutpoint that it is further from zero than.
/// </summary>
internal sealed class Quantizer
{
    /// <summary>The highest d.c. component: sixteen whites over four.</summary>
    public const int White = 1020;

    private readonly short[] _thresholds;

    private Quantizer(short[] levels, short[] cutpoints)
    {
        Levels = levels;
        _thresholds = [.. cutpoints.Select(cut => (short)(cut < 0 ? cut - 1 : cut))];
    }

    // csharpier-ignore
    /// <summary>Table 1, C11.</summary>
    public static Quantizer Dc { get; } = new(
        [-1000, -750, -560, -417, -310, -229, -169, -124, -91, -65, -47, -32, -22, -14, -8, -4,
         0, 4, 8, 15, 23, 36, 50, 71, 100, 138, 188, 258, 350, 476, 646, 876],
        [-877, -655, -488, -363, -269, -199, -147, -107, -78, -56, -39, -27, -18, -11, -6, -2,
         2, 6, 11, 19, 29, 42, 61, 85, 118, 163, 223, 304, 414, 562, 761]);

    /// <summary>Table II, as formula 3.11 continues its 23 and 52.</summary>
    public static Quantizer Difference { get; } =
        new([-135, -89, -52, -23, 0, 23, 52, 89], [-112, -70, -37, -11, 11, 37, 70]);

    // csharpier-ignore
    /// <summary>
    /// Table 1 for C13, C31, C14, C41, C12, C21, C33, C34 and C43: the order of 3.5, which a <see cref="Components"/>
    /// has too.
    /// </summary>
    public static Quantizer[] ForComponents { get; } =
    [
        .. Enumerable.Repeat(Symmetric([4, 10, 20, 35, 59, 94, 150], [2, 7, 15, 28, 47, 76, 122]), 2),
        .. Enumerable.Repeat(Symmetric([6, 17, 36, 70], [3, 11, 26, 53]), 2),
        .. Enumerable.Repeat(Symmetric([9, 26, 60], [4, 17, 43]), 2),
        .. Enumerable.Repeat(Symmetric([15, 50], [8, 33]), 3),
    ];

    /// <summary>From the lowest up. A code is a place among them.</summary>
    public short[] Levels { get; }

    public int CodeOf(int value)
    {
        int code = 0;
        foreach (short threshold in _thresholds)
        {
            code += value > threshold ? 1 : 0;
        }

        return code;
    }

    /// <summary>Replaces values by their levels, and gives their codes.</summary>
    public void Quantize(Span<short> values, Span<short> codes, bool usesVectors)
    {
        int i = 0;
        for (short[] levels = Levels; usesVectors && i + Vector<short>.Count <= values.Length; i += Vector<short>.Count)
        {
            Vector<short> value = new(values[i..]);
            Vector<short> code = default;
            Vector<short> level = new(levels[0]);
            for (int cut = 0; cut < _thresholds.Length; cut++)
            {
                Vector<short> isAbove = Vector.GreaterThan(value, new Vector<short>(_thresholds[cut]));
                code = code - isAbove;
                level = Vector.ConditionalSelect(isAbove, new Vector<short>(levels[cut + 1]), level);
            }

            code.CopyTo(codes[i..]);
            level.CopyTo(values[i..]);
        }

        for (; i < values.Length; i++)
        {
            codes[i] = (short)CodeOf(values[i]);
            values[i] = Levels[codes[i]];
        }
    }

    private static Quantizer Symmetric(short[] levels, short[] cutpoints) =>
        new(
            [.. levels.Reverse().Select(level => (short)-level), 0, .. levels],
            [.. cutpoints.Reverse().Select(cut => (short)-cut), .. cutpoints]
        );
}
