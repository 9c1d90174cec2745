using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Scanlink.H261;

/// <summary><see cref="Measures"/> with AVX2, two rows at a time.</summary>
internal static unsafe class Measures256
{
    public static int Difference(byte* packed, byte* other, nint stride)
    {
        Vector256<ulong> sums =
            FourRows(packed, other, stride)
            + FourRows(packed + 64, other + (4 * stride), stride)
            + FourRows(packed + 128, other + (8 * stride), stride)
            + FourRows(packed + 192, other + (12 * stride), stride);
        return (int)Vector256.Sum(sums);
    }

    public static ulong Differences(byte* packed, nint stride, byte* first, byte* second, byte* third, byte* fourth)
    {
        Vector256<ulong> firsts = default;
        Vector256<ulong> seconds = default;
        Vector256<ulong> thirds = default;
        Vector256<ulong> fourths = default;
        nint upper = 0;
        for (byte* end = packed + 256; packed < end; packed += 32)
        {
            Vector256<byte> rows = Vector256.Load(packed);
            nint lower = upper + stride;
            firsts += TwoRows(rows, first + upper, first + lower);
            seconds += TwoRows(rows, second + upper, second + lower);
            thirds += TwoRows(rows, third + upper, third + lower);
            fourths += TwoRows(rows, fourth + upper, fourth + lower);
            upper = lower + stride;
        }

        return Vector256.Sum(firsts | (seconds << 16) | (thirds << 32) | (fourths << 48));
    }

    public static int SquaredErrors(byte* source, byte* prediction, int* errors)
    {
        Vector128<int> upper = TwoBlocks(source, prediction);
        Vector128<int> lower = TwoBlocks(source + 128, prediction + 128);
        Vector128<int> chroma = TwoBlocks(source + 256, prediction + 256);
        Vector128<int> luma = Ssse3.HorizontalAdd(upper, lower);
        chroma = Ssse3.HorizontalAdd(chroma, default);
        luma.Store(errors);
        *(long*)(errors + 4) = chroma.AsInt64().ToScalar();
        return Vector128.Sum(luma + chroma);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Significant(short* coefficients, int threshold)
    {
        Vector256<short> under = Vector256.Create((short)(threshold - 1));
        return Half(coefficients, under) | ((ulong)Half(coefficients + 32, under) << 32);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static uint Half(short* at, Vector256<short> under)
        {
            Vector256<sbyte> masks = Avx2.PackSignedSaturate(
                Vector256.GreaterThan(Vector256.Abs(Vector256.Load(at)), under),
                Vector256.GreaterThan(Vector256.Abs(Vector256.Load(at + 16)), under)
            );
            return Avx2.Permute4x64(masks.AsInt64(), 0b11_01_10_00).AsByte().ExtractMostSignificantBits();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<ulong> FourRows(byte* packed, byte* other, nint stride) =>
        TwoRows(Vector256.Load(packed), other, other + stride)
        + TwoRows(Vector256.Load(packed + 32), other + (2 * stride), other + (3 * stride));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<ulong> TwoRows(Vector256<byte> rows, byte* upper, byte* lower) =>
        Avx2.SumAbsoluteDifferences(Vector256.Create(Vector128.Load(upper), Vector128.Load(lower)), rows).AsUInt64();

    /// <summary>Two partial sums of the left block's squared error, then two of the right's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> TwoBlocks(byte* source, byte* prediction)
    {
        Vector256<int> left = default;
        Vector256<int> right = default;
        AddSquares(source, prediction, ref left, ref right);
        AddSquares(source + 32, prediction + 32, ref left, ref right);
        AddSquares(source + 64, prediction + 64, ref left, ref right);
        AddSquares(source + 96, prediction + 96, ref left, ref right);
        Vector256<int> both =
            Avx2.UnpackLow(left.AsInt64(), right.AsInt64()).AsInt32()
            + Avx2.UnpackHigh(left.AsInt64(), right.AsInt64()).AsInt32();
        return both.GetLower() + both.GetUpper();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddSquares(byte* source, byte* prediction, ref Vector256<int> left, ref Vector256<int> right)
    {
        Vector256<sbyte> subtract = Vector256.Create(unchecked((short)0xFF01)).AsSByte();
        Vector256<byte> a = Vector256.Load(source);
        Vector256<byte> b = Vector256.Load(prediction);
        Vector256<short> low = Avx2.MultiplyAddAdjacent(Avx2.UnpackLow(a, b), subtract);
        Vector256<short> high = Avx2.MultiplyAddAdjacent(Avx2.UnpackHigh(a, b), subtract);
        left += Avx2.MultiplyAddAdjacent(low, low);
        right += Avx2.MultiplyAddAdjacent(high, high);
    }
}
