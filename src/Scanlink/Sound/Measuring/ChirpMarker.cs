using System.Numerics;

namespace Scanlink.Sound;

/// <summary>The chirp at each end of the test signal, and the search for it. Any circuit passes its band.</summary>
internal sealed class ChirpMarker
{
    public const double Seconds = 0.25,
        Level = -12;

    /// <summary>The least correlation that counts. Noise in the chirp's band reaches about half of it.</summary>
    private const double LeastLikeness = 0.3;

    private const double Lowest = 300,
        Highest = 3400;

    private readonly Complex[] _spectrum;
    private readonly int _length;
    private readonly double _energy;

    public ChirpMarker(int rate)
    {
        _length = (int)(Seconds * rate);
        float[] chirp = [.. Enumerable.Range(0, _length).Select(i => (float)At((double)i / rate))];
        _energy = chirp.Sum(sample => (double)sample * sample);
        _spectrum = Fourier.Of(chirp, Fourier.Length(2 * _length));
    }

    /// <summary>The chirp, with an amplitude of 1.</summary>
    public static double At(double time) =>
        TestLevels.Fade(time, Seconds, 0.01)
        * Math.Sin(2 * Math.PI * time * (Lowest + ((Highest - Lowest) * time / (2 * Seconds))));

    /// <summary>Where the first chirp starts.</summary>
    public int? First(ReadOnlySpan<float> samples)
    {
        for (int start = 0; start + _length <= samples.Length; start += _length)
        {
            if (Best(samples, start, start + _length) is { } place)
            {
                // The peak itself may lie just beyond this block.
                return Near(samples, place, _length / 4);
            }
        }

        return null;
    }

    /// <summary>Where a chirp starts, within a reach of at most half its length.</summary>
    public int? Near(ReadOnlySpan<float> samples, int place, int reach) =>
        Best(samples, Math.Max(place - reach, 0), place + reach);

    private int? Best(ReadOnlySpan<float> samples, int start, int end)
    {
        if (start + _length > samples.Length)
        {
            return null;
        }

        ReadOnlySpan<float> block = samples[start..Math.Min(end + _length, samples.Length)];
        Complex[] products = Fourier.Of(block, _spectrum.Length);
        for (int i = 0; i < products.Length; i++)
        {
            // Positive frequencies alone give the envelope, which polarity and phase do not change.
            products[i] *= i < products.Length / 2 ? Complex.Conjugate(_spectrum[i]) * 2 / products.Length : 0;
        }

        Fourier.Inverse(products);
        double[] sums = new double[block.Length + 1];
        double[] squares = new double[block.Length + 1];
        for (int i = 0; i < block.Length; i++)
        {
            sums[i + 1] = sums[i] + block[i];
            squares[i + 1] = squares[i] + ((double)block[i] * block[i]);
        }

        (int? Place, double Likeness) best = (null, LeastLikeness);
        for (int i = 0; i + _length <= block.Length; i++)
        {
            // The energy without d.c. has a floor, or rounding errors would match in silence.
            double sum = sums[i + _length] - sums[i];
            double energy = squares[i + _length] - squares[i] - (sum * sum / _length) + (1e-4 * squares[^1]);
            double likeness = products[i].Magnitude / Math.Sqrt(energy * _energy);
            best = likeness > best.Likeness ? (start + i, likeness) : best;
        }

        return best.Place;
    }
}
