using System.Runtime.CompilerServices;

namespace Scanlink.Vectors;

/// <summary>Turns rows of bytes into columns.</summary>
internal static unsafe class Transposer
{
    private const int Block = 16;

    /// <summary>
    /// Writes source row r, column c to target row c, column r. Nothing outside either rectangle is touched.
    /// </summary>
    public static void Transpose(
        byte* source,
        nint sourceStride,
        byte* target,
        nint targetStride,
        int rows,
        int columns,
        VectorLevel level
    )
    {
        if (level == VectorLevel.Plain || rows < Block || columns < Block)
        {
            Plain(source, sourceStride, target, targetStride, rows, columns);
        }
        else if (level == VectorLevel.Bits512 && rows >= Lanes512.Count)
        {
            Vector<Lanes512>(source, sourceStride, target, targetStride, rows, columns);
        }
        else if (level >= VectorLevel.Bits256 && rows >= Lanes256.Count)
        {
            Vector<Lanes256>(source, sourceStride, target, targetStride, rows, columns);
        }
        else
        {
            Vector<Lanes128>(source, sourceStride, target, targetStride, rows, columns);
        }
    }

    private static void Plain(byte* source, nint sourceStride, byte* target, nint targetStride, int rows, int columns)
    {
        for (int row = 0; row < rows; row++)
        {
            for (int column = 0; column < columns; column++)
            {
                target[(column * targetStride) + row] = source[(row * sourceStride) + column];
            }
        }
    }

    private static void Vector<T>(
        byte* source,
        nint sourceStride,
        byte* target,
        nint targetStride,
        int rows,
        int columns
    )
        where T : unmanaged, ILanes<T>
    {
        // The inner loop goes along the longer rows, so that it finishes their cache lines before it leaves them.
        // A last block that would stick out is moved back over the one before.
        nint lastRow = rows - T.Count;
        nint lastColumn = columns - Block;
        if (sourceStride >= targetStride)
        {
            for (nint top = 0; top < rows; top += T.Count)
            {
                nint row = Math.Min(top, lastRow);
                for (nint left = 0; left < columns; left += Block)
                {
                    nint column = Math.Min(left, lastColumn);
                    TransposeBlocks<T>(
                        source + (row * sourceStride) + column,
                        sourceStride,
                        target + (column * targetStride) + row,
                        targetStride
                    );
                }
            }

            return;
        }

        for (nint left = 0; left < columns; left += Block)
        {
            nint column = Math.Min(left, lastColumn);
            for (nint top = 0; top < rows; top += T.Count)
            {
                nint row = Math.Min(top, lastRow);
                TransposeBlocks<T>(
                    source + (row * sourceStride) + column,
                    sourceStride,
                    target + (column * targetStride) + row,
                    targetStride
                );
            }
        }
    }

    /// <summary>
    /// Sixteen columns of as many rows as there are lanes: each 16-byte block of a vector holds one 16 x 16 square.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void TransposeBlocks<T>(byte* source, nint stride, byte* target, nint targetStride)
        where T : unmanaged, ILanes<T>
    {
        var (a0, a1, a2, a3) = FourRows<T>(source, stride);
        var (b0, b1, b2, b3) = FourRows<T>(source + (4 * stride), stride);
        var (c0, c1, c2, c3) = FourRows<T>(source + (8 * stride), stride);
        var (d0, d1, d2, d3) = FourRows<T>(source + (12 * stride), stride);
        StoreFourColumns(a0, b0, c0, d0, target, targetStride);
        StoreFourColumns(a1, b1, c1, d1, target + (4 * targetStride), targetStride);
        StoreFourColumns(a2, b2, c2, d2, target + (8 * targetStride), targetStride);
        StoreFourColumns(a3, b3, c3, d3, target + (12 * targetStride), targetStride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (T, T, T, T) FourRows<T>(byte* source, nint stride)
        where T : unmanaged, ILanes<T>
    {
        nint square = Block * stride;
        var (low01, high01) = T.Interleave8(T.LoadBlocks(source, square), T.LoadBlocks(source + stride, square));
        var (low23, high23) = T.Interleave8(
            T.LoadBlocks(source + (2 * stride), square),
            T.LoadBlocks(source + (3 * stride), square)
        );
        var (first, second) = T.Interleave16(low01, low23);
        var (third, fourth) = T.Interleave16(high01, high23);
        return (first, second, third, fourth);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreFourColumns<T>(T a, T b, T c, T d, byte* target, nint stride)
        where T : unmanaged, ILanes<T>
    {
        var (lowTop, highTop) = T.Interleave32(a, b);
        var (lowBottom, highBottom) = T.Interleave32(c, d);
        var (first, second) = T.Interleave64(lowTop, lowBottom);
        T.Store(first, target);
        T.Store(second, target + stride);
        var (third, fourth) = T.Interleave64(highTop, highBottom);
        T.Store(third, target + (2 * stride));
        T.Store(fourth, target + (3 * stride));
    }
}
