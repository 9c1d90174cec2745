using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// Finds vectors by their sum of absolute differences, with the bits of each added at a weight. A vector is ranked by one
/// number, its cost above its two components, so that keeping the best takes no branch.
/// </summary>
internal sealed unsafe class MotionSearch(VectorLevel level)
{
    private const int CostAt = 10;

    private readonly Measures _measures = new(level);
    private byte* _source,
        _origin;
    private nint _stride;
    private int _weight,
        _left,
        _right,
        _top,
        _bottom,
        _best;
    private MotionVector _before;

    public MotionVector Best => VectorOf(_best);

    /// <summary>The cost of <see cref="Best"/>.</summary>
    public int Cost => _best >> CostAt;

    /// <param name="source">The packed macroblock.</param>
    /// <param name="origin">Its own place in the picture before.</param>
    /// <param name="layout">The picture's format.</param>
    /// <param name="place">The macroblock's column and row.</param>
    /// <param name="before">The vector that differences are sent from.</param>
    /// <param name="weight">The cost of a bit.</param>
    public void Start(
        byte* source,
        byte* origin,
        Layout layout,
        (int Column, int Row) place,
        MotionVector before,
        int weight
    )
    {
        _source = source;
        _origin = origin;
        (_stride, _before, _weight) = (layout.Width, before, weight);
        (_left, _right) = (
            place.Column == 0 ? 0 : -MotionVector.Reach,
            place.Column == layout.Columns - 1 ? 0 : MotionVector.Reach
        );
        (_top, _bottom) = (
            place.Row == 0 ? 0 : -MotionVector.Reach,
            place.Row == layout.Rows - 1 ? 0 : MotionVector.Reach
        );
        _best = Rank(0, 0);
    }

    /// <summary>Tries the nearest vector that is allowed.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public void Try(MotionVector vector) =>
        _best = Least(_best, Rank(-Least(-_left, -Least(vector.X, _right)), -Least(-_top, -Least(vector.Y, _bottom))));

    /// <summary>Steps to the best of the four neighbours for as long as one is better.</summary>
    public void Descend()
    {
        for (int centre = -1; centre != _best; )
        {
            var (x, y) = VectorOf(centre = _best);
            int across = Least(Rank(x + ((_left - x) >> 31), y), Rank(x - ((x - _right) >> 31), y)),
                down = Least(Rank(x, y + ((_top - y) >> 31)), Rank(x, y - ((y - _bottom) >> 31)));
            _best = Least(centre, Least(across, down));
        }
    }

    /// <summary>Tries every vector, and keeps as many of the best as there is room for, in order.</summary>
    public void Exhaust(Span<MotionVector> best)
    {
        Span<int> ranks = stackalloc int[best.Length];
        ranks.Fill(int.MaxValue);
        for (int y = _top; y <= _bottom; y++)
        {
            for (int x = _left; x <= _right; x++)
            {
                int rank = Rank(x, y);
                for (int i = 0; i < ranks.Length && rank < ranks[^1]; i++)
                {
                    (ranks[i], rank) = (Least(rank, ranks[i]), rank ^ ranks[i] ^ Least(rank, ranks[i]));
                }
            }
        }

        for (int i = 0; i < best.Length; i++)
        {
            best[i] = VectorOf(ranks[i]);
        }
    }

    private static MotionVector VectorOf(int rank) => new((rank << 27) >> 27, (rank << 22) >> 27);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Least(int a, int b) => b + ((a - b) & ((a - b) >> 31));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Rank(int x, int y) =>
        (
            (
                _measures.Difference(_source, _origin + (y * _stride) + x, _stride)
                + (_weight * H261Words.VectorBits(new(x, y), _before))
            ) << CostAt
        )
        | ((y & 31) << 5)
        | (x & 31);
}
