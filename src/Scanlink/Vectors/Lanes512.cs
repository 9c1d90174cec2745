using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Scanlink.Vectors;

/// <summary>Sixty-four lanes, on AVX-512 with VBMI.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Lanes512(Vector512<sbyte> value) : ILanes<Lanes512>
{
    public readonly Vector512<sbyte> Value = value;

    public static int Count => 64;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Splat(int value) => new(Vector512.Create((sbyte)value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Load(byte* source) => new(Vector512.Load((sbyte*)source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 LoadBlocks(byte* source, nint step) =>
        new(
            Avx512DQ
                .InsertVector256(
                    Lanes256.LoadBlocks(source, step).Value.ToVector512Unsafe().AsInt32(),
                    Lanes256.LoadBlocks(source + (2 * step), step).Value.AsInt32(),
                    1
                )
                .AsSByte()
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Lanes512 value, byte* target) => value.Value.Store((sbyte*)target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator +(Lanes512 a, Lanes512 b) => new(a.Value + b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator -(Lanes512 a, Lanes512 b) => new(a.Value - b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator &(Lanes512 a, Lanes512 b) => new(a.Value & b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator |(Lanes512 a, Lanes512 b) => new(a.Value | b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 operator ^(Lanes512 a, Lanes512 b) => new(a.Value ^ b.Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Abs(Lanes512 value) => new(Vector512.Abs(value.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Min(Lanes512 a, Lanes512 b) => new(Vector512.Min(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 AddSaturate(Lanes512 a, Lanes512 b) => new(Vector512.AddSaturate(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Average(Lanes512 a, Lanes512 b) =>
        new(Avx512BW.Average(a.Value.AsByte(), b.Value.AsByte()).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 ApplySign(Lanes512 value, Lanes512 sign) =>
        new(
            Vector512.ConditionalSelect(
                Vector512.LessThan(sign.Value, Vector512<sbyte>.Zero),
                -value.Value,
                value.Value
            )
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Greater(Lanes512 a, Lanes512 b) => new(Vector512.GreaterThan(a.Value, b.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Select(Lanes512 mask, Lanes512 whenSet, Lanes512 whenClear) =>
        new(Vector512.ConditionalSelect(mask.Value, whenSet.Value, whenClear.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Lookup16(Lanes512 table, Lanes512 index) => new(Avx512BW.Shuffle(table.Value, index.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 ShiftWordsLeft(Lanes512 words, Lanes512 counts) =>
        new(Avx512F.ShiftLeftLogicalVariable(words.Value.AsUInt64(), counts.Value.AsUInt64()).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 ShiftWordsRight(Lanes512 words, [ConstantExpected] byte count) =>
        new((words.Value.AsUInt64() >>> count).AsSByte());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes512, Lanes512, Lanes512, Lanes512) LoadTable(byte* table) =>
        (Load(table), default, default, default);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes512 Lookup64((Lanes512, Lanes512, Lanes512, Lanes512) table, Lanes512 index) =>
        new(Avx512Vbmi.PermuteVar64x8(table.Item1.Value, index.Value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes512 Low, Lanes512 High) Interleave8(Lanes512 a, Lanes512 b) =>
        (new(Avx512BW.UnpackLow(a.Value, b.Value)), new(Avx512BW.UnpackHigh(a.Value, b.Value)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes512 Low, Lanes512 High) Interleave16(Lanes512 a, Lanes512 b) =>
        (
            new(Avx512BW.UnpackLow(a.Value.AsInt16(), b.Value.AsInt16()).AsSByte()),
            new(Avx512BW.UnpackHigh(a.Value.AsInt16(), b.Value.AsInt16()).AsSByte())
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes512 Low, Lanes512 High) Interleave32(Lanes512 a, Lanes512 b) =>
        (
            new(Avx512F.UnpackLow(a.Value.AsInt32(), b.Value.AsInt32()).AsSByte()),
            new(Avx512F.UnpackHigh(a.Value.AsInt32(), b.Value.AsInt32()).AsSByte())
        );

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static (Lanes512 Low, Lanes512 High) Interleave64(Lanes512 a, Lanes512 b) =>
        (
            new(Avx512F.UnpackLow(a.Value.AsInt64(), b.Value.AsInt64()).AsSByte()),
            new(Avx512F.UnpackHigh(a.Value.AsInt64(), b.Value.AsInt64()).AsSByte())
        );
}
