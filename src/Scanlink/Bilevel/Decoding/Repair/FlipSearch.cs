namespace Scanlink.Bilevel;

/// <summary>
/// Finds the flipped bits of one page or strip. It reads strictly up to a fault, tries each bit before that, keeps the
/// flips after which the data reads on furthest, takes the likeliest picture among them, and goes on to the next fault.
/// </summary>
internal sealed class FlipSearch
{
    /// <summary>How long before its fault a flip is sought. The first few faults get the longer search.</summary>
    private const int LongWindow = 1 << 15,
        ShortWindow = 1 << 12,
        LongSearches = 6;

    /// <summary>Without EOLs, a reading is believed once it keeps to the code for this long after the fault.</summary>
    private const int ProofBits = 1536;

    /// <summary>Where no one flip will do, a second is sought after this many of the best.</summary>
    private const int FirstsOfPairs = 48;

    /// <summary>After this many irregularities that are no flips, they are taken for the writer's habit.</summary>
    private const int MostPardons = 3;

    /// <summary>The bits by which a flip must make rows likelier, if they can be read without it.</summary>
    private const int LeastGain = 4;

    private const int MostRivals = 256;

    private readonly StrictReader _reader;
    private readonly ReadingScorer _scorer;
    private readonly FaxSyntax _syntax;
    private readonly int _height;
    private readonly long _mostWork;
    private readonly List<Choice> _choices = [];
    private List<RowStart> _trail = [new(0, 0, [])];
    private int _pardons,
        _failures;

    /// <param name="bits">The data, which is as it was after each search.</param>
    /// <param name="syntax">How it is coded.</param>
    /// <param name="height">Its rows, or 0.</param>
    /// <param name="model">An empty model.</param>
    /// <param name="mostWork">About the most bits to read in all.</param>
    public FlipSearch(FaxBits bits, FaxSyntax syntax, int height, PixelModel model, long mostWork)
    {
        _reader = new StrictReader(bits, syntax, syntax.MayHaveEols(bits) && bits.HasEols(syntax.Width, height));
        _reader.PardonedTo = syntax.KeepsEmptyRuns ? long.MaxValue : 0;
        _scorer = new ReadingScorer(_reader, model, 2 * mostWork);
        _syntax = syntax;
        _height = height;
        _mostWork = mostWork;
    }

    /// <summary>The bits that have been read.</summary>
    public long Work => _reader.Work;

    /// <summary>The bit up to which the data has been read.</summary>
    public long Reach { get; private set; }

    /// <summary>Whether to stop at damage that no flip explains, rather than look for rows after it.</summary>
    public bool StopsAtFailure { get; init; }

    /// <summary>Whether the flips leave every row regular, and the page with its stated height.</summary>
    public bool IsComplete { get; private set; }

    /// <summary>Each failure costs a full search, so hopeless data is soon given up.</summary>
    private bool IsHopeless => _failures >= (_reader.HasEols ? 32 + (4 * _choices.Count) : 3 + (_choices.Count / 2));

    /// <summary>The bits to flip, in rising order.</summary>
    /// <param name="mostFaults">The most places at which to look.</param>
    public long[] Run(int mostFaults)
    {
        ReadOutcome met = Advance();
        for (int faults = 0; met is ReadOutcome.Fault or ReadOutcome.Irregularity && faults < mostFaults; faults++)
        {
            // What follows the stated rows of a sound page is no part of it.
            bool isPastPage = _height > 0 && _reader.Index >= _height && _choices.Count + _failures == 0;
            if (isPastPage || IsHopeless || Work > _mostWork || !Pass(met))
            {
                break;
            }

            met = Advance();
        }

        if (met is ReadOutcome.EndMark or ReadOutcome.EndOfData && _failures == 0)
        {
            IsComplete = MeetHeight(met) && _pardons == 0;
        }

        _reader.Flip([.. _choices.SelectMany(choice => choice.Taken.Flips)]);

        // Where most bad rows have worse damage than a flip, as from a modem, the others have added up by chance.
        bool areFlipsRare = _reader.HasEols && _failures > 1 + _choices.Count;
        IEnumerable<long> flips = _choices
            .Where(choice => choice.IsInEol || !areFlipsRare)
            .SelectMany(choice => choice.Taken.Flips);
        return [.. flips.CountBy(bit => bit).Where(bit => bit.Value % 2 == 1).Select(bit => bit.Key).Order()];
    }

    /// <summary>Reads to the next fault or the end, and keeps only the rows that may still be wanted.</summary>
    private ReadOutcome Advance()
    {
        const int KeptBits = ReadingScorer.LessonBits + LongWindow;
        while (true)
        {
            ReadOutcome met = _reader.Extend(_trail, _trail[^1].Position + KeptBits);
            if (_trail[^1].Position - _trail[0].Position > 2 * KeptBits)
            {
                _trail.RemoveRange(0, FlipTrials.RowAt(_trail, _trail[^1].Position - KeptBits));
            }

            if (met != ReadOutcome.Row)
            {
                Reach = _reader.Position;
                return met;
            }
        }
    }

