namespace Scanlink.Bilevel;

/// <summary>One-dimensional rows of one width between EOLs.</summary>
/// <param name="Width">Their pixels.</param>
/// <param name="IsTagged">Whether a bit after each EOL says how the row is coded.</param>
/// <param name="Lengths">How many different numbers of bits they have.</param>
internal readonly record struct EvenRows(int Width, bool IsTagged, int Lengths);

/// <summary>
/// Quick tests of whether unlabelled data is fax at all. Unlike a <see cref="PageWalk"/>, they stop at the first doubt.
/// </summary>
internal sealed class RowTrial
{
    private const int Widest = SyntaxSearch.WidestGuess;

    private readonly FaxBits _bits = new();
    private readonly RowReader _reader = new();

    public RowTrial Load(ReadOnlySpan<byte> data)
    {
        _bits.Load(data, isReversed: false);
        return this;
    }

    /// <summary>Null unless most of the first one-dimensional rows have the same width.</summary>
    public EvenRows? FindEvenRows() => FindEvenRows(isTagged: false) ?? FindEvenRows(isTagged: true);

    /// <summary>The place of the first EOL that such a row follows.</summary>
    public long FirstOf(EvenRows rows) =>
        Rows(rows.IsTagged)
            .Where(row => row.Width == rows.Width)
            .Select(row => Math.Max(0, row.Start - FaxCodes.EolBits))
            .FirstOrDefault();

    /// <summary>The place after the last eleven zeros before a place, which Group 4 has only at its end.</summary>
    public long AfterLastEol(long before)
    {
        long last = 0;
        for (
            long at = _bits.AfterOne(_bits.NextRowEnd(0));
            at <= before && at <= _bits.ContentEnd;
            at = _bits.AfterOne(_bits.NextRowEnd(at))
        )
        {
            last = at;
        }

        return last;
    }

    /// <summary>Reads rows without EOLs until one is wrong or enough bits have been read.</summary>
    /// <returns>
    /// The place after the last whole row, their number, and the bits in those that do not just repeat a blank row.
    /// </returns>
    public (long End, int Rows, long Detail) ReadBare(FaxSyntax syntax, long start, long enough)
    {
        _reader.Reset(syntax.Width);
        (long End, int Rows, long Detail) read = (start, 0, 0);
        for (long position = start; read.Detail < enough; _reader.Keep())
        {
            position = syntax.Padding == RowPadding.ToByte ? (position + 7) & ~7 : position;
            long rowStart = position;
            if (
                _bits.IsRowEnd(position)
                || _reader.Read(_bits, ref position, isTwoDimensional: syntax.K < 0) != RowEnd.Whole
            )
            {
                break;
            }

            read = (position, read.Rows + 1, read.Detail + (position - rowStart > 1 ? position - rowStart : 0));
        }

        return read;
    }

    /// <summary>Whether an EOFB or RTC is next, perhaps after padding.</summary>
    public bool IsAtEndMark(long position) =>
        _bits.SkipEols(ref position, isTagged: false) >= FaxCodes.EolsInEofb && position <= _bits.ContentEnd;

    private EvenRows? FindEvenRows(bool isTagged)
    {
        const int Tried = 400,
            Doubtful = 12,
            NarrowestSought = 32;
        Dictionary<int, (int Rows, HashSet<long> Lengths)> widths = [];
        (int Width, int Rows) most = default;
        int rows = 0;
        foreach (var (_, bits, width) in Rows(isTagged).Take(Tried))
        {
            if (width >= NarrowestSought)
            {
                var (count, lengths) = widths.TryGetValue(width, out var seen) ? seen : (0, []);
                lengths.Add(bits);
                widths[width] = (count + 1, lengths);
                most = count + 1 > most.Rows ? (width, count + 1) : most;
            }

            if (++rows >= Doubtful && 4 * most.Rows < rows)
            {
                return null;
            }
        }

        return most.Rows >= 4 && 2 * most.Rows > rows
            ? new EvenRows(most.Width, isTagged, widths[most.Width].Lengths.Count)
            : null;
    }

    /// <summary>Each one-dimensional row after an EOL, with a width of 0 if it does not read up to the next.</summary>
    private IEnumerable<(long Start, long Bits, int Width)> Rows(bool isTagged)
    {
        for (
            long start = _bits.AfterOne(_bits.NextRowEnd(0));
            start < _bits.ContentEnd;
            start = _bits.AfterOne(_bits.NextRowEnd(start))
        )
        {
            long position = isTagged ? start + 1 : start;
            if (_bits.IsRowEnd(position) || (isTagged && _bits.Peek(start) >> 63 == 0))
            {
                continue;
            }

            _reader.Reset(Widest);
            bool isWhole =
                _reader.Read(_bits, ref position, isTwoDimensional: false) == RowEnd.Stopped
                && _bits.IsRowEnd(position);
            yield return (start, position - start, isWhole ? (int)_reader.Pixels : 0);
        }
    }
}
