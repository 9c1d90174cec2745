using System.Runtime.InteropServices;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Prices each path of a search at each address, and keeps what it made of that address.</summary>
internal sealed class Trellis
{
    /// <summary>What reconstructing a macroblock counts as, in codes read.</summary>
    private const int RenderWork = 200;

    /// <summary>What a repair pays for each macroblock of an intra picture that it makes anything else.</summary>
    private const float StrayCost = 20;

    /// <summary>An encoder may take to any change of quantizer at any time.</summary>
    private const float MostQuantizerCost = 6;

    /// <summary>The most that usual codes count against doubt of their own macroblock.</summary>
    private const float MostCodeCredit = 4;

    private readonly EncoderStatistics _statistics;
    private readonly Layout _layout;
    private readonly TrialParser _parser;
    private readonly TrialRenderer _renderer;
    private readonly PictureContext _context;
    private readonly List<Node> _nodes = [];
    private Outline[] _outlines = new Outline[Layout.GroupMacroblocks];
    private int _outlineCount;
    private GroupTrial _trial;

    public Trellis(PictureStore store, TrialParser parser, EncoderStatistics statistics, VectorLevel level)
    {
        _statistics = statistics;
        _layout = store.Layout;
        _parser = parser;
        _renderer = new TrialRenderer(store, parser, statistics, level);
        _context = new PictureContext(store, _renderer);
    }

    public bool IsIntraPicture => _context.IsIntraPicture;

    public PictureContext Context => _context;

    private SymbolModel Modes => IsIntraPicture ? _statistics.IntraModes : _statistics.Modes;

    public void BeginPicture(int usualQuantizer)
    {
        _context.Begin();
        _renderer.Noise = 16 + (2 * usualQuantizer);
    }

    public void BeginGroup(GroupTrial trial)
    {
        _trial = trial;
        _nodes.Clear();
        _outlineCount = 0;
    }

    /// <summary>Starts a path from a reading of the group's header.</summary>
    public TrialPath Open(int quantizer, int flip, float cost)
    {
        cost += _statistics.Quantizers.Cost(0, _trial.QuantizerChange(quantizer));
        _nodes.Add(
            new Node
            {
                Parent = -1,
                Quantizer = quantizer,
                Flip = flip,
                Cost = cost,
            }
        );
        return new TrialPath
        {
            Node = _nodes.Count - 1,
            Quantizer = quantizer,
            Cost = cost,
            Due = -1,
            Flips = flip < 0 ? 0 : 1,
        };
    }

    /// <summary>Prices what needs the neighbours but no samples: mode, quantizer and vector.</summary>
    public void PriceModes(Span<TrialPath> paths, int address)
    {
        var (column, row) = Layout.Place(_trial.Number, address);
        bool startsRow = address % Layout.GroupColumns == 0;
        MacroblockState before = _context.Before(column, row);
        foreach (ref TrialPath path in paths)
        {
            path.Above = Above(path.Node, address);
            MacroblockState left = startsRow ? _context.At(column - 1, row) : _nodes[path.Node].State;
            MacroblockState above = path.Above < 0 ? _context.At(column, row - 1) : _nodes[path.Above].State;
            path.Context = IsIntraPicture ? 0 : (16 * Kind(left)) + (4 * Kind(above)) + Kind(before);
            path.CostBefore = path.Cost;
            path.Vector = default;
            ref CodedMacroblock reading = ref _parser[path.Due == address ? path.Reading : 0];
            PriceMode(ref path, reading);
            if ((reading.Type & MacroblockType.Motion) != 0)
            {
                // 4.2.3.4. A skipped macroblock has no vector, so it predicts none.
                MotionVector predicted = startsRow ? default : left.Vector;
                int x = predicted.X + reading.Difference.X;
                int y = predicted.Y + reading.Difference.Y;
                path.Vector = new MotionVector((x << 27) >> 27, (y << 27) >> 27);
                path.Cost += _layout.Allows(column, row, path.Vector)
                    ? EncoderStatistics.VectorCost(path.Vector, left.Vector, above.Vector, before.Vector)
                    : float.PositiveInfinity;
            }
        }
    }

    /// <summary>Reconstructs each path's macroblock, and prices its samples and its seams.</summary>
    public void PriceSamples(Span<TrialPath> paths, int address)
    {
        var (column, row) = Layout.Place(_trial.Number, address);
        (int Outline, float Cost) skipped = (-1, 0);
        foreach (ref TrialPath path in paths)
        {
            int reading = path.Due == address ? path.Reading : 0;
            var (outline, cost) = reading == 0 && skipped.Outline >= 0 ? skipped : Render(path, reading, column, row);
            skipped = reading == 0 ? (outline, cost) : skipped;
            path.Cost += cost;
            path.Cost += address % Layout.GroupColumns == 0 ? 0 : Seam(outline, Outline.Left, path.Node);
            path.Cost += path.Above < 0 ? 0 : Seam(outline, Outline.Top, path.Above);
            MacroblockStatus status = _parser[reading].IsIntra ? MacroblockStatus.Intra : MacroblockStatus.Inter;
            _nodes.Add(
                new Node
                {
                    Parent = path.Node,
                    Reading = reading,
                    Flip = reading == 0 ? -1 : _parser[reading].Flip,
                    Outline = outline,
                    Context = path.Context,
                    Cost = path.Cost - path.CostBefore + Math.Max(_parser[reading].Cost, -MostCodeCredit),
                    Quantizer = path.Quantizer,
                    State = new MacroblockState(reading == 0 ? MacroblockStatus.Skipped : status, path.Vector),
                }
            );
            path.Node = _nodes.Count - 1;
            _parser.Work += RenderWork;
        }
    }

