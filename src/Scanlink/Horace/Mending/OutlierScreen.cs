using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Picks out lines that pass their count but may have errors. An error shifts the level of the pixels after it, so a
/// stretch of the line is brighter or darker than both its neighbours, and was not so on the page before.
/// </summary>
internal sealed class OutlierScreen
{
    private const int Block = 32,
        LeastShift = 4 * Block;

    private static readonly byte[] Black = new byte[Block];

    // The block sums of each line as it arrived, so that a real thin line that was once taken for an error is not taken for ever.
    private int[] _sums = [],
        _earlier = [];
    private readonly int[][] _history =
    [
        [],
        [],
    ];
    private int _blocks;

    public void Load(Picture picture, bool isFieldTwo)
    {
        _blocks = picture.Width / Block;
        int field = isFieldTwo ? 1 : 0,
            length = _blocks * picture.Height;
        (_sums, _earlier) = (_earlier.Length == length ? _earlier : new int[length], _history[field]);
        _history[field] = _sums;
        for (int row = 0; row < picture.Height; row++)
        {
            for (int block = 0; block < _blocks; block++)
            {
                _sums[(row * _blocks) + block] = Sum(picture, row, block);
            }
        }
    }

    /// <summary>Whether a row stands out from two others, which may be the same.</summary>
    public bool StandsOut(int row, int above, int below, Picture? earlier)
    {
        for (int block = 0, run = 0; block < _blocks; block++)
        {
            int own = _sums[(row * _blocks) + block],
                up = own - _sums[(above * _blocks) + block],
                down = own - _sums[(below * _blocks) + block];
            int shift = Math.Max(Math.Min(up, down), -Math.Max(up, down));
            shift =
                shift >= LeastShift && _earlier.Length == _sums.Length
                    ? Math.Min(shift, Math.Abs(own - _earlier[(row * _blocks) + block]))
                    : shift;
            shift =
                shift >= LeastShift && earlier is not null
                    ? Math.Min(shift, Math.Abs(own - Sum(earlier, row, block)))
                    : shift;
            run = shift >= LeastShift ? run + shift : 0;
            if (run >= 4 * LeastShift)
            {
                return true;
            }
        }

        return false;
    }

    private static int Sum(Picture picture, int row, int block) =>
        Differences.Sum32(picture.Row(row)[^((block + 1) * Block)..], Black);
}
