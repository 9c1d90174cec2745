using System.Runtime.CompilerServices;

namespace Scanlink.Bilevel;

/// <summary>What one walk through a page's data found.</summary>
/// <param name="Rows">The rows, sound or not.</param>
/// <param name="Faults">How often the data broke the syntax.</param>
/// <param name="SoundBits">The bits of the sound rows, less one each: a lone V(0) proves nothing.</param>
/// <param name="SpoiltBits">The bits that could not be read.</param>
/// <param name="End">Where the walk stopped.</param>
/// <param name="HasEndMark">Whether that is after RTC or EOFB.</param>
/// <param name="HasSurplus">Whether more than EOLs and zeros follow the last row.</param>
internal readonly record struct WalkResult(
    int Rows,
    int Faults,
    long SoundBits,
    long SpoiltBits,
    long End,
    bool HasEndMark,
    bool HasSurplus
)
{
    public bool IsPerfect(int height) => Faults == 0 && !HasSurplus && (height == 0 ? Rows > 0 : Rows == height);
}

/// <summary>Goes through the rows of a page under one syntax, and decides what becomes of each bad one.</summary>
internal sealed class PageWalk
{
    /// <summary>Longer losses are left white, since a repeated row would draw streaks.</summary>
    private const int MostRepeats = 4;

    private readonly RowReader _reader = new();
    private readonly RowSearch _search = new();
    private FaxBits _bits = new();
    private FaxSyntax _syntax;
    private RowPainter? _painter;
    private long[]? _marks;
    private long _position,
        _soundBits,
        _spoiltBits,
        _shortRowEnd;
    private int _height,
        _rows,
        _faults,
        _repeats,
        _toDrop;
    private bool? _hasEols;
    private bool _isThorough,
        _isReferenceWrong,
        _isOpen,
        _isOpenTwoDimensional;

    public bool Conceals { get; set; } = true;

    public RowGaps Gaps { get; } = new();

    /// <summary>The painted rows that are not as they were sent, or may not be.</summary>
    public List<int> DamagedRows { get; } = [];

    /// <summary>The row of each marked bit that the walk passed.</summary>
    public List<int> MarkedRows { get; } = [];

    /// <summary>Bits before the first EOL that are no row.</summary>
    public long LeadingBits { get; private set; }

    /// <summary>Counting takes time, so it waits until a row is not followed by an EOL.</summary>
    private bool HasEols => _hasEols ??= _bits.HasEols(_syntax.Width, _height);

    /// <param name="bits">The data.</param>
    /// <param name="syntax">How to read it.</param>
    /// <param name="height">The rows expected, or 0.</param>
    /// <param name="painter">Where rows go, if anywhere.</param>
    /// <param name="isThorough">
    /// Whether to search on after damage where no EOL helps, and to count the rows past the height.
    /// </param>
    /// <param name="marks">Bits, in rising order, whose rows are wanted.</param>
    public WalkResult Run(
        FaxBits bits,
        FaxSyntax syntax,
        int height,
        RowPainter? painter = null,
        bool isThorough = false,
        long[]? marks = null
    )
    {
        _bits = bits;
        _syntax = syntax;
        _height = height;
        _painter = painter;
        _isThorough = isThorough;
        _position = 0;
        _soundBits = 0;
        _spoiltBits = 0;
        _shortRowEnd = -1;
        LeadingBits = 0;
        _rows = 0;
        _faults = 0;
        _repeats = 0;
        _toDrop = 0;
        _isReferenceWrong = false;
        _isOpen = false;
        _hasEols = syntax.MayHaveEols(bits) ? null : false;
        _marks = marks;
        MarkedRows.Clear();
        _reader.KeepsEmptyRuns = syntax.KeepsEmptyRuns;
        _reader.Reset(syntax.Width);
        _search.Start(bits, syntax);
        DamagedRows.Clear();
        if (painter is null || !isThorough)
        {
            Gaps.Clear();
        }

        int mostRows = height == 0 ? Limits.BilevelSide + 1 : height;
        int mostRowsAfterFault = isThorough && height != 0 ? 2 * height : mostRows;
        while (true)
        {
            bool isTwoDimensional = _isOpen ? _isOpenTwoDimensional : syntax.K != 0,
                runsOn = _reader.RunsOn;
            long previousEnd = _position;
            int eols = _isOpen ? 1 : 0;
            if (!_isOpen && !runsOn)
            {
                eols = syntax.OpenRow(bits, ref _position, _rows, out isTwoDimensional);
            }
            bool isOver = _position >= bits.ContentEnd && !runsOn,
                hasEndMark = eols >= FaxCodes.EolsInEofb && (isOver || EndsPage(eols));
            _isOpen = false;
            if (isOver || hasEndMark || _rows >= (_faults > 0 ? mostRowsAfterFault : mostRows))
            {
                _position = isOver || hasEndMark ? _position : previousEnd;
                return Result(hasEndMark, hasSurplus: !isOver && !hasEndMark);
            }

            if (eols > 1 && _rows > 0)
            {
                Adjust(Gaps.Meet(new(0, eols - 1, Bits: 0)));
            }

            long start = _position;
            RowEnd end = _reader.Read(bits, ref _position, isTwoDimensional);
            if (
                end == RowEnd.Whole
                && _position <= bits.Length
                && (_hasEols == false || bits.IsRowEnd(_position) || !HasEols || _rows == height - 1 || _reader.RunsOn)
            )
            {
                _soundBits += Math.Max(_position - start - 1, 0);
                _isReferenceWrong &= isTwoDimensional;
                Keep(_isReferenceWrong);
            }
            else if (
                !(
                    HasEols && previousEnd == 0 && eols == 0
                        ? MendStart()
                        : Mend(end, start, previousEnd, isTwoDimensional)
                )
            )
            {
                _spoiltBits += Math.Max(bits.ContentEnd - start, 0);
                _position = start;
                return Result(hasEndMark: false, hasSurplus: false);
            }
        }
    }

