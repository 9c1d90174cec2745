using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>The bits of a header that are known beforehand, and their values.</summary>
internal readonly record struct DueHeader(int Bits, int Mask)
{
    public const int StartCodeMask = ((1 << Syntax.StartCodeBits) - 1) << FormatCode.Bits;

    public static DueHeader DataLine => new(Syntax.Header(FormatCode.DataLine), (1 << Syntax.HeaderBits) - 1);

    public int Count => BitOperations.PopCount((uint)Mask);

    public int Errors(int header) => BitOperations.PopCount((uint)((header ^ Bits) & Mask));

    public DueHeader With(int mask, int bits) => new((Bits & ~mask) | (bits & mask), Mask | mask);

    public DueHeader Without(int mask) => new(Bits, Mask & ~mask);
}

/// <summary>A line on the tracker's likeliest path.</summary>
/// <param name="At">Its header's place.</param>
/// <param name="End">The next header's, or that of the last bit looked at.</param>
/// <param name="Row">Counted on into the next page; for a data line, that of the picture line before.</param>
/// <param name="Mode">The likeliest, which may not be the one received.</param>
internal readonly record struct TrackedLine(int At, int End, int Row, LineMode Mode)
{
    public bool IsData { get; init; }

    /// <summary>See <see cref="FadeLevels"/>.</summary>
    public int Level { get; init; }

    /// <summary>What its header, and the length of the line before, add to the path's score.</summary>
    public float Gain { get; init; }

    /// <summary>See <see cref="ReceivedLine.HeaderErrors"/>.</summary>
    public int HeaderErrors { get; init; }

    public bool HasDamagedStart { get; init; }

    public bool IsLegible => Level <= FadeLevels.Legible;

    public int Length => End - At;

    public FormatCode Format(BitSpan bits) => new(bits.Read(At + Syntax.StartCodeBits, FormatCode.Bits));

    /// <summary>The codes and fill as they were sent: in ones, or for a two-bit line in bits.</summary>
    public float Content(BitSpan bits)
    {
        if (Mode.IsTwoBit())
        {
            return Length - Syntax.OverheadBits;
        }

        float madeByErrors = FadeLevels.Ratios[Level] * (Length - Syntax.HeaderBits);
        return (bits.CountOnes(At + Syntax.HeaderBits, End) - madeByErrors) / FadeLevels.Contrast[Level];
    }
}
