using System.Numerics;
using System.Runtime.Intrinsics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>The bits that most lines have just after their header.</summary>
internal sealed class FirstBitsModel
{
    /// <summary>Lines start from black (2.1.9.5), so their first bits are much alike.</summary>
    public const int OpeningBits = 24;

    private ulong _opening;
    private ulong _openingMask;

    /// <summary>Scores the bits that follow the header at the top of a word.</summary>
    public Vector256<float> Score(ulong word) =>
        FadeLevels.Usual(
            BitOperations.PopCount(_openingMask),
            BitOperations.PopCount((word ^ _opening) & _openingMask)
        );

    public void Learn(BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        const int Lowest = 64 - Syntax.HeaderBits - OpeningBits;
        Span<int> ones = stackalloc int[OpeningBits];
        int count = 0;
        float errors = 0;
        for (int i = 0; i < lines.Length; i += 1 + (lines.Length / 128))
        {
            ulong word = bits.Peek(lines[i].At) >> Lowest;
            for (int bit = 0; bit < OpeningBits; bit++)
            {
                ones[bit] += (int)(word >> bit) & 1;
            }

            count++;
            errors += FadeLevels.Ratios[lines[i].Level];
        }

        _opening = 0;
        _openingMask = 0;
        for (int bit = 0; bit < OpeningBits; bit++)
        {
            _opening |= (2 * ones[bit] > count ? 1UL : 0) << (Lowest + bit);
            bool isSteady = Math.Min(ones[bit], count - ones[bit]) < (0.2f * count) + (0.6f * errors);
            _openingMask |= (isSteady ? 1UL : 0) << (Lowest + bit);
        }
    }
}
