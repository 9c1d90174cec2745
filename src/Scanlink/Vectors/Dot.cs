using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Scanlink.Vectors;

/// <summary>
/// Sums of products. Every processor adds in the same order, in eight running sums, so all give the same result.
/// </summary>
internal static class Dot
{
    /// <summary>The length of the taps is a multiple of this.</summary>
    public const int Step = 8;

    public static int Padded(int length) => (length + Step - 1) & -Step;

    /// <summary>Of the taps with as many samples.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Product(ReadOnlySpan<float> taps, ReadOnlySpan<float> samples)
    {
        if (!Vector128.IsHardwareAccelerated)
        {
            return Plain(taps, samples);
        }

        if (Vector256.IsHardwareAccelerated)
        {
            return Wide(
                MemoryMarshal.Cast<float, Vector256<float>>(taps),
                MemoryMarshal.Cast<float, Vector256<float>>(samples[..taps.Length])
            );
        }

        ReadOnlySpan<Vector128<float>> left = MemoryMarshal.Cast<float, Vector128<float>>(taps);
        ReadOnlySpan<Vector128<float>> right = MemoryMarshal.Cast<float, Vector128<float>>(samples[..taps.Length]);
        Vector128<float> low = default;
        Vector128<float> high = default;
        for (int i = 0; i + 1 < left.Length; i += 2)
        {
            low += left[i] * right[i];
            high += left[i + 1] * right[i + 1];
        }

        low += high;
        return low[0] + low[1] + (low[2] + low[3]);
    }

    /// <summary>
    /// The same for two sets of taps, the second straight after the first, and each at least 32 long.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe (float First, float Second) Products(float* taps, float* samples, int length)
    {
        if (!Avx.IsSupported)
        {
            var all = new ReadOnlySpan<float>(samples, length);
            return (Product(new(taps, length), all), Product(new(taps + length, length), all));
        }

        Vector256<float> first = FirstFour(taps, samples);
        Vector256<float> second = FirstFour(taps + length, samples);
        for (int i = 4 * Step; i < length; i += Step)
        {
            first += Vector256.Load(taps + i) * Vector256.Load(samples + i);
            second += Vector256.Load(taps + length + i) * Vector256.Load(samples + i);
        }

        Vector128<float> firstHalf = first.GetLower() + first.GetUpper();
        Vector128<float> secondHalf = second.GetLower() + second.GetUpper();
        Vector128<float> pairs =
            Sse.Shuffle(firstHalf, secondHalf, 0b10_00_10_00) + Sse.Shuffle(firstHalf, secondHalf, 0b11_01_11_01);
        Vector128<float> sums = pairs + Sse3.MoveHighAndDuplicate(pairs);
        return (sums[0], sums[2]);
    }

    public static float Plain(ReadOnlySpan<float> taps, ReadOnlySpan<float> samples)
    {
        Span<float> sums = stackalloc float[Step];
        for (int i = 0; i < taps.Length; i++)
        {
            sums[i % Step] += taps[i] * samples[i];
        }

        return sums[0] + sums[4] + (sums[1] + sums[5]) + (sums[2] + sums[6] + (sums[3] + sums[7]));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static unsafe Vector256<float> FirstFour(float* taps, float* samples) =>
        (Vector256.Load(taps) * Vector256.Load(samples))
        + (Vector256.Load(taps + Step) * Vector256.Load(samples + Step))
        + (Vector256.Load(taps + (2 * Step)) * Vector256.Load(samples + (2 * Step)))
        + (Vector256.Load(taps + (3 * Step)) * Vector256.Load(samples + (3 * Step)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float Wide(ReadOnlySpan<Vector256<float>> left, ReadOnlySpan<Vector256<float>> right)
    {
        Vector256<float> sums = default;
        for (int i = 0; i < left.Length; i++)
        {
            sums += left[i] * right[i];
        }

        Vector128<float> half = sums.GetLower() + sums.GetUpper();
        return half[0] + half[1] + (half[2] + half[3]);
    }
}
