namespace Scanlink.Horace;

/// <summary>
/// Gives each line its row. Lines count on from a page's start and back from its end; across a gap, the counter and the
/// distance in bits say how many were lost. The first pieces wait until one shows the height.
/// </summary>
internal sealed class PagePlacer(Func<LineStore> newStore, Action<ReceivedPage> deliver)
{
    /// <summary>Fewer lines than this may be chance, and are no picture.</summary>
    public const int FewestLines = 8;

    private const int MostWaiting = 3;

    private readonly Queue<LineStore> _waiting = new();
    private readonly List<ReceivedPacket> _orphans = [];
    private int[] _inOrder = [];
    private int _height;
    private (Links.Wiring Wiring, bool HasTails)? _proven;

    public bool IsHeightKnown => _height > 0;

    /// <summary>The height of the latest pages, or the standard's.</summary>
    public int LikelyHeight => IsHeightKnown ? _height : Syntax.StandardLines;

    public bool HasProved(Links.Wiring wiring) => _proven?.Wiring == wiring;

    /// <summary>Takes what the tracker has proved of the pages to come.</summary>
    public void Expect(int height, Links.Wiring wiring, bool hasTails)
    {
        if (IsHeightKnown)
        {
            Complete();
        }

        _height = height;
        _proven = (wiring, hasTails);
    }

    /// <summary>Takes a page whose lines are in their rows already.</summary>
    public void AddInRows(LineStore page, int[] lineOfRow)
    {
        Complete();
        Deliver(page, lineOfRow);
    }

    public void Add(LineStore piece)
    {
        bool isProven = _proven?.Wiring == piece.Wiring;
        if (
            piece.Count < FewestLines
            || !(
                (isProven && piece.HasStart && piece.HasEnd)
                || piece.ErrorRatio > 0
                || PageValidator.Holds(piece, isProven, _proven?.HasTails == true)
            )
        )
        {
            Orphan(piece);
            return;
        }

        _proven = isProven ? _proven : (piece.Wiring, PageValidator.HasTails(piece));
        _waiting.Enqueue(piece);
        _height = piece.Dialect.Lines ?? ShownHeight(piece) ?? _height;
        bool mayBeNewHeight =
            piece is { HasStart: true, HasEnd: true, Count: >= Syntax.MinExtendedLines }
            && piece.Count != _height
            && _waiting.Count == 1;
        if ((_height > 0 && !mayBeNewHeight) || _waiting.Count > MostWaiting)
        {
            Complete();
        }
    }

    public void Complete()
    {
        _height = _height > 0 ? _height : OddHeight() ?? 0;
        int height = _height > 0 ? _height : GuessHeight();
        while (_waiting.TryDequeue(out LineStore? piece))
        {
            Place(piece, height);
        }
    }

    private static int DeclaredHeight(LineStore piece) =>
        piece.HasStart
        && piece.LeadingVerticalBits(out int known).Get(VerticalCodes.Lines)
            is >= VerticalCodes.LeastDeclaredLines
                and int lines
        && known == VerticalChannel.Length
        && piece.Lines[Syntax.StandardLines - 1].Format.Type == LineType.Ordinary
            ? lines
            : HeightFromEnd(piece);

    /// <summary>
    /// The height at which the lines, counted back from a page's end, have that very number in bits 245 to 256; or 0.
    /// </summary>
    private static int HeightFromEnd(LineStore piece)
    {
        bool isExtended = piece.HasEnd && piece.Count > Syntax.StandardLines + FewestLines;
        for (
            int height = Math.Max(piece.Count, VerticalCodes.LeastDeclaredLines);
            isExtended && height <= Math.Min(2 * piece.Count, Syntax.MaxLines);
            height++
        )
        {
            int first = piece.Count - 1 - (height - VerticalCodes.Lines.First);
            int said = 0;
            foreach (
                ref readonly ReceivedLine line in first < 0 ? [] : piece.Lines.Slice(first, VerticalCodes.Lines.Length)
            )
            {
                said = (said << 1) | (line.Format.VerticalBit ? 1 : 0);
            }

            if (said == height && piece.Lines[first].Counter == (VerticalCodes.Lines.First - 1) % 4)
            {
                return height;
            }
        }

        return 0;
    }

