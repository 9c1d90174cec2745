using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Scanlink.Bits;
using Scanlink.Vectors;
using static Scanlink.H261.H261Tables;

namespace Scanlink.H261;

/// <summary>
/// Reads the coefficients of a macroblock's blocks (4.2.4) into the row sums of their inverse transforms. A block's end
/// is taken as a coefficient of nothing, so that one loop reads them all, with one end that cannot be foreseen.
/// </summary>
internal sealed unsafe class BlockReader
{
    private const long Damaged = long.MaxValue;

    private readonly Transform _transform;
    private readonly AlignedBuffer _memory = new(6 * 64 * sizeof(int));
    private readonly int* _table = Coefficients;

    public BlockReader(VectorLevel level)
    {
        _transform = new Transform(level);
        RowSums = (int*)_memory.Pointer;
        for (int block = 0; block < 6; block++)
        {
            Transform.Clear(RowSums + (64 * block));
        }
    }

    /// <summary>Those of each block that was read, in order. The caller finishes and so clears them.</summary>
    public int* RowSums { get; }

    /// <summary>Gives the position after the blocks, or the greatest there is if they are damaged.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long ReadInter(byte* data, long position, int quantizer, int blocks) =>
        Read(data, position, quantizer, RowSums, RowSums + (64 * blocks), index: -1);

    /// <summary>The same for six blocks that each start with a level of table 6.</summary>
    public long ReadIntra(byte* data, long position, long end, int quantizer)
    {
        for (int* rowSums = RowSums; rowSums < RowSums + (6 * 64) && position <= end; rowSums += 64)
        {
            int level = (int)(Bit.Peek(data, position) >> 56);
            if ((level & 127) == 0)
            {
                return Damaged;
            }

            _transform.Accumulate(rowSums, 0, 8 * (level == 255 ? 128 : level));
            position = Read(data, position + 8, quantizer, rowSums, rowSums + 64, index: 0);
        }

        return position;
    }

    /// <param name="data">The stream.</param>
    /// <param name="position">The first code's place in it.</param>
    /// <param name="quantizer">From 1 to 31.</param>
    /// <param name="rowSums">Those of the first block.</param>
    /// <param name="lastSums">The end of those of the last.</param>
    /// <param name="index">That of the coefficient last read, or -1 at the start of an inter block.</param>
    [SkipLocalsInit]
    private long Read(byte* data, long position, int quantizer, int* rowSums, int* lastSums, nint index)
    {
        int* table = _table;
        Transform transform = _transform;
        int step = 2 * quantizer;
        int offset = (quantizer - 1) | 1;
        int entry = table[(index & AtBlockStart) + (nint)(Bit.Peek(data, position) >> (64 - ShortBits))];
        while (true)
        {
            ulong word = Bit.Peek(data, position);
            int sign = entry >> 31;
            int value = ((entry >> 16) * step) + ((offset ^ sign) - sign);
            nint next = index + (byte)(entry >> 8);
            if (next >= 64)
            {
                if ((byte)(entry >> 8) == Longer)
                {
                    entry = table[LongerCodes + (nint)(word >> (64 - LongBits))];
                    continue;
                }

                int level = (sbyte)(word >> 44);
                next = index + (nint)((word >> 52) & 63) + 1;
                if ((byte)(entry >> 8) != Escape || (level & 127) == 0 || next >= 64)
                {
                    return Damaged;
                }

                value = Math.Clamp((level * step) + (level < 0 ? -offset : offset), -2048, 2047);
                entry = H261Words.EscapeBits;
            }

            nint ends = (sbyte)entry >> 7;
            position += entry & 63;
            entry = (table + (ends & AtBlockStart))[(word << entry) >> (64 - ShortBits)];
            transform.Accumulate(
                rowSums,
                Unsafe.Add(ref MemoryMarshal.GetReference(H261Codes.Zigzag), next),
                value & ~(int)ends
            );
            index = next | ends;
            rowSums += ends & 64;
            if (rowSums == lastSums)
            {
                return position;
            }
        }
    }
}
