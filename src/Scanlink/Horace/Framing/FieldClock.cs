using System.Numerics;

namespace Scanlink.Horace;

/// <summary>
/// Says when each page was taken, in fields. The time code, the link's clock, the field number and the skip ratio can
/// each be wrong, by an error or by habit, so it takes the best that the pages around bear out.
/// </summary>
internal sealed class FieldClock(HoraceDecoderOptions options)
{
    private const int Wrap = 64;
    private const double FieldsPerSecond = 60_000 / 1001.0;

    private readonly TimeCodeValidator _times = new();
    private Mark? _last;

    /// <summary>
    /// The first of the pages that have come with no break, and the last of them whose number arrived.
    /// </summary>
    private (Mark First, Mark Last) _run;
    private (TimeCode Time, long Field, long Position)? _timed;
    private (double Seconds, long Field)? _clocked;
    private double _bitsPerField;
    private int? _shownRatio;
    private int _strayNumbers;

    /// <summary>Whether the encoder numbers something else than fields.</summary>
    private bool IgnoresNumbers => _strayNumbers >= 3;

    /// <summary>Whether a page's field number and time code are those that are due, or none could be.</summary>
    public bool Expects(ReceivedPage page)
    {
        if (_last is not { } last || !_times.Expects(page, TimingOf(last.Parameters)))
        {
            return false;
        }

        return last.Parameters.Skipping.IsVariable
            || page.SaysFieldNumber == last.SaidNumber
            || page.SaysFieldNumber == (last.Number + last.Step) % Wrap;
    }

    public void Stamp(ReceivedPage page, ReadOnlySpan<ReceivedPage> later, bool believesNumber)
    {
        HoraceParameters parameters = page.Parameters;
        bool isNoisy = WeightedVote.IsNeeded(page, later);
        page.IsFieldTwo = parameters.SendsBothFields && IsFieldTwo(page, later);
        _shownRatio = (isNoisy ? null : ShownRatio(page, later))
            ?? (_last?.Parameters.Skipping == parameters.Skipping ? _shownRatio : null);
        PageTiming timing = TimingOf(parameters);
        page.Step = timing.FieldsOver(1, page.IsFieldTwo);
        page.Time = _times.Validate(page, later, timing);
        double? seconds = (options.Clock?.Invoke(page.Position), options.BitRate) switch
        {
            (_, { } rate) => (double)page.Position / rate,
            var (recorded, _) => recorded,
        };
        int? number = page.SaysFieldNumber;
        if (!believesNumber)
        {
            number = isNoisy ? LikeliestNumber(page, later, timing) : BelievedNumber(page, later, timing);
        }
        if (_last is { } last)
        {
            long fields = FieldsSince(last, page, number, seconds);
            page.Field = last.Field + fields;
            number ??= (int)((last.Number + fields) % Wrap);
            if (IsJoined(last, page) && (page.Flaws == 0 || !parameters.Skipping.IsVariable))
            {
                MeasureRate(page.Position - last.Position, fields);
            }
            else if (
                page.Time is not null
                && _timed is { } timed
                && page.LineOfRow[0] >= 0
                && page.Field - timed.Field is > 0 and var since
                && (since < Wrap || _bitsPerField == 0)
            )
            {
                MeasureRate(page.Position - timed.Position, since);
            }
        }

        page.FieldNumber = number ?? 0;
        _timed = page.Time is { } time ? (time, page.Field, page.Position) : _timed;
        if (seconds is { } now && (_clocked is null || page.Time is not null || !parameters.Skipping.IsVariable))
        {
            _clocked = (now, page.Field);
        }

        bool runsOn = _last is { } before && IsJoined(before, page);
        _last = new Mark(
            parameters,
            page.Position,
            FirstRow(page),
            page.Field,
            page.Step,
            page.FieldNumber,
            page.SaysFieldNumber,
            page.IsFieldTwo,
            page.IsUnbroken
        );
        _run.First = runsOn ? _run.First : _last.Value;
        _run.Last = runsOn && page.IsNoisy && page.SaysFieldNumber != page.FieldNumber ? _run.Last : _last.Value;
    }

    private static bool IsJoined(Mark last, ReceivedPage page) => last.IsWhole && IsWhole(page);

    private static bool IsWhole(ReceivedPage page) => page.IsUnbroken && !page.FollowsGap;

    /// <summary>The row that the page's position is that of.</summary>
    private static int FirstRow(ReceivedPage page) => page.Store.Extent is null ? Array.IndexOf(page.LineOfRow, 0) : 0;

    private int? LikeliestVariableNumber(ReceivedPage page, ReadOnlySpan<ReceivedPage> later)
    {
        const int LongEnough = 8;
        double rate = WeightedVote.BitsPerField(page, later);
        double? due = null;
        if (_last is { } last && IsJoined(last, page))
        {
            long fields = _run.Last.Field - _run.First.Field;
            rate =
                fields >= LongEnough || (fields > 0 && rate == 0)
                    ? (double)(_run.Last.Position - _run.First.Position) / fields
                    : rate;
            due = _run.Last.Number + ((page.Position - _run.Last.Position) / rate);
        }

        return rate > 0 ? WeightedVote.VariableFieldNumber(page, later, rate, due) : page.SaysFieldNumber;
    }