    /// <summary>Gets past the reader's fault, by a flip or otherwise. False if nothing follows.</summary>
    private bool Pass(ReadOutcome met)
    {
        long fault = _reader.Position;
        int[]? shortRow = _reader.IsShort ? _reader.Unfinished.ToArray() : null;

        // Stray bits before the first EOL are common, and must not be made into a row.
        bool isAtStart = _reader.Index == 0 || (_reader.Index == 1 && _reader.HasEols);
        _reader.AllowsAnyStart &= !isAtStart || _reader.Bits.IsRowEnd(0) == _reader.HasEols;
        Reading? asItIs = met == ReadOutcome.Irregularity ? ReadLeniently(fault) : null;
        List<Reading> rivals = FindRivals(fault, triesPairs: asItIs is null);
        if (rivals.Count > 0 && asItIs is not null && IsLikelierAsItIs(asItIs, rivals, fault))
        {
            rivals.Clear();
        }

        if (rivals.Count > 1)
        {
            _scorer.Rank(rivals, _trail, fault);
        }

        if (rivals.Count > 0 && IsCredible(rivals[0], shortRow))
        {
            Take(rivals);
            return true;
        }

        if (asItIs is not null)
        {
            _pardons++;
            _reader.PardonedTo = _pardons < MostPardons ? fault + ProofBits : long.MaxValue;
            return true;
        }

        _failures++;
        return !StopsAtFailure && Resume(fault);
    }

    private bool IsCredible(Reading reading, int[]? shortRow) =>
        !_reader.HasEols || IsInEol(reading) || _scorer.FitsNeighbours(reading, _trail, shortRow);

    /// <summary>Whether a reading only takes a stray one out of the zeros that follow a whole row.</summary>
    private bool IsInEol(Reading reading)
    {
        long rowEnd = _trail[^1].Position;
        return _reader.HasEols
            && !_reader.Bits.IsRowEnd(rowEnd)
            && reading.Flips is [long bit]
            && bit >= rowEnd
            && bit < rowEnd + FaxCodes.EolZeros;
    }

    /// <summary>The reading that lets an irregularity and those just after it pass, if that is borne out.</summary>
    private Reading? ReadLeniently(long fault)
    {
        long pardonedTo = _reader.PardonedTo;
        _reader.PardonedTo = fault + ProofBits;
        Reading reading = new FlipTrials(_reader, _mostWork).Follow(_trail[^1], []);
        _reader.PardonedTo = pardonedTo;
        return IsProved(reading, fault) ? reading : null;
    }

    private bool IsLikelierAsItIs(Reading asItIs, List<Reading> rivals, long fault)
    {
        bool missesHeight = asItIs.ReachesEnd && _height > 0 && asItIs.Rows != _height && _choices.Count == 0;
        if (missesHeight || asItIs.Reach < rivals.Max(rival => rival.Reach) - (ProofBits / 2))
        {
            return false;
        }

        _scorer.Rank([.. rivals, asItIs], _trail, fault);
        return asItIs.Cost < rivals.Min(rival => rival.Cost) + LeastGain;
    }

    /// <summary>The readings that are proved and get about as far as any.</summary>
    private List<Reading> FindRivals(long fault, bool triesPairs)
    {
        long first = fault - (_choices.Count + _failures < LongSearches ? LongWindow : ShortWindow);
        first = Math.Min(first, Math.Max(_trail[^1].Position, fault - (2 * LongWindow)));
        int fresh = _trail.FindLastIndex(start => start.IsUnderOneDimensional);
        first = fresh > 0 ? Math.Max(first, _trail[fresh - 1].Position) : first;

        var trials = new FlipTrials(_reader, _mostWork);
        List<Reading> singles = trials.Try(_trail, [], first, fault),
            proved = singles.FindAll(reading => IsProved(reading, fault));
        if (proved.Count == 0 && _reader.HasEols)
        {
            // A whole row with all but one bit of an EOL after it is proof enough, whatever the next row is like.
            proved = singles.FindAll(reading => IsInEol(reading) && reading.Reach > fault);
        }

        if (proved.Count == 0 && triesPairs)
        {
            // Two flips in one row between EOLs can be made to add up in too many ways.
            IEnumerable<Reading> firsts = singles
                .Where(reading => !_reader.HasEols || reading.LastRow > fault + FaxCodes.EolBits)
                .OrderByDescending(reading => reading.Reach)
                .Take(FirstsOfPairs);
            proved = [.. firsts.SelectMany(reading => FindPairs(trials, reading))];
            proved.RemoveAll(pair => !_reader.HasEols && !IsProved(pair, fault));
        }

        // A search that was cut short may have missed the true flip.
        if (proved.Count == 0 || trials.IsSpent)
        {
            return [];
        }

        long furthest = proved.Max(reading => reading.Reach);
        bool canEnd = proved.Exists(reading => reading.ReachesEnd);
        return
        [
            .. proved
                .Where(reading => canEnd ? reading.ReachesEnd : reading.Reach > furthest - (ProofBits / 2))
                .OrderByDescending(reading => reading.ReachesEnd && reading.Rows == _height)
                .Take(MostRivals),
        ];
    }

