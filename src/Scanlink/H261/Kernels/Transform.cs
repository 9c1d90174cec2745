using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// The 8 x 8 cosine transform (3.2.4) as two matrix products, along the rows and then down the columns, with 16 bits
/// between them. Being sums of exact products, they come out the same in any order, and so on any processor.
/// A block has few coefficients, so the inverse does its rows one coefficient at a time, as they are read.
/// </summary>
internal readonly unsafe struct Transform(VectorLevel level)
{
    public const int RowShift = 11,
        ColumnShift = 20;

    /// <summary>2^14 √2 cos(kπ/16).</summary>
    public const int C1 = 22725,
        C2 = 21407,
        C3 = 19266,
        C4 = 16384,
        C5 = 12873,
        C6 = 8867,
        C7 = 4520;

    // csharpier-ignore
    /// <summary>By frequency, then by place.</summary>
    private static ReadOnlySpan<int> Basis =>
    [
        C4, C4, C4, C4, C4, C4, C4, C4,
        C1, C3, C5, C7, -C7, -C5, -C3, -C1,
        C2, C6, -C6, -C2, -C2, -C6, C6, C2,
        C3, -C7, -C1, -C5, C5, C1, C7, -C3,
        C4, -C4, -C4, C4, C4, -C4, -C4, C4,
        C5, -C1, C7, C3, -C3, -C7, C1, -C5,
        C6, -C2, C2, -C6, -C6, C2, -C2, C6,
        C7, -C5, C3, -C1, C1, -C3, C5, -C7,
    ];

    /// <summary>The sums that <see cref="Accumulate"/> adds to.</summary>
    public static AlignedBuffer NewRowSums()
    {
        var rowSums = new AlignedBuffer(64 * sizeof(int));
        Clear((int*)rowSums.Pointer);
        return rowSums;
    }

    /// <summary>Makes row sums those of a block with no coefficients.</summary>
    public static void Clear(int* rowSums) => new Span<int>(rowSums, 64).Fill(1 << (RowShift - 1));

    public static void Inverse(short* block) => Multiply(block, outputStep: 1, inputStep: 8);

    /// <summary>Transforms the difference of two blocks of packed macroblocks.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Forward(byte* source, byte* prediction, short* coefficients)
    {
        if (Avx2.IsSupported && level >= VectorLevel.Bits256)
        {
            Transform256.Forward(source, prediction, coefficients);
        }
        else if (level >= VectorLevel.Bits128)
        {
            Transform128.Forward(source, prediction, coefficients);
        }
        else
        {
            ForwardPlain(source, prediction, coefficients);
        }
    }

    /// <summary>Adds one coefficient of a block, at a place counted row by row, to the sums along its row.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Accumulate(int* rowSums, nint place, int value)
    {
        int* row = rowSums + (place & 56);
        int* basis = (int*)Unsafe.AsPointer(ref MemoryMarshal.GetReference(Basis)) + (8 * (place & 7));
        if (Avx2.IsSupported && level >= VectorLevel.Bits256)
        {
            Transform256.Accumulate(row, basis, value);
        }
        else if (level >= VectorLevel.Bits128)
        {
            Transform128.Accumulate(row, basis, value);
        }
        else
        {
            for (nint x = 0; x < 8; x++)
            {
                row[x] += value * basis[x];
            }
        }
    }

    /// <summary>Finishes the inverse transform, adds it to a prediction, and clears the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddInverse(int* rowSums, byte* target, nint stride)
    {
        if (Avx2.IsSupported && level >= VectorLevel.Bits256)
        {
            Transform256.AddColumns(rowSums, target, stride);
        }
        else if (level >= VectorLevel.Bits128)
        {
            Transform128.AddColumns(rowSums, target, stride);
        }
        else
        {
            AddColumnsPlain(rowSums, target, stride);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void ForwardPlain(byte* source, byte* prediction, short* coefficients)
    {
        for (int i = 0; i < 64; i++)
        {
            int at = (2 * (i & 56)) + (i & 7);
            coefficients[i] = (short)(source[at] - prediction[at]);
        }

        Multiply(coefficients, outputStep: 8, inputStep: 1);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void AddColumnsPlain(int* rowSums, byte* target, nint stride)
    {
        for (int y = 0; y < 8; y++)
        {
            for (int x = 0; x < 8; x++)
            {
                int sum = 1 << (ColumnShift - 1);
                for (int k = 0; k < 8; k++)
                {
                    sum += (short)(rowSums[(8 * k) + x] >> RowShift) * Basis[(8 * k) + y];
                }

                byte* sample = target + (y * stride) + x;
                *sample = (byte)Math.Clamp(*sample + (sum >> ColumnShift), 0, 255);
            }
        }

        Clear(rowSums);
    }

    private static void Multiply(short* block, int outputStep, int inputStep)
    {
        short* between = stackalloc short[64];
        MultiplyRows(block, between, outputStep, inputStep, RowShift);
        MultiplyRows(between, block, outputStep, inputStep, ColumnShift);
    }

    /// <summary>It writes its rows as columns, so that two passes do both directions.</summary>
    private static void MultiplyRows(short* from, short* to, int outputStep, int inputStep, int shift)
    {
        for (int i = 0; i < 64; i++)
        {
            int sum = 1 << (shift - 1);
            for (int k = 0; k < 8; k++)
            {
                sum += from[(8 * (i & 7)) + k] * Basis[((i >> 3) * outputStep) + (k * inputStep)];
            }

            to[i] = (short)(sum >> shift);
        }
    }
}
