using System.Numerics;

namespace Scanlink.Horace;

/// <summary>Where a picture line ends: at the next header, or else somewhere in fill or damage.</summary>
internal readonly record struct LineEnd(LineShape Shape, int Misfit, Header Next, bool IsIdle = false);

/// <summary>
/// Finds the end of a picture line. It goes by position first, since a start-of-line code can be imitated or damaged.
/// </summary>
internal sealed class LineFollower(StreamTraits traits, HeaderMatcher matcher, LineChain chain)
{
    /// <summary>
    /// Errors in a header and in the length before it that are believed outright, and if the next header agrees.
    /// </summary>
    private const int Believed = 3,
        BelievedIfConfirmed = 6;

    private const int ShortestLine = Syntax.OverheadBits + 64;

    /// <summary>A line that is shorter by more codes than this does not end at a damaged header.</summary>
    private const int LongestBurst = 32;

    public LineEnd Follow(ref BitView view, Header header)
    {
        LineMode mode = header.Format.Mode;
        int codes = view.CodesOf(header.At);
        int limit = header.At + BitView.Reach;
        if (
            mode.IsTwoBit()
            && traits.Width.IsKnown
            && codes + (2 * traits.Width.Codes(mode)) is var end
            && view.Has(end)
            && view.SkipOnes(end, limit) == view.End
        )
        {
            return new LineEnd(LineShape.Of(view.Bits, mode, codes, view.End), 0, Header.None, IsIdle: true);
        }

        Header next = mode.IsTwoBit() ? AfterTwoBitCodes(ref view, mode, codes, limit) : Header.None;
        if (next.Errors > 0 && mode.IsTwoBit() && traits.MayHaveTails && traits.Width.IsKnown)
        {
            next = matcher.Match(ref view, view.NextStart(codes + (2 * traits.Width.Codes(mode)), limit));
        }

        if (next.Errors > 0)
        {
            next = matcher.Match(ref view, view.NextStart(codes, limit));
        }

        if (view.IsStarved)
        {
            return default;
        }

        var shape = LineShape.Of(view.Bits, mode, codes, next.At >= 0 ? next.At : Math.Min(limit, view.End));
        int misfit = shape.Misfit(
            view.Bits,
            traits.Width,
            traits.HasTails && (next.At >= 0 || !EndsInZeros(ref view, shape))
        );
        if (
            next.Errors == 0
            && (
                misfit < Believed
                || HasFewErrors(view.Bits, shape)
                || (
                    traits.MayHaveTails
                    && shape.Ones >= ShortestLine - Syntax.OverheadBits
                    && chain.Confirms(ref view, next.At, next.Counter, mayMissOne: false)
                )
                || (
                    shape.Surplus(traits.Width) > 0 && chain.Confirms(ref view, next.At, next.Counter, mayMissOne: true)
                )
            )
        )
        {
            return new LineEnd(shape, misfit, next);
        }

        if (next.At < 0 && shape.End == view.End && !traits.HasTails && BeforeCutHeader(view.Bits, shape) is { } whole)
        {
            return new LineEnd(whole, 0, Header.None);
        }

        return next.At < 0 && misfit == 0 && !EndsInZeros(ref view, shape)
            ? new LineEnd(shape, 0, Header.None, IsIdle: true)
            : Search(ref view, shape, limit);
    }

    /// <summary>
    /// Whether a line lacks or has too many only a few codes, as one error through a derandomizer leaves it.
    /// </summary>
    public bool HasFewErrors(Bits.BitSpan bits, LineShape shape)
    {
        const int Few = 8;
        if (!traits.Width.IsKnown || shape.Mode.IsTwoBit())
        {
            return false;
        }

        int surplus = shape.Surplus(traits.Width);
        return Math.Abs(surplus) <= Few
            || Math.Abs(surplus - LineSpacing.MeasureFill(bits, shape.Start, shape.End, level: 0)) <= Few;
    }

    /// <summary>
    /// A header that is cut short is made whole by the zeros of the next. Gives that next one, if the line is exactly
    /// its.
    /// </summary>
    public Header Overlapping(ref BitView view, Header header, LineShape shape)
    {
        int later =
            !traits.Width.IsKnown
            || traits.HasTails
            || !header.Format.IsAtPageEdge
            || (
                shape.Fits(view.Bits, traits.Width)
                && (shape.Mode.IsTwoBit() || PageValidator.HasOnlyKnownCodes(view.Bits, shape, Syntax.StartCodeBits))
            )
                ? -1
                : view.NextStart(
                    header.At + Syntax.StartCodeBits,
                    header.At + Syntax.HeaderBits + Syntax.StartCodeBits
                );
        FormatCode format = later < 0 ? default : view.FormatAt(later);
        return
            later >= 0
            && format is { IsAtPageEdge: true, Counter: 0 }
            && LineShape.Of(view.Bits, format.Mode, view.CodesOf(later), shape.End).Surplus(traits.Width) == 0
            ? new Header(later, format, 0, 0, IsData: false)
            : Header.None;
    }

