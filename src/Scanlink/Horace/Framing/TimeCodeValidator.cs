namespace Scanlink.Horace;

/// <summary>Nothing protects a time code, so one is believed only if the pages around it bear it out.</summary>
internal sealed class TimeCodeValidator
{
    private const int Wrap = 64;

    /// <summary>
    /// Three fields running have each of the ways in which 59.94 a second rounds to a code's 10 microseconds.
    /// </summary>
    private const int Remembered = 3;

    private static readonly double[] FieldSeconds = [1001 / 60_000.0, 1 / 60.0];

    private readonly List<Reading> _believed = [];
    private int _onGrid;

    /// <summary>
    /// Whether any two codes have agreed with the counters. If none do, the clock is not the camera's.
    /// </summary>
    private bool _keepsTiming;
    private long _pages;

    /// <summary>The fields from one time to another, the shorter way round the clock.</summary>
    public static double FieldsBetween(TimeCode earlier, TimeCode later) =>
        SecondsBetween(earlier, later) / FieldSeconds[later.Frame is null ? 0 : 1];

    /// <summary>Whether a page's code follows from the last, so that it needs no witness.</summary>
    public bool Expects(ReceivedPage page, PageTiming timing)
    {
        if (page.SaysTime is not { } time)
        {
            return true;
        }

        var reading = new Reading(time, _pages, page);
        if (page.IsNoisy && _onGrid >= 0)
        {
            return IsProved(reading, _believed, timing);
        }
        return _believed.Count > 0
            && Follows(_believed[^1], reading, timing)
            && (_onGrid <= 0 || IsOnGrid(_believed, reading));
    }

    /// <param name="page">The next page.</param>
    /// <param name="later">Those after it, if it has waited for them.</param>
    /// <param name="timing">What is due.</param>
    public TimeCode? Validate(ReceivedPage page, ReadOnlySpan<ReceivedPage> later, PageTiming timing)
    {
        bool isExpected = Expects(page, timing);
        long index = _pages++;
        if (page.SaysTime is not { } time)
        {
            return null;
        }

        var reading = new Reading(time, index, page);
        List<Reading> next = [];
        for (int i = 0; i < later.Length; i++)
        {
            next.AddRange(later[i].SaysTime is { } code ? [new Reading(code, index + 1 + i, later[i])] : []);
        }

        if (page.IsNoisy && _onGrid >= 0)
        {
            // Three codes may have the same error, so it takes more to break with those that have been believed.
            bool breaks = Witnesses(reading, _believed, timing).Count == 0;
            bool isBorneOut = !breaks || Witnesses(reading, next, timing).Count >= (_believed.Count > 0 ? 4 : 2);
            bool isProved = isExpected || (isBorneOut && IsProved(reading, [.. _believed, .. next], timing));
            return isProved ? Believe(reading, followsOn: !breaks) : null;
        }

        List<Reading> witnesses = next.FindAll(witness => Follows(reading, witness, timing));
        if (_believed.Count > 0 && Follows(_believed[^1], reading, timing))
        {
            CountGrid(IsOnGrid([_believed[^1]], reading));
        }
        else if (_believed.Count == 0 && next is [var first, var second] && Follows(first, second, timing))
        {
            CountGrid(IsOnGrid([first], second));
        }

        bool isWitnessed = witnesses.Count > 0 && (_onGrid <= 0 || IsOnGrid(witnesses, reading));
        bool isAlone =
            _believed.Count == 0
            && (next.Count == 0 || WeightedVote.IsNeeded(page, later))
            && !later.IsEmpty
            && !page.Voted.Get(VerticalCodes.VerticalData);
        bool isSound = page is { Flaws: 0, MissingLines: 0 } && !isAlone;

        // A clock that stands still, or a page that stands alone, proves nothing either way.
        bool isUnopposed =
            isSound
            && (
                next.Count > 0
                    ? next.TrueForAll(witness => witness.Time == time)
                    : _believed.Count == 0 || _believed[^1].Time == time
            );
        _keepsTiming |= isExpected || witnesses.Count > 0 || (next is [var one, var two] && Follows(one, two, timing));
        bool isFree = isSound && (!_keepsTiming || (timing.Step == 0 && LiesBetween(reading, next)));
        if (!isExpected && !isWitnessed && !isUnopposed && !isFree)
        {
            return null;
        }

        return Believe(reading, followsOn: isExpected);
    }

    /// <summary>
    /// Errors are too many for one witness, so two codes must lie whole fields away, and one of them to the very digit.
    /// </summary>
    private static bool IsProved(Reading reading, List<Reading> others, PageTiming timing)
    {
        List<Reading> witnesses = Witnesses(reading, others, timing);
        if (timing.Step == 0 && !(witnesses is [var first, .., var last] && KeepRate(reading, first, last)))
        {
            return false;
        }

        return witnesses.Count >= 2 && witnesses.Exists(other => IsExactlyApart(other, reading, timing));
    }

