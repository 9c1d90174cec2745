using System.Diagnostics.CodeAnalysis;

namespace Scanlink.Vectors;

/// <summary>
/// A vector of signed byte lanes, so that a kernel is written once for every width. Comparisons give -1 for true.
/// Look-ups and interleaving work inside each 16-byte block, as the hardware does.
/// </summary>
internal unsafe interface ILanes<T>
    where T : unmanaged, ILanes<T>
{
    static abstract int Count { get; }

    static abstract T Splat(int value);

    static abstract T Load(byte* source);

    static abstract void Store(T value, byte* target);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator &(T a, T b);

    static abstract T operator |(T a, T b);

    static abstract T operator ^(T a, T b);

    static abstract T Abs(T value);

    static abstract T Min(T a, T b);

    static abstract T AddSaturate(T a, T b);

    /// <summary>The mean of lanes taken as unsigned, rounded up.</summary>
    static abstract T Average(T a, T b);

    /// <summary>
    /// Negates the lanes whose <paramref name="sign"/> is negative. Where it is zero, so must the value be.
    /// </summary>
    static abstract T ApplySign(T value, T sign);

    static abstract T Greater(T a, T b);

    static abstract T Select(T mask, T whenSet, T whenClear);

    /// <summary>Looks indices 0 to 15 up in the same 16-byte block of a table. A negative index gives 0.</summary>
    static abstract T Lookup16(T table, T index);

    /// <summary>Shifts each 64-bit word by the count, 0 to 64, in the same word of <paramref name="counts"/>.</summary>
    static abstract T ShiftWordsLeft(T words, T counts);

    static abstract T ShiftWordsRight(T words, [ConstantExpected] byte count);

    /// <summary>Loads each 16-byte block from <paramref name="step"/> bytes after the one before.</summary>
    static abstract T LoadBlocks(byte* source, nint step);

    /// <summary>Brings the <see cref="Table64.Pointer"/> of a table into registers.</summary>
    static abstract (T, T, T, T) LoadTable(byte* table);

    /// <summary>Looks indices 0 to 63 up.</summary>
    static abstract T Lookup64((T, T, T, T) table, T index);

    static abstract (T Low, T High) Interleave8(T a, T b);

    static abstract (T Low, T High) Interleave16(T a, T b);

    static abstract (T Low, T High) Interleave32(T a, T b);

    static abstract (T Low, T High) Interleave64(T a, T b);
}
