namespace Scanlink.Bilevel;

/// <summary>What a <see cref="StrictReader"/> met.</summary>
internal enum ReadOutcome
{
    Row,

    /// <summary>Something that can be read, though no writer that keeps to the standard would send it.</summary>
    Irregularity,
    Fault,
    EndMark,
    EndOfData,
}

/// <summary>A place between two rows, with all that is needed to read on from it.</summary>
/// <param name="Position">The bit after the row above, so before any fill and EOL.</param>
/// <param name="Index">The number of rows above.</param>
/// <param name="Above">The changes of the row above.</param>
/// <param name="IsUnderOneDimensional">Whether that row was coded without a reference.</param>
internal sealed record RowStart(long Position, int Index, int[] Above, bool IsUnderOneDimensional = false);

/// <summary>Reads a page's rows with their framing from any row on, and stops at the first doubt.</summary>
internal sealed class StrictReader(FaxBits bits, FaxSyntax syntax, bool hasEols)
{
    /// <summary>What starting a row costs, in the time that a bit takes.</summary>
    private const int RowCost = 8;

    private readonly PlainRowParser _parser = new();
    private bool _isUnderOneDimensional;

    public FaxBits Bits => bits;

    public int Width => syntax.Width;

    public bool HasEols => hasEols;

    public long Position => _parser.Position;

    /// <summary>The rows above <see cref="Position"/>.</summary>
    public int Index { get; private set; }

    /// <summary>The last whole row.</summary>
    public ReadOnlySpan<int> Above => _parser.Above;

    /// <summary>The row that failed, as far as it got.</summary>
    public ReadOnlySpan<int> Unfinished => _parser.Row;

    /// <summary>Whether that row stopped short at an EOL.</summary>
    public bool IsShort { get; private set; }

    /// <summary>Where the last row opened that has an EOL and needs no reference. All before it is settled.</summary>
    public long FreshStart { get; private set; }

    /// <summary>Irregularities pass in rows that start before this.</summary>
    public long PardonedTo { get; set; }

    /// <summary>Whether the first row may differ from the others in having an EOL or none.</summary>
    public bool AllowsAnyStart { get; set; } = true;

    /// <summary>The work done so far, in bits read.</summary>
    public long Work { get; set; }

    public static long HashOf(ReadOnlySpan<int> changes)
    {
        long hash = changes.Length;
        foreach (int change in changes)
        {
            hash = long.RotateLeft((hash ^ change) * 0x2545_F491_4F6C_DD1D, 29);
        }

        return hash;
    }

    public void Seek(RowStart start)
    {
        _parser.Reset(syntax.Width, start.Above);
        _parser.Position = start.Position;
        _isUnderOneDimensional = start.IsUnderOneDimensional;
        Index = start.Index;
        FreshStart = -1;
        Work += start.Above.Length / 8;
    }

    public RowStart Here() => new(Position, Index, Above.ToArray(), _isUnderOneDimensional);

    public ReadOutcome Read()
    {
        long start = Position;
        ReadOutcome met = ReadRow(start);
        Work += Position - start + RowCost + (Above.Length / 2);
        return met;
    }

    /// <summary>Adds the start of each further row to a trail, and says what stopped it.</summary>
    public ReadOutcome Extend(List<RowStart> trail, long limit = long.MaxValue)
    {
        Seek(trail[^1]);
        while (Position < limit)
        {
            ReadOutcome met = Read();
            if (met != ReadOutcome.Row)
            {
                return met;
            }

            trail.Add(Here());
        }

        return ReadOutcome.Row;
    }

    public void Flip(ReadOnlySpan<long> places)
    {
        foreach (long place in places)
        {
            bits.Flip(place);
        }
    }

    private ReadOutcome ReadRow(long start)
    {
        long position = start;
        int eols = syntax.OpenRow(bits, ref position, Index, out bool isTwoDimensional);
        bool isOver = position >= bits.ContentEnd,
            isStrict = start >= PardonedTo;
        _parser.Position = position;
        IsShort = false;
        FreshStart = eols > 0 && (isOver || !isTwoDimensional) ? start : FreshStart;
        if (eols >= FaxCodes.EolsInEofb && Index > 0 && (isOver || syntax.K < 0 || eols >= FaxCodes.EolsInRtc - 1))
        {
            return ReadOutcome.EndMark;
        }

        if (isOver || Index > Limits.BilevelSide)
        {
            return ReadOutcome.EndOfData;
        }

        if (hasEols != eols > 0 && (start > 0 || !AllowsAnyStart))
        {
            _parser.Position = Math.Max(position, start + FaxCodes.EolBits);
            return ReadOutcome.Fault;
        }

        if (eols > 1 && Index > 0 && isStrict)
        {
            return ReadOutcome.Irregularity;
        }

        RowOutcome verdict = _parser.Read(bits, isTwoDimensional, isStrict);
        if (verdict != RowOutcome.Whole || Position > bits.Length)
        {
            IsShort = verdict == RowOutcome.Stopped && bits.IsRowEnd(Position);
            return verdict == RowOutcome.Irregular ? ReadOutcome.Irregularity : ReadOutcome.Fault;
        }

        if (_parser.WasIrregular && !syntax.KeepsEmptyRuns)
        {
            _parser.DropEmptyRuns();
        }

        _parser.Keep();
        _isUnderOneDimensional = !isTwoDimensional;
        Index++;
        return ReadOutcome.Row;
    }
}