    private static int LongestRun(LineStore piece)
    {
        int run = 0;
        int longest = 0;
        foreach (ref readonly ReceivedLine line in piece.Lines)
        {
            run = line.IsAfterGap || line.Misfit == LineShape.Unexplained ? 1 : run + 1;
            longest = Math.Max(longest, run);
        }

        return longest;
    }

    /// <summary>The line after which lines most likely went missing: the longest gap, or else the worst fit.</summary>
    private static int WeakestJoin(ReadOnlySpan<ReceivedLine> lines)
    {
        int weakest = lines.Length - 1;
        long worst = 0;
        for (int i = 0; i + 1 < lines.Length; i++)
        {
            long misfit = lines[i + 1].IsAfterGap ? LineShape.Unexplained + 1L : lines[i].Misfit;
            long weakness = misfit > 0 ? (misfit << 48) + (lines[i + 1].Position - lines[i].Position) : 0;
            (weakest, worst) = weakness > worst ? (i, weakness) : (weakest, worst);
        }

        return weakest;
    }

    /// <summary>Numbers the lines from the first, on through any later pages.</summary>
    private static long[] CountRows(ReadOnlySpan<ReceivedLine> lines, int height)
    {
        long joinedBits = 0;
        long joined = 0;
        for (int i = 1; i < lines.Length; i++)
        {
            (joinedBits, joined) = lines[i].IsAfterGap
                ? (joinedBits, joined)
                : (joinedBits + lines[i].Position - lines[i - 1].Position, joined + 1);
        }

        var rows = new long[lines.Length];
        rows[0] = lines[0].Counter;
        for (int i = 1; i < lines.Length; i++)
        {
            rows[i] = rows[i - 1] + 1;
            if (lines[i].IsAfterGap || lines[i - 1].Misfit == LineShape.Unexplained)
            {
                double lost =
                    ((double)(lines[i].Position - lines[i - 1].Position) * joined / Math.Max(1, joinedBits)) - 1;
                long least = lines[i].IsAfterGap ? (lines[i].Counter - (rows[i] % height)) & 3 : 0;
                rows[i] += least + (4 * Math.Max(0, (long)Math.Round((lost - least) / 4)));
            }
        }

        return rows;
    }

    /// <summary>
    /// The height that most of the waiting pieces declare, or that two whole ones nearly share, or else the least that
    /// holds their runs of lines.
    /// </summary>
    private int GuessHeight()
    {
        int longest = _waiting.Select(LongestRun).DefaultIfEmpty().Max();
        var (declared, votes) = _waiting
            .Select(DeclaredHeight)
            .Where(height => height >= longest)
            .CountBy(height => height)
            .OrderByDescending(pair => pair.Value)
            .FirstOrDefault();
        int[] tall =
        [
            .. _waiting
                .Where(piece => piece is { HasStart: true, HasEnd: true, Count: > Syntax.StandardLines + FewestLines })
                .Select(piece => (int)Math.Min(CountRows(piece.Lines, Syntax.MaxLines + 1)[^1] + 1, Syntax.MaxLines)),
        ];
        int shared = tall.Where(count => tall.Count(other => Math.Abs(other - count) <= 2) > 1).DefaultIfEmpty().Max();
        longest = Math.Max(longest, shared);
        if (declared > 0 && (votes > 1 || shared == 0 || declared <= shared + FewestLines))
        {
            return declared;
        }

        return longest <= Syntax.StandardLines ? Syntax.StandardLines : Math.Max(longest, Syntax.MinExtendedLines);
    }

    /// <summary>
    /// A height near the standard's that every whole piece has, or most of several have by their counters.
    /// </summary>
    private int? OddHeight()
    {
        LineStore[] whole = [.. _waiting.Where(piece => piece is { HasStart: true, HasEnd: true })];
        var (height, votes) = whole
            .CountBy(piece =>
                piece.Dialect.Counter.Counts ? (int)CountRows(piece.Lines, Syntax.MaxLines + 1)[^1] + 1 : piece.Count
            )
            .OrderByDescending(pair => (pair.Value, pair.Key))
            .FirstOrDefault();
        bool isSure =
            whole.All(piece =>
                piece.Count == height
                && IsUnbroken(piece)
                && (whole.Length > 1 || piece.Lines.ToArray().All(line => line is { HeaderErrors: 0, Misfit: 0 }))
            )
            || (
                votes >= (whole[0].Dialect.Counter == LineCounter.Standard ? 3 : 2)
                && whole.All(piece => piece.Count != Syntax.StandardLines)
                && whole.Any(piece => piece.Count == height)
            );
        return isSure && height is >= Syntax.FewestLines and < Syntax.MinExtendedLines ? height : null;
    }

