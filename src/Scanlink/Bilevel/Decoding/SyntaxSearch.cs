namespace Scanlink.Bilevel;

/// <summary>Finds how data is really coded, when its label is wrong or it has none.</summary>
internal sealed class SyntaxSearch(PageWalk walk, Func<bool, FaxBits> bitsInOrder)
{
    /// <summary>The widest row that is tried blindly, and the bits that all such tries may read.</summary>
    public const int WidestGuess = 20_000,
        GuessBudget = 1 << 27;

    // csharpier-ignore
    /// <summary>T.4's widths at 204, 300 and 408 pixels an inch, then A4 and Letter at common resolutions.</summary>
    public static readonly int[] UsualWidths =
    [
        1728, 2048, 2432, 2592, 3072, 3648, 3456, 4096, 4864, 1216, 864, 2480, 2550, 1654, 1700, 4960, 5100,
    ];

    private readonly RowReader _reader = new();

    /// <summary>
    /// The declared syntax, unless another one reads perfectly or far better. The <paramref name="likely"/> one is
    /// tried first.
    /// </summary>
    public FaxSyntax Correct(FaxSyntax declared, WalkResult asDeclared, int height, int pictureWidth, FaxSyntax? likely)
    {
        if (declared.K != 0 && HasEmptyRuns(declared, asDeclared, height))
        {
            return declared with { KeepsEmptyRuns = true };
        }

        if (asDeclared.Faults > 0 && asDeclared.SoundBits > 4096 + (2 * asDeclared.SpoiltBits))
        {
            return declared;
        }

        FaxSyntax best = declared;
        long mostSound = (4 * asDeclared.SoundBits) + 64;
        foreach (
            FaxSyntax syntax in Alternatives(declared, pictureWidth)
                .Prepend(likely ?? declared)
                .Distinct()
                .Where(syntax => syntax != declared)
        )
        {
            WalkResult result = walk.Run(bitsInOrder(syntax.IsReversed), syntax, height);
            if (result.IsPerfect(height) && (syntax.Width == declared.Width || asDeclared.Faults > 0))
            {
                return syntax;
            }

            if (asDeclared.Faults > 0 && result.SoundBits > mostSound && IsConvincing(syntax, result))
            {
                best = syntax;
                mostSound = result.SoundBits;
            }
        }

        return best;
    }

    /// <summary>
    /// The likeliest syntax of unlabelled data among those that <paramref name="hints"/> allow, or null if no row
    /// reads.
    /// </summary>
    public (FaxSyntax Syntax, WalkResult Result)? Guess(FaxHints hints, long budget = GuessBudget)
    {
        (FaxSyntax Syntax, WalkResult Result)? best = null;
        foreach (var (syntax, kind, isLastOfItsKind) in Guesses(hints))
        {
            WalkResult result = walk.Run(bitsInOrder(syntax.IsReversed), syntax, height: 0);
            bool isWhole = result.IsPerfect(0) && (result.HasEndMark || result.SoundBits > 2048);

            // Earlier guesses are likelier, so a later one must be clearly better.
            double toBeat = best?.Result.SoundBits * 1.02 ?? (result.Rows > result.Faults ? -1 : 0);
            if (isWhole || result.SoundBits > toBeat)
            {
                best = (syntax, result);
            }

            budget -= result.End;
            if (
                isWhole
                || budget < 0
                || (isLastOfItsKind && best is var (_, sofar) && EndsTheSearch(sofar, wasMeasured: kind == 0))
            )
            {
                break;
            }
        }

        return best is ({ K: < 0 } found, var itsResult) && hints.Columns is null ? Narrowest(found, itsResult) : best;
    }

    /// <summary>
    /// Noise can pass for some hundred bits of two-dimensional rows, and seldom for any one-dimensional row.
    /// </summary>
    public static bool IsConvincing(FaxSyntax syntax, WalkResult result) =>
        result.SoundBits > 4096
        || (result.SoundBits > result.SpoiltBits && result.SoundBits > (syntax.K < 0 ? 512 : 64));

    /// <summary>
    /// A width measured on a row or two proves little: Group 4's runs of ones read as one long one-dimensional row.
    /// </summary>
    private static bool EndsTheSearch(WalkResult best, bool wasMeasured) =>
        best.SoundBits > 256 + (2 * best.SpoiltBits)
        && (wasMeasured ? best.Rows - best.Faults >= 8 : best.SpoiltBits < 64);

    /// <summary>Whether the data reads perfectly, or much further, with empty runs kept.</summary>
    private bool HasEmptyRuns(FaxSyntax declared, WalkResult asDeclared, int height)
    {
        WalkResult result = walk.Run(bitsInOrder(declared.IsReversed), declared with { KeepsEmptyRuns = true }, height);
        return result.IsPerfect(height)
            || (result.Faults == 0 && asDeclared.Faults > 0 && result.SoundBits > asDeclared.SoundBits + 4096)
            || result.SoundBits > (2 * asDeclared.SoundBits) + 65536;
    }

