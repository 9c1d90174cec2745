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

    static abstract T Max(T a, T b);

    static abstract T AddSaturate(T a, T b);

    /// <summary>Halves each lane, taken as unsigned.</summary>
    static abstract T Halve(T value);

    static abstract T Greater(T a, T b);

    static abstract T Select(T mask, T whenSet, T whenClear);

    /// <summary>Looks indices 0 to 15 up in the <see cref="Table64.Pointer"/> of a table that repeats every 16. A negative index gives 0.</summary>
    static abstract T Lookup16(byte* table, T index);
}

/// <summary>Lanes that are one register, and so can be rearranged.</summary>
internal unsafe interface IRegister<T> : ILanes<T>
    where T : unmanaged, IRegister<T>
{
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
