using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// The 8 x 8 cosine transform (3.2.4) as two matrix products, along the rows and then down the columns, with 16 bits between
/// them. Being sums of exact products, they come out the same in any order, and so on any processor.
/// </summary>
internal readonly unsafe struct Transform(VectorLevel level)
{
    private const int RowShift = 11,
        ColumnShift = 20;

    /// <summary>2^14 √2 cos(kπ/16).</summary>
    private const int C1 = 22725,
        C2 = 21407,
        C3 = 19266,
        C4 = 16384,
        C5 = 12873,
        C6 = 8867,
        C7 = 4520;

    // csharpier-ignore
    /// <summary>By frequency, then by place.</summary>
    private static ReadOnlySpan<short> Basis =>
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

    private readonly bool _isVectorized = level >= VectorLevel.Bits256;

    /// <summary>Transforms the difference of two blocks whose rows are 16 bytes apart.</summary>
    public void Forward(byte* source, byte* prediction, short* coefficients)
    {
        if (_isVectorized)
        {
            ForwardVectorized(source, prediction, coefficients);
            return;
        }

        for (int i = 0; i < 64; i++)
        {
            coefficients[i] = (short)(source[(2 * (i & 56)) + (i & 7)] - prediction[(2 * (i & 56)) + (i & 7)]);
        }

        Multiply(coefficients, outputStep: 8, inputStep: 1);
    }

    /// <summary>Adds the inverse transform to a block, and leaves the coefficients zero.</summary>
    /// <param name="coefficients">Row by row.</param>
    /// <param name="places">All the places in them that are not zero, ORed together.</param>
    /// <param name="target">The prediction.</param>
    /// <param name="stride">From one of its rows to the next.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddInverse(short* coefficients, int places, byte* target, nint stride)
    {
        if (_isVectorized)
        {
            AddInverseVectorized(coefficients, places, target, stride);
            return;
        }

        Inverse(coefficients);
        for (int i = 0; i < 64; i++)
        {
            byte* sample = target + ((i >> 3) * stride) + (i & 7);
            (*sample, coefficients[i]) = ((byte)Math.Clamp(*sample + coefficients[i], 0, 255), 0);
        }
    }

    public static void Inverse(short* block) => Multiply(block, outputStep: 1, inputStep: 8);

    /// <summary>Each pass writes its rows as columns, so that two passes do both directions.</summary>
    private static void Multiply(short* block, int outputStep, int inputStep)
    {
        short* between = stackalloc short[64];
        for (int pass = 0; pass < 2; pass++)
        {
            short* from = pass == 0 ? block : between,
                to = pass == 0 ? between : block;
            for (int i = 0, shift = pass == 0 ? RowShift : ColumnShift; i < 64; i++)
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

    [SkipLocalsInit]
    private static void ForwardVectorized(byte* source, byte* prediction, short* coefficients)
    {
        for (int y = 0; y < 8; y++)
        {
            (
                Sse41.ConvertToVector128Int16(source + (16 * y)) - Sse41.ConvertToVector128Int16(prediction + (16 * y))
            ).Store(coefficients + (8 * y));
        }

        int* rows = (int*)coefficients;
        Vector256<int> r0 = ForwardRow(rows),
            r7 = ForwardRow(rows + 28),
            r1 = ForwardRow(rows + 4),
            r6 = ForwardRow(rows + 24);
        Vector256<short> sums01 = Interleave(r0 + r7, r1 + r6),
            differences01 = Interleave(r0 - r7, r1 - r6);
        Vector256<int> r2 = ForwardRow(rows + 8),
            r5 = ForwardRow(rows + 20),
            r3 = ForwardRow(rows + 12),
            r4 = ForwardRow(rows + 16);
        Vector256<short> sums23 = Interleave(r2 + r5, r3 + r4),
            differences23 = Interleave(r2 - r5, r3 - r4);
        Vector256<int> half = Vector256.Create(1 << (ColumnShift - 1));
        Pack(Dot(sums01, C4, C4, sums23, C4, C4) + half, Dot(differences01, C1, C3, differences23, C5, C7) + half)
            .Store(coefficients);
        Pack(Dot(sums01, C2, C6, sums23, -C6, -C2) + half, Dot(differences01, C3, -C7, differences23, -C1, -C5) + half)
            .Store(coefficients + 16);
        Pack(Dot(sums01, C4, -C4, sums23, -C4, C4) + half, Dot(differences01, C5, -C1, differences23, C7, C3) + half)
            .Store(coefficients + 32);
        Pack(Dot(sums01, C6, -C2, sums23, C2, -C6) + half, Dot(differences01, C7, -C5, differences23, C3, -C1) + half)
            .Store(coefficients + 48);
    }

    private static void AddInverseVectorized(short* coefficients, int places, byte* target, nint stride)
    {
        int* rows = (int*)coefficients;
        Vector256<short> rows02 = Interleave(InverseRow(rows), InverseRow(rows + 8)),
            rows13 = Interleave(InverseRow(rows + 4), InverseRow(rows + 12)),
            rows46 = default,
            rows57 = default;
        Vector256<short>.Zero.Store(coefficients);
        Vector256<short>.Zero.Store(coefficients + 16);
        if (places >= 32)
        {
            (rows46, rows57) = (
                Interleave(InverseRow(rows + 16), InverseRow(rows + 24)),
                Interleave(InverseRow(rows + 20), InverseRow(rows + 28))
            );
            Vector256<short>.Zero.Store(coefficients + 32);
            Vector256<short>.Zero.Store(coefficients + 48);
        }

        AddRows(
            Dot(rows02, C4, C2, rows46, C4, C6),
            Dot(rows13, C1, C3, rows57, C5, C7),
            target,
            target + (7 * stride)
        );
        AddRows(
            Dot(rows02, C4, C6, rows46, -C4, -C2),
            Dot(rows13, C3, -C7, rows57, -C1, -C5),
            target + stride,
            target + (6 * stride)
        );
        AddRows(
            Dot(rows02, C4, -C6, rows46, -C4, C2),
            Dot(rows13, C5, -C1, rows57, C7, C3),
            target + (2 * stride),
            target + (5 * stride)
        );
        AddRows(
            Dot(rows02, C4, -C2, rows46, C4, -C6),
            Dot(rows13, C7, -C5, rows57, C3, -C1),
            target + (3 * stride),
            target + (4 * stride)
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRows(Vector256<int> even, Vector256<int> odd, byte* upper, byte* lower)
    {
        even += Vector256.Create(1 << (ColumnShift - 1));
        Vector256<short> sums =
            Pack(even + odd, even - odd)
            + Avx2.ConvertToVector256Int16(Vector128.Create(*(ulong*)upper, *(ulong*)lower).AsByte());
        Vector128<double> bytes = Sse2.PackUnsignedSaturate(sums.GetLower(), sums.GetUpper()).AsDouble();
        Sse2.StoreScalar((double*)upper, bytes);
        Sse2.StoreHigh((double*)lower, bytes);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> InverseRow(int* pairs) =>
        Row(
            pairs,
            Vector256.Create(C4, C1, C4, C3, C4, C5, C4, C7, C4, -C7, C4, -C5, C4, -C3, C4, -C1),
            Vector256.Create(C2, C3, C6, -C7, -C6, -C1, -C2, -C5, -C2, C5, -C6, C1, C6, C7, C2, -C3),
            Vector256.Create(C4, C5, -C4, -C1, -C4, C7, C4, C3, C4, -C3, -C4, -C7, -C4, C1, C4, -C5),
            Vector256.Create(C6, C7, -C2, -C5, C2, C3, -C6, -C1, -C6, C1, C2, -C3, -C2, C5, C6, -C7)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> ForwardRow(int* pairs) =>
        Row(
            pairs,
            Vector256.Create(C4, C4, C1, C3, C2, C6, C3, -C7, C4, -C4, C5, -C1, C6, -C2, C7, -C5),
            Vector256.Create(C4, C4, C5, C7, -C6, -C2, -C1, -C5, -C4, C4, C7, C3, C2, -C6, C3, -C1),
            Vector256.Create(C4, C4, -C7, -C5, -C2, -C6, C5, C1, C4, -C4, -C3, -C7, -C6, C2, C1, -C3),
            Vector256.Create(C4, C4, -C3, -C1, C6, C2, C7, -C3, -C4, C4, C1, -C5, -C2, C6, C5, -C7)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Row(
        int* pairs,
        Vector256<short> first,
        Vector256<short> second,
        Vector256<short> third,
        Vector256<short> fourth
    ) =>
        (
            Times(pairs, first)
            + Times(pairs + 1, second)
            + Times(pairs + 2, third)
            + Times(pairs + 3, fourth)
            + Vector256.Create(1 << (RowShift - 1))
        ) >> RowShift;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Times(int* pair, Vector256<short> weights) =>
        Avx2.MultiplyAddAdjacent(Avx2.BroadcastScalarToVector256(pair).AsInt16(), weights);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<short> Interleave(Vector256<int> first, Vector256<int> second) =>
        Avx2.Blend(first.AsInt16(), (second << 16).AsInt16(), 0b1010_1010);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Dot(Vector256<short> first, int a, int b, Vector256<short> second, int c, int d) =>
        Avx2.MultiplyAddAdjacent(first, Vector256.Create((b << 16) | (a & 0xFFFF)).AsInt16())
        + Avx2.MultiplyAddAdjacent(second, Vector256.Create((d << 16) | (c & 0xFFFF)).AsInt16());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<short> Pack(Vector256<int> first, Vector256<int> second) =>
        Avx2.Permute4x64(Avx2.PackSignedSaturate(first >> ColumnShift, second >> ColumnShift).AsInt64(), 0b11_01_10_00)
            .AsInt16();
}
