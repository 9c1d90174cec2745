using System.Runtime.CompilerServices;

namespace Scanlink.Vectors;

/// <summary>Two registers as one vector. Their instructions alternate, so one runs while the other waits for its operands.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Pair<T>(T low, T high) : ILanes<Pair<T>>
    where T : unmanaged, ILanes<T>
{
    private readonly T _low = low,
        _high = high;

    public static int Count => 2 * T.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Splat(int value) => new(T.Splat(value), T.Splat(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Load(byte* source) => new(T.Load(source), T.Load(source + T.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> operator +(Pair<T> a, Pair<T> b) => new(a._low + b._low, a._high + b._high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> operator -(Pair<T> a, Pair<T> b) => new(a._low - b._low, a._high - b._high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> operator &(Pair<T> a, Pair<T> b) => new(a._low & b._low, a._high & b._high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> operator |(Pair<T> a, Pair<T> b) => new(a._low | b._low, a._high | b._high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> operator ^(Pair<T> a, Pair<T> b) => new(a._low ^ b._low, a._high ^ b._high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Abs(Pair<T> value) => new(T.Abs(value._low), T.Abs(value._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Halve(Pair<T> value) => new(T.Halve(value._low), T.Halve(value._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Min(Pair<T> a, Pair<T> b) => new(T.Min(a._low, b._low), T.Min(a._high, b._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Max(Pair<T> a, Pair<T> b) => new(T.Max(a._low, b._low), T.Max(a._high, b._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> AddSaturate(Pair<T> a, Pair<T> b) =>
        new(T.AddSaturate(a._low, b._low), T.AddSaturate(a._high, b._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Greater(Pair<T> a, Pair<T> b) => new(T.Greater(a._low, b._low), T.Greater(a._high, b._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Select(Pair<T> mask, Pair<T> whenSet, Pair<T> whenClear) =>
        new(T.Select(mask._low, whenSet._low, whenClear._low), T.Select(mask._high, whenSet._high, whenClear._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Lookup16(byte* table, Pair<T> index) =>
        new(T.Lookup16(table, index._low), T.Lookup16(table, index._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Pair<T> value, byte* target)
    {
        T.Store(value._low, target);
        T.Store(value._high, target + T.Count);
    }
}
