using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// A Viterbi search for the likeliest run of headers, a row at a time. A node is a header's place and its line's mode,
/// with a score for each error ratio. It gains by matching the header that is due, and pays for an unlikely line
/// before.
/// </summary>
internal sealed class HeaderTrellis(StreamProfile profile)
{
    private const int MostNodes = 24;
    private const float BeamWidth = 14;

    /// <summary>A header that gains this much where it is expected needs no rivals.</summary>
    private const float ClearGain = 4;

    private const int MostErrors = 6;

    private readonly HeaderPlaces _places = new();
    private readonly List<Node> _nodes = [];
    private readonly List<Node> _found = [];
    private readonly List<Node> _nextRow = [];
    private readonly List<Node> _dataLines = [];
    private readonly Source[] _sources = new Source[MostNodes];
    private int _frontier;
    private int _dataSteps;

    /// <summary>The fill before the place in hand.</summary>
    private int _trailingFill;
    private float _bestFound;
    private bool _knowsRows;
    private bool _seemsLastLine;
    private bool _seemsAtEdge;
    private int _dueStart;
    private (int Node, float Score) _ending;

    /// <summary>The row of the latest headers.</summary>
    public int Row { get; private set; }

    /// <summary>The place of the likeliest of them.</summary>
    public int Reached => _nodes[_frontier].At;

    /// <summary>Whether no header can follow.</summary>
    public bool IsStopped { get; private set; }

    /// <summary>Whether that is because the recording has ended.</summary>
    public bool IsAtEnd => IsStopped && _ending.Node >= 0;

    /// <param name="bits">The stream.</param>
    /// <param name="at">The first header.</param>
    /// <param name="row">Its row, or if rows are not known its counter.</param>
    /// <param name="knowsRows">If not, every line is expected to be an ordinary one.</param>
    /// <param name="dueStart">Where the link's rate puts the next page, or -1.</param>
    /// <param name="level">The error ratio so far.</param>
    public void Start(BitSpan bits, int at, int row, bool knowsRows, int dueStart, int level)
    {
        Row = row;
        IsStopped = false;
        _knowsRows = knowsRows;
        _dueStart = dueStart;
        _ending = (-1, float.MinValue);
        _dataSteps = 0;
        _places.Reset();
        _nodes.Clear();
        _nextRow.Clear();
        ClearFound();
        var first = new Node
        {
            At = at,
            Parent = -1,
            Row = row,
            Scores = Vector256.Create(-FadeLevels.ChangeCost).WithElement(level, 0),
            Surplus = Vector256.Create(profile.Surplus),
        };
        AddModes(first, bits.Read(at, Syntax.HeaderBits));
        Keep(_found);
    }

    /// <summary>Goes on by one line; false, with nothing changed, if more must be written first.</summary>
    public bool TryAdvance(ref BitView view)
    {
        float before = _nodes[_frontier].Best;
        int level = FadeLevels.Likeliest(_nodes[_frontier].Scores);
        _seemsAtEdge = !_knowsRows && view.FormatAt(Reached).Type != LineType.Ordinary;
        _seemsLastLine = !_knowsRows && SeemsLastLine(view);
        ClearFound();
        if (level <= FadeLevels.Countable && !HasRival())
        {
            LookClosely(ref view, level);
        }

        if (_bestFound < before + ClearGain && !view.IsStarved)
        {
            ClearFound();
            LookWidely(ref view, level);
        }

        if (!view.IsStarved)
        {
            Commit();
        }

        return !view.IsStarved;
    }

    /// <summary>Gives the likeliest lines so far.</summary>
    public void Trace(ref BitView view, List<TrackedLine> path)
    {
        path.Clear();
        int index = IsAtEnd ? _ending.Node : _frontier;
        int end = IsAtEnd ? view.End : _nodes[index].At + Syntax.HeaderBits;
        int level = FadeLevels.Likeliest(_nodes[index].Scores);
        for (; index >= 0; index = _nodes[index].Parent)
        {
            ref readonly Node node = ref CollectionsMarshal.AsSpan(_nodes)[index];
            level = node.Scores[level] > node.Best - FadeLevels.ChangeCost ? level : FadeLevels.Likeliest(node.Scores);
            int row = _knowsRows ? InPage(node.Row) : node.Row;
            DueHeader due = node.IsData ? DueHeader.DataLine : profile.Fixed(row);
            path.Add(
                new TrackedLine(node.At, end, node.Row, node.Mode)
                {
                    IsData = node.IsData,
                    Level = level,
                    Gain = node.Best - (node.Parent < 0 ? 0 : _nodes[node.Parent].Best),
                    HasDamagedStart = view.Bits.Read(node.At, Syntax.StartCodeBits) != 1,
                    HeaderErrors = due.Errors(view.Bits.Read(node.At, Syntax.HeaderBits)),
                }
            );
            end = node.At;
        }

        path.Reverse();
    }

