using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Scores the branches of <see cref="HeaderTrellis"/>, from its frontier to the places where a header may be. A branch
/// gains by matching the header that is due, and pays for an unlikely line before it.
/// </summary>
internal sealed class HeaderBranches(StreamProfile profile)
{
    public const int MostNodes = 24;
    public const float BeamWidth = 14;
    public const int MostErrors = 6;

    private readonly List<HeaderNode> _found = [];
    private readonly OpenLine[] _sources = new OpenLine[MostNodes];
    private int _loaded;

    /// <summary>The fill before the place in hand.</summary>
    private int _trailingFill;

    public HeaderStep Step { get; set; }

    /// <summary>The nodes last loaded, the likeliest first.</summary>
    public ReadOnlySpan<OpenLine> Sources => _sources.AsSpan(0, _loaded);

    /// <summary>The nodes that the branches lead to.</summary>
    public ReadOnlySpan<HeaderNode> Found => CollectionsMarshal.AsSpan(_found);

    public float BestFound { get; private set; }

    /// <summary>
    /// The wrong bits that a data line's header may have. One that is not announced needs a good link, and none.
    /// </summary>
    public int DataErrors(int level)
    {
        if (profile.HasData)
        {
            return MostErrors;
        }

        return level <= 1 ? 0 : -1;
    }

    public void Clear()
    {
        _found.Clear();
        BestFound = float.MinValue;
    }

    /// <summary>Makes the likeliest nodes ready to be followed.</summary>
    public void Load(ref BitView view, ReadOnlySpan<HeaderNode> nodes)
    {
        _loaded = nodes.Length;
        for (int i = 0; i < nodes.Length; i++)
        {
            ref OpenLine source = ref _sources[i];
            ref HeaderNode node = ref source.Node;
            node = nodes[i];
            source.Start = node.At + Syntax.HeaderBits;
            int limit = source.Start + profile.LongestLine;
            view.Has(limit + 64);
            if (view.IsStarved)
            {
                return;
            }

            int level = FadeLevels.Likeliest(node.Scores);
            var changed = Vector256.Create(node.Best - FadeLevels.ChangeCost);
            Vector256<float> stays = Vector256.GreaterThan(node.Scores, changed);
            node.Scores = Vector256.ConditionalSelect(stays, node.Scores, changed);
            node.Surplus = Vector256.ConditionalSelect(stays, node.Surplus, Vector256.Create(node.Surplus[level]));
            source.Limit = Math.Min(limit, view.End);
            source.Shortest = node.IsData ? 2 : profile.Content(node.Mode) / 2;
            source.UsualLength = node.IsData ? 0 : profile.Lengths.Of(Step.InPage(Step.Row), node.Mode);
            int fill = LineSpacing.MeasureFill(view.Bits, source.Start, source.Limit, level);
            source.Spacing = new LineSpacing(profile, node.Mode, node.Surplus, fill, Step.IsPageDue);
        }
    }

    /// <summary>Gives each place the likeliest line that may end there.</summary>
    public void Connect(ref BitView view, ReadOnlySpan<int> places, float extraCost = 0)
    {
        if (view.IsStarved)
        {
            return;
        }

        BitSpan bits = view.Bits;
        Span<OpenLine> sources = _sources.AsSpan(0, _loaded);
        int counted = sources[0].Start;
        foreach (ref OpenLine source in sources)
        {
            source.OnesBefore = bits.CountOnes(counted, source.Start) - bits.CountOnes(source.Start, counted);
        }

        DueHeader due = Step.Due;
        int mostDataErrors = DataErrors(FadeLevels.Likeliest(sources[0].Node.Scores));
        int ones = 0;
        foreach (int place in places)
        {
            ones += bits.CountOnes(counted, place) - bits.CountOnes(place, counted);
            counted = place;
            _trailingFill = profile.HasUnevenFill ? LineSpacing.MeasureTrailingFill(bits, sources[0].Start, place) : 0;
            ulong word = bits.Peek(place);
            int header = (int)(word >> (64 - Syntax.HeaderBits));
            Vector256<float> match = profile.Spread.Score(due, header) - Vector256.Create(extraCost);
            match += place + 64 <= view.End ? profile.FirstBits.Score(word) : Vector256<float>.Zero;
            if (TryJoin(bits, sources, place, ones, match, out HeaderNode line))
            {
                line.Row++;
                AddModes(line, header);
            }

            int dataErrors = DueHeader.DataLine.Errors(header);
            if (dataErrors <= mostDataErrors && Step.AllowsData)
            {
                match =
                    profile.Spread.Score(DueHeader.DataLine, header)
                    - Vector256.Create(extraCost + profile.DataCost(Step.InPage(Step.Row)));
                if (TryJoin(bits, sources, place, ones, match, out line))
                {
                    line.IsData = true;
                    Add(line);
                }
            }
        }
    }

