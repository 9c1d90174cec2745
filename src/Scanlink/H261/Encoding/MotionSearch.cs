using System.Runtime.CompilerServices;
using Scanlink.Vectors;
using static Scanlink.Vectors.Branchless;

namespace Scanlink.H261;

/// <summary>
/// Finds vectors by their sum of absolute differences, with the bits of each added at a weight. A vector is ranked by
/// one number, its cost above its two components, so that keeping the best takes no branch.
/// </summary>
internal sealed unsafe class MotionSearch(Layout layout, VectorLevel level)
{
    private const int CostAt = 10;

    private readonly Measures _measures = new(level);
    private readonly nint _stride = layout.Width;
    private readonly int _lastColumn = layout.Columns - 1,
        _lastRow = layout.Rows - 1;
    private byte* _source,
        _origin;
    private int _left,
        _right,
        _top,
        _bottom,
        _best;
    private MotionVector _before;

    /// <summary>The cost of a bit.</summary>
    public int Weight { get; set; }

    public MotionVector Best => VectorOf(_best);

    /// <summary>The cost of <see cref="Best"/>.</summary>
    public int Cost => _best >> CostAt;

    /// <param name="source">The packed macroblock.</param>
    /// <param name="origin">Its own place in the picture to be searched.</param>
    /// <param name="column">The macroblock's column.</param>
    /// <param name="row">Its row.</param>
    /// <param name="before">The vector that differences are sent from.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Start(byte* source, byte* origin, int column, int row, MotionVector before)
    {
        _source = source;
        _origin = origin;
        _before = before;
        _left = column == 0 ? 0 : -MotionVector.Reach;
        _right = column == _lastColumn ? 0 : MotionVector.Reach;
        _top = row == 0 ? 0 : -MotionVector.Reach;
        _bottom = row == _lastRow ? 0 : MotionVector.Reach;
        _best = int.MaxValue;
    }

    /// <summary>Offers no motion, whose difference is known.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void OfferStill(int difference) => _best = Min(_best, Rank(0, 0, difference));

    /// <summary>Tries the nearest vector that is allowed.</summary>
    public void Try(MotionVector vector)
    {
        int x = Clamp(vector.X, _left, _right);
        int y = Clamp(vector.Y, _top, _bottom);
        _best = Min(_best, Rank(x, y, _measures.Difference(_source, At(x, y), _stride)));
    }

    /// <summary>Steps to the best of the four neighbours for as long as one is better.</summary>
    public void Descend()
    {
        int centre;
        do
        {
            centre = _best;
            var (x, y) = VectorOf(centre);

            // At the end of the range a neighbour is the centre again.
            int left = x + ((_left - x) >> 31);
            int right = x - ((x - _right) >> 31);
            int up = y + ((_top - y) >> 31);
            int down = y - ((y - _bottom) >> 31);
            ulong differences = _measures.Differences(
                _source,
                _stride,
                At(left, y),
                At(right, y),
                At(x, up),
                At(x, down)
            );
            int across = Min(Rank(left, y, (ushort)differences), Rank(right, y, (ushort)(differences >> 16)));
            int upright = Min(Rank(x, up, (ushort)(differences >> 32)), Rank(x, down, (ushort)(differences >> 48)));
            _best = Min(centre, Min(across, upright));
        } while (_best != centre);
    }

    /// <summary>Tries every vector, and keeps as many of the best as there is room for, in order.</summary>
    public void Exhaust(Span<MotionVector> best)
    {
        Span<int> ranks = stackalloc int[best.Length];
        ranks.Fill(int.MaxValue);
        for (int y = _top; y <= _bottom; y++)
        {
            for (int x = _left; x <= _right; x += 4)
            {
                // A row has 16 or 31 vectors, so its last four may take one again.
                int first = Math.Min(x, _right - 3);
                byte* at = At(first, y);
                ulong differences = _measures.Differences(_source, _stride, at, at + 1, at + 2, at + 3);
                for (int i = x - first; i < 4; i++)
                {
                    int difference = (ushort)(differences >> (16 * i));
                    if (difference << CostAt < ranks[^1])
                    {
                        Insert(ranks, Rank(first + i, y, difference));
                    }
                }
            }
        }

        for (int i = 0; i < best.Length; i++)
        {
            best[i] = VectorOf(ranks[i]);
        }
    }

    private static void Insert(Span<int> ranks, int rank)
    {
        for (int i = 0; i < ranks.Length && rank < ranks[^1]; i++)
        {
            int better = Min(rank, ranks[i]);
            rank ^= ranks[i] ^ better;
            ranks[i] = better;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static MotionVector VectorOf(int rank) => new((rank << 27) >> 27, (rank << 22) >> 27);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Clamp(int value, int least, int most) => Max(least, Min(value, most));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private byte* At(int x, int y) => _origin + (y * _stride) + x;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int Rank(int x, int y, int difference)
    {
        int cost = difference + (Weight * H261Words.VectorBits(new(x, y), _before));
        return (cost << CostAt) | ((y & 31) << 5) | (x & 31);
    }
}