    private List<Reading> FindPairs(FlipTrials trials, Reading single)
    {
        List<RowStart> trail = [_trail[FlipTrials.RowAt(_trail, single.Flips[0])]];
        _reader.Flip(single.Flips);
        _reader.Extend(trail);
        long first = Math.Max(single.Flips[0] + 1, single.Reach - ProofBits);
        List<Reading> pairs = trials.Try(trail, single.Flips, first, single.Reach);
        _reader.Flip(single.Flips);

        // A third flip may not be far off, so the second needs less proof of its own.
        long farEnough = _reader.HasEols ? long.MaxValue : single.Reach + (ProofBits / 4);
        return pairs.FindAll(pair => pair.Reach >= farEnough || IsProved(pair, single.Reach));
    }

    private bool IsProved(Reading reading, long fault)
    {
        if (reading.ReadOutcome == ReadOutcome.EndMark || reading.Reach >= fault + ProofBits && !_reader.HasEols)
        {
            return true;
        }

        // Data that is cut off fails at its very end, and some flip would always finish that row.
        bool mayBeCut = !_reader.HasEols && fault + FaxCodes.LongestRunCode > _reader.Bits.ContentEnd;
        if (reading.ReadOutcome == ReadOutcome.EndOfData && reading.Rows == _height && !mayBeCut)
        {
            return true;
        }

        long lastFlip = reading.Flips.LastOrDefault();
        return _reader.HasEols
            && (reading.FreshStart >= Math.Max(fault, lastFlip + 1) || reading.LastRow >= fault + (2 * ProofBits));
    }

    private void Take(List<Reading> rivals)
    {
        Reading best = rivals[0];
        _choices.Add(new Choice(best, rivals, _scorer.Roughness(best, _trail), IsInEol(best)));
        _reader.Flip(best.Flips);
        int kept = FlipTrials.RowAt(_trail, best.Flips[0]) + 1;
        _trail.RemoveRange(kept, _trail.Count - kept);
    }

    /// <summary>Leaves the damage to be concealed, and finds rows that read under a white one.</summary>
    private bool Resume(long fault)
    {
        FaxBits bits = _reader.Bits;
        long position = _reader.HasEols
            ? bits.NextRowEnd(Math.Max(fault - FaxCodes.EolBits, _trail[^1].Position + 1))
            : fault;
        while (position < bits.ContentEnd && Work < _mostWork)
        {
            var start = new RowStart(position, _trail[^1].Index + 1, []);
            if (ReadsOn(start))
            {
                _trail = [start];
                return true;
            }

            position = _reader.HasEols ? bits.NextRowEnd(bits.AfterOne(position)) : position + 1;
        }

        return false;
    }

    private bool ReadsOn(RowStart start)
    {
        _reader.Seek(start);
        ReadOutcome met = _reader.Read();
        if (_reader.HasEols && _syntax.K >= 0)
        {
            return _reader.FreshStart == start.Position;
        }

        while (met == ReadOutcome.Row && _reader.Position < start.Position + ProofBits)
        {
            met = _reader.Read();
        }

        return met == ReadOutcome.Row;
    }

    /// <summary>
    /// Garbled rows can fall back into step with rows too many or too few. If the page then misses its stated height,
    /// the likeliest rival that makes up the difference is taken. Without one, the roughest repair was no flip, and is
    /// left to concealment, which keeps the rows under it in their places.
    /// </summary>
    private bool MeetHeight(ReadOutcome end)
    {
        const int MostExchanges = 8;
        int wanting = _height - _reader.Index;
        if (_height == 0 || wanting == 0)
        {
            return true;
        }

        var exchanges = _choices
            .SelectMany(choice => choice.Rivals, (choice, rival) => (Choice: choice, Rival: rival))
            .Where(each => each.Rival.Rows - each.Choice.Taken.Rows == wanting)
            .OrderBy(each => each.Rival.Cost - each.Choice.Taken.Cost)
            .Take(MostExchanges)
            .ToList();
        foreach (var (choice, rival) in exchanges.TakeWhile(_ => Work < 2 * _mostWork))
        {
            long[] both = [.. choice.Taken.Flips, .. rival.Flips];
            _reader.Flip(both);
            _trail = [new(0, 0, [])];
            if (Advance() == end && _reader.Index == _height)
            {
                _choices[_choices.IndexOf(choice)] = choice with { Taken = rival };
                return true;
            }

            _reader.Flip(both);
        }

        bool mayBeCut = end == ReadOutcome.EndOfData && wanting > 0;
        if (!mayBeCut && !_reader.HasEols && _choices.MaxBy(choice => choice.Roughness) is { } roughest)
        {
            _reader.Flip(roughest.Taken.Flips);
            _choices.Remove(roughest);
        }

        return false;
    }

    /// <summary>What was done at one fault, and what else might have been.</summary>
    private sealed record Choice(Reading Taken, List<Reading> Rivals, int Roughness, bool IsInEol);
}
