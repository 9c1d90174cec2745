using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Tells HORACE from other data. Tables, counters and test patterns can imitate a run of headers, but not also lines
/// that all have one width and only codes that exist.
/// </summary>
internal static class PageValidator
{
    /// <summary>Sound lines needed with a page's start, and without.</summary>
    private const int FewestAfterStart = 13,
        FewestAnywhere = 48;

    /// <summary>Enough lines to judge by, however long the piece.</summary>
    private const int MostLooked = 512;

    /// <param name="piece">The lines.</param>
    /// <param name="isProven">
    /// Whether the recording has already shown a page in this wiring, so that less will do.
    /// </param>
    /// <param name="hadTails">Whether that page had tail codes.</param>
    public static bool Holds(LineStore piece, bool isProven, bool hadTails)
    {
        bool hasTails = piece.Dialect.HasTailCodes ?? (HasTails(piece) || (isProven && hadTails));
        int looked = Math.Min(piece.Count, MostLooked);
        int fewest = piece.HasStart ? FewestAfterStart : FewestAnywhere;
        int needed = isProven ? Math.Max(4, looked / 16) : Math.Max(fewest, looked / 4);
        foreach (LineWidth width in piece.Dialect.Width is null ? LineWidth.Standard : [piece.Dialect.LineWidth])
        {
            int sound = 0;
            for (int line = 0; line < looked && sound < needed; line++)
            {
                sound += IsSound(piece, line, width, hasTails) ? 1 : 0;
            }

            if (sound == needed)
            {
                return true;
            }
        }

        return false;
    }

    public static bool HasTails(LineStore piece) =>
        piece.HasStart
        && piece.LeadingVerticalBits(out _) is var bits
        && bits.Get(VerticalCodes.Opening) == VerticalCodes.OpeningValue
        && bits.Get(VerticalCodes.TailCodes);

    private static bool IsSound(LineStore piece, int index, LineWidth width, bool hasTails)
    {
        const int MostErrors = 2;
        LineShape shape = PastErrorsInFill(piece.Bits, piece.ShapeOf(index), width);
        int surplus = shape.Surplus(width);
        return piece.Lines[index] is { HeaderErrors: 0, IsCutOff: false } line
            && (line.Format.Type == LineType.Ordinary || (piece.HasStart && index < 3))
            && (
                Math.Abs(surplus) <= (shape.Mode.IsTwoBit() ? 0 : MostErrors)
                || (surplus > 0 && (hasTails || shape.Fits(piece.Bits, width)))
            )
            && (
                shape.Mode.IsTwoBit()
                || HasOnlyKnownCodes(piece.Bits, shape, Math.Min(shape.Ones, width.Codes(shape.Mode)))
            );
    }

    /// <summary>
    /// An error in long leading fill reads as its terminator. The codes then start after a later zero, if their count
    /// agrees.
    /// </summary>
    private static LineShape PastErrorsInFill(BitSpan bits, LineShape shape, LineWidth width)
    {
        const int FillPerError = 32;
        const int MostInFill = 16;
        LineShape later = shape;
        for (
            int errors = 1;
            errors <= MostInFill
                && later.Surplus(width) > 2
                && bits.SkipOnes(later.Start, later.End) is int zero
                && zero < later.End;
            errors++
        )
        {
            later = later with { Start = zero + 1, Ones = later.Ones - (zero - later.Start) };
            if (Math.Abs(later.Surplus(width)) <= 2 && later.Start - shape.Start >= errors * FillPerError)
            {
                return later;
            }
        }

        return shape;
    }

    public static bool HasOnlyKnownCodes(BitSpan bits, LineShape shape, int count)
    {
        int length = 0;
        for (int at = shape.Start; count-- > 0 && length <= Syntax.LongestCode; at += length)
        {
            length = BitOperations.LeadingZeroCount(bits.Peek(at)) + 1;
        }

        return length <= Syntax.LongestCode;
    }
}
