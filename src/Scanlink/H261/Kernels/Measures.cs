using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>The sums that an encoder decides by.</summary>
internal readonly unsafe struct Measures(VectorLevel level)
{
    private readonly bool _isVectorized = level >= VectorLevel.Bits256;

    /// <summary>The sum of absolute differences between packed luma and 16 x 16 samples anywhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Difference(byte* packed, byte* other, nint stride) =>
        _isVectorized ? DifferenceVectorized(packed, other, stride) : DifferencePlain(packed, other, stride);

    /// <summary>The squared error of each of the first blocks of two packed macroblocks, and their sum.</summary>
    public int SquaredErrors(byte* source, byte* prediction, int* errors, int blocks = 6)
    {
        int total = 0;
        for (int block = 0; block < blocks; block += 2, source += 128, prediction += 128)
        {
            total += _isVectorized
                ? TwoErrorsVectorized(source, prediction, errors + block)
                : TwoErrorsPlain(source, prediction, errors + block);
        }

        return total;
    }

    /// <summary>A bit for each coefficient whose size is at least <paramref name="threshold"/>, the first lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Significant(short* coefficients, int threshold)
    {
        if (_isVectorized)
        {
            Vector256<short> under = Vector256.Create((short)(threshold - 1));
            return Half(coefficients, under) | ((ulong)Half(coefficients + 32, under) << 32);
        }

        ulong mask = 0;
        for (int i = 0; i < 64; i++)
        {
            mask |= Math.Abs((int)coefficients[i]) >= threshold ? 1UL << i : 0;
        }

        return mask;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static uint Half(short* at, Vector256<short> under) =>
            Avx2.Permute4x64(
                    Avx2.PackSignedSaturate(
                            Vector256.GreaterThan(Vector256.Abs(Vector256.Load(at)), under),
                            Vector256.GreaterThan(Vector256.Abs(Vector256.Load(at + 16)), under)
                        )
                        .AsInt64(),
                    0b11_01_10_00
                )
                .AsByte()
                .ExtractMostSignificantBits();
    }

    /// <summary>The sum of a packed block.</summary>
    public static int Sum(byte* block)
    {
        const ulong EvenBytes = 0x00FF_00FF_00FF_00FF;
        ulong sums = 0;
        for (int y = 0; y < 8; y++)
        {
            ulong row = *(ulong*)(block + (16 * y));
            sums += (row & EvenBytes) + ((row >> 8) & EvenBytes);
        }

        return (int)((sums * 0x0001_0001_0001_0001) >> 48);
    }

    /// <summary>The absolute differences of packed luma from the means of its blocks.</summary>
    [SkipLocalsInit]
    public int Activity(byte* packed)
    {
        ulong* means = stackalloc ulong[32];
        for (int block = 0; block < 4; block++)
        {
            ulong mean = (ulong)((Sum(packed + Macroblock.PackedOffset(block)) + 32) >> 6) * 0x0101_0101_0101_0101;
            for (int y = 0; y < 8; y++)
            {
                means[(16 * (block >> 1)) + (2 * y) + (block & 1)] = mean;
            }
        }

        return Difference(packed, (byte*)means, 16);
    }

    private static int DifferencePlain(byte* packed, byte* other, nint stride)
    {
        int sum = 0;
        for (int i = 0; i < 256; i++)
        {
            sum += Math.Abs(packed[i] - other[((i >> 4) * stride) + (i & 15)]);
        }

        return sum;
    }

    private static int DifferenceVectorized(byte* packed, byte* other, nint stride)
    {
        Vector256<ushort> sums =
            Four(packed, other, stride)
            + Four(packed + 64, other + (4 * stride), stride)
            + Four(packed + 128, other + (8 * stride), stride)
            + Four(packed + 192, other + (12 * stride), stride);
        Vector128<int> halves = (sums.GetLower() + sums.GetUpper()).AsInt32();
        return (halves + Sse2.UnpackHigh(halves, halves)).ToScalar();

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<ushort> Four(byte* packed, byte* other, nint stride) =>
            Two(packed, other, stride) + Two(packed + 32, other + (2 * stride), stride);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<ushort> Two(byte* packed, byte* other, nint stride) =>
            Avx2.SumAbsoluteDifferences(
                Vector256.Create(Vector128.Load(other), Vector128.Load(other + stride)),
                Vector256.Load(packed)
            );
    }

    private static int TwoErrorsPlain(byte* source, byte* prediction, int* errors)
    {
        errors[0] = errors[1] = 0;
        for (int i = 0; i < 128; i++)
        {
            errors[(i >> 3) & 1] += (source[i] - prediction[i]) * (source[i] - prediction[i]);
        }

        return errors[0] + errors[1];
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int TwoErrorsVectorized(byte* source, byte* prediction, int* errors)
    {
        Vector256<int> left = default,
            right = default;
        Vector256<sbyte> subtract = Vector256.Create(unchecked((short)0xFF01)).AsSByte();
        for (int i = 0; i < 128; i += 32)
        {
            Vector256<byte> a = Vector256.Load(source + i),
                b = Vector256.Load(prediction + i);
            Vector256<short> low = Avx2.MultiplyAddAdjacent(Avx2.UnpackLow(a, b), subtract),
                high = Avx2.MultiplyAddAdjacent(Avx2.UnpackHigh(a, b), subtract);
            left += Avx2.MultiplyAddAdjacent(low, low);
            right += Avx2.MultiplyAddAdjacent(high, high);
        }

        Vector256<int> both = Avx2.UnpackLow(left, right) + Avx2.UnpackHigh(left, right);
        Vector128<int> sums = both.GetLower() + both.GetUpper();
        long pair = *(long*)errors = (sums.AsInt64() + Sse2.UnpackHigh(sums.AsInt64(), sums.AsInt64())).ToScalar();
        return (int)pair + (int)(pair >> 32);
    }
}
