using System.Numerics;

namespace Scanlink.Sound;

/// <summary>A block's gain range, and the Hamming codes that protect it. Bit 0 of a word is R1.</summary>
internal sealed class RangeWord
{
    private readonly int[] _checks;
    private readonly int _dataBits,
        _inversion;
    private readonly short[] _nearest;

    private RangeWord(int dataBits, int[] checks, int inversion, Func<int, bool> isSent)
    {
        _dataBits = dataBits;
        _checks = checks;
        _inversion = inversion;
        _nearest = new short[16 << dataBits];
        Array.Fill(_nearest, (short)-1);
        foreach (int data in Enumerable.Range(0, 1 << dataBits).Where(isSent))
        {
            for (int wrong = 0; wrong <= dataBits + 4; wrong++)
            {
                _nearest[Encode(data) ^ ((1 << wrong) >> 1)] = (short)data;
            }
        }
    }

    /// <summary>J.41, 5.2.3.</summary>
    public static RangeWord OfThreeBlocks { get; } =
        new(7, [0b0000111, 0b0111000, 0b1011011, 0b1101101], 0, data => data is >= 1 and <= 125);

    /// <summary>J.43, 4.2.3.</summary>
    public static RangeWord OfTwoBlocks { get; } =
        new(8, [0b01000111, 0b11011001, 0b11101010, 0b10110100], 1, data => (data & 15) != 15 && data >> 4 != 15);

    /// <summary>
    /// The shift that brings a block into a number of bits, given the OR of its samples' <see cref="Size"/>.
    /// </summary>
    public static int Range(int sizes, int bits) => Math.Max(0, BitOperations.Log2((uint)sizes) + 2 - bits);

    public static int Size(int sample) => sample ^ (sample >> 31);

    public int Encode(int data)
    {
        int word = data;
        for (int i = 0; i < _checks.Length; i++)
        {
            word |= ((BitOperations.PopCount((uint)(data & _checks[i])) & 1) ^ _inversion) << (_dataBits + i);
        }

        return word;
    }

    /// <summary>Negative if more than one bit is wrong.</summary>
    public int Decode(int word) => _nearest[word];

    public bool IsExact(int word) => _nearest[word] >= 0 && Encode(_nearest[word]) == word;
}