    /// <summary>-1 if rows are not known.</summary>
    private int InPage(int row) => _knowsRows ? row % profile.Height : -1;

    private DueHeader Due => _knowsRows ? profile.Due(InPage(Row + 1)) : Ordinary;

    /// <summary>The counter starts again on a new page, whatever the page's height.</summary>
    private DueHeader Ordinary =>
        (_seemsAtEdge ? profile.Fixed(Row + 1) : profile.Ordinary(Row + 1)).Without(
            Row + 1 < Syntax.FewestLines ? 0 : FormatCode.CounterMask
        );

    private bool IsPageDue => _knowsRows ? Row + 1 == profile.Height : _seemsLastLine;

    /// <summary>
    /// Whether the types of the latest picture line and the one before end a page, but for one wrong bit.
    /// </summary>
    private bool SeemsLastLine(BitView view)
    {
        Node last = _nodes[_frontier];
        if (last.IsData || last.Parent < 0)
        {
            return last.IsData;
        }

        int edges = view.FormatAt(last.At).IsAtPageEdge ? 1 : 0;
        int nextToLast = view.FormatAt(_nodes[last.Parent].At).Type == LineType.NextToLast ? 1 : 0;
        return edges + nextToLast == 2 || (edges + nextToLast == 1 && Row % 4 == 3);
    }

