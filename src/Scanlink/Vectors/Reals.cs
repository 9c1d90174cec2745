using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Scanlink.Vectors;

/// <summary>Lanes of floats. Every operation is rounded by itself, so one lane and many give the same bits.</summary>
internal unsafe interface IReals<T>
    where T : unmanaged, IReals<T>
{
    static abstract int Count { get; }

    static abstract implicit operator T(float value);

    static abstract T Load(float* source);

    static abstract T Load(byte* source);

    static abstract void Store(T value, float* target);

    /// <summary>Stores the whole part of each lane.</summary>
    static abstract void Store(T value, int* target);

    static abstract T operator +(T a, T b);

    static abstract T operator -(T a, T b);

    static abstract T operator *(T a, T b);

    static abstract T operator /(T a, T b);

    static abstract T Min(T a, T b);

    static abstract T Max(T a, T b);

    static abstract T Sqrt(T value);

    static abstract T Floor(T value);

    /// <summary>Stores the whole part of each lane, which must be from 0 to 255.</summary>
    static abstract void Store(T value, byte* target);

    /// <summary>The same for any number of lanes only if they are whole numbers.</summary>
    static abstract float Sum(T value);
}

/// <summary>One lane: the plain twin.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct OneReal(float value) : IReals<OneReal>
{
    private readonly float _value = value;

    public static int Count => 1;

    public static implicit operator OneReal(float value) => new(value);

    public static OneReal Load(float* source) => new(*source);

    public static OneReal Load(byte* source) => new(*source);

    public static void Store(OneReal value, float* target) => *target = value._value;

    public static void Store(OneReal value, int* target) => *target = (int)value._value;

    public static OneReal operator +(OneReal a, OneReal b) => new(a._value + b._value);

    public static OneReal operator -(OneReal a, OneReal b) => new(a._value - b._value);

    public static OneReal operator *(OneReal a, OneReal b) => new(a._value * b._value);

    public static OneReal operator /(OneReal a, OneReal b) => new(a._value / b._value);

    public static OneReal Min(OneReal a, OneReal b) => new(Math.Min(a._value, b._value));

    public static OneReal Max(OneReal a, OneReal b) => new(Math.Max(a._value, b._value));

    public static OneReal Sqrt(OneReal value) => new(MathF.Sqrt(value._value));

    public static OneReal Floor(OneReal value) => new(MathF.Floor(value._value));

    public static void Store(OneReal value, byte* target) => *target = (byte)value._value;

    public static float Sum(OneReal value) => value._value;
}

/// <summary>As many lanes as <see cref="Vector{T}"/> has.</summary>
[method: MethodImpl(MethodImplOptions.AggressiveInlining)]
internal readonly unsafe struct Reals(Vector<float> value) : IReals<Reals>
{
    private readonly Vector<float> _value = value;

    public static int Count => Vector<float>.Count;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static implicit operator Reals(float value) => new(new Vector<float>(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reals Load(float* source) => new(Vector.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reals Load(byte* source)
    {
        if (Avx2.IsSupported && Count == 8)
        {
            return new(Vector.ConvertToSingle(Avx2.ConvertToVector256Int32(source).AsVector()));
        }

        return new(
            Vector.ConvertToSingle(Vector.AsVectorInt32(Vector.WidenLower(Vector.WidenLower(Vector.Load(source)))))
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Reals value, float* target) => value._value.Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Reals value, int* target) => Vector.ConvertToInt32Native(value._value).Store(target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reals operator +(Reals a, Reals b) => new(a._value + b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reals operator -(Reals a, Reals b) => new(a._value - b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reals operator *(Reals a, Reals b) => new(a._value * b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reals operator /(Reals a, Reals b) => new(a._value / b._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reals Min(Reals a, Reals b) => new(Vector.MinNative(a._value, b._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reals Max(Reals a, Reals b) => new(Vector.MaxNative(a._value, b._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reals Sqrt(Reals value) => new(Vector.SquareRoot(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Reals Floor(Reals value) => new(Vector.Floor(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Store(Reals value, byte* target)
    {
        Vector<int> whole = Vector.ConvertToInt32Native(value._value);
        Vector<short> halves = Vector.Narrow(whole, whole);
        Vector128<sbyte> bytes = Vector.Narrow(halves, halves).AsVector128();
        if (Count == 4)
        {
            *(int*)target = bytes.AsInt32().ToScalar();
        }
        else if (Count == 8)
        {
            *(long*)target = bytes.AsInt64().ToScalar();
        }
        else
        {
            bytes.Store((sbyte*)target);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Sum(Reals value) => Vector.Sum(value._value);
}
