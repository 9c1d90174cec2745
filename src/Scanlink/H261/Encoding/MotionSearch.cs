using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Finds vectors by their sum of absolute differences, with the bits of each added at a weight.</summary>
internal sealed unsafe class MotionSearch(VectorLevel level)
{
    private const int Side = (2 * MotionVector.Reach) + 2;

    private readonly Measures _measures = new(level);
    private readonly int[] _visited = new int[Side * Side];
    private byte* _source, _origin;
    private nint _stride;
    private int _visit, _weight, _left, _right, _top, _bottom;
    private MotionVector _before;

    public MotionVector Best { get; private set; }

    /// <summary>The cost of <see cref="Best"/>.</summary>
    public int Cost { get; private set; }

    /// <param name="source">The packed macroblock.</param>
    /// <param name="origin">Its own place in the picture before.</param>
    /// <param name="layout">The picture's format.</param>
    /// <param name="place">The macroblock's column and row.</param>
    /// <param name="before">The vector that differences are sent from.</param>
    /// <param name="weight">The cost of a bit.</param>
    public void Start(byte* source, byte* origin, Layout layout, (int Column, int Row) place, MotionVector before, int weight)
    {
        _source = source;
        _origin = origin;
        (_stride, _before, _weight, Cost) = (layout.Width, before, weight, int.MaxValue);
        (_left, _right) = (place.Column == 0 ? 0 : -MotionVector.Reach, place.Column == layout.Columns - 1 ? 0 : MotionVector.Reach);
        (_top, _bottom) = (place.Row == 0 ? 0 : -MotionVector.Reach, place.Row == layout.Rows - 1 ? 0 : MotionVector.Reach);
        _visit++;
    }

    /// <summary>Tries a vector, unless it is not allowed or has been tried.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Try(int x, int y)
    {
        if ((uint)(x - _left) <= (uint)(_right - _left) && (uint)(y - _top) <= (uint)(_bottom - _top) && _visited[((y & 31) * Side) + (x & 31)] != _visit)
        {
            _visited[((y & 31) * Side) + (x & 31)] = _visit;
            int cost = CostOf(new(x, y));
            (Best, Cost) = cost < Cost ? (new(x, y), cost) : (Best, Cost);
        }
    }

    /// <summary>Steps to the best of the four neighbours for as long as one is better.</summary>
    public void Descend()
    {
        for (MotionVector centre = new(int.MinValue, 0); centre != Best;)
        {
            centre = Best;
            Try(centre.X - 1, centre.Y);
            Try(centre.X + 1, centre.Y);
            Try(centre.X, centre.Y - 1);
            Try(centre.X, centre.Y + 1);
        }
    }

    /// <summary>Tries every vector, and keeps as many of the best as there is room for, in order.</summary>
    public void Exhaust(Span<MotionVector> best)
    {
        Span<int> costs = stackalloc int[best.Length];
        costs.Fill(int.MaxValue);
        for (int y = _top; y <= _bottom; y++)
        {
            for (int x = _left; x <= _right; x++)
            {
                int cost = CostOf(new(x, y)), rank = costs.Length;
                for (; rank > 0 && cost < costs[rank - 1]; rank--)
                {
                    if (rank < costs.Length)
                    {
                        (costs[rank], best[rank]) = (costs[rank - 1], best[rank - 1]);
                    }

                    (costs[rank - 1], best[rank - 1]) = (cost, new(x, y));
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int CostOf(MotionVector vector) => _measures.Difference(_source, _origin + (vector.Y * _stride) + vector.X, _stride) + (_weight * H261Words.VectorBits(vector, _before));
}