    private IEnumerable<FaxSyntax> Alternatives(FaxSyntax declared, int pictureWidth)
    {
        int mixed = declared.K > 0 ? declared.K : 4;
        FaxSyntax[] schemes =
        [
            .. from isReversed in new[] { declared.IsReversed, !declared.IsReversed }
            from k in new[] { declared.K, 0, mixed, -1 }.Distinct()
            select new FaxSyntax(k, declared.Width, isReversed),
        ];
        return schemes
            .SelectMany(scheme => Enum.GetValues<RowPadding>().Select(padding => scheme with { Padding = padding }))
            .Concat(
                new[] { RowPadding.None, RowPadding.ToByte }.Select(padding =>
                    declared with
                    {
                        K = mixed,
                        Padding = padding,
                        CountsRows = true,
                    }
                )
            )
            .Concat(
                new[] { pictureWidth, (declared.Width + 7) & ~7, UsualWidths[0] }.Select(width =>
                    declared with
                    {
                        Width = width,
                    }
                )
            )
            .Concat(schemes.SelectMany(WithMeasuredWidth));
    }

    /// <summary>First what EOLs reveal, then the usual widths, and then every width.</summary>
    private IEnumerable<(FaxSyntax Syntax, int Kind, bool IsLastOfItsKind)> Guesses(FaxHints hints)
    {
        int[] possibleKs = hints.IsGroup3 ? [0, 4] : [0, 4, -1];
        FaxSyntax[] schemes =
        [
            .. from k in hints.K is { } given ? [given] : possibleKs
            from isReversed in hints.LeastSignificantBitFirst is { } order ? [order] : (bool[])[false, true]
            select new FaxSyntax(k, hints.Columns ?? 0, isReversed),
        ];
        FaxSyntax[] all =
        [
            .. schemes.OrderBy(scheme => scheme.K >= 0),
            .. schemes.Select(scheme => scheme with { Padding = RowPadding.ToByte }),
        ];

        // Data without EOLs has no eleven zeros in a row unless it is padded.
        FaxSyntax[] blind =
        [
            .. all.Where(syntax =>
                syntax is { K: < 0, Padding: RowPadding.ToByte }
                || (syntax.K <= 0 && bitsInOrder(syntax.IsReversed).CountEols().Lone < FaxBits.ManyEols / 2)
            ),
        ];
        int widest = blind.Length == 0 || hints.HasUsualWidth ? 0 : WidestGuess;
        IEnumerable<FaxSyntax>[] kinds = hints.Columns is not null
            ? [all]
            :
            [
                schemes.SelectMany(WithMeasuredWidth),
                from width in UsualWidths
                from syntax in blind.Union(all.Where(each => each.Padding != RowPadding.None))
                select syntax with
                {
                    Width = width,
                },
                from width in Enumerable.Range(1, widest)
                from syntax in blind
                select syntax with
                {
                    Width = width,
                },
            ];
        for (int kind = 0; kind < kinds.Length; kind++)
        {
            using IEnumerator<FaxSyntax> each = kinds[kind].GetEnumerator();
            for (bool hasMore = each.MoveNext(); hasMore; )
            {
                FaxSyntax syntax = each.Current;
                hasMore = each.MoveNext();
                yield return (syntax, kind, !hasMore);
            }
        }
    }

    /// <summary>
    /// Group 4 can read perfectly at too great a width, with rows run together or split. The true edge then shows as
    /// some row's last change.
    /// </summary>
    private (FaxSyntax, WalkResult) Narrowest(FaxSyntax syntax, WalkResult result)
    {
        const int Tried = 64;
        FaxBits bits = bitsInOrder(syntax.IsReversed);
        HashSet<int> edges = [];
        _reader.Reset(syntax.Width);
        long position = 0;
        for (int row = 0; row < result.Rows; row++, _reader.Keep())
        {
            syntax.OpenRow(bits, ref position, row, out _);
            _reader.Read(bits, ref position, isTwoDimensional: true);
            edges.Add(_reader.Row.Changes is [.., > 0 and var last] ? last : syntax.Width);
        }

        return edges
            .OrderDescending()
            .Take(Tried)
            .Select(width => syntax with { Width = width })
            .Select(narrow => (Syntax: narrow, Result: walk.Run(bits, narrow, height: 0)))
            .FirstOrDefault(
                narrow =>
                    narrow.Result.IsPerfect(0)
                    && (
                        narrow.Result.Rows > result.Rows
                        || !result.IsPerfect(0)
                        || narrow.Result.SoundBits > result.SoundBits
                    ),
                (Syntax: syntax, Result: result)
            );
    }

    /// <summary>
    /// The syntax at the width that most of the first one-dimensional rows between EOLs have, if there are any.
    /// </summary>
    private IEnumerable<FaxSyntax> WithMeasuredWidth(FaxSyntax syntax)
    {
        const int Sampled = 200;
        FaxBits bits = bitsInOrder(syntax.IsReversed);
        List<int> widths = [];
        long position = 0;
        for (int i = 0; i < Sampled && syntax.K >= 0 && position < bits.ContentEnd; i++)
        {
            int eols = syntax.OpenRow(bits, ref position, 0, out bool isTwoDimensional);
            long start = position;
            _reader.Reset((int)Math.Min(Limits.BilevelSide, 256 * (bits.NextRowEnd(start) - start + 1)) + 1);
            if (
                eols > 0
                && !isTwoDimensional
                && start < bits.ContentEnd
                && _reader.Read(bits, ref position, false) == RowEnd.Stopped
                && bits.IsRowEnd(position)
                && _reader.Pixels > 0
            )
            {
                widths.Add((int)_reader.Pixels);
            }

            position = bits.NextRowEnd(start);
        }

        return widths
            .CountBy(width => width)
            .OrderByDescending(each => each.Value)
            .Take(1)
            .Select(each => syntax with { Width = each.Key });
    }
}
