using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Scanlink.Vectors;

/// <summary>Thirty-two lanes, on AVX2.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Lanes256(Vector256<sbyte> value) : ILanes<Lanes256>
{
    public readonly Vector256<sbyte> Value = value;

    public static int Count => 32;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Splat(int value) => new(Vector256.Create((sbyte)value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Load(byte* source) => new(Vector256.Load((sbyte*)source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 LoadBlocks(byte* source, nint step) =>
        new(
            Avx2.InsertVector128(
                Vector128.Load((sbyte*)source).ToVector256Unsafe(),
                Vector128.Load((sbyte*)source + step),
                1
            )
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Lanes256 value, byte* target) => value.Value.Store((sbyte*)target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator +(Lanes256 a, Lanes256 b) => new(a.Value + b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator -(Lanes256 a, Lanes256 b) => new(a.Value - b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator &(Lanes256 a, Lanes256 b) => new(a.Value & b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator |(Lanes256 a, Lanes256 b) => new(a.Value | b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 operator ^(Lanes256 a, Lanes256 b) => new(a.Value ^ b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Abs(Lanes256 value) => new(Vector256.Abs(value.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Min(Lanes256 a, Lanes256 b) => new(Vector256.Min(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 AddSaturate(Lanes256 a, Lanes256 b) => new(Vector256.AddSaturate(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Average(Lanes256 a, Lanes256 b) =>
        new(Avx2.Average(a.Value.AsByte(), b.Value.AsByte()).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 ApplySign(Lanes256 value, Lanes256 sign) => new(Avx2.Sign(value.Value, sign.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Greater(Lanes256 a, Lanes256 b) => new(Vector256.GreaterThan(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Select(Lanes256 mask, Lanes256 whenSet, Lanes256 whenClear) =>
        new(Avx2.BlendVariable(whenClear.Value, whenSet.Value, mask.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Lookup16(Lanes256 table, Lanes256 index) => new(Avx2.Shuffle(table.Value, index.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 ShiftWordsLeft(Lanes256 words, Lanes256 counts) =>
        new(Avx2.ShiftLeftLogicalVariable(words.Value.AsUInt64(), counts.Value.AsUInt64()).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 ShiftWordsRight(Lanes256 words, [ConstantExpected] byte count) =>
        new((words.Value.AsUInt64() >>> count).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes256, Lanes256, Lanes256, Lanes256) LoadTable(byte* table) =>
        (Quarter(table, 0), Quarter(table, 16), Quarter(table, 32), Quarter(table, 48));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes256 Lookup64((Lanes256, Lanes256, Lanes256, Lanes256) table, Lanes256 index) =>
        Lookup16(table.Item1, index)
        ^ Lookup16(table.Item2, index - Splat(16))
        ^ (Lookup16(table.Item3, index - Splat(32)) ^ Lookup16(table.Item4, index - Splat(48)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes256 Low, Lanes256 High) Interleave8(Lanes256 a, Lanes256 b) =>
        (new(Avx2.UnpackLow(a.Value, b.Value)), new(Avx2.UnpackHigh(a.Value, b.Value)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes256 Low, Lanes256 High) Interleave16(Lanes256 a, Lanes256 b) =>
        (
            new(Avx2.UnpackLow(a.Value.AsInt16(), b.Value.AsInt16()).AsSByte()),
            new(Avx2.UnpackHigh(a.Value.AsInt16(), b.Value.AsInt16()).AsSByte())
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes256 Low, Lanes256 High) Interleave32(Lanes256 a, Lanes256 b) =>
        (
            new(Avx2.UnpackLow(a.Value.AsInt32(), b.Value.AsInt32()).AsSByte()),
            new(Avx2.UnpackHigh(a.Value.AsInt32(), b.Value.AsInt32()).AsSByte())
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes256 Low, Lanes256 High) Interleave64(Lanes256 a, Lanes256 b) =>
        (
            new(Avx2.UnpackLow(a.Value.AsInt64(), b.Value.AsInt64()).AsSByte()),
            new(Avx2.UnpackHigh(a.Value.AsInt64(), b.Value.AsInt64()).AsSByte())
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes256 Quarter(byte* table, int start) =>
        new(Avx2.BroadcastVector128ToVector256((sbyte*)table + Table64.Chained + start));
}
