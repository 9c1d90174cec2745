using System.Numerics;

namespace Scanlink.Sound;

/// <summary>One step of the test signal as it came back, once it had settled.</summary>
/// <param name="samples">The sound.</param>
/// <param name="rate">Its samples in a second of the sender's clock.</param>
internal sealed class ReturnedSignal(float[] samples, double rate)
{
    /// <summary>Harmonics count as far as they can be heard.</summary>
    private const int HighestHarmonic = 20_000;

    /// <summary>The fade that keeps the ends of the stretch from reading as clicks, in seconds.</summary>
    private const double Edge = 0.1;

    private double[]? _windowed;

    /// <summary>The amplitude of one frequency, measured selectively; zero if the sampling rate cannot hold it.</summary>
    public double Tone(double frequency)
    {
        if (2 * frequency >= rate)
        {
            return 0;
        }

        _windowed ??= [.. samples.Select((sample, i) => sample * Window(2 * Math.PI * (i + 0.5) / samples.Length))];
        Complex sum = 0,
            turn = 1,
            step = Complex.FromPolarCoordinates(1, 2 * Math.PI * frequency / rate);
        foreach (double sample in _windowed)
        {
            sum += sample * turn;
            turn *= step;
        }

        return 2 * sum.Magnitude / samples.Length;
    }

    /// <summary>The root of the sum of the squares of the harmonics' amplitudes.</summary>
    public double Harmonics(int fundamental) =>
        Math.Sqrt(
            Enumerable
                .Range(2, (HighestHarmonic / fundamental) - 1)
                .Sum(order => Math.Pow(Tone(order * fundamental), 2))
        );

    /// <summary>The reading of J.16's meter with a gain by frequency in place of its weighting.</summary>
    public double Noise(Func<double, double> gain)
    {
        // The fades would turn a d.c. offset into a thump.
        double[] fade = [.. samples.Select((_, i) => TestLevels.Fade(i, samples.Length, Edge * rate))];
        double offset = samples.Select((sample, i) => sample * fade[i]).Sum() / fade.Sum();
        return NoiseMeter.Read(
            [.. samples.Select((sample, i) => (float)((sample - offset) * fade[i]))],
            (int)Math.Round(rate),
            gain
        );
    }

    /// <summary>Blackman and Harris's, with side lobes 92 dB down, scaled to a mean of 1.</summary>
    private static double Window(double angle) =>
        1
        + (
            ((-0.48829 * Math.Cos(angle)) + (0.14128 * Math.Cos(2 * angle)) - (0.01168 * Math.Cos(3 * angle))) / 0.35875
        );
}