    /// <summary>Whether the likeliest header has a close second at another place.</summary>
    private bool HasRival()
    {
        const float Close = 8;
        ReadOnlySpan<Node> nodes = CollectionsMarshal.AsSpan(_nodes)[_frontier..];
        for (int i = 1; i < nodes.Length && nodes[i].Best > nodes[0].Best - Close; i++)
        {
            if (nodes[i].At != nodes[0].At)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// The wrong bits that a data line's header may have. One that is not announced needs a good link, and none.
    /// </summary>
    private int DataErrors(int level)
    {
        if (profile.HasData)
        {
            return MostErrors;
        }

        return level <= 1 ? 0 : -1;
    }

    private void ClearFound()
    {
        _found.Clear();
        _bestFound = float.MinValue;
    }

    /// <summary>The short way: a nearly flawless header just where the likeliest line should end.</summary>
    private void LookClosely(ref BitView view, int level)
    {
        Load(ref view, 1);
        if (view.IsStarved)
        {
            return;
        }

        ref readonly Source source = ref _sources[0];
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
            Due,
            MostErrors - 2,
            Math.Min(2, DataErrors(level))
        );
        Connect(ref view, 1);
    }

    private void LookWidely(ref BitView view, int level)
    {
        const int FillMargin = 600;
        int count = _nodes.Count - _frontier;
        Load(ref view, count);
        if (view.IsStarved)
        {
            return;
        }

        int first = int.MaxValue;
        int last = 0;
        foreach (ref readonly Source source in _sources.AsSpan(0, count))
        {
            first = Math.Min(first, source.Start + source.Shortest);
            last = Math.Max(last, LatestEnd(view.Bits, source, level));
        }

        // Paths that have fallen far behind must not make the work grow.
        first = Math.Max(first, _sources[0].Start - BitView.Reach);
        last = Math.Min(last, _sources[0].Limit + BitView.Reach);
        int dataErrors = DataErrors(level);
        // Two of the channel's errors may be eight here. In a fade so many places would be mostly chance.
        int errors = level <= FadeLevels.Countable ? MostErrors + 2 : MostErrors;
        _places.Scan(ref view, first, last, Due, errors, dataErrors);
        Connect(ref view, count);

        // A flat picture is much like fill, so in mid-page a line is taken to have trailing fill only as a last resort.
        bool mayIdle = IsPageDue;
        float gain = _bestFound - _sources[0].Node.Best;
        if (!view.IsStarved && (mayIdle ? gain < ClearGain : gain < -ClearGain && level <= FadeLevels.Legible))
        {
            int end = _places.SkipFill(ref view, last - Syntax.HeaderBits);
            _places.Scan(ref view, Math.Max(last + 1, end - FillMargin), end, Due, MostErrors, dataErrors);
            Connect(ref view, count, mayIdle ? 0 : LineSpacing.Unexplained);
            last = end;
        }

        if (IsPageDue && _dueStart > first && view.Has(_dueStart + 64) && IsNearOrIdle(view.Bits, last, _dueStart))
        {
            _places.Scan(ref view, _dueStart - 1, _dueStart + 1, Due, Syntax.HeaderBits, -1);
            Connect(ref view, count);
        }
        if (!view.IsStarved && !view.Has(last + 64))
        {
            NoteEnding(view, count);
        }
    }

    private bool IsNearOrIdle(BitSpan bits, int from, int to) =>
        to - from < 4 * profile.LongestLine || bits.CountOnes(from, to) > 0.65 * (to - from);

    private int LatestEnd(BitSpan bits, in Source source, int level)
    {
        if (source.Node.IsData)
        {
            return source.Start + 1 + Syntax.PacketLengthBits + Syntax.MaxPacketBits;
        }

        float surplus = Math.Max(source.Node.Surplus[level], source.Spacing.Fill);
        float margin = (source.Spacing.Codes / 2f) + (4 * profile.Scatter);
        return source.Spacing.End(bits, source.Start, source.Limit, surplus + margin, level);
    }

    /// <summary>Makes the likeliest nodes ready to be followed.</summary>
    private void Load(ref BitView view, int count)
    {
        for (int i = 0; i < count; i++)
        {
            ref Source source = ref _sources[i];
            ref Node node = ref source.Node;
            node = _nodes[_frontier + i];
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
            source.UsualLength = node.IsData ? 0 : profile.LengthOf(InPage(Row), node.Mode);
            int fill = LineSpacing.MeasureFill(view.Bits, source.Start, source.Limit, level);
            source.Spacing = new LineSpacing(profile, node.Mode, node.Surplus, fill, IsPageDue);
        }
    }

    /// <summary>Gives each place the likeliest line that may end there.</summary>
    private void Connect(ref BitView view, int count, float extraCost = 0)
    {
        if (view.IsStarved)
        {
            return;
        }

        BitSpan bits = view.Bits;
        Span<Source> sources = _sources.AsSpan(0, count);
        int counted = sources[0].Start;
        foreach (ref Source source in sources)
        {
            source.OnesBefore = bits.CountOnes(counted, source.Start) - bits.CountOnes(source.Start, counted);
        }

        DueHeader due = Due;
        int mostDataErrors = DataErrors(FadeLevels.Likeliest(sources[0].Node.Scores));
        int ones = 0;
        foreach (int place in _places.Places)
        {
            ones += bits.CountOnes(counted, place) - bits.CountOnes(place, counted);
            counted = place;
            _trailingFill = profile.HasUnevenFill ? LineSpacing.MeasureTrailingFill(bits, sources[0].Start, place) : 0;
            ulong word = bits.Peek(place);
            int header = (int)(word >> (64 - Syntax.HeaderBits));
            Vector256<float> match = profile.Spread.Score(due, header) - Vector256.Create(extraCost);
            match += place + 64 <= view.End ? profile.ScoreOpening(word) : Vector256<float>.Zero;
            if (TryJoin(bits, sources, place, ones, match, out Node line))
            {
                line.Row++;
                AddModes(line, header);
            }

            int dataErrors = DueHeader.DataLine.Errors(header);
            if (dataErrors <= mostDataErrors && _dataSteps < Limits.DataLinesPerPage)
            {
                match =
                    profile.Spread.Score(DueHeader.DataLine, header)
                    - Vector256.Create(extraCost + profile.DataCost(InPage(Row)));
                if (TryJoin(bits, sources, place, ones, match, out line))
                {
                    line.IsData = true;
                    Add(line);
                }
            }
        }
    }

    private bool TryJoin(BitSpan bits, Span<Source> sources, int place, int ones, Vector256<float> match, out Node node)
    {
        const float MostForMode = 2.1f;
        float least = _bestFound - BeamWidth - MostForMode;
        float bestMatch = FadeLevels.Best(match);
        int best = -1;
        node = default;
        for (int i = 0; i < sources.Length && sources[i].Node.Best + bestMatch > least; i++)
        {
            ref readonly Source source = ref sources[i];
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

        ref readonly Source from = ref sources[best];
        int length = place - from.Start;
        bool mayIdle = from.Node.IsData || IsPageDue;
        node.At = place;
        node.Row = Row;
        node.Parent = _frontier + best;
        node.Surplus = mayIdle ? from.Node.Surplus : from.Spacing.NextSurplus(length, ones - from.OnesBefore);
        node.Drift = from.Node.Drift + (mayIdle ? 0 : profile.DriftStep(from.Departure(place)));
        return true;
    }

    private Vector256<float> Cost(BitSpan bits, in Source source, int place, int ones)
    {
        const float OnTimeGain = 3;
        int length = place - source.Start;
        Vector256<float> cost = source.Node.IsData
            ? PacketCost(bits, source.Start + 1, length - 1)
            : source.Spacing.Cost(length, ones - source.OnesBefore, _trailingFill)
                + Vector256.Create(profile.DepartureCost(source.Departure(place)));
        if (IsPageDue && _dueStart > 0 && Math.Abs(place - _dueStart) <= 1)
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
        float unexplained = LineSpacing.Unexplained + (IsPageDue ? 2 : LineSpacing.SkipCost);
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

    private void AddModes(Node line, int header)
    {
        const int ModeBits = 3;
        LineMode received = new FormatCode(header).Mode;
        Vector256<float> scores = line.Scores;
        float best = FadeLevels.Best(scores) + FadeLevels.Known(ModeBits, 0)[0];
        for (int change = 0; change < 1 << ModeBits; change++)
        {
            line.Mode = received ^ (LineMode)change;
            float cost = profile.ModeCost(InPage(line.Row), line.Mode);
            if (best - cost > _bestFound - BeamWidth)
            {
                line.Scores = scores + profile.Spread.ScoreMode(change) - Vector256.Create(cost);
                Add(line);
            }
        }
    }

    private void Add(Node node)
    {
        node.Best = FadeLevels.Best(node.Scores);
        if (node.Best > _bestFound - BeamWidth)
        {
            _found.Add(node);
            _bestFound = Math.Max(_bestFound, node.Best);
        }
    }

    /// <summary>Any line may be cut short by the end of the recording.</summary>
    private void NoteEnding(BitView view, int count)
    {
        const float CutShortCost = 3;
        for (int i = 0; i < count; i++)
        {
            ref readonly Source source = ref _sources[i];
            int surplus = view.Bits.CountOnes(source.Start, view.End) - source.Spacing.Codes - source.Spacing.Fill;
            float score = source.Node.Best - (surplus < source.Shortest ? CutShortCost : LineSpacing.Unexplained);
            _ending = score > _ending.Score ? (_frontier + i, score) : _ending;
        }
    }

    /// <summary>Data lines come between two rows, so they are followed to their ends before the row moves on.</summary>
    private void Commit()
    {
        const float DataBeamWidth = 9;
        float best = _bestFound;
        foreach (ref readonly Node node in CollectionsMarshal.AsSpan(_nextRow))
        {
            best = Math.Max(best, node.Best);
        }

        _dataLines.Clear();
        foreach (ref readonly Node node in CollectionsMarshal.AsSpan(_found))
        {
            if (node.Best > best - (node.IsData ? DataBeamWidth : BeamWidth))
            {
                (node.IsData ? _dataLines : _nextRow).Add(node);
            }
        }

        if (_dataLines.Count > 0)
        {
            _dataSteps++;
            Keep(_dataLines);
        }
        else if (_nextRow.Count > 0 && best > _ending.Score - BeamWidth)
        {
            Row++;
            Keep(_nextRow);
            _nextRow.Clear();
        }
        else
        {
            IsStopped = true;
        }
    }

    /// <summary>Makes the best of some nodes the frontier, the likeliest first.</summary>
    private void Keep(List<Node> candidates)
    {
        Span<Node> nodes = CollectionsMarshal.AsSpan(candidates);
        Span<int> order = stackalloc int[MostNodes + 1];
        int count = 0;
        for (int i = 0; i < nodes.Length; i++)
        {
            int rank = count;
            for (; rank > 0 && nodes[order[rank - 1]].Best < nodes[i].Best; rank--)
            {
                order[rank] = order[rank - 1];
            }

            order[rank] = i;
            count = Math.Min(count + 1, MostNodes);
        }

        _frontier = _nodes.Count;
        for (int rank = 0; rank < count && nodes[order[rank]].Best > nodes[order[0]].Best - BeamWidth; rank++)
        {
            _nodes.Add(nodes[order[rank]]);
        }
    }

    private struct Node
    {
        public Vector256<float> Scores;

        /// <summary>See <see cref="LineSpacing"/>.</summary>
        public Vector256<float> Surplus;
        public float Best;

        /// <summary>How much longer its lines have been than those of the page before.</summary>
        public float Drift;
        public int At;
        public int Parent;
        public int Row;
        public LineMode Mode;
        public bool IsData;
    }

    /// <summary>A node of the frontier, with what its line should be like.</summary>
    private struct Source
    {
        public Node Node;
        public LineSpacing Spacing;

        /// <summary>The bit after its header.</summary>
        public int Start;
        public int Limit;
        public int Shortest;
        public int OnesBefore;

        /// <summary>0 if it is not known.</summary>
        public float UsualLength;

        /// <summary>
        /// How much longer than expected the line is if it ends at a place; null if nothing is expected.
        /// </summary>
        public readonly float? Departure(int place) =>
            UsualLength > 0 ? place - Node.At - UsualLength - Node.Drift : null;
    }
}