    private WalkResult Result(bool hasEndMark, bool hasSurplus) =>
        new(_rows, _faults, _soundBits, _spoiltBits, Math.Min(_position, _bits.Length), hasEndMark, hasSurplus);

    /// <summary>
    /// Figure 12 ends with five EOLs. Fewer than that, or any number at the start or short of a known height, are only
    /// repeats.
    /// </summary>
    private bool EndsPage(int eols) =>
        _syntax.K < 0 ? _rows > 0 : eols >= FaxCodes.EolsInRtc - 1 && _rows > 0 && _rows >= _height;

    /// <summary>
    /// Where EOLs are the rule and the data starts without one, the start is a row without its tag bit, or no row at
    /// all.
    /// </summary>
    private bool MendStart()
    {
        _position = 0;
        _reader.Reset(_syntax.Width);
        if (_reader.Read(_bits, ref _position, isTwoDimensional: false) == RowEnd.Whole && _bits.IsRowEnd(_position))
        {
            Keep(isDamaged: false);
            return true;
        }

        _faults++;
        _reader.Reset(_syntax.Width);
        if (_search.AfterBrokenEol(0, _reader.Reference) is >= 0 and long afterEol)
        {
            OpenAt(afterEol);
            return true;
        }

        _position = _bits.NextRowEnd(0);
        LeadingBits = _position;
        _spoiltBits += _position;
        Adjust(Gaps.Meet(new(0, 1, Bits: long.MaxValue)));
        return true;
    }

    /// <summary>False if nothing more can be read.</summary>
    private bool Mend(RowEnd end, long start, long previousEnd, bool isTwoDimensional)
    {
        if (end == RowEnd.Whole && HasEols && PassEmptyRun())
        {
            _isReferenceWrong &= isTwoDimensional;
            Keep(_isReferenceWrong);
            return true;
        }

        _faults++;
        if (end == RowEnd.Whole && HasEols && _search.AfterBrokenEol(_position, _reader.Row) is >= 0 and long afterEol)
        {
            Keep(isDamaged: true);
            OpenAt(afterEol);
            return true;
        }

        bool isShort = end == RowEnd.Stopped && _bits.IsRowEnd(_position),
            isFragment = previousEnd == _shortRowEnd;
        if (_height == 0 && _bits.NextRowEnd(start) >= _bits.ContentEnd && HasEols && !isShort)
        {
            return false;
        }

        // A row that lacks its last code stops before the margin's colour. One with a wrong code has had its margin.
        if (isShort && (_reader.Row.Colour == FaxCodes.White || _reader.Reference.Colour == FaxCodes.Black))
        {
            _shortRowEnd = _position;
            _soundBits += (_position - start) / 2;
            int extra = Gaps.Meet(new(-1, 0, _position - start, isFragment));
            _toDrop -= Math.Min(extra, 0);
            Keep(isDamaged: true);
            Adjust(extra);
            _isReferenceWrong = HasEols;
            return HasEols || _position >= _bits.ContentEnd || _isThorough;
        }

        if (end == RowEnd.Overrun && !HasEols && _isThorough && _search.ReadsOn(_position, _reader.Row))
        {
            Keep(isDamaged: true);
            return true;
        }

        return Replace(start, isShort, isFragment);
    }

