using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary><see cref="Predictor"/> with AVX2. The filter has a block in each half of a vector.</summary>
internal static unsafe class Predictor256
{
    public static void Pack(byte* luma, nint stride, byte* cb, byte* cr, nint chromaStride, byte* packed)
    {
        for (nint pair = 0; pair < 4; pair++)
        {
            TwoRows(luma, stride).Store(packed + (64 * pair));
            TwoRows(luma + (2 * stride), stride).Store(packed + (64 * pair) + 32);
            Vector256
                .Create(Words128.LoadHalves(cb, cr), Words128.LoadHalves(cb + chromaStride, cr + chromaStride))
                .Store(packed + 256 + (32 * pair));
            luma += 4 * stride;
            cb += 2 * chromaStride;
            cr += 2 * chromaStride;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> TwoRows(byte* first, nint stride) =>
        Vector256.Create(Vector128.Load(first), Vector128.Load(first + stride));

    /// <summary>Two blocks that lie side by side.</summary>
    public static void FilterNeighbours(byte* from, nint stride, byte* to, nint toStride)
    {
        byte* fourth = from + (3 * stride);
        Vector256<short> r0 = Along(from);
        Vector256<short> r1 = Along(from + stride);
        Vector256<short> r2 = Along(from + (2 * stride));
        Vector256<short> r3 = Along(fourth);
        Store(r0 << 2, r0 + r1 + (r1 + r2), to, toStride);
        Vector256<short> r4 = Along(fourth + stride);
        Vector256<short> r5 = Along(fourth + (2 * stride));
        Store(r1 + r2 + (r2 + r3), r2 + r3 + (r3 + r4), to + (2 * toStride), toStride);
        Vector256<short> r6 = Along(fourth + (3 * stride));
        Vector256<short> r7 = Along(fourth + (4 * stride));
        Store(r3 + r4 + (r4 + r5), r4 + r5 + (r5 + r6), to + (4 * toStride), toStride);
        Store(r5 + r6 + (r6 + r7), r7 << 2, to + (6 * toStride), toStride);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<short> Along(byte* at) =>
            SumAlong(Avx2.BroadcastVector128ToVector256(at), Vector128.Create((byte)8));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(Vector256<short> upper, Vector256<short> lower, byte* to, nint stride)
        {
            Vector256<byte> rows = Avx2.Permute4x64(Round(upper, lower).AsInt64(), 0b11_01_10_00).AsByte();
            rows.GetLower().Store(to);
            rows.GetUpper().Store(to + stride);
        }
    }

    public static void FilterTwo(byte* first, byte* second, nint stride, byte* toFirst, byte* toSecond, nint toStride)
    {
        Vector256<short> r0 = Along(first, second, 0);
        Vector256<short> r1 = Along(first, second, stride);
        Vector256<short> r2 = Along(first, second, 2 * stride);
        Vector256<short> r3 = Along(first, second, 3 * stride);
        Store(r0 << 2, r0 + r1 + (r1 + r2), toFirst, toSecond, toStride);
        Vector256<short> r4 = Along(first, second, 4 * stride);
        Vector256<short> r5 = Along(first, second, 5 * stride);
        Store(r1 + r2 + (r2 + r3), r2 + r3 + (r3 + r4), toFirst + (2 * toStride), toSecond + (2 * toStride), toStride);
        Vector256<short> r6 = Along(first, second, 6 * stride);
        Vector256<short> r7 = Along(first, second, 7 * stride);
        Store(r3 + r4 + (r4 + r5), r4 + r5 + (r5 + r6), toFirst + (4 * toStride), toSecond + (4 * toStride), toStride);
        Store(r5 + r6 + (r6 + r7), r7 << 2, toFirst + (6 * toStride), toSecond + (6 * toStride), toStride);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<short> Along(byte* first, byte* second, nint offset)
        {
            Vector256<int> firsts = Avx2.BroadcastScalarToVector256((long*)(first + offset)).AsInt32();
            Vector256<int> seconds = Avx2.BroadcastScalarToVector256((long*)(second + offset)).AsInt32();
            return SumAlong(Avx2.Blend(firsts, seconds, 0xF0).AsByte(), Vector128<byte>.Zero);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Store(Vector256<short> upper, Vector256<short> lower, byte* first, byte* second, nint stride)
        {
            Vector256<byte> rows = Round(upper, lower);
            Words128.StoreHalves(rows.GetLower(), first, first + stride);
            Words128.StoreHalves(rows.GetUpper(), second, second + stride);
        }
    }

    /// <param name="row">A row of one block in each half.</param>
    /// <param name="secondStart">Where in the upper half its block starts.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<short> SumAlong(Vector256<byte> row, Vector128<byte> secondStart)
    {
        Vector256<byte> withLeft = Vector256.Create(Predictor.WithLeft, Predictor.WithLeft + secondStart);
        Vector256<byte> withRight = Vector256.Create(Predictor.WithRight, Predictor.WithRight + secondStart);
        return Avx2.MultiplyAddAdjacent(Avx2.Shuffle(row, withLeft), Vector256<sbyte>.One)
            + Avx2.MultiplyAddAdjacent(Avx2.Shuffle(row, withRight), Vector256<sbyte>.One);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<byte> Round(Vector256<short> upper, Vector256<short> lower)
    {
        Vector256<short> sixteenth = Vector256.Create((short)(32768 / 16));
        return Avx2.PackUnsignedSaturate(
            Avx2.MultiplyHighRoundScale(upper, sixteenth),
            Avx2.MultiplyHighRoundScale(lower, sixteenth)
        );
    }
}
