using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;
using static Scanlink.H261.Transform;

namespace Scanlink.H261;

/// <summary><see cref="Transform"/> with AVX2: a row of a block is one vector of 32-bit lanes.</summary>
internal static unsafe class Transform256
{
    [SkipLocalsInit]
    public static void Forward(byte* source, byte* prediction, short* coefficients)
    {
        (Fold(source) - Fold(prediction)).Store(coefficients);
        (Fold(source + 32) - Fold(prediction + 32)).Store(coefficients + 16);
        (Fold(source + 64) - Fold(prediction + 64)).Store(coefficients + 32);
        (Fold(source + 96) - Fold(prediction + 96)).Store(coefficients + 48);

        long* rows = (long*)coefficients;
        Vector256<int> r0 = Row(rows);
        Vector256<int> r7 = Row(rows + 14);
        Vector256<int> r1 = Row(rows + 2);
        Vector256<int> r6 = Row(rows + 12);
        Vector256<short> sums01 = Interleave(r0 + r7, r1 + r6);
        Vector256<short> differences01 = Interleave(r0 - r7, r1 - r6);
        Vector256<int> r2 = Row(rows + 4);
        Vector256<int> r5 = Row(rows + 10);
        Vector256<int> r3 = Row(rows + 6);
        Vector256<int> r4 = Row(rows + 8);
        Vector256<short> sums23 = Interleave(r2 + r5, r3 + r4);
        Vector256<short> differences23 = Interleave(r2 - r5, r3 - r4);
        Store(Dot(sums01, C4, C4, sums23, C4, C4), Dot(differences01, C1, C3, differences23, C5, C7), coefficients);
        Store(
            Dot(sums01, C2, C6, sums23, -C6, -C2),
            Dot(differences01, C3, -C7, differences23, -C1, -C5),
            coefficients + 16
        );
        Store(
            Dot(sums01, C4, -C4, sums23, -C4, C4),
            Dot(differences01, C5, -C1, differences23, C7, C3),
            coefficients + 32
        );
        Store(
            Dot(sums01, C6, -C2, sums23, C2, -C6),
            Dot(differences01, C7, -C5, differences23, C3, -C1),
            coefficients + 48
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Accumulate(int* row, int* basis, int value)
    {
        Vector256<short> factor = Vector256.Create((int)(ushort)value).AsInt16();
        (Avx2.MultiplyAddAdjacent(factor, Vector256.Load(basis).AsInt16()) + Vector256.Load(row)).Store(row);
    }

    public static void AddColumns(int* rowSums, byte* target, nint stride)
    {
        Vector256<short> rows02 = TakeRows(rowSums, rowSums + 16);
        Vector256<short> rows13 = TakeRows(rowSums + 8, rowSums + 24);
        Vector256<short> rows46 = TakeRows(rowSums + 32, rowSums + 48);
        Vector256<short> rows57 = TakeRows(rowSums + 40, rowSums + 56);
        Vector256<int> half = Vector256.Create(1 << (ColumnShift - 1));
        byte* last = target + (7 * stride);
        AddRows(Dot(rows02, C4, C2, rows46, C4, C6) + half, Dot(rows13, C1, C3, rows57, C5, C7), target, last);
        target += stride;
        last -= stride;
        AddRows(Dot(rows02, C4, C6, rows46, -C4, -C2) + half, Dot(rows13, C3, -C7, rows57, -C1, -C5), target, last);
        target += stride;
        last -= stride;
        AddRows(Dot(rows02, C4, -C6, rows46, -C4, C2) + half, Dot(rows13, C5, -C1, rows57, C7, C3), target, last);
        target += stride;
        last -= stride;
        AddRows(Dot(rows02, C4, -C2, rows46, C4, -C6) + half, Dot(rows13, C7, -C5, rows57, C3, -C1), target, last);
    }

    /// <summary>
    /// Two rows, each folded about its middle: two sums and two differences from the outer samples, then from the
    /// inner ones. Even frequencies need only the sums, and odd ones the differences.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<short> Fold(byte* rows)
    {
        Vector128<byte> mirrored = Vector128.Create((byte)0, 7, 1, 6, 0, 7, 1, 6, 2, 5, 3, 4, 2, 5, 3, 4);
        Vector256<sbyte> signs = Vector256.Create(0xFF01_FF01_0101_0101).AsSByte();
        return Avx2.MultiplyAddAdjacent(Avx2.Shuffle(Vector256.Load(rows), Vector256.Create(mirrored)), signs);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Row(long* folded)
    {
        Vector256<int> outer = Avx2.MultiplyAddAdjacent(
            Avx2.BroadcastScalarToVector256(folded).AsInt16(),
            Vector256.Create(C4, C4, C1, C3, C2, C6, C3, -C7, C4, -C4, C5, -C1, C6, -C2, C7, -C5)
        );
        Vector256<int> inner = Avx2.MultiplyAddAdjacent(
            Avx2.BroadcastScalarToVector256(folded + 1).AsInt16(),
            Vector256.Create(C4, C4, C5, C7, -C6, -C2, -C1, -C5, -C4, C4, C7, C3, C2, -C6, C3, -C1)
        );
        return (outer + inner + Vector256.Create(1 << (RowShift - 1))) >> RowShift;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector256<int> even, Vector256<int> odd, short* coefficients)
    {
        Vector256<int> half = Vector256.Create(1 << (ColumnShift - 1));
        Avx2.Permute4x64(Narrow(even + half, odd + half).AsInt64(), 0b11_01_10_00).AsInt16().Store(coefficients);
    }

    /// <summary>Interleaves two finished rows, and clears their sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<short> TakeRows(int* first, int* second)
    {
        Vector256<short> rows = Avx2.Blend(
            (Vector256.Load(first) >> RowShift).AsInt16(),
            (Vector256.Load(second) << (16 - RowShift)).AsInt16(),
            0b1010_1010
        );
        Vector256<int> cleared = Vector256.Create(1 << (RowShift - 1));
        cleared.Store(first);
        cleared.Store(second);
        return rows;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRows(Vector256<int> even, Vector256<int> odd, byte* upper, byte* lower)
    {
        Vector256<short> both = Avx2.Permute4x64(Narrow(even + odd, even - odd).AsInt64(), 0b11_01_10_00).AsInt16();
        Vector256<short> sums = both + Avx2.ConvertToVector256Int16(Words128.LoadHalves(upper, lower));
        Words128.StoreHalves(Sse2.PackUnsignedSaturate(sums.GetLower(), sums.GetUpper()), upper, lower);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<short> Interleave(Vector256<int> first, Vector256<int> second) =>
        Avx2.Blend(first.AsInt16(), (second << 16).AsInt16(), 0b1010_1010);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<int> Dot(Vector256<short> first, int a, int b, Vector256<short> second, int c, int d) =>
        Avx2.MultiplyAddAdjacent(first, Vector256.Create((b << 16) | (a & 0xFFFF)).AsInt16())
        + Avx2.MultiplyAddAdjacent(second, Vector256.Create((d << 16) | (c & 0xFFFF)).AsInt16());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<short> Narrow(Vector256<int> first, Vector256<int> second) =>
        Avx2.PackSignedSaturate(first >> ColumnShift, second >> ColumnShift);
}