    /// <summary>A bit for each address from which a whole path costs more than usual by the price of a flip.</summary>
    public ulong Doubts(in TrialPath path)
    {
        const float Slack = 1.5f;
        const float Threshold = 14;
        ulong doubts = 0;
        float excess = 0;
        int index = path.Node;
        for (int address = Layout.GroupMacroblocks - 1; address >= 0; address--)
        {
            var (column, row) = Layout.Place(_trial.Number, address);
            excess = Math.Max(excess, 0) + _nodes[index].Cost - _context.UsualCost(column, row) - Slack;
            index = _nodes[index].Parent;
            excess += address == 0 ? _nodes[index].Cost : 0;

            // Damage may show only in the macroblock after its own.
            doubts |= excess > Threshold ? (3UL << address) >> 1 : 0;
        }

        return doubts | (_nodes[index].Cost > MostQuantizerCost ? 1UL : 0);
    }

    /// <summary>What a whole path says of the group.</summary>
    public GroupReading Retrace(in TrialPath path)
    {
        List<int> flips = [_parser[path.Reading].Flip];
        List<Erasure> erasures = [];
        int quantizer = 0;
        int address = Layout.GroupMacroblocks;
        for (int index = path.Node; index >= 0; index = _nodes[index].Parent, address--)
        {
            Node node = _nodes[index];
            quantizer = node.Quantizer;
            if (node.Flip >= 0)
            {
                flips.Add(node.Flip);
            }

            if (_parser[node.Reading] is { IsErased: true } erased)
            {
                var state = new GroupState(address, quantizer, node.State.Vector);
                erasures.Insert(0, new Erasure(erased.Start, erased.End, state));
            }
        }

        flips.Remove(-1);
        return new GroupReading(quantizer, flips, erasures);
    }

    /// <summary>Takes a whole path as right: later groups are fitted to it, and its statistics are counted.</summary>
    public void Accept(in TrialPath path)
    {
        _parser.Learn(_parser[path.Reading]);
        int index = path.Node;
        for (int address = Layout.GroupMacroblocks - 1; address >= 0; address--)
        {
            Node node = _nodes[index];
            index = node.Parent;
            var (column, row) = Layout.Place(_trial.Number, address);
            _context.Set(column, row, node.State, _outlines[node.Outline], node.Cost);
            CodedMacroblock reading = _parser[node.Reading];
            Modes.Count(node.Context, node.Reading == 0 ? EncoderStatistics.Skipped : reading.Mode);
            if (!reading.IsErased)
            {
                _renderer.Learn(reading, column, row, new GroupState(address, node.Quantizer, node.State.Vector));
                _parser.Learn(reading);
            }

            if (reading.Quantizer > 0)
            {
                _statistics.Quantizers.Count(1, EncoderStatistics.Size(reading.Quantizer - _nodes[index].Quantizer));
            }
        }

        _statistics.Quantizers.Count(0, _trial.QuantizerChange(_nodes[index].Quantizer));
    }

    private static int Kind(MacroblockState state) =>
        state.Status switch
        {
            MacroblockStatus.Skipped => 0,
            MacroblockStatus.Intra => 1,
            _ => state.Vector.IsZero ? 2 : 3,
        };

    private void PriceMode(ref TrialPath path, in CodedMacroblock reading)
    {
        int mode = reading.Step == 0 ? EncoderStatistics.Skipped : reading.Mode;
        path.Cost += Modes.Cost(path.Context, mode) - (TrialParser.BitCost * reading.HeadBits);
        path.Cost += IsIntraPicture && path.Flips > 0 && !reading.IsIntra && !reading.IsErased ? StrayCost : 0;
        if (reading.Quantizer > 0)
        {
            int change = EncoderStatistics.Size(reading.Quantizer - path.Quantizer);
            path.Cost += Math.Min(_statistics.Quantizers.Cost(1, change), MostQuantizerCost);
            path.Quantizer = reading.Quantizer;
        }
    }

    /// <summary>The node of the macroblock above the one that follows a node, or -1 if in another group.</summary>
    private int Above(int node, int address)
    {
        if (address < Layout.GroupColumns)
        {
            return -1;
        }

        ReadOnlySpan<Node> nodes = CollectionsMarshal.AsSpan(_nodes);
        for (int i = 1; i < Layout.GroupColumns; i++)
        {
            node = nodes[node].Parent;
        }

        return node;
    }

    private (int Outline, float Cost) Render(in TrialPath path, int reading, int column, int row)
    {
        if (_outlineCount == _outlines.Length)
        {
            Array.Resize(ref _outlines, 2 * _outlineCount);
        }

        ref Outline outline = ref _outlines[_outlineCount];
        var state = new GroupState(0, path.Quantizer, path.Vector);
        float cost = _renderer.Render(_parser[reading], column, row, state, ref outline);
        return (_outlineCount++, cost + _context.Seams(outline, column, row));
    }

    private float Seam(int outline, int side, int node) =>
        Outline.Seam(_outlines[outline], side, _outlines[_nodes[node].Outline], _renderer.Noise);

    /// <summary>What a path has made of one address, or of the group's header.</summary>
    private struct Node
    {
        public int Parent;

        /// <summary>The parser's reading, or 0 for a skipped macroblock.</summary>
        public int Reading;
        public int Flip;
        public int Outline;
        public int Context;

        /// <summary>What this address alone has cost.</summary>
        public float Cost;
        public int Quantizer;
        public MacroblockState State;
    }
}