    /// <summary>Conceals the row, and goes on at the next EOL or wherever rows can be read again.</summary>
    private bool Replace(long start, bool isShort, bool isFragment)
    {
        long next = NextReadable(start);
        long lost = next - start;
        int extra = 0;
        if (next >= 0 && HasEols)
        {
            long likelyRows = Math.Min(lost / (((start + 1) / (_rows + 1)) + 1), Limits.BilevelSide);
            int mostRows = (int)Math.Min(1 + (2 * likelyRows), lost / FaxCodes.EolBits);
            extra = Gaps.Meet(new(-1, mostRows, lost, isFragment));
        }
        else if (next >= 0)
        {
            extra = Gaps.Meet(new(-_height - 1, 0, lost));
        }
        _toDrop -= Math.Min(extra, 0);
        Conceal(hasArrived: true);
        Adjust(extra);
        if (!HasEols)
        {
            _reader.Reset(_syntax.Width);
        }

        _shortRowEnd = isShort ? _position : -1;
        _position = next;
        _isReferenceWrong = HasEols;
        _spoiltBits += Math.Max(lost, 0);
        return next >= 0;
    }

    /// <summary>Where reading can go on after a bad row; below zero if nowhere.</summary>
    private long NextReadable(long start)
    {
        if (HasEols)
        {
            return _bits.NextRowEnd(start);
        }

        return _isThorough ? _search.Resume(Math.Max(_position, start + 1)) : -1;
    }

    /// <summary>Some writers end a row with an empty run of the other colour.</summary>
    private bool PassEmptyRun()
    {
        string code = FaxCodes.Runs(_reader.Row.Colour ^ 1).First().Code;
        bool isThere = _bits.StartsWith(_position, code) && _bits.IsRowEnd(_position + code.Length);
        _position += isThere ? code.Length : 0;
        return isThere;
    }

    private void OpenAt(long afterEol)
    {
        _isOpenTwoDimensional = _syntax.K < 0 || (_syntax.IsTagged && (long)_bits.Peek(afterEol) >= 0);
        _position = afterEol + (_syntax.IsTagged ? 1 : 0);
        _isOpen = !_bits.IsRowEnd(_position);
    }

    private void NoteMarks(long[] marks)
    {
        while (MarkedRows.Count < marks.Length && marks[MarkedRows.Count] < _position)
        {
            MarkedRows.Add(_rows);
        }
    }

    private void Adjust(int extraRows)
    {
        for (int i = 0; i < extraRows; i++)
        {
            Conceal(hasArrived: false);
        }
    }

    private void Conceal(bool hasArrived)
    {
        ChangeList row = _reader.Row;
        if (Conceals && ++_repeats <= MostRepeats)
        {
            row.CopyFrom(_reader.Reference);
        }
        else if (hasArrived && !Conceals)
        {
            row.Turn(_reader.Pixels, FaxCodes.White);
        }
        else
        {
            row.Reset(row.Width);
        }

        Emit(row, isDamaged: true);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Keep(bool isDamaged)
    {
        _repeats = 0;
        Emit(_reader.Row, isDamaged);
        _reader.Keep();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Emit(ChangeList row, bool isDamaged)
    {
        bool isShown = _painter is not null && _rows < _painter.Height;
        if (isShown && isDamaged && (DamagedRows.Count == 0 || DamagedRows[^1] != _rows))
        {
            DamagedRows.Add(_rows);
        }

        if (_marks is not null)
        {
            NoteMarks(_marks);
        }

        if (_toDrop > 0)
        {
            _toDrop--;
            return;
        }

        if (isShown)
        {
            _painter!.Paint(row, _rows);
        }

        _rows++;
    }
}
