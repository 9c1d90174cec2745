using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Scanlink.Vectors;

/// <summary>Steps between bytes, 16-bit and 32-bit lanes that SSE and Arm's Advanced SIMD spell differently.</summary>
internal static unsafe class Words128
{
    /// <summary>Eight bytes as 16-bit lanes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<short> LoadWidened(byte* source) =>
        Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(ulong*)source).AsByte()).AsInt16();

    /// <summary>Eight bytes from each of two places.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<byte> LoadHalves(byte* low, byte* high) =>
        Sse2.IsSupported
            ? Sse2.LoadHigh(Sse2.LoadScalarVector128((double*)low), (double*)high).AsByte()
            : Vector128.Create(Vector64.Load(low), Vector64.Load(high));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void StoreHalves(Vector128<byte> value, byte* low, byte* high)
    {
        if (Sse2.IsSupported)
        {
            Sse2.StoreScalar((double*)low, value.AsDouble());
            Sse2.StoreHigh((double*)high, value.AsDouble());
        }
        else
        {
            value.GetLower().Store(low);
            value.GetUpper().Store(high);
        }
    }

    /// <summary>The products of the lanes, summed in neighbouring pairs.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<int> MultiplyAddPairs(Vector128<short> a, Vector128<short> b) =>
        Sse2.IsSupported
            ? Sse2.MultiplyAddAdjacent(a, b)
            : AdvSimd.Arm64.AddPairwise(
                AdvSimd.MultiplyWideningLower(a.GetLower(), b.GetLower()),
                AdvSimd.MultiplyWideningUpper(a, b)
            );

    /// <summary>The sums of neighbouring bytes.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<short> AddPairs(Vector128<byte> bytes) =>
        Ssse3.IsSupported
            ? Ssse3.MultiplyAddAdjacent(bytes, Vector128<sbyte>.One)
            : AdvSimd.AddPairwiseWidening(bytes).AsInt16();

    /// <summary>Adds absolute differences to lanes that only <see cref="Total"/> makes sense of.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<ushort> AddDifferences(Vector128<ushort> sums, Vector128<byte> a, Vector128<byte> b) =>
        Sse2.IsSupported
            ? sums + Sse2.SumAbsoluteDifferences(a, b)
            : AdvSimd.AddPairwiseWideningAndAdd(sums, AdvSimd.AbsoluteDifference(a, b));

    /// <summary>The sum of up to sixteen steps of <see cref="AddDifferences"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Total(Vector128<ushort> sums) =>
        Sse2.IsSupported
            ? (sums.AsInt32() + Sse2.UnpackHigh(sums.AsInt32(), sums.AsInt32())).ToScalar()
            : AdvSimd.Arm64.AddAcross(sums).ToScalar();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<short> Narrow(Vector128<int> low, Vector128<int> high) =>
        Sse2.IsSupported
            ? Sse2.PackSignedSaturate(low, high)
            : AdvSimd.ExtractNarrowingSaturateUpper(AdvSimd.ExtractNarrowingSaturateLower(low), high);

    /// <summary>Clamps to samples from 0 to 255.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<byte> NarrowToSamples(Vector128<short> low, Vector128<short> high) =>
        Sse2.IsSupported
            ? Sse2.PackUnsignedSaturate(low, high)
            : AdvSimd.ExtractNarrowingSaturateUnsignedUpper(AdvSimd.ExtractNarrowingSaturateUnsignedLower(low), high);

    /// <summary>A bit for each lane of two comparisons' results, the first lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint MaskBits(Vector128<short> low, Vector128<short> high) =>
        Sse2.IsSupported
            ? Sse2.PackSignedSaturate(low, high).ExtractMostSignificantBits()
            : Vector128.Narrow(low, high).ExtractMostSignificantBits();
}
