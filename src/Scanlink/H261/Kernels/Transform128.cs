using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Scanlink.Vectors;
using static Scanlink.H261.Transform;

namespace Scanlink.H261;

/// <summary><see cref="Transform"/> on SSE or Arm: a block's left and right halves each take a vector a row.</summary>
internal static unsafe class Transform128
{
    [SkipLocalsInit]
    public static void Forward(byte* source, byte* prediction, short* coefficients)
    {
        short* folded = stackalloc short[64];
        for (nint y = 0; y < 8; y++)
        {
            Fold(Words128.LoadWidened(source + (16 * y)) - Words128.LoadWidened(prediction + (16 * y)))
                .Store(folded + (8 * y));
        }

        ForwardHalf(
            (long*)folded,
            Vector128.Create(C4, C4, C1, C3, C2, C6, C3, -C7),
            Vector128.Create(C4, C4, C5, C7, -C6, -C2, -C1, -C5),
            coefficients
        );
        ForwardHalf(
            (long*)folded,
            Vector128.Create(C4, -C4, C5, -C1, C6, -C2, C7, -C5),
            Vector128.Create(-C4, C4, C7, C3, C2, -C6, C3, -C1),
            coefficients + 4
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Accumulate(int* row, int* basis, int value)
    {
        if (System.Runtime.Intrinsics.X86.Sse2.IsSupported)
        {
            // SSE's product of whole 32-bit lanes is slow.
            Vector128<short> factor = Vector128.Create((int)(ushort)value).AsInt16();
            (Words128.MultiplyAddPairs(factor, Vector128.Load(basis).AsInt16()) + Vector128.Load(row)).Store(row);
            (Words128.MultiplyAddPairs(factor, Vector128.Load(basis + 4).AsInt16()) + Vector128.Load(row + 4)).Store(
                row + 4
            );
        }
        else
        {
            ((Vector128.Load(basis) * value) + Vector128.Load(row)).Store(row);
            ((Vector128.Load(basis + 4) * value) + Vector128.Load(row + 4)).Store(row + 4);
        }
    }

    public static void AddColumns(int* rowSums, byte* target, nint stride)
    {
        var left = new HalfBlock(rowSums);
        var right = new HalfBlock(rowSums + 4);
        byte* last = target + (7 * stride);
        AddRows(
            left.Even(C4, C2, C4, C6),
            left.Odd(C1, C3, C5, C7),
            right.Even(C4, C2, C4, C6),
            right.Odd(C1, C3, C5, C7),
            target,
            last
        );
        target += stride;
        last -= stride;
        AddRows(
            left.Even(C4, C6, -C4, -C2),
            left.Odd(C3, -C7, -C1, -C5),
            right.Even(C4, C6, -C4, -C2),
            right.Odd(C3, -C7, -C1, -C5),
            target,
            last
        );
        target += stride;
        last -= stride;
        AddRows(
            left.Even(C4, -C6, -C4, C2),
            left.Odd(C5, -C1, C7, C3),
            right.Even(C4, -C6, -C4, C2),
            right.Odd(C5, -C1, C7, C3),
            target,
            last
        );
        target += stride;
        last -= stride;
        AddRows(
            left.Even(C4, -C2, C4, -C6),
            left.Odd(C7, -C5, C3, -C1),
            right.Even(C4, -C2, C4, -C6),
            right.Odd(C7, -C5, C3, -C1),
            target,
            last
        );
    }

    /// <summary>Two sums and two differences of a row's outer samples, then the same of its inner ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> Fold(Vector128<short> row)
    {
        Vector128<short> near = Vector128.Shuffle(row.AsInt32(), Vector128.Create(0, 0, 1, 1)).AsInt16();
        Vector128<short> far = Vector128.Shuffle(row, Vector128.Create(7, 6, 7, 6, 5, 4, 5, 4));
        return near + (far * Vector128.Create(1, 1, -1, -1, 1, 1, -1, -1));
    }

    /// <summary>Four columns of coefficients, whose weights along a row are given.</summary>
    private static void ForwardHalf(long* folded, Vector128<short> outer, Vector128<short> inner, short* coefficients)
    {
        Vector128<int> r0 = Row(folded, outer, inner);
        Vector128<int> r7 = Row(folded + 14, outer, inner);
        Vector128<int> r1 = Row(folded + 2, outer, inner);
        Vector128<int> r6 = Row(folded + 12, outer, inner);
        Vector128<short> sums01 = Interleave(r0 + r7, r1 + r6);
        Vector128<short> differences01 = Interleave(r0 - r7, r1 - r6);
        Vector128<int> r2 = Row(folded + 4, outer, inner);
        Vector128<int> r5 = Row(folded + 10, outer, inner);
        Vector128<int> r3 = Row(folded + 6, outer, inner);
        Vector128<int> r4 = Row(folded + 8, outer, inner);
        Vector128<short> sums23 = Interleave(r2 + r5, r3 + r4);
        Vector128<short> differences23 = Interleave(r2 - r5, r3 - r4);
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
    private static Vector128<int> Row(long* folded, Vector128<short> outer, Vector128<short> inner)
    {
        Vector128<int> sums =
            Words128.MultiplyAddPairs(Vector128.Create(folded[0]).AsInt16(), outer)
            + Words128.MultiplyAddPairs(Vector128.Create(folded[1]).AsInt16(), inner);
        return (sums + Vector128.Create(1 << (RowShift - 1))) >> RowShift;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Store(Vector128<int> even, Vector128<int> odd, short* coefficients)
    {
        Vector128<int> half = Vector128.Create(1 << (ColumnShift - 1));
        Words128.StoreHalves(Narrow(even + half, odd + half).AsByte(), (byte*)coefficients, (byte*)(coefficients + 8));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void AddRows(
        Vector128<int> leftEven,
        Vector128<int> leftOdd,
        Vector128<int> rightEven,
        Vector128<int> rightOdd,
        byte* upper,
        byte* lower
    )
    {
        Vector128<short> upperSums = Narrow(leftEven + leftOdd, rightEven + rightOdd) + Words128.LoadWidened(upper);
        Vector128<short> lowerSums = Narrow(leftEven - leftOdd, rightEven - rightOdd) + Words128.LoadWidened(lower);
        Words128.StoreHalves(Words128.NarrowToSamples(upperSums, lowerSums), upper, lower);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> Interleave(Vector128<int> first, Vector128<int> second) =>
        ((first & Vector128.Create(0xFFFF)) | (second << 16)).AsInt16();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<int> Dot(Vector128<short> first, int a, int b, Vector128<short> second, int c, int d) =>
        Words128.MultiplyAddPairs(first, Vector128.Create((b << 16) | (a & 0xFFFF)).AsInt16())
        + Words128.MultiplyAddPairs(second, Vector128.Create((d << 16) | (c & 0xFFFF)).AsInt16());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<short> Narrow(Vector128<int> first, Vector128<int> second) =>
        Words128.Narrow(first >> ColumnShift, second >> ColumnShift);

    /// <summary>Four columns of finished rows, interleaved in pairs. Taking them clears their sums.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly struct HalfBlock(int* rowSums)
    {
        private readonly Vector128<short> _rows02 = TakeRows(rowSums, rowSums + 16),
            _rows13 = TakeRows(rowSums + 8, rowSums + 24),
            _rows46 = TakeRows(rowSums + 32, rowSums + 48),
            _rows57 = TakeRows(rowSums + 40, rowSums + 56);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector128<int> Even(int a, int b, int c, int d) =>
            Dot(_rows02, a, b, _rows46, c, d) + Vector128.Create(1 << (ColumnShift - 1));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector128<int> Odd(int a, int b, int c, int d) => Dot(_rows13, a, b, _rows57, c, d);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector128<short> TakeRows(int* first, int* second)
        {
            Vector128<short> rows = Interleave(Vector128.Load(first) >> RowShift, Vector128.Load(second) >> RowShift);
            Vector128<int> cleared = Vector128.Create(1 << (RowShift - 1));
            cleared.Store(first);
            cleared.Store(second);
            return rows;
        }
    }
}
