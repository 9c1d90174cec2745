using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>The pages from <c>--from</c> to <c>--to</c>, both included, by number or by time.</summary>
internal sealed class PageRange(HoraceReadOptions range)
{
    private (TimeSpan Time, long Field)? _believed,
        _heard;
    private bool _hasBegun;
    private long? _firstField;

    /// <summary>Negative before the range, 0 in it, positive after it. Pages must come in order.</summary>
    public int Place(HoracePage page, TimeSpan? recorderTime)
    {
        if (range.Excerpt is { } excerpt)
        {
            return Place(page, TimeOf(page) ?? recorderTime, excerpt);
        }

        TimeSpan? time = range is { From: null, To: null } ? null : TimeOf(page) ?? recorderTime;
        if (page.Index > range.LastPage || Since(range.To, time) > TimeSpan.Zero)
        {
            return 1;
        }

        _hasBegun |=
            range is { FirstPage: null, From: null }
            || page.Index >= range.FirstPage
            || Since(range.From, time) >= TimeSpan.Zero;
        return _hasBegun ? 0 : -1;
    }

    private int Place(HoracePage page, TimeSpan? time, Excerpt excerpt)
    {
        _firstField ??= page.Field;
        double seconds = (page.Field - _firstField.Value) / 60.0;

        // A time code names the first page taken at it or later, and a time from the start the page that is showing.
        bool isByClock = time is not null && excerpt.From?.TimeOfDay is not null;
        double shown = isByClock ? 2e-6 : Math.Max(1, page.Parameters.Skipping.Ratio) / 60.0;
        int place = excerpt.Place(page.Index, seconds, shown, time);
        _hasBegun |= place == 0;
        return _hasBegun ? Math.Max(place, 0) : place;
    }

    /// <summary>The shorter way round the clock, so that a recording may pass midnight.</summary>
    private static TimeSpan? Since(TimeSpan? mark, TimeSpan? time) =>
        time - mark is { } span ? TimeSpan.FromTicks((long)Math.IEEERemainder(span.Ticks, TimeSpan.TicksPerDay)) : null;

    /// <summary>
    /// The page's time code, unless the page is damaged and the code jumps: then the time goes on from the last good
    /// one.
    /// </summary>
    private TimeSpan? TimeOf(HoracePage page)
    {
        TimeSpan? Onward((TimeSpan Time, long Field)? mark) =>
            mark?.Time + TimeSpan.FromSeconds((page.Field - mark?.Field ?? 0) / 60.0);
        bool Follows((TimeSpan Time, long Field)? mark) =>
            Since(Onward(mark), page.Time?.Instant)?.Duration() < TimeSpan.FromMilliseconds(40);
        if (page.Time is not { } code)
        {
            return Onward(_believed);
        }

        _believed =
            _believed is null || page.DamagedLines == 0 || Follows(_believed) || Follows(_heard)
                ? (code.Instant, page.Field)
                : _believed;
        _heard = (code.Instant, page.Field);
        return Onward(_believed);
    }
}
