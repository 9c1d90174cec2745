using System.Numerics;

namespace Scanlink.Horace;

/// <summary>Says when each page was taken, in fields, from the skip ratio, the field number, the time code and the bits between pages.</summary>
internal sealed class FieldClock
{
    private const int Wrap = 64,
        FieldsPerSecond = 60;

    private Mark? _last;
    private double _bitsPerField;

    /// <summary>Whether a page's field number is the one that is due, or none could be.</summary>
    public bool Expects(ReceivedPage page) =>
        _last is { } last
        && (
            last.Parameters.Skipping.IsVariable
            || page.SaysFieldNumber == last.SaidNumber
            || page.SaysFieldNumber == (last.Number + Step(last.Parameters, last.IsFieldTwo)) % Wrap
        );

    /// <summary>The fields from a page to the next, or the fewest under variable skipping (2.1.8).</summary>
    public static int Step(HoraceParameters parameters, bool isFieldTwo) =>
        parameters.SendsFrames
            ? (isFieldTwo ? (2 * Math.Max(1, parameters.Skipping.Ratio)) - 1 : 1)
            : Math.Max(1, parameters.Skipping.Ratio);

    public void Stamp(ReceivedPage page, ReadOnlySpan<ReceivedPage> later, bool believesNumber)
    {
        HoraceParameters parameters = page.Parameters;
        page.IsFieldTwo = parameters.SendsBothFields && (page.SaysFieldTwo ?? _last is { IsFieldTwo: false });
        int? number = believesNumber ? page.SaysFieldNumber : BelievedNumber(page, later);
        if (_last is { } last)
        {
            long fields = FieldsSince(last, page, number);
            page.Field = last.Field + fields;
            number ??= (int)((last.Number + fields) % Wrap);
            if (page.MissingLines == 0 && last.IsWhole && !page.Store.Lines[0].IsAfterGap)
            {
                double rate = (double)(page.Position - last.Position) / fields;
                _bitsPerField = _bitsPerField == 0 ? rate : ((3 * _bitsPerField) + rate) / 4;
            }
        }

        page.FieldNumber = number ?? 0;
        _last = new Mark(
            parameters,
            page.Position,
            page.Field,
            page.FieldNumber,
            page.SaysFieldNumber,
            page.IsFieldTwo,
            page.Time,
            page.MissingLines == 0
        );
    }

    /// <summary>The page's number, or the one that the pages on both sides, or the next two, agree that it has.</summary>
    private int? BelievedNumber(ReceivedPage page, ReadOnlySpan<ReceivedPage> later)
    {
        HoraceParameters parameters = page.Parameters;
        int? said = page.SaysFieldNumber;
        if (parameters.Skipping.IsVariable)
        {
            return said;
        }

        int step = Step(parameters, page.IsFieldTwo),
            nextStep = Step(parameters, !page.IsFieldTwo);
        int? byNext = later.Length > 0 ? (later[0].SaysFieldNumber - step) & (Wrap - 1) : null;
        int? bySecond = later.Length > 1 ? (later[1].SaysFieldNumber - step - nextStep) & (Wrap - 1) : null;
        if (_last is not { } last)
        {
            return
                byNext is { } agreed
                && (said is not { } own || (byNext == bySecond && BitOperations.PopCount((uint)(own ^ agreed)) == 1))
                ? agreed
                : said;
        }

        int due = (last.Number + Step(last.Parameters, last.IsFieldTwo)) % Wrap;
        bool afterDamage = !last.IsWhole || page.MissingLines > 0 || page.Store.Lines[0].IsAfterGap;
        return said is not null && (said == due || said == byNext || said == bySecond) ? said
            : afterDamage && byNext != due && (said is null || later.IsEmpty) ? said ?? byNext
            : null;
    }

    private long FieldsSince(Mark last, ReceivedPage page, int? number)
    {
        int step = Step(last.Parameters, last.IsFieldTwo);
        bool isVariable = page.Parameters.Skipping.IsVariable,
            isJoined = last.IsWhole && page.MissingLines == 0 && !page.Store.Lines[0].IsAfterGap;

        // A number that starts again from zero with no damage is two recordings joined.
        if (number is null || (isJoined && !isVariable && (number == 0 || number == (last.Number + step) % Wrap)))
        {
            return step;
        }

        long fields = step + ((number.Value - last.Number - step) & (Wrap - 1));
        double byBits = _bitsPerField > 0 ? (page.Position - last.Position) / _bitsPerField : 0;
        double byTime =
            page.Time is { } now && last.Time is { } then
                ? (now.Instant - then.Instant).TotalSeconds * FieldsPerSecond
                : 0;

        // Past a few minutes the field number can no longer tell a gap from a wrong bit in the time code, or from another recording.
        double unbacked =
            FieldsPerSecond
            * Math.Max(Limits.UnbackedSeconds, isVariable ? (page.Position - last.Position) / Syntax.LowestRate : 0);
        bool timeAgrees =
            byTime > 0
            && Math.Abs(Math.IEEERemainder(byTime - fields, Wrap)) <= 2 + (byTime / 500)
            && byTime < (4 * byBits) + (isJoined && byBits > 0 ? Wrap : unbacked);
        double estimate =
            timeAgrees ? byTime
            : isVariable || !isJoined ? byBits
            : 0;
        if (
            isVariable
            && isJoined
            && !timeAgrees
            && byTime > 0
            && Math.Abs(byTime - byBits) < Math.Abs(fields - byBits)
            && byTime < Wrap
        )
        {
            return Math.Max(step, (long)Math.Round(byTime));
        }

        long wraps = Math.Max(
            0,
            (long)Math.Round((Math.Min(estimate, Limits.SecondsPerPicture * FieldsPerSecond) - fields) / Wrap)
        );
        return !timeAgrees && !isVariable && !isJoined && fields + (Wrap * wraps) > byBits + (Wrap / 2) + step
            ? step
            : fields + (Wrap * wraps);
    }

    private readonly record struct Mark(
        HoraceParameters Parameters,
        long Position,
        long Field,
        int Number,
        int? SaidNumber,
        bool IsFieldTwo,
        TimeCode? Time,
        bool IsWhole
    );
}
