using System.Buffers.Binary;
using Scanlink.Media;

namespace Scanlink.Bilevel;

/// <summary>Turns lists of changes into the packed rows of a picture, with black as 1. A row of another width is cut, or padded with white.</summary>
internal sealed unsafe class RowPainter
{
    private ulong[] _words = [];
    private byte* _rows;
    private int _width, _stride;

    public int Height { get; private set; }

    /// <summary>Sets where rows go. The memory must stay fixed while they are painted.</summary>
    public void Aim(byte* rows, int width, int height)
    {
        _rows = rows;
        (_width, _stride, Height) = (width, BilevelPicture.StrideOf(width), height);
        _words = _words.Length > (width >> 6) ? _words : new ulong[(width >> 6) + 1];
    }

    public void Clear(int from, int to) => new Span<byte>(_rows + ((long)from * _stride), (to - from) * _stride).Clear();

    /// <summary>Each change flips its word from there on, and a word's last bit then flips all later words. No branch depends on a run's length.</summary>
    public void Paint(ChangeList row, int y)
    {
        int* change = row.Start, end = change + row.Count;
        while (end[-1] >= _width)
        {
            end--;
        }

        if (change == end)
        {
            Clear(y, y + 1);
            return;
        }

        fixed (ulong* words = _words)
        {
            int edge = Math.Min(_width, row.Width);
            words[edge >> 6] = (ulong)-((end - change) & 1) >> edge;
            for (; change < end; change++)
            {
                words[(uint)*change >> 6] ^= ulong.MaxValue >> *change;
            }

            byte* target = _rows + ((long)y * _stride);
            ulong flip = 0;
            nint whole = _stride >> 3;
            for (nint i = 0; i < whole; i++)
            {
                ulong word = words[i];
                words[i] = 0;
                ((ulong*)target)[i] = BinaryPrimitives.ReverseEndianness(word ^ flip);
                flip ^= 0 - (word & 1);
            }

            ulong last = words[_width >> 6] ^ flip;
            words[_width >> 6] = 0;
            for (nint i = 8 * whole; i < _stride; i++, last <<= 8)
            {
                target[i] = (byte)(last >> 56);
            }
        }
    }
}
