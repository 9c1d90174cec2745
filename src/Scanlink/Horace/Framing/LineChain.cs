namespace Scanlink.Horace;

/// <summary>Tells real headers from imitations by the undamaged headers that follow them.</summary>
internal sealed class LineChain(StreamTraits traits)
{
    /// <summary>
    /// How far trailing fill is followed; a line at the highest rate and skip ratio has half as much.
    /// </summary>
    private const int LongestFill = 1 << 21;

    /// <summary>Under the shortest line, 64 codes, by a few errors.</summary>
    private const int FewestOnes = 56;

    /// <summary>
    /// A right counter, type and spare bit come by chance about once in 16 times, and scores 1. The rest are scaled to
    /// that.
    /// </summary>
    private const int ExactWidthScore = 3,
        DataLineScore = 4,
        RelockScore = 8,
        LockScore = 12;

    /// <summary>
    /// Whether a line with this format may follow one with that type and counter, some lines on (2.1.9.2.7).
    /// </summary>
    public static bool Follows(FormatCode next, LineType type, int counter, int lines = 1) =>
        next.IsAtPageEdge && type != LineType.Ordinary
            ? next.Counter == ((counter + lines) & 3) || next.Counter == lines - 1
            : next.Counter == ((counter + lines) & 3) && (!next.IsAtPageEdge || lines > 1);

    /// <summary>Whether enough lines follow from a start-of-line code to lock on it.</summary>
    public bool Locks(ref BitView view, int header)
    {
        FormatCode last = view.FormatAt(header);
        bool spareBit = last.SpareBit;
        bool sawExactWidth = false;
        int needed = traits.Width.IsKnown ? RelockScore : LockScore;
        LineWidth width = traits.Width;
        int score = 0;
        int misses = 0;
        LineShape? first = null;
        for (int steps = 0; score < needed && steps < 4 * LockScore; steps++)
        {
            int next = Successor(ref view, header);
            if (next < 0)
            {
                return false;
            }

            FormatCode format = view.FormatAt(next, last.Counter + 1);
            FormatCode from = view.FormatAt(header);
            var shape = LineShape.Of(view.Bits, from.Mode, view.CodesOf(header), next);
            first = steps == 0 && from != FormatCode.DataLine ? shape : first;
            bool isLine =
                from == FormatCode.DataLine
                || shape.Ones >= FewestOnes
                || (
                    from.Mode.IsTwoBit()
                    && shape.Surplus(traits.Dialect.Width is null ? LineWidth.Standard[0] : width) >= 0
                );
            if (isLine && format == FormatCode.DataLine)
            {
                score += DataLineScore;
            }
            else if (
                isLine
                && format.SpareBit == spareBit
                && (
                    last == FormatCode.DataLine
                    || (view.HasCounter ? FollowsExactly(format, last) : FollowsInType(format.Type, last.Type))
                )
            )
            {
                LineWidth exact = shape.ExactWidth(traits.Width);
                if (
                    exact.IsKnown
                    && exact == traits.Width
                    && !sawExactWidth
                    && steps > 0
                    && first?.Surplus(exact) < 0
                    && first.Value.Misfit(view.Bits, exact, hasTails: false) == LineShape.Unexplained
                )
                {
                    // What was taken for a header lies inside a line.
                    return false;
                }

                score += exact.IsKnown && exact == width ? 1 + ExactWidthScore : 1;
                last = format;
                width = exact.IsKnown ? exact : width;
                sawExactWidth = sawExactWidth || exact.IsKnown;
            }
            else if (++misses > ((score + 3) / 4) + (sawExactWidth ? 2 : 0))
            {
                return false;
            }
            else if (
                (sawExactWidth && misses > 1)
                || Follows(format, last.Type, last.Counter)
                || Follows(format, last.Type, last.Counter, lines: 2)
            )
            {
                last = format;
            }

            header = next;
        }

        return score >= needed;
    }

