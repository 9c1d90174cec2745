using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Arm64 = System.Runtime.Intrinsics.Arm.AdvSimd.Arm64;

namespace Scanlink.Vectors;

/// <summary>Sixteen lanes, on SSE or on Arm's Advanced SIMD.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Lanes128(Vector128<sbyte> value) : IRegister<Lanes128>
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
    public static Lanes128 Max(Lanes128 a, Lanes128 b) => new(Vector128.Max(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 AddSaturate(Lanes128 a, Lanes128 b) => new(Vector128.AddSaturate(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Halve(Lanes128 value) => new(value.Value >>> 1);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Greater(Lanes128 a, Lanes128 b) => new(Vector128.GreaterThan(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Select(Lanes128 mask, Lanes128 whenSet, Lanes128 whenClear) =>
        new(Vector128.ConditionalSelect(mask.Value, whenSet.Value, whenClear.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Lookup16(byte* table, Lanes128 index) => Shuffle(Load(table), index);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes128, Lanes128, Lanes128, Lanes128) LoadTable(byte* table) =>
        (Quarter(table, 0), Quarter(table, 16), Quarter(table, 32), Quarter(table, 48));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes128 Lookup64((Lanes128, Lanes128, Lanes128, Lanes128) table, Lanes128 index) =>
        Shuffle(table.Item1, index)
        ^ Shuffle(table.Item2, index - Splat(16))
        ^ (Shuffle(table.Item3, index - Splat(32)) ^ Shuffle(table.Item4, index - Splat(48)));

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
    private static Lanes128 Quarter(byte* table, int start) => Load(table + Table64.Chained + start);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Lanes128 Shuffle(Lanes128 table, Lanes128 index) =>
        new(Vector128.ShuffleNative(table.Value, index.Value));
}
