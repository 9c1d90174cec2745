namespace Scanlink.Bilevel;

/// <summary>What the codes of a row came to.</summary>
internal enum RowOutcome
{
    Whole,

    /// <summary>They can be read, but the procedure of 5.3.1.3 would not have chosen them.</summary>
    Irregular,
    Stopped,
    Overrun,
}

/// <summary>
/// Reads rows a code at a time, and sees what <see cref="RowParser"/> is too fast to see: runs of no pixels, and modes
/// that the standard would not have chosen. A row has only one regular coding, so those show damage early.
/// </summary>
internal sealed class PlainRowParser
{
    /// <summary>A row is kept with a 0 before its changes, and this many copies of the width after them.</summary>
    private const int Guards = 5;

    // Modes are numbered with the seven vertical ones first, then pass, and then horizontal.
    private const int ModeBits = 7,
        Pass = 7,
        LengthBits = 4,
        LengthMask = 15;

    private static readonly ushort[] Modes = ModeTable();
    private static readonly ushort[] Runs = RunTable();

    private int[] _row = [],
        _above = [];
    private int _width,
        _count,
        _aboveCount;

    /// <summary>The next bit.</summary>
    public long Position { get; set; }

    /// <summary>The changes of the row that was read last, as far as it got, until it is kept.</summary>
    public ReadOnlySpan<int> Row => _row.AsSpan(1, _count);

    public ReadOnlySpan<int> Above => _above.AsSpan(1, _aboveCount);

    /// <summary>The pixels that the codes of the last row covered.</summary>
    public int Pixels { get; private set; }

    /// <summary>Whether the last row was irregular, though that was let pass.</summary>
    public bool WasIrregular { get; private set; }

    /// <summary>Starts under a given row.</summary>
    public void Reset(int width, ReadOnlySpan<int> above)
    {
        if (_row.Length < (2 * width) + (4 * Guards))
        {
            _row = new int[(2 * width) + (4 * Guards)];
            _above = new int[_row.Length];
        }

        _width = width;
        above.CopyTo(_row.AsSpan(1));
        _count = above.Length;
        Keep();
    }

    /// <summary>Makes the last row the reference.</summary>
    public void Keep()
    {
        _row.AsSpan(1 + _count, Guards).Fill(_width);
        (_row, _above) = (_above, _row);
        _aboveCount = _count;
        _count = 0;
    }

    /// <summary>Takes the changes that undo each other out of the last row.</summary>
    public void DropEmptyRuns()
    {
        int kept = 0;
        foreach (int change in Row)
        {
            if (kept > 0 && _row[kept] == change)
            {
                kept--;
            }
            else
            {
                _row[++kept] = change;
            }
        }

        _count = kept;
    }

    public RowOutcome Read(FaxBits bits, bool isTwoDimensional, bool isStrict)
    {
        _count = 0;
        WasIrregular = false;
        return isTwoDimensional ? ReadModes(bits, isStrict) : ReadRuns(bits, isStrict);
    }

    private static ushort[] ModeTable()
    {
        var table = new ushort[1 << ModeBits];
        string[] codes = [.. FaxCodes.Vertical, FaxCodes.Pass, FaxCodes.Horizontal];
        for (int mode = 0; mode < codes.Length; mode++)
        {
            Enter(table, codes[mode], mode);
        }

        return table;
    }

    private static ushort[] RunTable()
    {
        const int Size = 1 << FaxCodes.LongestRunCode;
        var table = new ushort[2 * Size];
        for (int colour = FaxCodes.White; colour <= FaxCodes.Black; colour++)
        {
            foreach (var (run, code) in FaxCodes.Runs(colour))
            {
                Enter(table.AsSpan(colour * Size, Size), code, run);
            }
        }

        return table;
    }

    private static void Enter(Span<ushort> table, string code, int meaning)
    {
        int size = table.Length >> code.Length;
        table.Slice(Convert.ToInt32(code, 2) * size, size).Fill((ushort)((meaning << LengthBits) | code.Length));
    }

    private RowOutcome ReadRuns(FaxBits bits, bool isStrict)
    {
        for (Pixels = 0; Pixels < _width; )
        {
            int run = ReadRun(bits, _count & 1);
            if (run < 0 || _count > 2 * _width)
            {
                return RowOutcome.Stopped;
            }

            WasIrregular |= run == 0 && _count > 0;
            if (WasIrregular && isStrict)
            {
                return RowOutcome.Irregular;
            }

            Pixels += run;
            Add(Pixels);
        }

        return Pixels == _width ? RowOutcome.Whole : RowOutcome.Overrun;
    }

    private RowOutcome ReadModes(FaxBits bits, bool isStrict)
    {
        int[] above = _above;
        int a0 = -1,
            b = 1;
        bool isIrregular = false;
        while (a0 < _width && !(isIrregular && isStrict))
        {
            while (above[b] <= a0 && _count > 0)
            {
                b += 2;
            }

            int entry = Modes[bits.Peek(Position) >> (64 - ModeBits)],
                mode = entry >> LengthBits,
                b1 = above[b],
                b2 = above[b + 1];
            Position += entry & LengthMask;
            if (entry == 0 || _count > 2 * _width)
            {
                break;
            }

            if (mode < Pass)
            {
                int a1 = b1 + mode - 3;
                if (a1 < _row[_count])
                {
                    break;
                }

                isIrregular |= a1 <= a0 | a1 > b2;
                a0 = a1;
                Add(a1);
                b += mode < 3 ? -1 : 1;
            }
            else if (mode == Pass)
            {
                isIrregular |= b2 == _width;
                a0 = b2;
                b += 2;
            }
            else
            {
                int first = ReadRun(bits, _count & 1),
                    second = first < 0 ? -1 : ReadRun(bits, ~_count & 1),
                    a1 = Math.Max(a0, 0) + first;
                if (second < 0)
                {
                    break;
                }

                isIrregular |= a1 == a0 || a1 > b2 || Math.Abs(a1 - b1) <= 3 || (second == 0 && a1 < _width);
                a0 = a1 + second;
                Add(a1);
                Add(a0);
            }
        }

        Pixels = Math.Max(a0, 0);
        WasIrregular = isIrregular;
        if (a0 > _width)
        {
            return RowOutcome.Overrun;
        }

        if (isIrregular && isStrict)
        {
            return RowOutcome.Irregular;
        }

        return a0 == _width ? RowOutcome.Whole : RowOutcome.Stopped;
    }

    private void Add(int change)
    {
        if (change < _width)
        {
            _row[++_count] = change;
        }
    }

    /// <summary>Make-up codes and their terminating code; -1 at anything else. It stops once past the width.</summary>
    private int ReadRun(FaxBits bits, int colour)
    {
        for (int run = 0; ; )
        {
            int next = (int)(bits.Peek(Position) >> (64 - FaxCodes.LongestRunCode)),
                entry = Runs[(colour << FaxCodes.LongestRunCode) + next];
            if (entry == 0)
            {
                return -1;
            }

            Position += entry & LengthMask;
            run += entry >> LengthBits;
            if (entry >> LengthBits < 64 || run > _width)
            {
                return run;
            }
        }
    }
}