    private bool IsFieldTwo(ReceivedPage page, ReadOnlySpan<ReceivedPage> later)
    {
        if (!page.IsNoisy)
        {
            return page.SaysFieldTwo ?? _last is { IsFieldTwo: false };
        }

        return WeightedVote.IsFieldTwo(
            page,
            later,
            _last is { } last && IsJoined(last, page) ? !last.IsFieldTwo : null
        );
    }

    /// <summary>As <see cref="BelievedNumber"/>, where any of the pages may have errors in its number.</summary>
    private int? LikeliestNumber(ReceivedPage page, ReadOnlySpan<ReceivedPage> later, PageTiming timing)
    {
        if (timing.Step == 0)
        {
            return LikeliestVariableNumber(page, later);
        }

        if (_last is not { } last)
        {
            return WeightedVote.FieldNumber(page, later, timing, due: null, isJoined: false);
        }

        bool isJoined = IsJoined(last, page);
        long fields =
            isJoined || _bitsPerField == 0
                ? last.Step
                : WholePages(last, page, (page.Position - last.Position) / _bitsPerField);
        return IgnoresNumbers
            ? null
            : WeightedVote.FieldNumber(page, later, timing, (int)((last.Number + fields) % Wrap), isJoined);
    }

    /// <summary>The skip ratio that three pages running show, by their time codes or else their numbers.</summary>
    private static int? ShownRatio(ReceivedPage page, ReadOnlySpan<ReceivedPage> later)
    {
        int announced = page.Parameters.Skipping.Ratio;
        if (
            announced == 0
            || later is not [var second, var third]
            || page.MissingLines > 0
            || !IsWhole(second)
            || !IsWhole(third)
        )
        {
            return null;
        }

        if (page.SaysTime is { } one && second.SaysTime is { } two && third.SaysTime is { } three && one.Frame is null)
        {
            return Ratio(TimeCodeValidator.FieldsBetween(one, two), TimeCodeValidator.FieldsBetween(two, three));
        }

        // Numbers that go slower than announced may count frames or pages, so only 3.1's way to name a ratio is taken.
        int? byNumbers = Ratio(
            (second.SaysFieldNumber - page.SaysFieldNumber) & (Wrap - 1),
            (third.SaysFieldNumber - second.SaysFieldNumber) & (Wrap - 1)
        );
        return byNumbers - announced is 0 or 1 ? byNumbers : null;

        int? Ratio(double? first, double? next)
        {
            if (
                first is not { } a
                || next is not { } b
                || Math.Abs(page.Parameters.SendsFrames ? Math.Min(a, b) - 1 : a - b) > 0.1
            )
            {
                return null;
            }

            double ratio = (a + b) / 2;
            return ratio is > 0.9 and < 33 && Math.Abs(ratio - Math.Round(ratio)) < 0.05 + (ratio / 100)
                ? (int)Math.Round(ratio)
                : null;
        }
    }

    private void MeasureRate(long bits, long fields)
    {
        double rate = (double)bits / fields;
        _bitsPerField = _bitsPerField == 0 ? rate : ((3 * _bitsPerField) + rate) / 4;
    }

    private PageTiming TimingOf(HoraceParameters parameters) =>
        new(_shownRatio ?? parameters.Skipping.Ratio, parameters.SendsFrames, _bitsPerField);

    /// <summary>
    /// The page's number, or the one that the pages on both sides, or the next two, agree that it has.
    /// </summary>
    private int? BelievedNumber(ReceivedPage page, ReadOnlySpan<ReceivedPage> later, PageTiming timing)
    {
        int? said = page.SaysFieldNumber;
        if (timing.Step == 0)
        {
            return said;
        }

        int? byNext =
            later.Length > 0 ? (later[0].SaysFieldNumber - timing.FieldsOver(1, page.IsFieldTwo)) & (Wrap - 1) : null;
        int? bySecond =
            later.Length > 1 ? (later[1].SaysFieldNumber - timing.FieldsOver(2, page.IsFieldTwo)) & (Wrap - 1) : null;
        if (_last is not { } last)
        {
            bool isOutvoted =
                said is not { } own
                || (byNext is { } agreed && agreed == bySecond && BitOperations.PopCount((uint)(own ^ agreed)) == 1);
            return isOutvoted ? byNext ?? said : said;
        }

        int due = (last.Number + last.Step) % Wrap;
        if (IsJoined(last, page))
        {
            bool isStray = said != (last.SaidNumber + last.Step) % Wrap && page.Flaws == 0;
            _strayNumbers = Math.Clamp(_strayNumbers + (isStray ? 2 : -1), 0, 6);

            // With no damage to explain it, a jump needs every witness.
            bool isBorneOut =
                !IgnoresNumbers && said == byNext && (later.Length < 2 || said == bySecond || later[1].Flaws > 0);
            return said == due || isBorneOut ? said : null;
        }

        if (IgnoresNumbers)
        {
            return null;
        }

        if (said is not null && (said == due || said == byNext || said == bySecond))
        {
            return said;
        }

        if (byNext is not null && byNext == bySecond)
        {
            return byNext;
        }

        return byNext != due && (said is null || later.IsEmpty) ? said ?? byNext : null;
    }

