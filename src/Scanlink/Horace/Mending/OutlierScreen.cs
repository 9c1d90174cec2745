using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Picks out lines that pass their count but may have errors. An error shifts the level of the pixels after it, so a
/// stretch of the line is brighter or darker than both its neighbours, and was not so on the page before.
/// </summary>
internal sealed unsafe class OutlierScreen(VectorLevel level)
{
    /// <summary>In grey levels: the shift that any block may have, and the sum of the rest that stands out.</summary>
    private const float UsualShift = 2,
        ClearShift = 53;

    private const int Block = BlockMatcher.Width,
        MostLanes = 16;

    private AlignedBuffer _buffer = new(0);
    private int _stride,
        _earlier;

    private float* Sums => (float*)_buffer.Pointer;

    public void Load(Picture picture, Picture? earlier)
    {
        int stride = ((picture.Width / Block) + MostLanes - 1) / MostLanes * MostLanes;
        int length = 2 * stride * picture.Height * sizeof(float);
        if (_buffer.Length != length || stride != _stride)
        {
            _buffer = new AlignedBuffer(length);
        }

        _stride = stride;
        _earlier = stride * picture.Height;
        _buffer.Span.Clear();
        Sum(picture, Sums);
        if (earlier is not null)
        {
            Sum(earlier, Sums + _earlier);
        }
    }

    /// <summary>Whether a row stands out from two others, which may be the same.</summary>
    public bool StandsOut(int row, int above, int below) =>
        (level == VectorLevel.Plain ? Shift<OneReal>(row, above, below) : Shift<Reals>(row, above, below))
        > ClearShift * Block;

    private float Shift<T>(int row, int above, int below)
        where T : unmanaged, IReals<T>
    {
        float* own = Sums + (row * _stride);
        float* upper = Sums + (above * _stride);
        float* lower = Sums + (below * _stride);
        T total = 0;
        T zero = 0;
        T free = (int)(UsualShift * Block);
        for (int block = 0; block < _stride; block += T.Count)
        {
            T sum = T.Load(own + block);
            T before = T.Load(own + _earlier + block);
            T up = sum - T.Load(upper + block);
            T down = sum - T.Load(lower + block);
            T newUp = up - (before - T.Load(upper + _earlier + block));
            T newDown = down - (before - T.Load(lower + _earlier + block));
            T brighter = T.Min(T.Min(newUp, newDown), T.Max(up, down));
            T darker = T.Max(T.Max(newUp, newDown), T.Min(up, down));
            T change = T.Max(sum - before, before - sum);
            total += T.Max(zero, T.Min(T.Max(brighter, zero - darker), change) - free);
        }

        return T.Sum(total);
    }

    /// <summary>
    /// The blocks are counted from the right, since a shift lasts to the end of the line more often than it starts
    /// there.
    /// </summary>
    private void Sum(Picture picture, float* sums)
    {
        int width = picture.Width;
        int blocks = width / Block;
        fixed (byte* samples = picture.Samples)
        {
            byte* row = samples + (width % Block);
            for (int y = 0; y < picture.Height; y++, row += width, sums += _stride)
            {
                for (int block = 0; block < blocks; block++)
                {
                    sums[block] = BlockMatcher.Sum(row + (block * Block), level);
                }
            }
        }
    }
}
