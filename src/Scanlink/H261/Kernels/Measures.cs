using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>The sums that an encoder decides by.</summary>
internal readonly unsafe struct Measures(VectorLevel level)
{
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

    /// <summary>The sum of absolute differences between packed luma and 16 x 16 samples anywhere.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Difference(byte* packed, byte* other, nint stride)
    {
        if (Avx2.IsSupported && level >= VectorLevel.Bits256)
        {
            return Measures256.Difference(packed, other, stride);
        }

        return level >= VectorLevel.Bits128
            ? Measures128.Difference(packed, 16, other, stride)
            : DifferencePlain(packed, 16, other, stride, 16);
    }

    /// <summary>The same at four places, in 16 bits each, the first lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Differences(byte* packed, nint stride, byte* first, byte* second, byte* third, byte* fourth)
    {
        if (Avx2.IsSupported && level >= VectorLevel.Bits256)
        {
            return Measures256.Differences(packed, stride, first, second, third, fourth);
        }

        return level >= VectorLevel.Bits128
            ? Measures128.Differences(packed, stride, first, second, third, fourth)
            : DifferencesPlain(packed, stride, first, second, third, fourth);
    }

    /// <summary>The absolute differences of two macroblocks of pictures of one size.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (int Luma, int Chroma) Difference(in Macroblock first, in Macroblock second)
    {
        nint stride = first.Stride;
        nint chromaStride = first.ChromaStride;
        if (level >= VectorLevel.Bits128)
        {
            return (
                Measures128.Difference(first.Luma, stride, second.Luma, stride),
                Measures128.ChromaDifference(first.Cb, first.Cr, second.Cb, second.Cr, chromaStride)
            );
        }

        int cb = DifferencePlain(first.Cb, chromaStride, second.Cb, chromaStride, 8);
        int cr = DifferencePlain(first.Cr, chromaStride, second.Cr, chromaStride, 8);
        return (DifferencePlain(first.Luma, stride, second.Luma, stride, 16), cb + cr);
    }

    /// <summary>The squared error of each block of two packed macroblocks, and their sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SquaredErrors(byte* source, byte* prediction, int* errors)
    {
        if (Avx2.IsSupported && level >= VectorLevel.Bits256)
        {
            return Measures256.SquaredErrors(source, prediction, errors);
        }

        return level >= VectorLevel.Bits128
            ? Measures128.SquaredErrors(source, prediction, errors)
            : SquaredErrorsPlain(source, prediction, errors);
    }

    /// <summary>A bit for each coefficient whose size is at least the threshold, the first lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Significant(short* coefficients, int threshold)
    {
        if (Avx2.IsSupported && level >= VectorLevel.Bits256)
        {
            return Measures256.Significant(coefficients, threshold);
        }

        return level >= VectorLevel.Bits128
            ? Measures128.Significant(coefficients, threshold)
            : SignificantPlain(coefficients, threshold);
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

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int DifferencePlain(byte* first, nint firstStride, byte* second, nint secondStride, int size)
    {
        int sum = 0;
        for (int y = 0; y < size; y++)
        {
            for (int x = 0; x < size; x++)
            {
                sum += Math.Abs(first[(y * firstStride) + x] - second[(y * secondStride) + x]);
            }
        }

        return sum;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ulong DifferencesPlain(
        byte* packed,
        nint stride,
        byte* first,
        byte* second,
        byte* third,
        byte* fourth
    )
    {
        return Of(first) | (Of(second) << 16) | (Of(third) << 32) | (Of(fourth) << 48);

        ulong Of(byte* other) => (uint)DifferencePlain(packed, 16, other, stride, 16);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int SquaredErrorsPlain(byte* source, byte* prediction, int* errors)
    {
        new Span<int>(errors, 6).Clear();
        int total = 0;
        for (int i = 0; i < Macroblock.PackedBytes; i++)
        {
            int error = (source[i] - prediction[i]) * (source[i] - prediction[i]);
            errors[(2 * (i / 128)) + ((i >> 3) & 1)] += error;
            total += error;
        }

        return total;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static ulong SignificantPlain(short* coefficients, int threshold)
    {
        ulong mask = 0;
        for (int i = 0; i < 64; i++)
        {
            mask |= Math.Abs((int)coefficients[i]) >= threshold ? 1UL << i : 0;
        }

        return mask;
    }
}
