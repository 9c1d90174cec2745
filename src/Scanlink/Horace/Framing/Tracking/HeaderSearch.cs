using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>Chooses where <see cref="HeaderTrellis"/> looks for the next header, and has those places scored.</summary>
internal sealed class HeaderSearch(StreamProfile profile, HeaderBranches branches)
{
    /// <summary>A header that gains this much where it is expected needs no rivals.</summary>
    public const float ClearGain = 4;

    private const int MostErrors = HeaderBranches.MostErrors;

    private readonly HeaderPlaces _places = new();

    /// <summary>Is called when places are about to be counted anew.</summary>
    public void Reset() => _places.Reset();

    /// <summary>The short way: a nearly flawless header just where the likeliest line should end.</summary>
    public void LookClosely(ref BitView view, ReadOnlySpan<HeaderNode> frontier, int level)
    {
        branches.Load(ref view, frontier[..1]);
        if (view.IsStarved)
        {
            return;
        }

        ref readonly OpenLine source = ref branches.Sources[0];
        int first = source.Start + 1 + profile.DataLength;
        int last = first;
        if (!source.Node.IsData)
        {
            float margin = 8 + (6 * level) + (3 * profile.Scatter);
            float surplus = source.Node.Surplus[level];
            last = source.Spacing.End(view.Bits, source.Start, source.Limit, surplus + margin, level);
            first =
                source.Spacing.End(view.Bits, source.Start, source.Limit, surplus - margin, level) - LineSpacing.Step;
        }

        _places.Scan(
            ref view,
            Math.Max(source.Start + source.Shortest, first),
            last,
            branches.Step.Due,
            MostErrors - 2,
            Math.Min(2, branches.DataErrors(level))
        );
        branches.Connect(ref view, _places.Places);
    }

    /// <summary>Tries every place where a line of the frontier could end.</summary>
    /// <returns>Whether the bits end before the last of those places.</returns>
    public bool LookWidely(ref BitView view, ReadOnlySpan<HeaderNode> frontier, int level)
    {
        const int FillMargin = 600;
        branches.Load(ref view, frontier);
        if (view.IsStarved)
        {
            return false;
        }

        int first = int.MaxValue;
        int last = 0;
        foreach (ref readonly OpenLine source in branches.Sources)
        {
            first = Math.Min(first, source.Start + source.Shortest);
            last = Math.Max(last, LatestEnd(view.Bits, source, level));
        }

        // Paths that have fallen far behind must not make the work grow.
        first = Math.Max(first, branches.Sources[0].Start - BitView.Reach);
        last = Math.Min(last, branches.Sources[0].Limit + BitView.Reach);
        int dataErrors = branches.DataErrors(level);
        // Two of the channel's errors may be eight here. In a fade so many places would be mostly chance.
        int errors = level <= FadeLevels.Countable ? MostErrors + 2 : MostErrors;
        _places.Scan(ref view, first, last, branches.Step.Due, errors, dataErrors);
        branches.Connect(ref view, _places.Places);

        // A flat picture is much like fill, so in mid-page a line is taken to have trailing fill only as a last resort.
        bool mayIdle = branches.Step.IsPageDue;
        float gain = branches.BestFound - branches.Sources[0].Node.Best;
        if (!view.IsStarved && (mayIdle ? gain < ClearGain : gain < -ClearGain && level <= FadeLevels.Legible))
        {
            int end = _places.SkipFill(ref view, last - Syntax.HeaderBits);
            _places.Scan(
                ref view,
                Math.Max(last + 1, end - FillMargin),
                end,
                branches.Step.Due,
                MostErrors,
                dataErrors
            );
            branches.Connect(ref view, _places.Places, mayIdle ? 0 : LineSpacing.Unexplained);
            last = end;
        }

        int dueStart = branches.Step.DueStart;
        if (mayIdle && dueStart > first && view.Has(dueStart + 64) && IsNearOrIdle(view.Bits, last, dueStart))
        {
            _places.Scan(ref view, dueStart - 1, dueStart + 1, branches.Step.Due, Syntax.HeaderBits, -1);
            branches.Connect(ref view, _places.Places);
        }

        return !view.IsStarved && !view.Has(last + 64);
    }

    private bool IsNearOrIdle(BitSpan bits, int from, int to) =>
        to - from < 4 * profile.LongestLine || bits.CountOnes(from, to) > 0.65 * (to - from);

    private int LatestEnd(BitSpan bits, in OpenLine source, int level)
    {
        if (source.Node.IsData)
        {
            return source.Start + 1 + Syntax.PacketLengthBits + Syntax.MaxPacketBits;
        }

        float surplus = Math.Max(source.Node.Surplus[level], source.Spacing.Fill);
        float margin = (source.Spacing.Codes / 2f) + (4 * profile.Scatter);
        return source.Spacing.End(bits, source.Start, source.Limit, surplus + margin, level);
    }
}
