using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Moves macroblocks, as they are or through the loop filter (3.2.3).</summary>
internal readonly unsafe struct Predictor(VectorLevel level)
{
    private readonly bool _isVectorized = level >= VectorLevel.Bits256;

    public static void Copy(in Macroblock from, in Macroblock to)
    {
        byte* luma = from.Luma,
            cb = from.Cb,
            cr = from.Cr,
            toLuma = to.Luma,
            toCb = to.Cb,
            toCr = to.Cr;
        nint stride = from.Stride,
            toStride = to.Stride,
            chromaStride = from.ChromaStride,
            toChromaStride = to.ChromaStride;
        for (
            nint y = 0, at = 0, toAt = 0;
            y < 8;
            y++, luma += 2 * stride, toLuma += 2 * toStride, at += chromaStride, toAt += toChromaStride
        )
        {
            *(Vector128<byte>*)toLuma = *(Vector128<byte>*)luma;
            *(Vector128<byte>*)(toLuma + toStride) = *(Vector128<byte>*)(luma + stride);
            *(ulong*)(toCb + toAt) = *(ulong*)(cb + at);
            *(ulong*)(toCr + toAt) = *(ulong*)(cr + at);
        }
    }

    public static void Clear(in Macroblock target)
    {
        for (nint y = 0; y < 8; y++)
        {
            *(Vector128<byte>*)(target.Luma + (y * target.Stride)) = *(Vector128<byte>*)(
                target.Luma + ((y + 8) * target.Stride)
            ) = default;
            *(ulong*)(target.Cb + (y * target.ChromaStride)) = *(ulong*)(target.Cr + (y * target.ChromaStride)) = 0;
        }
    }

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

    public void FilterLuma(in Macroblock from, in Macroblock to)
    {
        byte* lower = from.Luma + (8 * from.Stride),
            toLower = to.Luma + (8 * to.Stride);
        FilterTwo(from.Luma, from.Luma + 8, from.Stride, to.Luma, to.Luma + 8, to.Stride);
        FilterTwo(lower, lower + 8, from.Stride, toLower, toLower + 8, to.Stride);
    }

    public void FilterChroma(in Macroblock from, in Macroblock to) =>
        FilterTwo(from.Cb, from.Cr, from.ChromaStride, to.Cb, to.Cr, to.ChromaStride);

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
                to[(y * toStride) + x] = (byte)(
                    (Along(at - down, across) + (2 * Along(at, across)) + Along(at + down, across) + 8) >> 4
                );
            }
        }

        static int Along(byte* at, int step) => at[-step] + (2 * *at) + at[step];
    }

    /// <summary>A block in each half of a vector.</summary>
    private static void FilterVectorized(
        byte* first,
        byte* second,
        nint stride,
        byte* toFirst,
        byte* toSecond,
        nint toStride
    )
    {
        Vector256<short> r0 = Along(first, second, 0),
            r1 = Along(first, second, stride),
            r2 = Along(first, second, 2 * stride),
            r3 = Along(first, second, 3 * stride);
        Store(r0 << 2, r0 + r1 + (r1 + r2), toFirst, toSecond, toStride);
        Vector256<short> r4 = Along(first, second, 4 * stride),
            r5 = Along(first, second, 5 * stride);
        Store(r1 + r2 + (r2 + r3), r2 + r3 + (r3 + r4), toFirst + (2 * toStride), toSecond + (2 * toStride), toStride);
        Vector256<short> r6 = Along(first, second, 6 * stride),
            r7 = Along(first, second, 7 * stride);
        Store(r3 + r4 + (r4 + r5), r4 + r5 + (r5 + r6), toFirst + (4 * toStride), toSecond + (4 * toStride), toStride);
        Store(r5 + r6 + (r6 + r7), r7 << 2, toFirst + (6 * toStride), toSecond + (6 * toStride), toStride);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<short> Along(byte* first, byte* second, nint offset)
        {
            Vector256<byte> row = Avx2.Blend(
                    Avx2.BroadcastScalarToVector256((long*)(first + offset)).AsInt32(),
                    Avx2.BroadcastScalarToVector256((long*)(second + offset)).AsInt32(),
                    0xF0
                )
                .AsByte();
            Vector256<byte> withLeft = Vector256.Create(
                    Vector128.Create((byte)0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 7)
                ),
                withRight = Vector256.Create(Vector128.Create((byte)0, 0, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 7));
            return Avx2.MultiplyAddAdjacent(Avx2.Shuffle(row, withLeft), Vector256<sbyte>.One)
                + Avx2.MultiplyAddAdjacent(Avx2.Shuffle(row, withRight), Vector256<sbyte>.One);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(Vector256<short> upper, Vector256<short> lower, byte* first, byte* second, nint stride)
        {
            Vector256<short> sixteenth = Vector256.Create((short)(32768 / 16));
            Vector256<double> bytes = Avx2.PackUnsignedSaturate(
                    Avx2.MultiplyHighRoundScale(upper, sixteenth),
                    Avx2.MultiplyHighRoundScale(lower, sixteenth)
                )
                .AsDouble();
            Sse2.StoreScalar((double*)first, bytes.GetLower());
            Sse2.StoreHigh((double*)(first + stride), bytes.GetLower());
            Sse2.StoreScalar((double*)second, bytes.GetUpper());
            Sse2.StoreHigh((double*)(second + stride), bytes.GetUpper());
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void FilterTwo(byte* first, byte* second, nint stride, byte* toFirst, byte* toSecond, nint toStride)
    {
        if (_isVectorized)
        {
            FilterVectorized(first, second, stride, toFirst, toSecond, toStride);
        }
        else
        {
            FilterPlain(first, stride, toFirst, toStride);
            FilterPlain(second, stride, toSecond, toStride);
        }
    }
}