    /// <summary>Whether the last bits looked at may be the start of a header, or are no fill at all.</summary>
    private static bool EndsInZeros(ref BitView view, LineShape shape) =>
        shape.End < view.End && view.Bits.OnesBefore(shape.Start, shape.End) < Syntax.HeaderBits;

    /// <summary>The line without the part of a header in which the recording ends, or null.</summary>
    private LineShape? BeforeCutHeader(Bits.BitSpan bits, LineShape line)
    {
        int samples = traits.Width.Codes(line.Mode);
        int end = line.Mode.IsTwoBit() ? line.Start + (2 * samples) : bits.AfterOnes(line.Start, line.End, samples);
        int header = end <= line.Start || end >= line.End ? line.End : bits.SkipOnes(end, line.End);
        int seen = Math.Min(line.End - header, Syntax.StartCodeBits);
        return
            seen > 0 && line.End - header < Syntax.HeaderBits && bits.Read(header, seen) == seen / Syntax.StartCodeBits
            ? LineShape.Of(bits, line.Mode, line.Start, header)
            : null;
    }

    private Header AfterTwoBitCodes(ref BitView view, LineMode mode, int codes, int limit)
    {
        // With the width in doubt, a longer one may happen to end at a later line.
        if (
            traits.MayHaveTails
            && !traits.IsWidthSure
            && matcher.Match(ref view, view.NextStart(codes + (2 * LineWidth.Standard[0].Codes(mode)), limit))
                is { Errors: 0 } first
            && chain.Confirms(ref view, first.At, first.Counter, mayMissOne: false)
        )
        {
            return first;
        }
        foreach (LineWidth width in traits.Width.IsKnown ? [traits.Width] : LineWidth.Standard.AsSpan())
        {
            Header next = matcher.Match(ref view, view.SkipOnes(codes + (2 * width.Codes(mode)), limit));
            if (next.Errors == 0)
            {
                return next;
            }
        }

        return Header.None;
    }

    /// <summary>
    /// Tries every place that is within two errors of a start-of-line code, up to the first that is surely one.
    /// </summary>
    private LineEnd Search(ref BitView view, LineShape first, int limit)
    {
        LineEnd best = new(first, LineShape.Unexplained, Header.None);
        int least = BelievedIfConfirmed + 1;
        int ones = 0;
        int at = first.Start;
        for (; at < limit && least > 1 && view.Has(at + Syntax.HeaderBits) && !view.IsStarved; at++)
        {
            uint code = (uint)view.Bits.Read(at, Syntax.StartCodeBits);
            if (
                BitOperations.PopCount(code ^ 1) <= 2
                && matcher.Match(ref view, at) is var header
                && (header.Errors <= Believed || code == 1)
            )
            {
                LineShape shape = first with { End = at, Ones = ones };
                int misfit = shape.Misfit(view.Bits, traits.Width, hasTails: false);
                int errors =
                    header.Errors
                    + (traits.HasTails && shape.Surplus(traits.Width) > 0 ? Math.Min(misfit, Believed) : misfit);
                bool mayMissOne = !header.HasWrongCounter && (misfit < LineShape.Unexplained || header.Errors == 0);
                if (
                    errors < least
                    && (
                        header.Errors == 0
                        || misfit < LineShape.Unexplained
                        || shape.Surplus(traits.Width) > -LongestBurst
                    )
                    && (
                        (errors <= Believed && !header.HasWrongCounter && misfit + header.Errors <= Believed)
                        || (
                            header.Errors <= (misfit == 0 ? 5 : 2)
                            && chain.Confirms(ref view, at, header.Counter, mayMissOne)
                        )
                    )
                )
                {
                    best = new LineEnd(shape, misfit, header);
                    least = errors;
                }

                if (
                    code == 1
                    && chain.Confirms(ref view, at, header.Format.Counter, mayMissOne: false)
                    && (
                        shape.Surplus(traits.Width) >= (first.Mode.IsTwoBit() ? -1 : -Believed)
                        || chain.Locks(ref view, at)
                    )
                )
                {
                    // A guess that leaves no room for a line before a sure header was wrong.
                    best =
                        at - best.Next.At is > 0 and < ShortestLine && best.Next.Errors > 0
                            ? new(shape, LineShape.Unexplained, Header.None)
                            : best;
                    break;
                }
            }

            ones += (int)(code >> Syntax.StartCodeZeros);
        }

        if (best.Next.At >= 0 || view.IsStarved)
        {
            return best;
        }

        // A two-bit line keeps all its codes even if they imitate a header.
        int end = first.Mode.IsTwoBit()
            ? Math.Max(first.End, Math.Min(first.End - first.Surplus(traits.Width), view.End))
            : first.End;
        view.Has(first.Mode.IsTwoBit() ? first.End - first.Surplus(traits.Width) : 0);
        LineShape lost = LineShape.Of(view.Bits, first.Mode, first.Start, end);
        bool isIdle = end == limit && view.Bits.CountOnes(limit - 256, limit) > 224;
        return new LineEnd(lost, lost.Misfit(view.Bits, traits.Width, traits.HasTails), Header.None, isIdle);
    }
}
