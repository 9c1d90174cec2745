using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;
using Arm64 = System.Runtime.Intrinsics.Arm.AdvSimd.Arm64;

namespace Scanlink.Vectors;

/// <summary>Sixteen lanes, on SSE or on Arm's Advanced SIMD.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Lanes128(Vector128<sbyte> value) : ILanes<Lanes128>
{
    public readonly Vector128<sbyte> Value = value;

    public static int Count => 16;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Splat(int value) => new(Vector128.Create((sbyte)value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Load(byte* source) => new(Vector128.Load((sbyte*)source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 LoadBlocks(byte* source, nint step) => Load(source);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Lanes128 value, byte* target) => value.Value.Store((sbyte*)target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator +(Lanes128 a, Lanes128 b) => new(a.Value + b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator -(Lanes128 a, Lanes128 b) => new(a.Value - b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator &(Lanes128 a, Lanes128 b) => new(a.Value & b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator |(Lanes128 a, Lanes128 b) => new(a.Value | b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 operator ^(Lanes128 a, Lanes128 b) => new(a.Value ^ b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Abs(Lanes128 value) => new(Vector128.Abs(value.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Min(Lanes128 a, Lanes128 b) => new(Vector128.Min(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 AddSaturate(Lanes128 a, Lanes128 b) => new(Vector128.AddSaturate(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Average(Lanes128 a, Lanes128 b) =>
        new(
            Sse2.IsSupported
                ? Sse2.Average(a.Value.AsByte(), b.Value.AsByte()).AsSByte()
                : AdvSimd.FusedAddRoundedHalving(a.Value.AsByte(), b.Value.AsByte()).AsSByte()
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 ApplySign(Lanes128 value, Lanes128 sign) =>
        new(
            Ssse3.IsSupported
                ? Ssse3.Sign(value.Value, sign.Value)
                : value.Value * ((sign.Value >> 7) | Vector128<sbyte>.One)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Greater(Lanes128 a, Lanes128 b) => new(Vector128.GreaterThan(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Select(Lanes128 mask, Lanes128 whenSet, Lanes128 whenClear) =>
        new(Vector128.ConditionalSelect(mask.Value, whenSet.Value, whenClear.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Lookup16(Lanes128 table, Lanes128 index) =>
        new(
            Ssse3.IsSupported
                ? Ssse3.Shuffle(table.Value, index.Value)
                : Arm64.VectorTableLookup(table.Value, index.Value)
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 ShiftWordsLeft(Lanes128 words, Lanes128 counts)
    {
        if (AdvSimd.IsSupported)
        {
            return new(AdvSimd.ShiftLogical(words.Value.AsUInt64(), counts.Value.AsInt64()).AsSByte());
        }

        // SSE shifts both words by one count.
        Vector128<ulong> both = counts.Value.AsUInt64();
        Vector128<ulong> low = Sse2.ShiftLeftLogical(words.Value.AsUInt64(), both);
        Vector128<ulong> high = Sse2.ShiftLeftLogical(words.Value.AsUInt64(), Sse2.UnpackHigh(both, both));
        return new(Sse2.MoveScalar(high.AsDouble(), low.AsDouble()).AsSByte());
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 ShiftWordsRight(Lanes128 words, [ConstantExpected] byte count) =>
        new((words.Value.AsUInt64() >>> count).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes128, Lanes128, Lanes128, Lanes128) LoadTable(byte* table) =>
        (Quarter(table, 0), Quarter(table, 16), Quarter(table, 32), Quarter(table, 48));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Lookup64((Lanes128, Lanes128, Lanes128, Lanes128) table, Lanes128 index) =>
        Lookup16(table.Item1, index)
        ^ Lookup16(table.Item2, index - Splat(16))
        ^ (Lookup16(table.Item3, index - Splat(32)) ^ Lookup16(table.Item4, index - Splat(48)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes128 Low, Lanes128 High) Interleave8(Lanes128 a, Lanes128 b) =>
        Sse2.IsSupported
            ? (new(Sse2.UnpackLow(a.Value, b.Value)), new(Sse2.UnpackHigh(a.Value, b.Value)))
            : (new(Arm64.ZipLow(a.Value, b.Value)), new(Arm64.ZipHigh(a.Value, b.Value)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes128 Low, Lanes128 High) Interleave16(Lanes128 a, Lanes128 b) =>
        Sse2.IsSupported
            ? (
                new(Sse2.UnpackLow(a.Value.AsInt16(), b.Value.AsInt16()).AsSByte()),
                new(Sse2.UnpackHigh(a.Value.AsInt16(), b.Value.AsInt16()).AsSByte())
            )
            : (
                new(Arm64.ZipLow(a.Value.AsInt16(), b.Value.AsInt16()).AsSByte()),
                new(Arm64.ZipHigh(a.Value.AsInt16(), b.Value.AsInt16()).AsSByte())
            );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes128 Low, Lanes128 High) Interleave32(Lanes128 a, Lanes128 b) =>
        Sse2.IsSupported
            ? (
                new(Sse2.UnpackLow(a.Value.AsInt32(), b.Value.AsInt32()).AsSByte()),
                new(Sse2.UnpackHigh(a.Value.AsInt32(), b.Value.AsInt32()).AsSByte())
            )
            : (
                new(Arm64.ZipLow(a.Value.AsInt32(), b.Value.AsInt32()).AsSByte()),
                new(Arm64.ZipHigh(a.Value.AsInt32(), b.Value.AsInt32()).AsSByte())
            );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes128 Low, Lanes128 High) Interleave64(Lanes128 a, Lanes128 b) =>
        Sse2.IsSupported
            ? (
                new(Sse2.UnpackLow(a.Value.AsInt64(), b.Value.AsInt64()).AsSByte()),
                new(Sse2.UnpackHigh(a.Value.AsInt64(), b.Value.AsInt64()).AsSByte())
            )
            : (
                new(Arm64.ZipLow(a.Value.AsInt64(), b.Value.AsInt64()).AsSByte()),
                new(Arm64.ZipHigh(a.Value.AsInt64(), b.Value.AsInt64()).AsSByte())
            );

    // Arm's TBL gives zero past 15 as well as below 0, so there the quarters need no chaining.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes128 Quarter(byte* table, int start) =>
        Load(table + (Arm64.IsSupported ? 0 : Table64.Chained) + start);
}
