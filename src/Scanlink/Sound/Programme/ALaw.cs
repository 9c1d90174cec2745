using System.Numerics;

namespace Scanlink.Sound;

/// <summary>The 12-bit words of J.41 section 4.</summary>
internal sealed class ALaw
{
    /// <summary>
    /// Variant A's bits as they are sent, numbered from the sign: the protected ones ascend, and the others descend
    /// between them (4.5.1).
    /// </summary>
    private static readonly int[] OrderA = [1, 11, 2, 10, 3, 9, 4, 8, 5, 7, 12, 6];

    private readonly ushort[] _words = new ushort[2 * 1024];

    private ALaw(bool isVariantA)
    {
        Array.Fill(Values, Received.Bad);
        FreeBit = isVariantA ? 1 << 10 : 0;
        for (int index = 0; index < 2 * 1024; index++)
        {
            int code = index & 1023;
            int sign = index >> 10;
            int shift = Math.Max(0, (code >> 7) - 1);
            if (code < 896)
            {
                _words[index] = isVariantA
                    ? WordA(sign, code)
                    : (ushort)(~((index << 1) | (BitOperations.PopCount((uint)index >> 4) & 1)) & 0xFFF);
                Values[_words[index]] = Values[_words[index] | (code < 128 ? FreeBit : 0)] =
                    (1 - (2 * sign)) * (code - (128 * shift) + 0.5f) * (1 << shift);
            }
        }

        Faults = Array.ConvertAll(Values, value => (byte)(float.IsNaN(value) ? 1 : 0));
    }

    public static ALaw A { get; } = new(isVariantA: true);

    public static ALaw B { get; } = new(isVariantA: false);

    /// <summary>By word; bad if its parity is.</summary>
    public float[] Values { get; } = new float[1 << 12];

    /// <summary>By word: 1 if it is bad, so that bad words can be summed.</summary>
    public byte[] Faults { get; }

    /// <summary>X, which variant A has to spare in samples under 128.</summary>
    public int FreeBit { get; }

    /// <summary>
    /// The X bits of four samples running. No two patterns are rotations of each other, and all zeros or all ones say
    /// nothing.
    /// </summary>
    public static ReadOnlySpan<byte> Signals => [0b1100, 0b1010, 0b1000, 0b1110];

    /// <summary>Table 1/J.41.</summary>
    public int Word(int sample)
    {
        int size = sample ^ (sample >> 31);
        int shift = Math.Max(0, BitOperations.Log2((uint)size) - 7);
        return _words[(sample < 0 ? 1024 : 0) + (size >> shift) + (128 * shift)];
    }

    private static ushort WordA(int sign, int code)
    {
        int bits = ((sign << 10) | (code < 128 ? code << 1 : code + 128)) ^ 0b111_1100_0000;
        bits = (bits << 1) | (~BitOperations.PopCount((uint)bits >> 6) & 1);
        return (ushort)OrderA.Aggregate(0, (word, bit) => (2 * word) + ((bits >> (12 - bit)) & 1));
    }
}
