using System.Runtime.CompilerServices;

namespace Scanlink.Vectors;

/// <summary>
/// Two registers as one vector. Their instructions alternate, so one runs while the other waits for its operands.
/// A constant is a single register, which both use.
/// </summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Pair<T>(T low, T high)
    where T : unmanaged, ILanes<T>
{
    private readonly T _low = low,
        _high = high;

    public static int Count => 2 * T.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Load(byte* source, nint offset) =>
        new(T.Load(source + offset), T.Load(source + offset + T.Count));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> operator -(Pair<T> a, Pair<T> b) => new(a._low - b._low, a._high - b._high);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> operator +(Pair<T> a, T b) => new(a._low + b, a._high + b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> operator -(Pair<T> a, T b) => new(a._low - b, a._high - b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> operator |(Pair<T> a, T b) => new(a._low | b, a._high | b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> operator ^(Pair<T> a, T b) => new(a._low ^ b, a._high ^ b);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Abs(Pair<T> value) => new(T.Abs(value._low), T.Abs(value._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Average(Pair<T> a, Pair<T> b) => new(T.Average(a._low, b._low), T.Average(a._high, b._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> AddSaturate(Pair<T> a, Pair<T> b) =>
        new(T.AddSaturate(a._low, b._low), T.AddSaturate(a._high, b._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> ApplySign(Pair<T> a, Pair<T> b) =>
        new(T.ApplySign(a._low, b._low), T.ApplySign(a._high, b._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Min(Pair<T> a, T b) => new(T.Min(a._low, b), T.Min(a._high, b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Greater(Pair<T> a, T b) => new(T.Greater(a._low, b), T.Greater(a._high, b));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Pair<T> Lookup16(T table, Pair<T> index) =>
        new(T.Lookup16(table, index._low), T.Lookup16(table, index._high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Pair<T> value, byte* target, nint offset)
    {
        T.Store(value._low, target + offset);
        T.Store(value._high, target + offset + T.Count);
    }
}
