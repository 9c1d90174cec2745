using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// The bits of a picture line after its fill terminator. Every entropy code has one one, so ones count pixels.
/// </summary>
/// <param name="Mode">The mode that the header gives.</param>
/// <param name="Start">Where the pixel codes start.</param>
/// <param name="End">Where the line ends.</param>
/// <param name="Ones">The ones between the two.</param>
internal readonly record struct LineShape(LineMode Mode, int Start, int End, int Ones)
{
    /// <summary>The misfit of a line whose length cannot be explained.</summary>
    public const int Unexplained = 4;

    public static LineShape Of(BitSpan bits, LineMode mode, int start, int end) =>
        new(mode, start, end, bits.CountOnes(start, end));

    /// <summary>
    /// The width that the line has exactly, with nothing after its codes: the likely one, a standard one, or none.
    /// </summary>
    public LineWidth ExactWidth(LineWidth likely)
    {
        if (likely.IsKnown && Surplus(likely) == 0)
        {
            return likely;
        }

        foreach (LineWidth width in LineWidth.Standard)
        {
            if (Surplus(width) == 0)
            {
                return width;
            }
        }

        return default;
    }

    /// <summary>Codes too many on an entropy-coded line, or bits too many on a two-bit one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Surplus(LineWidth width) =>
        Mode.IsTwoBit() ? End - Start - (2 * width.Codes(Mode)) : Ones - width.Codes(Mode);

    /// <summary>Whether the line is its codes and then nothing but fill.</summary>
    public bool Fits(BitSpan bits, LineWidth width) => Excess(bits, width, hasTails: false) == 0;

    /// <summary>An error in leading fill makes the rest of that look like codes.</summary>
    public bool OpensWithFill(BitSpan bits) => bits.SkipOnes(Start, End) - Start >= 8;

    /// <summary>
    /// The fewest bit errors that explain the line's length, up to <see cref="Unexplained"/>. An unknown width is any.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Misfit(BitSpan bits, LineWidth width, bool hasTails) =>
        width.IsKnown && Surplus(width) == 0 ? 0 : Explain(bits, width, hasTails);

    private int Explain(BitSpan bits, LineWidth width, bool hasTails)
    {
        int least = Unexplained;
        if (!width.IsKnown)
        {
            foreach (LineWidth each in LineWidth.Standard)
            {
                least = Math.Min(least, Excess(bits, each, hasTails));
            }

            return least;
        }

        least = Math.Min(least, Excess(bits, width, hasTails));
        if (least > 1)
        {
            // A flipped mode bit, or a flipped fill bit that was taken for the terminator.
            int terminator = bits.SkipOnes(Start, End);
            least = Math.Min(least, 1 + Math.Abs((this with { Mode = Mode ^ LineMode.Subsampled }).Surplus(width)));
            least = Math.Min(least, 1 + Math.Abs((this with { Mode = Mode ^ LineMode.TwoBit }).Surplus(width)));
            least = Math.Min(
                least,
                1 + Math.Abs((this with { Start = terminator + 1, Ones = Ones - (terminator - Start) }).Surplus(width))
            );
        }

        return least;
    }

    private int Excess(BitSpan bits, LineWidth width, bool hasTails)
    {
        int surplus = Surplus(width);
        if (surplus <= 0 || hasTails)
        {
            return Math.Max(0, -surplus);
        }

        // The last code's own one stands before the fill.
        int needed = Mode.IsTwoBit() ? surplus : surplus + 1;
        return bits.OnesBefore(Math.Max(Start, End - needed), End) == needed ? 0 : surplus;
    }
}