    private int? ShownHeight(LineStore piece)
    {
        int count = piece.Count;
        if (
            !piece.HasStart
            || !piece.HasEnd
            || count < Syntax.FewestLines
            || (_height > 0 && count is not (Syntax.StandardLines or >= Syntax.MinExtendedLines))
        )
        {
            return null;
        }

        if (
            count == _height
            || (_height == 0 && count == Syntax.StandardLines)
            || (count == DeclaredHeight(piece) && (_height == 0 || IsUnbroken(piece)))
        )
        {
            return count;
        }

        // Two pages that a dropout joined look like one tall page, so an undeclared height must come twice running.
        return
            _waiting.Count > 1
            && _waiting.ElementAt(_waiting.Count - 2).Count == count
            && IsUnbroken(piece)
            && _waiting.All(each => DeclaredHeight(each) == 0 && (count >= Syntax.MinExtendedLines || IsUnbroken(each)))
            ? count
            : null;
    }

    private void Place(LineStore piece, int height)
    {
        if (piece.HasStart && piece.HasEnd && piece.Count == height && !HasGap(piece.Lines[1..]))
        {
            _inOrder = _inOrder.Length == height ? _inOrder : [.. Enumerable.Range(0, height)];
            Deliver(piece, _inOrder);
            return;
        }

        long[] rows = CountRows(piece.Lines, height);
        if (piece.HasEnd)
        {
            MeetEnd(piece, rows, height);
        }

        for (int first = 0, end; first < rows.Length; first = end)
        {
            var lineOfRow = new int[height];
            Array.Fill(lineOfRow, -1);
            for (
                end = first;
                end < rows.Length && (rows[end] < 0 || rows[end] / height <= Math.Max(0, rows[first] / height));
                end++
            )
            {
                if (rows[end] >= 0)
                {
                    lineOfRow[rows[end] % height] = end - first;
                }
            }

            LineStore rest = newStore();
            piece.MoveTail(end - first, rest);
            if (end - first < FewestLines)
            {
                Orphan(piece);
            }
            else
            {
                Deliver(piece, lineOfRow);
            }

            piece = rest;
        }
    }

    private static bool IsUnbroken(LineStore piece) =>
        !HasGap(piece.Lines[1..]) && piece.Lines[WeakestJoin(piece.Lines)].Misfit < LineShape.Unexplained;

    private static bool HasGap(ReadOnlySpan<ReceivedLine> lines)
    {
        foreach (ref readonly ReceivedLine line in lines)
        {
            if (line.IsAfterGap)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// Moves the lines after the weakest join, or all if no start was seen, so that the last one ends a page.
    /// </summary>
    private static void MeetEnd(LineStore piece, long[] rows, int height)
    {
        // A few lines too many are imitations found in noise; the lines counted from the end take their rows.
        const int MostImitations = 8;
        int first = piece.HasStart ? WeakestJoin(piece.Lines) + 1 : 0;
        if (first == rows.Length)
        {
            return;
        }

        long down = height - 1 - (rows[^1] % height);
        long up = height - down;
        for (int i = 1; piece.HasStart && rows[^1] >= height && up < down && i < rows.Length; i++)
        {
            first = rows[i] - rows[i - 1] > rows[first] - rows[first - 1] ? i : first;
        }

        long room = rows[first] - (first == 0 ? 0 : rows[first - 1] + 1);
        long shift = up < down && up <= room + MostImitations && rows[^1] >= height ? -up : down;
        for (int i = first; i < rows.Length; i++)
        {
            rows[i] += shift;
        }
    }

    private void Orphan(LineStore piece)
    {
        if (_proven is not null && _orphans.Count < Limits.DataLinesPerPage)
        {
            _orphans.AddRange(piece.Packets.Select(packet => packet with { AfterLine = -1 }));
        }
    }

    private void Deliver(LineStore store, int[] lineOfRow)
    {
        store.Packets.InsertRange(0, _orphans);
        _orphans.Clear();
        deliver(new ReceivedPage(store, lineOfRow));
    }
}
