using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>The pages from <c>--from</c> to <c>--to</c>, both included, by number or by time.</summary>
internal sealed class PageRange
{
    private readonly Bound? _from,
        _to;
    private (TimeSpan Time, long Field)? _believed,
        _heard;
    private bool _hasBegun;

    public PageRange(Settings settings)
    {
        const string Expected = "a page number from 0, or a time such as 13:47:02.5";
        (_from, _to) = (
            settings.Read(HoraceSettings.From, Parse, Expected),
            settings.Read(HoraceSettings.To, Parse, Expected)
        );
        if (_from?.Page > _to?.Page)
        {
            throw Settings.Wrong("--from lies after --to");
        }

        static Bound? Parse(string text) =>
            HoraceSettings.ParseWhole(text) is { } page ? new Bound(page, null)
            : HoraceSettings.ParseTime(text) is { } time ? new Bound(null, time.Instant)
            : null;
    }

    /// <summary>Negative before the range, 0 in it, positive after it. Pages must come in order.</summary>
    public int Place(HoracePage page, TimeSpan? recorderTime)
    {
        TimeSpan? time = _from?.Time is null && _to?.Time is null ? null : TimeOf(page) ?? recorderTime;
        _hasBegun |= _from is not { } from || page.Index >= from.Page || Since(from.Time, time) >= TimeSpan.Zero;
        return page.Index > _to?.Page || Since(_to?.Time, time) > TimeSpan.Zero ? 1
            : _hasBegun ? 0
            : -1;
    }

    /// <summary>The shorter way round the clock, so that a recording may pass midnight.</summary>
    private static TimeSpan? Since(TimeSpan? mark, TimeSpan? time) =>
        time - mark is { } span ? TimeSpan.FromTicks((long)Math.IEEERemainder(span.Ticks, TimeSpan.TicksPerDay)) : null;

    /// <summary>The page's time code, unless the page is damaged and the code jumps: then the time goes on from the last good one.</summary>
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

    private readonly record struct Bound(long? Page, TimeSpan? Time);
}
