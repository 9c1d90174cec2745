using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>The pages from <c>--from</c> to <c>--to</c>, both included, by number or by time.</summary>
internal sealed class PageRange(HoraceReadOptions range)
{
    private (TimeSpan Time, long Field)? _believed,
        _heard;
    private bool _hasBegun;

    /// <summary>Negative before the range, 0 in it, positive after it. Pages must come in order.</summary>
    public int Place(HoracePage page, TimeSpan? recorderTime)
    {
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
