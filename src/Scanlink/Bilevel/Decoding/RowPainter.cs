using System.Buffers.Binary;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Bilevel;

/// <summary>
/// Turns lists of changes into the packed rows of a picture, with black as 1. A row of another width is cut, or padded
/// with white.
/// </summary>
internal sealed unsafe class RowPainter(VectorLevel level)
{
    private const int Block = 4;

    private ulong[] _words = [];
    private byte* _rows;
    private int _width,
        _stride,
        _wordCount;

    public int Height { get; private set; }

    /// <summary>Sets where rows go. The memory must stay fixed while they are painted.</summary>
    public void Aim(byte* rows, int width, int height)
    {
        _rows = rows;
        _width = width;
        _stride = BilevelPicture.StrideOf(width);
        Height = height;
        _wordCount = ((width >> 6) + Block) & -Block;
        _words = _words.Length == 3 * _wordCount ? _words : new ulong[3 * _wordCount];
    }

    public void Clear(int from, int to) =>
        new Span<byte>(_rows + ((long)from * _stride), (to - from) * _stride).Clear();

    /// <summary>
    /// Each change flips its word from there on, and a word's last bit then flips all later words. No branch depends on
    /// a run's length.
    /// </summary>
    public void Paint(ChangeList row, int y)
    {
        int* change = row.Start,
            end = change + row.Count;
        while (end[-1] >= _width)
        {
            end--;
        }

        if (change == end)
        {
            Clear(y, y + 1);
            return;
        }

        fixed (ulong* starts = _words)
        {
            // Starts and ends have an array each, since changes to one word would wait for each other.
            ulong* ends = starts + _wordCount;
            for (; change + 1 < end; change += 2)
            {
                starts[(uint)change[0] >> 6] ^= ulong.MaxValue >> change[0];
                ends[(uint)change[1] >> 6] ^= ulong.MaxValue >> change[1];
            }

            if (change < end)
            {
                int edge = Math.Min(_width, row.Width);
                starts[(uint)*change >> 6] ^= ulong.MaxValue >> *change;
                ends[edge >> 6] ^= ulong.MaxValue >> edge;
            }

            // Whole blocks may spill into later rows, which are painted or cleared afterwards.
            byte* target = _rows + ((long)y * _stride);
            bool fits = (long)(Height - y) * _stride >= sizeof(ulong) * _wordCount;
            ulong* words = fits ? (ulong*)target : ends + _wordCount;
            if (level >= VectorLevel.Bits256)
            {
                CarryVectorized(starts, ends, words, _wordCount);
            }
            else if (level == VectorLevel.Bits128)
            {
                CarryInPairs(starts, ends, words, _wordCount);
            }
            else
            {
                CarryPlain(starts, ends, words, _wordCount);
            }

            if (!fits)
            {
                Buffer.MemoryCopy(words, target, _stride, _stride);
            }
        }
    }

    private static void CarryPlain(ulong* starts, ulong* ends, ulong* target, nint count)
    {
        ulong flip = 0;
        for (nint i = 0; i < count; i++)
        {
            ulong word = starts[i] ^ ends[i];
            starts[i] = ends[i] = 0;
            target[i] = BinaryPrimitives.ReverseEndianness(word ^ flip);
            flip ^= 0 - (word & 1);
        }
    }

    private static void CarryInPairs(ulong* starts, ulong* ends, ulong* target, nint count)
    {
        Vector128<byte> toBigEndian = Vector128.Create(0x0001_0203_0405_0607, 0x0809_0A0B_0C0D_0E0F).AsByte();
        Vector128<ulong> flip = Vector128<ulong>.Zero;
        for (nint i = 0; i < count; i += 2)
        {
            Vector128<ulong> words = Vector128.Load(starts + i) ^ Vector128.Load(ends + i);
            Vector128<ulong>.Zero.Store(starts + i);
            Vector128<ulong>.Zero.Store(ends + i);

            // Each word's flip, moved to the other's lane. Only the second word takes the first's.
            Vector128<ulong> own = Vector128<ulong>.Zero - (words & Vector128<ulong>.One);
            Vector128<ulong> other = Vector128.Shuffle(own, Vector128.Create(1UL, 0));
            words ^= flip ^ (other & Vector128.Create(0, ulong.MaxValue));
            Vector128.ShuffleNative(words.AsByte(), toBigEndian).Store((byte*)(target + i));
            flip ^= own ^ other;
        }
    }

    private static void CarryVectorized(ulong* starts, ulong* ends, ulong* target, nint count)
    {
        Vector256<byte> toBigEndian = Vector256
            .Create(0x0001_0203_0405_0607, 0x0809_0A0B_0C0D_0E0F, 0x0001_0203_0405_0607, 0x0809_0A0B_0C0D_0E0F)
            .AsByte();
        Vector256<long> flip = Vector256<long>.Zero;
        for (nint i = 0; i < count; i += Block)
        {
            Vector256<long> words = (Vector256.Load(starts + i) ^ Vector256.Load(ends + i)).AsInt64(),
                own = Vector256<long>.Zero - (words & Vector256<long>.One);
            Vector256<ulong>.Zero.Store(starts + i);
            Vector256<ulong>.Zero.Store(ends + i);

            // The flips of each word and all before it in the block.
            Vector256<long> sum = own ^ Avx2.ShiftLeftLogical128BitLane(own, 8);
            sum ^= Avx2.Permute4x64(sum, 0b01_01_01_01) & Vector256.Create(0, 0, -1L, -1L);
            Avx2.Shuffle((words ^ own ^ sum ^ flip).AsByte(), toBigEndian).Store((byte*)(target + i));
            flip ^= Avx2.Permute4x64(sum, 0b11_11_11_11);
        }
    }
}
