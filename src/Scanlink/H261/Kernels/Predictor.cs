using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Moves macroblocks, as they are or through the loop filter (3.2.3).</summary>
internal readonly unsafe struct Predictor(VectorLevel level)
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Copy(in Macroblock from, in Macroblock to)
    {
        CopyLuma(from.Luma, from.Stride, to.Luma, to.Stride);
        CopyChroma(from.Cb, from.Cr, from.ChromaStride, to.Cb, to.Cr, to.ChromaStride);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Clear(in Macroblock target)
    {
        for (nint y = 0; y < 8; y++)
        {
            Vector128<byte>.Zero.Store(target.Luma + (y * target.Stride));
            Vector128<byte>.Zero.Store(target.Luma + ((y + 8) * target.Stride));
            *(ulong*)(target.Cb + (y * target.ChromaStride)) = 0;
            *(ulong*)(target.Cr + (y * target.ChromaStride)) = 0;
        }
    }

    /// <summary>Copies into a packed macroblock, with stores as wide as the loads that will follow them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Pack(in Macroblock from, byte* packed)
    {
        if (Avx2.IsSupported && level >= VectorLevel.Bits256)
        {
            Predictor256.Pack(from.Luma, from.Stride, from.Cb, from.Cr, from.ChromaStride, packed);
        }
        else
        {
            Copy(from, new Macroblock(packed));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Predict(in Macroblock from, in Macroblock to, bool isFiltered)
    {
        if (isFiltered)
        {
            FilterLuma(from, to);
            FilterChroma(from, to);
        }
        else
        {
            Copy(from, to);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FilterLuma(in Macroblock from, in Macroblock to)
    {
        byte* lower = from.Luma + (8 * from.Stride);
        byte* toLower = to.Luma + (8 * to.Stride);
        if (Avx2.IsSupported && level >= VectorLevel.Bits256)
        {
            Predictor256.FilterNeighbours(from.Luma, from.Stride, to.Luma, to.Stride);
            Predictor256.FilterNeighbours(lower, from.Stride, toLower, to.Stride);
        }
        else
        {
            FilterTwo(from.Luma, from.Luma + 8, from.Stride, to.Luma, to.Luma + 8, to.Stride);
            FilterTwo(lower, lower + 8, from.Stride, toLower, toLower + 8, to.Stride);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void FilterChroma(in Macroblock from, in Macroblock to)
    {
        if (Avx2.IsSupported && level >= VectorLevel.Bits256)
        {
            Predictor256.FilterTwo(from.Cb, from.Cr, from.ChromaStride, to.Cb, to.Cr, to.ChromaStride);
        }
        else
        {
            FilterTwo(from.Cb, from.Cr, from.ChromaStride, to.Cb, to.Cr, to.ChromaStride);
        }
    }

    // Kernels take pointers, so that their callers can keep a macroblock in registers.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void CopyLuma(byte* from, nint stride, byte* to, nint toStride)
    {
        CopyRows<Vector128<byte>>(from, stride, to, toStride);
        CopyRows<Vector128<byte>>(from + (8 * stride), stride, to + (8 * toStride), toStride);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void CopyChroma(byte* cb, byte* cr, nint stride, byte* toCb, byte* toCr, nint toStride)
    {
        CopyRows<ulong>(cb, stride, toCb, toStride);
        CopyRows<ulong>(cr, stride, toCr, toStride);
    }

    /// <summary>Eight rows, each of one <typeparamref name="TRow"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void CopyRows<TRow>(byte* from, nint stride, byte* to, nint toStride)
        where TRow : unmanaged
    {
        *(TRow*)to = *(TRow*)from;
        *(TRow*)(to + (2 * toStride)) = *(TRow*)(from + (2 * stride));
        *(TRow*)(to + (4 * toStride)) = *(TRow*)(from + (4 * stride));
        *(TRow*)(to + toStride) = *(TRow*)(from + stride);
        from += 3 * stride;
        to += 3 * toStride;
        *(TRow*)to = *(TRow*)from;
        *(TRow*)(to + (2 * toStride)) = *(TRow*)(from + (2 * stride));
        *(TRow*)(to + (4 * toStride)) = *(TRow*)(from + (4 * stride));
        *(TRow*)(to + (3 * toStride)) = *(TRow*)(from + (3 * stride));
    }

    /// <summary>1/4, 1/2, 1/4 each way, except across a block's edge, and rounded once.</summary>
    private static void FilterPlain(byte* from, nint stride, byte* to, nint toStride)
    {
        for (int y = 0; y < 8; y++)
        {
            nint down = y is 0 or 7 ? 0 : stride;
            for (int x = 0; x < 8; x++)
            {
                byte* at = from + (y * stride) + x;
                int across = x is 0 or 7 ? 0 : 1;
                int sum = Along(at - down, across) + (2 * Along(at, across)) + Along(at + down, across);
                to[(y * toStride) + x] = (byte)((sum + 8) >> 4);
            }
        }

        static int Along(byte* at, int step) => at[-step] + (2 * *at) + at[step];
    }

    private static void Filter128(byte* from, nint stride, byte* to, nint toStride)
    {
        Vector128<short> r0 = Along(from);
        Vector128<short> r1 = Along(from + stride);
        Vector128<short> r2 = Along(from + (2 * stride));
        Vector128<short> r3 = Along(from + (3 * stride));
        Store(r0 << 2, r0 + r1 + (r1 + r2), to, toStride);
        Vector128<short> r4 = Along(from + (4 * stride));
        Vector128<short> r5 = Along(from + (5 * stride));
        Store(r1 + r2 + (r2 + r3), r2 + r3 + (r3 + r4), to + (2 * toStride), toStride);
        Vector128<short> r6 = Along(from + (6 * stride));
        Vector128<short> r7 = Along(from + (7 * stride));
        Store(r3 + r4 + (r4 + r5), r4 + r5 + (r5 + r6), to + (4 * toStride), toStride);
        Store(r5 + r6 + (r6 + r7), r7 << 2, to + (6 * toStride), toStride);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector128<short> Along(byte* at)
        {
            Vector128<byte> row = Vector128.CreateScalarUnsafe(*(ulong*)at).AsByte();
            return Words128.AddPairs(Vector128.Shuffle(row, WithLeft))
                + Words128.AddPairs(Vector128.Shuffle(row, WithRight));
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(Vector128<short> upper, Vector128<short> lower, byte* to, nint stride)
        {
            Vector128<short> half = Vector128.Create((short)8);
            Words128.StoreHalves(Words128.NarrowToSamples((upper + half) >> 4, (lower + half) >> 4), to, to + stride);
        }
    }

    /// <summary>
    /// Each sample of a block's row beside its left neighbour, or at the block's edges beside itself.
    /// </summary>
    internal static Vector128<byte> WithLeft
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector128.Create((byte)0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 7);
    }

    internal static Vector128<byte> WithRight
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector128.Create((byte)0, 0, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 7);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void FilterTwo(byte* first, byte* second, nint stride, byte* toFirst, byte* toSecond, nint toStride)
    {
        if (level >= VectorLevel.Bits128)
        {
            Filter128(first, stride, toFirst, toStride);
            Filter128(second, stride, toSecond, toStride);
        }
        else
        {
            FilterPlain(first, stride, toFirst, toStride);
            FilterPlain(second, stride, toSecond, toStride);
        }
    }
}
