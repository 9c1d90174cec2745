using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// A Viterbi search for the likeliest run of headers, a row at a time. A node is a header's place and its line's mode,
/// with a score for each error ratio. <see cref="HeaderSearch"/> says where to look, <see cref="HeaderBranches"/>
/// scores what is there, and this keeps the survivors.
/// </summary>
internal sealed class HeaderTrellis
{
    private const int MostNodes = HeaderBranches.MostNodes;
    private const float BeamWidth = HeaderBranches.BeamWidth;

    private readonly StreamProfile _profile;
    private readonly HeaderBranches _branches;
    private readonly HeaderSearch _search;
    private readonly List<HeaderNode> _nodes = [];
    private readonly List<HeaderNode> _nextRow = [];
    private readonly List<HeaderNode> _dataLines = [];
    private int _frontier;
    private int _dataSteps;
    private bool _knowsRows;
    private int _dueStart;
    private (int Node, float Score) _ending;

    public HeaderTrellis(StreamProfile profile)
    {
        _profile = profile;
        _branches = new HeaderBranches(profile);
        _search = new HeaderSearch(profile, _branches);
    }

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
        _search.Reset();
        _nodes.Clear();
        _nextRow.Clear();
        _branches.Clear();
        var first = new HeaderNode
        {
            At = at,
            Parent = -1,
            Row = row,
            Scores = Vector256.Create(-FadeLevels.ChangeCost).WithElement(level, 0),
            Surplus = Vector256.Create(_profile.Surplus),
        };
        _branches.Step = new HeaderStep(row, knowsRows ? _profile.Height : 0);
        _branches.AddModes(first, bits.Read(at, Syntax.HeaderBits));
        Keep(_branches.Found);
    }

    /// <summary>Goes on by one line; false, with nothing changed, if more must be written first.</summary>
    public bool TryAdvance(ref BitView view)
    {
        float before = _nodes[_frontier].Best;
        int level = FadeLevels.Likeliest(_nodes[_frontier].Scores);
        ReadOnlySpan<HeaderNode> frontier = CollectionsMarshal.AsSpan(_nodes)[_frontier..];
        _branches.Step = NextStep(ref view);
        _branches.Clear();
        if (level <= FadeLevels.Countable && !HasRival())
        {
            _search.LookClosely(ref view, frontier, level);
        }

        if (_branches.BestFound < before + HeaderSearch.ClearGain && !view.IsStarved)
        {
            _branches.Clear();
            if (_search.LookWidely(ref view, frontier, level))
            {
                NoteEnding(view);
            }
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
            ref readonly HeaderNode node = ref CollectionsMarshal.AsSpan(_nodes)[index];
            level = node.Scores[level] > node.Best - FadeLevels.ChangeCost ? level : FadeLevels.Likeliest(node.Scores);
            int row = _knowsRows ? node.Row % _profile.Height : node.Row;
            DueHeader due = node.IsData ? DueHeader.DataLine : _profile.Fixed(row);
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

    private HeaderStep NextStep(ref BitView view) =>
        new(Row, _knowsRows ? _profile.Height : 0)
        {
            Frontier = _frontier,
            Due = _knowsRows ? _profile.Due((Row + 1) % _profile.Height) : DueInUnknownRow(ref view),
            IsPageDue = _knowsRows ? Row + 1 == _profile.Height : SeemsLastLine(view),
            DueStart = _dueStart,
            AllowsData = _dataSteps < Limits.DataLinesPerPage,
        };

    /// <summary>The counter starts again on a new page, whatever the page's height.</summary>
    private DueHeader DueInUnknownRow(ref BitView view)
    {
        bool seemsAtEdge = view.FormatAt(Reached).Type != LineType.Ordinary;
        DueHeader due = seemsAtEdge ? _profile.Fixed(Row + 1) : _profile.Ordinary(Row + 1);
        return due.Without(Row + 1 < Syntax.FewestLines ? 0 : FormatCode.CounterMask);
    }

    /// <summary>
    /// Whether the types of the latest picture line and the one before end a page, but for one wrong bit.
    /// </summary>
    private bool SeemsLastLine(BitView view)
    {
        HeaderNode last = _nodes[_frontier];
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
        ReadOnlySpan<HeaderNode> nodes = CollectionsMarshal.AsSpan(_nodes)[_frontier..];
        for (int i = 1; i < nodes.Length && nodes[i].Best > nodes[0].Best - Close; i++)
        {
            if (nodes[i].At != nodes[0].At)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Any line may be cut short by the end of the recording.</summary>
    private void NoteEnding(BitView view)
    {
        const float CutShortCost = 3;
        for (int i = 0; i < _branches.Sources.Length; i++)
        {
            ref readonly OpenLine source = ref _branches.Sources[i];
            int surplus = view.Bits.CountOnes(source.Start, view.End) - source.Spacing.Codes - source.Spacing.Fill;
            float score = source.Node.Best - (surplus < source.Shortest ? CutShortCost : LineSpacing.Unexplained);
            _ending = score > _ending.Score ? (_frontier + i, score) : _ending;
        }
    }

    /// <summary>Data lines come between two rows, so they are followed to their ends before the row moves on.</summary>
    private void Commit()
    {
        const float DataBeamWidth = 9;
        float best = _branches.BestFound;
        foreach (ref readonly HeaderNode node in CollectionsMarshal.AsSpan(_nextRow))
        {
            best = Math.Max(best, node.Best);
        }

        _dataLines.Clear();
        foreach (ref readonly HeaderNode node in _branches.Found)
        {
            if (node.Best > best - (node.IsData ? DataBeamWidth : BeamWidth))
            {
                (node.IsData ? _dataLines : _nextRow).Add(node);
            }
        }

        if (_dataLines.Count > 0)
        {
            _dataSteps++;
            Keep(CollectionsMarshal.AsSpan(_dataLines));
        }
        else if (_nextRow.Count > 0 && best > _ending.Score - BeamWidth)
        {
            Row++;
            Keep(CollectionsMarshal.AsSpan(_nextRow));
            _nextRow.Clear();
        }
        else
        {
            IsStopped = true;
        }
    }

    /// <summary>Makes the best of some nodes the frontier, the likeliest first.</summary>
    private void Keep(ReadOnlySpan<HeaderNode> nodes)
    {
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
}
