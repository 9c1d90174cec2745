using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>The best reading so far of each macroblock of the picture, which a group's readings must fit.</summary>
internal sealed class PictureContext(PictureStore store, TrialRenderer renderer)
{
    private readonly MacroblockState[] _states = new MacroblockState[store.States.Length];
    private readonly Outline[] _outlines = new Outline[store.States.Length];
    private readonly bool[] _isTraced = new bool[store.States.Length];
    private readonly float[] _interCosts = new float[store.States.Length];
    private readonly float[] _intraCosts = new float[store.States.Length];
    private readonly Layout _layout = store.Layout;

    /// <summary>Whether nearly all that could be decoded is intra.</summary>
    public bool IsIntraPicture { get; private set; }

    private float[] Costs => IsIntraPicture ? _intraCosts : _interCosts;

    /// <summary>Starts from the picture as it was decoded, without its groups that broke.</summary>
    public void Begin()
    {
        int intra = 0;
        int others = 0;
        for (int i = 0; i < _states.Length; i++)
        {
            MacroblockState state = store.States[i];
            _states[i] = state.IsSuspect ? default : state;
            intra += state.Status == MacroblockStatus.Intra ? 1 : 0;
            others += state.Status is MacroblockStatus.Inter or MacroblockStatus.Skipped && !state.IsSuspect ? 1 : 0;
        }

        IsIntraPicture = intra > (4 * others) + Layout.GroupColumns;
        Array.Clear(_isTraced);
    }

    /// <summary>Lends what outlasts a picture.</summary>
    public void Visit(Action<Span<byte>> visit)
    {
        visit.Lend(_interCosts);
        visit.Lend(_intraCosts);
    }

    /// <summary>A macroblock's state, which is absent outside the picture.</summary>
    public MacroblockState At(int column, int row) =>
        (uint)column < _layout.Columns && (uint)row < _layout.Rows
            ? _states[(row * _layout.Columns) + column]
            : default;

    /// <summary>What right readings of a macroblock have lately cost in pictures of this kind.</summary>
    public float UsualCost(int column, int row) => Costs[(row * _layout.Columns) + column];

    public MacroblockState Before(int column, int row) => store.PreviousStates[(row * _layout.Columns) + column];

    public void Set(int column, int row, MacroblockState state, in Outline outline, float cost)
    {
        int index = (row * _layout.Columns) + column;
        float[] costs = Costs;
        costs[index] = costs[index] == 0 ? cost : costs[index] + (0.25f * (cost - costs[index]));
        _states[index] = state;
        _outlines[index] = outline;
        _isTraced[index] = true;
    }

    /// <summary>The cost of a macroblock's seams with other groups.</summary>
    public float Seams(in Outline outline, int column, int row)
    {
        int across = column % Layout.GroupColumns;
        float cost = row % 3 == 0 ? Seam(outline, Outline.Top, column, row - 1) : 0;
        cost += row % 3 == 2 ? Seam(outline, Outline.Bottom, column, row + 1) : 0;
        cost += across == 0 ? Seam(outline, Outline.Left, column - 1, row) : 0;
        cost += across == Layout.GroupColumns - 1 ? Seam(outline, Outline.Right, column + 1, row) : 0;
        return cost;
    }

    private float Seam(in Outline outline, int side, int column, int row)
    {
        MacroblockState state = At(column, row);
        if (state.Status == MacroblockStatus.Absent)
        {
            return 0;
        }

        int index = (row * _layout.Columns) + column;
        if (!_isTraced[index])
        {
            renderer.TraceDecoded(column, row, state, ref _outlines[index]);
            _isTraced[index] = true;
        }

        return Outline.Seam(outline, side, _outlines[index], renderer.Noise);
    }
}