    /// <summary>
    /// Whether the next header agrees that the one at <paramref name="header"/> is real and has this counter.
    /// </summary>
    public bool Confirms(ref BitView view, int header, int counter, bool mayMissOne)
    {
        int next = Successor(ref view, header);
        if (next < 0)
        {
            return mayMissOne && !view.Has(header + BitView.Reach);
        }

        FormatCode from = view.FormatAt(header);
        FormatCode format = view.FormatAt(next, counter + 1);
        return format == FormatCode.DataLine
            || from == FormatCode.DataLine
            || (
                format.SpareBit == traits.SpareBit
                && (
                    Follows(format, from.Type, counter) || (mayMissOne && Follows(format, from.Type, counter, lines: 2))
                )
            );
    }

    private static bool FollowsInType(LineType next, LineType last) =>
        last switch
        {
            LineType.Ordinary => next >= LineType.NextToLast,
            LineType.NextToLast => next < LineType.NextToLast,
            _ => next != LineType.NextToLast,
        };

    /// <summary>Whether both counter and type are as 2.1.9.2.5 and 2.1.9.2.7 have them.</summary>
    private static bool FollowsExactly(FormatCode next, FormatCode last)
    {
        if (next.Counter != ((last.Counter + 1) & 3))
        {
            return last.IsAtPageEdge && next is { IsAtPageEdge: true, Counter: 0 };
        }

        return last.Type switch
        {
            LineType.Ordinary => !next.IsAtPageEdge,
            LineType.NextToLast => next.IsAtPageEdge,
            _ when next.Counter == 3 => next.Type == LineType.Ordinary,
            _ when next.Counter == 0 => next.IsAtPageEdge,
            _ => next.Type == last.Type,
        };
    }

    /// <summary>The first header before a limit that gives lock, or -1. It means nothing if the view starves.</summary>
    public int FindLock(ref BitView view, int from, int limit)
    {
        int at = view.NextStart(from, limit);
        while (at >= 0 && !view.IsStarved && !Locks(ref view, at))
        {
            at = view.NextStart(at + 1, limit);
        }

        return at;
    }

    /// <summary>
    /// The next undamaged header: by position where the codes may imitate one, and otherwise the first.
    /// </summary>
    private int Successor(ref BitView view, int header)
    {
        FormatCode format = view.FormatAt(header);
        int codes = view.CodesOf(header);
        int limit = header + BitView.Reach;
        if (format == FormatCode.DataLine && view.Has(codes + Syntax.PacketLengthBits))
        {
            int variable = Syntax.PacketLengthBits + view.Bits.Read(codes, Syntax.PacketLengthBits) + 1;
            foreach (
                int length in (ReadOnlySpan<int>)
                    [traits.PacketBits.Latest, variable, variable - 1, traits.PacketBits.Latest - 1]
            )
            {
                if (length > 0 && view.SkipOnes(codes + length, limit) is int next && view.IsStart(next))
                {
                    return next;
                }
            }
        }
        else if (format.Mode.IsTwoBit())
        {
            // A tail may follow the codes, and with the width in doubt a longer one may happen to end at a later line.
            LineWidth least = traits.IsWidthSure ? traits.Width : LineWidth.Standard[0];
            int first = traits.MayHaveTails ? view.NextStart(codes + (2 * least.Codes(format.Mode)), limit) : -1;
            if (first >= 0 && view.HasCounter && FollowsExactly(view.FormatAt(first), format))
            {
                return first;
            }
            foreach (LineWidth width in traits.Width.IsKnown ? [traits.Width] : LineWidth.Standard.AsSpan())
            {
                int next = view.SkipOnes(codes + (2 * width.Codes(format.Mode)), limit);
                if (
                    view.IsStart(next)
                    && (
                        view.FormatAt(next) == FormatCode.DataLine
                        || Follows(view.FormatAt(next, format.Counter + 1), format.Type, format.Counter)
                    )
                )
                {
                    return next;
                }
            }
        }

        int found = view.NextStart(codes, limit);
        if (found >= 0 || !view.Has(limit))
        {
            return found;
        }

        found = view.SkipOnes(limit - Syntax.HeaderBits, limit + LongestFill);
        return view.IsStart(found) ? found : -1;
    }
}