    private static List<Reading> Witnesses(Reading reading, List<Reading> others, PageTiming timing) =>
        others.FindAll(other =>
            other.Index != reading.Index
            && (other.Index < reading.Index ? Follows(other, reading, timing) : Follows(reading, other, timing))
            && IsOnGrid([other], reading)
        );

    /// <summary>Under variable skipping any time may pass between pages, but in proportion to their bits.</summary>
    private static bool KeepRate(Reading reading, Reading one, Reading other)
    {
        double fieldsPerBit = FieldsBetween(one.Time, other.Time) / (other.Position - one.Position);
        double due = fieldsPerBit * (reading.Position - one.Position);
        double reach = Math.Abs((double)(reading.Position - one.Position) / (other.Position - one.Position));
        return Math.Abs(FieldsBetween(one.Time, reading.Time) - due) <= 2 + (2 * reach) + (Math.Abs(due) / 20);
    }

    private static bool IsExactlyApart(Reading one, Reading other, PageTiming timing)
    {
        var (earlier, later) = one.Index < other.Index ? (one, other) : (other, one);
        if (later.Time.Frame is not null)
        {
            double fields = FieldsBetween(earlier.Time, later.Time);
            return timing.Step == 0
                || Math.Abs(fields - timing.FieldsOver(later.Index - earlier.Index, earlier.IsFieldTwo)) < 0.5;
        }

        double seconds = SecondsBetween(earlier.Time, later.Time);
        return FieldSeconds.Any(field => Math.Abs(Math.IEEERemainder(seconds, field)) < 1e-6);
    }

    private TimeCode Believe(Reading reading, bool followsOn)
    {
        _believed.RemoveRange(0, followsOn ? Math.Max(0, _believed.Count + 1 - Remembered) : _believed.Count);
        _believed.Add(reading);
        return reading.Time;
    }

    private static double SecondsBetween(TimeCode earlier, TimeCode later) =>
        Math.IEEERemainder((later.Instant - earlier.Instant).Ticks, TimeSpan.TicksPerDay) / TimeSpan.TicksPerSecond;

    /// <summary>By the skip ratio, or by the field numbers with as many wraps as the bits between allow.</summary>
    private static bool Follows(Reading earlier, Reading later, PageTiming timing)
    {
        double fields = FieldsBetween(earlier.Time, later.Time);
        double slack = (later.Time.Frame is null ? 0.5 : 1.5) + (Math.Abs(fields) / 100);
        long pages = later.Index - earlier.Index;
        if (
            fields < 1 - slack
            || earlier.Time.IsGmt != later.Time.IsGmt
            || earlier.Time.Frame is null != later.Time.Frame is null
        )
        {
            return false;
        }

        if (timing.Step > 0 && Math.Abs(fields - timing.FieldsOver(pages, earlier.IsFieldTwo)) <= slack)
        {
            return true;
        }

        double usual = timing.Step > 0 ? pages * timing.Step : double.MaxValue;
        double most =
            (2 * (timing.BitsPerField > 0 ? (later.Position - earlier.Position) / timing.BitsPerField : usual))
            + (Wrap / 2);
        return later.Number - earlier.Number is { } counted
            && Math.Abs(Math.IEEERemainder(fields - counted, Wrap)) <= Math.Min(slack, 3)
            && fields < most;
    }

    /// <summary>Whether a code is a whole number of fields from all the others, to its last digit.</summary>
    private static bool IsOnGrid(List<Reading> others, Reading reading) =>
        reading.Time.Frame is not null
        || FieldSeconds.Any(field =>
            others.TrueForAll(other =>
                Math.Abs(Math.IEEERemainder(SecondsBetween(other.Time, reading.Time), field)) < 9e-6
            )
        );

    private bool LiesBetween(Reading reading, List<Reading> next) =>
        next.Count > 0
        && SecondsBetween(reading.Time, next[0].Time) > 0
        && (_believed.Count == 0 || SecondsBetween(_believed[^1].Time, reading.Time) > 0);

    /// <summary>A camera that runs free has no such grid.</summary>
    private void CountGrid(bool isOnGrid) => _onGrid = Math.Clamp(_onGrid + (isOnGrid ? 2 : -1), -4, 8);

    private readonly record struct Reading(TimeCode Time, long Index, long Position, int? Number, bool IsFieldTwo)
    {
        public Reading(TimeCode time, long index, ReceivedPage page)
            : this(time, index, page.Position, page.SaysFieldNumber, page.SaysFieldTwo == true) { }
    }
}