    private long FieldsSince(Mark last, ReceivedPage page, int? number, double? seconds)
    {
        bool isVariable = page.Parameters.Skipping.IsVariable;
        bool isJoined = IsJoined(last, page);

        // A number that starts again from zero with no damage is two recordings joined.
        if (isJoined && !isVariable && (number is null or 0 || number == (last.Number + last.Step) % Wrap))
        {
            page.IsTimeGuessed = IgnoresNumbers && page.Time is null;
            return last.Step;
        }

        long bits = page.Position - last.Position;
        double? byBits = _bitsPerField > 0 ? bits / _bitsPerField : null;
        double? byClock = _clocked is var (then, clockedField)
            ? ((seconds - then) * FieldsPerSecond) + clockedField - last.Field
            : null;
        double? byLink = byClock >= -Wrap && byClock < Limits.SecondsPerPicture * FieldsPerSecond ? byClock : null;
        long? byNumber = last.Step + ((number - last.Number - last.Step) & (Wrap - 1));
        if (ByTimeCode(last, page, byLink ?? byBits, isJoined) is { } byTime)
        {
            bool numberAgrees =
                byNumber is { } counted && Math.Abs(Math.IEEERemainder(byTime - counted, Wrap)) <= 2 + (byTime / 500);
            return Bounded(numberAgrees ? Nearest(byNumber!.Value, byTime) : (long)Math.Round(byTime));
        }

        if (isVariable)
        {
            page.IsTimeGuessed = byLink is null && _timed is null;
            return Bounded(Variable(last, byNumber, byLink, byBits, isSound: isJoined && page.Flaws == 0));
        }

        // A fade keeps the link's time, and a cut does not, so bits tell only the least that has passed.
        double passed = isJoined ? 0 : byLink ?? byBits ?? 0;
        if (byNumber is { } fields && (isJoined || Nearest(fields, passed) <= passed + (Wrap / 2) + last.Step))
        {
            return Bounded(Nearest(fields, passed));
        }

        return Bounded(WholePages(last, page, passed));

        long Bounded(long fields) =>
            (long)Math.Clamp(fields, isVariable ? 1 : last.Step, Limits.SecondsPerPicture * FieldsPerSecond);
    }

    /// <summary>
    /// Under variable skipping a page may wait in the buffer, so the link's clock only chooses among the wraps.
    /// </summary>
    private static long Variable(Mark last, long? byNumber, double? byLink, double? byBits, bool isSound)
    {
        double? estimate = byLink ?? byBits;
        if (byNumber is not { } counted)
        {
            return (long)Math.Round(estimate ?? last.Step);
        }

        long fields = Nearest(counted, estimate ?? 0);
        bool isDoubted = byLink is not null || (!isSound && byBits is not null);
        return isDoubted && Math.Abs(fields - estimate!.Value) > 2 + (estimate / 3)
            ? (long)Math.Round(estimate.Value)
            : fields;
    }

    /// <summary>A count of fields modulo 64, with the wraps that bring it nearest to an estimate.</summary>
    private static long Nearest(long fields, double estimate) =>
        fields + (Wrap * Math.Max(0, (long)Math.Round((estimate - fields) / Wrap)));

    /// <summary>Each page's first line that arrived may lie anywhere in it.</summary>
    private long WholePages(Mark last, ReceivedPage page, double fields)
    {
        PageTiming timing = TimingOf(page.Parameters);
        double rows = (double)(FirstRow(page) - last.FirstRow) / page.Height;
        return timing.FieldsOver(Math.Max(1, (long)Math.Round((fields / timing.Step) - rows)), last.IsFieldTwo);
    }

    /// <summary>Null if there is none, or if it jumps so far that it must be another recording's.</summary>
    private double? ByTimeCode(Mark last, ReceivedPage page, double? byLink, bool isJoined)
    {
        if (_timed is not var (then, field, _) || page.Time is not { } now)
        {
            return null;
        }

        double fields = TimeCodeValidator.FieldsBetween(then, now) + field - last.Field;
        double slowest = page.Parameters.Skipping.IsVariable ? (page.Position - last.Position) / Syntax.LowestRate : 0;
        double unbacked =
            isJoined && byLink is not null ? Wrap : FieldsPerSecond * Math.Max(Limits.UnbackedSeconds, slowest);
        return fields > 0 && fields < (4 * (byLink ?? 0)) + unbacked ? fields : null;
    }

    private readonly record struct Mark(
        HoraceParameters Parameters,
        long Position,
        int FirstRow,
        long Field,
        int Step,
        int Number,
        int? SaidNumber,
        bool IsFieldTwo,
        bool IsWhole
    );
}