    public void AddModes(HeaderNode line, int header)
    {
        const int ModeBits = 3;
        LineMode received = new FormatCode(header).Mode;
        Vector256<float> scores = line.Scores;
        float best = FadeLevels.Best(scores) + FadeLevels.Known(ModeBits, 0)[0];
        for (int change = 0; change < 1 << ModeBits; change++)
        {
            line.Mode = received ^ (LineMode)change;
            float cost = profile.ModeCost(Step.InPage(line.Row), line.Mode);
            if (best - cost > BestFound - BeamWidth)
            {
                line.Scores = scores + profile.Spread.ScoreMode(change) - Vector256.Create(cost);
                Add(line);
            }
        }
    }

    private bool TryJoin(
        BitSpan bits,
        Span<OpenLine> sources,
        int place,
        int ones,
        Vector256<float> match,
        out HeaderNode node
    )
    {
        const float MostForMode = 2.1f;
        float least = BestFound - BeamWidth - MostForMode;
        float bestMatch = FadeLevels.Best(match);
        int best = -1;
        node = default;
        for (int i = 0; i < sources.Length && sources[i].Node.Best + bestMatch > least; i++)
        {
            ref readonly OpenLine source = ref sources[i];
            if (place - source.Start < source.Shortest)
            {
                continue;
            }

            Vector256<float> scores = source.Node.Scores + match - Cost(bits, source, place, ones);
            float score = FadeLevels.Best(scores);
            if (score > least)
            {
                least = score;
                best = i;
                node.Scores = scores;
            }
        }

        if (best < 0)
        {
            return false;
        }

        ref readonly OpenLine from = ref sources[best];
        int length = place - from.Start;
        bool mayIdle = from.Node.IsData || Step.IsPageDue;
        node.At = place;
        node.Row = Step.Row;
        node.Parent = Step.Frontier + best;
        node.Surplus = mayIdle ? from.Node.Surplus : from.Spacing.NextSurplus(length, ones - from.OnesBefore);
        node.Drift = from.Node.Drift + (mayIdle ? 0 : profile.Lengths.DriftStep(from.Departure(place)));
        return true;
    }

    private Vector256<float> Cost(BitSpan bits, in OpenLine source, int place, int ones)
    {
        const float OnTimeGain = 3;
        int length = place - source.Start;
        Vector256<float> cost = source.Node.IsData
            ? PacketCost(bits, source.Start + 1, length - 1)
            : source.Spacing.Cost(length, ones - source.OnesBefore, _trailingFill)
                + Vector256.Create(profile.Lengths.DepartureCost(source.Departure(place)));
        if (Step.IsPageDue && Step.DueStart > 0 && Math.Abs(place - Step.DueStart) <= 1)
        {
            // Where lines cannot be counted, the path may be well out by now.
            bool isAdrift = FadeLevels.Likeliest(source.Node.Scores) > FadeLevels.Countable + 1;
            return Vector256.MinNative(cost, Vector256.Create(isAdrift ? 2 * OnTimeGain : float.MaxValue))
                - Vector256.Create(OnTimeGain);
        }

        return cost;
    }

    /// <summary>A data line is as long as the one before, or as its length field says (2.1.10.1).</summary>
    private Vector256<float> PacketCost(BitSpan bits, int start, int length)
    {
        const float AnyLengthCost = 7.5f;
        float unexplained = LineSpacing.Unexplained + (Step.IsPageDue ? 2 : LineSpacing.SkipCost);
        var cost = Vector256.Create(length == profile.DataLength ? 0.7f : unexplained);
        int packet = length - Syntax.PacketLengthBits;
        if (packet is < 1 or > Syntax.MaxPacketBits)
        {
            return cost;
        }

        int errors = BitOperations.PopCount(
            (uint)(bits.Read(start, Syntax.PacketLengthBits) ^ profile.LengthField(packet))
        );
        return Vector256.MinNative(
            cost,
            Vector256.Create(AnyLengthCost) - FadeLevels.Known(Syntax.PacketLengthBits, errors)
        );
    }

    private void Add(HeaderNode node)
    {
        node.Best = FadeLevels.Best(node.Scores);
        if (node.Best > BestFound - BeamWidth)
        {
            _found.Add(node);
            BestFound = Math.Max(BestFound, node.Best);
        }
    }
}
