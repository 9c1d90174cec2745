using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>The state in which a tracked page has come.</summary>
/// <param name="MeetsNext">Whether the next page opens where it ends; null if that cannot be told.</param>
/// <param name="IsNoisy">Whether it or the page before has many errors.</param>
/// <param name="IsFaded">Whether its illegible lines look like the stream in a fade.</param>
/// <param name="IsMisplaced">Whether its path does not end on a page's last lines.</param>
/// <param name="Illegible">The statistics of its illegible lines.</param>
internal readonly record struct PageCondition(
    bool? MeetsNext,
    bool IsNoisy,
    bool IsFaded,
    bool IsMisplaced,
    BitStatistics Illegible
);

/// <summary>
/// Tells a page that has only errors and fades from one with a dropout, a cut or a change of polarity.
/// </summary>
/// <param name="stream">The bits.</param>
/// <param name="page">The page in hand.</param>
internal sealed class PageContinuity(UnwiredBits stream, TrackedPage page)
{
    /// <summary>Of the page before.</summary>
    public bool WasNoisy { get; set; }

    public bool WasFaded { get; set; }

    /// <summary>The damaged headers of the last page, and a few for those before it.</summary>
    public int RecentDamage { get; private set; }

    public PageCondition Assess(BitSpan bits, StreamProfile profile, int shift)
    {
        bool? meetsNext = page.MeetsNextPage(bits, shift);
        bool isLegible = meetsNext == true && page.LegibleLines == page.Lines.Length;
        bool isNoisy = page.IsNoisy || WasNoisy || (isLegible && page.DamagedHeaders > 2);
        bool isMisplaced = meetsNext == false && !page.HasLastLines(bits);
        BitStatistics illegible = page.IllegibleBits(bits);
        // A page that is mostly legible is a page anyway, so less is asked of its fade.
        bool isFaded = illegible.IsFadeOf(profile.Statistics, 2 * page.LegibleLines > profile.Height ? 2.5f : 5);
        return new PageCondition(meetsNext, isNoisy, isFaded, isMisplaced, illegible);
    }

    public bool HasFewDamagedStarts()
    {
        const int LinesPerDamage = 40;
        int damaged = page.Path.Count(each => each is { HasDamagedStart: true, Level: <= FadeLevels.Countable });
        return damaged * LinesPerDamage < page.Path.Count;
    }

    /// <summary>Makes the page in hand the page before.</summary>
    public void Accept(PageCondition condition)
    {
        RecentDamage = Math.Min(RecentDamage / 2, 3) + page.DamagedHeaders;
        WasNoisy = page.IsNoisy;
        WasFaded = condition.IsFaded;
    }

    /// <summary>Whether the path has run through something other than this stream's page.</summary>
    public bool IsBroken(BitSpan bits, StreamProfile profile, PageCondition condition) =>
        condition.IsMisplaced
        || page.IsChance
        || page.HasOtherData(bits, profile.Statistics)
        || (page.HasDeepFade && HasOtherPolarity(profile));

    /// <summary>Whether the stream went on through the page, though its rows may not all be legible.</summary>
    public bool IsWhole(PageCondition condition, bool isHeightKnown, bool isPathBroken)
    {
        // So few lines cannot show whether they are a fade. The next page will.
        const int FewRows = 48;
        if (isPathBroken && page.Next is null)
        {
            return false;
        }

        if (page.Next is null && page.Pictures.Length < PagePlacer.FewestLines)
        {
            return false;
        }

        // With nothing after them to go by, a few lost lines on a clean link are the scanner's.
        if (page.Next is null && !condition.IsNoisy && page.IllegibleLastRows() is > 0 and <= FewRows)
        {
            return false;
        }

        if (!page.IsUneven || condition.IsFaded || (condition.IsNoisy && page.WorstLevel <= FadeLevels.Countable))
        {
            return true;
        }

        int lastRows = page.IllegibleLastRows();
        if (lastRows > 0)
        {
            bool mayBeFade = !condition.Illegible.IsRegular && (lastRows <= FewRows || !condition.Illegible.IsWhite);
            return mayBeFade && page.LegibleLines > FirstLines.OpeningLines && isHeightKnown;
        }

        return (condition.IsNoisy || WasFaded) && (condition.MeetsNext == true || !condition.Illegible.IsRegular);
    }

    /// <summary>
    /// Far enough past the path to see the lines of a stream that turned upside down at its end; 0 if no deep fade
    /// suggests that.
    /// </summary>
    public int PolarityReach(StreamProfile profile)
    {
        if (!page.HasDeepFade)
        {
            return 0;
        }

        return page.Path[^1].At + (2 * TrackedPage.LookAhead * (int)Math.Min(profile.UsualLength, BitView.Reach));
    }

    /// <summary>A stream that has turned upside down keeps much of its statistics.</summary>
    private bool HasOtherPolarity(StreamProfile profile)
    {
        BitView view = stream.View();
        int end = Math.Min(view.End, PolarityReach(profile));
        var opposite = new BitView(new BitSpan(view.Bits.Bytes, !stream.IsInverted), end, isFinal: true, view.Counter);
        return HeaderChain.IsAnywhere(opposite, page.Path[0].At);
    }
}
