using System.Numerics;

namespace Scanlink.Sound;

/// <summary>The discrete Fourier transform, in place and unscaled, of a length that is a power of two.</summary>
internal static class Fourier
{
    public static int Length(int least) => (int)BitOperations.RoundUpToPowerOf2((uint)Math.Max(least, 2));

    public static Complex[] Of(ReadOnlySpan<float> samples, int length)
    {
        var values = new Complex[length];
        for (int i = 0; i < samples.Length; i++)
        {
            values[i] = samples[i];
        }

        Forward(values);
        return values;
    }

    /// <summary>The transform at one frequency, in cycles a sample.</summary>
    public static Complex At(ReadOnlySpan<float> samples, double frequency)
    {
        Complex sum = 0;
        Complex turn = 1;
        Complex step = Complex.FromPolarCoordinates(1, -2 * Math.PI * frequency);
        foreach (double sample in samples)
        {
            sum += sample * turn;
            turn *= step;
        }

        return sum;
    }

    public static void Forward(Complex[] values)
    {
        for (int i = 1, reversed = 0; i < values.Length; i++)
        {
            // Adds one to a number whose bits are in reverse order.
            reversed ^= values.Length - (values.Length >> (BitOperations.TrailingZeroCount(i) + 1));
            if (i < reversed)
            {
                (values[i], values[reversed]) = (values[reversed], values[i]);
            }
        }

        for (int half = 1; half < values.Length; half *= 2)
        {
            Complex step = Complex.FromPolarCoordinates(1, -Math.PI / half);
            for (int start = 0; start < values.Length; start += 2 * half)
            {
                Complex turn = 1;
                for (int i = start; i < start + half; i++, turn *= step)
                {
                    Complex odd = values[i + half] * turn;
                    Complex even = values[i];
                    values[i] = even + odd;
                    values[i + half] = even - odd;
                }
            }
        }
    }

    public static void Inverse(Complex[] values)
    {
        Forward(values);
        values.AsSpan(1).Reverse();
    }
}
