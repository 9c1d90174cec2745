namespace Scanlink.Bilevel;

/// <summary>What the user knows of unlabelled data.</summary>
internal readonly record struct FaxHints(int? K, int? Columns, bool? LeastSignificantBitFirst, bool IsGroup3)
{
    /// <summary>Whether to spare the search of every width, as for a call, whose pages have T.4's.</summary>
    public bool HasUsualWidth { get; init; }
}

/// <summary>The parameters that unlabelled data fits best.</summary>
/// <param name="Parameters">The parameters.</param>
/// <param name="IsSure">Whether other data could hardly fit as well.</param>
/// <param name="IsWidthOpen">Whether no code touches the right edge, so that a wider page would be coded alike.</param>
internal sealed record FaxGuess(FaxParameters Parameters, bool IsSure, bool IsWidthOpen)
{
    /// <summary>How the data read with them.</summary>
    public WalkResult Walk { get; init; }
}

/// <summary>Group 3 and Group 4 data with no header.</summary>
internal static class RawFax
{
    private const int SampleBytes = 1 << 18;

    /// <summary>Null if no row reads in any way.</summary>
    public static FaxGuess? Detect(ReadOnlySpan<byte> data, FaxHints hints, long budget = SyntaxSearch.GuessBudget)
    {
        data = data[..Math.Min(data.Length, SampleBytes)];
        FaxBits forward = new FaxBits().Load(data, isReversed: false),
            reversed = new FaxBits().Load(data, isReversed: true);
        var walk = new PageWalk();
        if (
            new SyntaxSearch(walk, isReversed => isReversed ? reversed : forward).Guess(hints, budget)
            is not var (syntax, result)
        )
        {
            return null;
        }

        FaxBits bits = syntax.IsReversed ? reversed : forward;
        bool hasEols = syntax.K >= 0 && syntax.Padding == RowPadding.None && bits.HasEols(syntax.Width, 0);
        bool isSure =
            (
                result.IsPerfect(0)
                && result.HasEndMark
                && (hasEols || result.SoundBits > 256 || result.End + 1 >= bits.ContentEnd)
            )
            || (
                hasEols
                    ? result.SoundBits > 256
                        && 2 * result.Faults < result.Rows
                        && 4 * result.SoundBits > result.SpoiltBits
                    : result.SoundBits > 2048
                        && SyntaxSearch.IsConvincing(syntax, result)
                        && IsVaried(data[..(int)(result.End >> 3)])
            );
        var parameters = new FaxParameters
        {
            K = syntax.K,
            Columns = syntax.Width,
            EndOfLine = hasEols,
            EncodedByteAlign = syntax.Padding == RowPadding.ToByte,
            EndOfBlock = result.HasEndMark,
            LeastSignificantBitFirst = syntax.IsReversed,
            BlackIs1 = true,
        };
        return new FaxGuess(
            parameters,
            isSure,
            hints.Columns is null
                && syntax.K < 0
                && walk.Run(bits, syntax with { Width = syntax.Width + 8 }, 0).End >= result.End
        )
        {
            Walk = result,
        };
    }

    /// <summary>
    /// The pages that follow each other. Each has its own parameters, and bytes that are no page are left out.
    /// </summary>
    public static IEnumerable<(Range Bytes, FaxParameters Parameters)> Pages(
        byte[] data,
        FaxParameters parameters,
        FaxHints hints
    )
    {
        int start = 0,
            pages = 0;
        hints = hints with { LeastSignificantBitFirst = parameters.LeastSignificantBitFirst };
        foreach (
            int end in PageEnds(new FaxBits().Load(data, parameters.LeastSignificantBitFirst), parameters.K)
                .Append(data.Length)
        )
        {
            Limits.CheckPages(++pages);
            if (start == 0)
            {
                yield return (start..end, parameters);
            }
            else if (DetectLaterPage(data.AsSpan(start..end), parameters, hints) is { IsSure: true } own)
            {
                parameters = own.Parameters;
                yield return (start..end, parameters);
            }

            start = end;
        }
    }

    /// <summary>
    /// The byte after each RTC or EOFB that more data follows. In Group 3 the last of the EOLs opens the next page.
    /// </summary>
    public static IEnumerable<int> PageEnds(FaxBits bits, int k)
    {
        long position = 0;
        bits.SkipEols(ref position, k > 0);
        for (position = bits.NextRowEnd(position); position < bits.ContentEnd; position = bits.NextRowEnd(position))
        {
            long start = position;
            int eols = bits.SkipEols(ref position, k > 0);
            if (position + 1 < bits.ContentEnd && eols >= (k < 0 ? FaxCodes.EolsInEofb : FaxCodes.EolsInRtc))
            {
                for (int i = k < 0 ? FaxCodes.EolsInEofb : eols - 1; i > 0; i--)
                {
                    start = bits.AfterOne(start) + (k > 0 ? 1 : 0);
                }

                yield return (int)((start + 7) >> 3);
            }
        }
    }

    /// <summary>Text, and a pattern that repeats, can read as rows for ever.</summary>
    public static bool IsVaried(ReadOnlySpan<byte> data)
    {
        Span<bool> isSeen = stackalloc bool[256];
        foreach (byte value in data)
        {
            isSeen[value] = true;
        }

        return isSeen.Count(true) >= 64 && isSeen[128..].Count(true) >= 24;
    }

    /// <summary>A later page is tried as the one before it, then as anything, and last with flipped bits.</summary>
    private static FaxGuess? DetectLaterPage(ReadOnlySpan<byte> page, FaxParameters before, FaxHints hints)
    {
        if (Detect(page, hints with { K = before.K, Columns = before.Columns }) is { IsSure: true } alike)
        {
            return alike;
        }

        return Detect(page, hints) is { IsSure: true } other ? other : FlippedGroup4.Detect(page, hints);
    }
}
