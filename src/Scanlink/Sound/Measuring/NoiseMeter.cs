using System.Numerics;

namespace Scanlink.Sound;

/// <summary>The weighted quasi-peak meter of J.16, which is that of CCIR Recommendation 468.</summary>
public static class NoiseMeter
{
    /// <summary>Slower sound is oversampled, so that the rectifier sees the peaks between its samples.</summary>
    private const int LeastRate = 96_000;

    /// <summary>In seconds. J.16 gives no time constants; these are fitted to its tables II and III.</summary>
    private const double FirstAttack = 1.47077e-3,
        FirstRelease = 0.284018,
        SecondAttack = 0.214121,
        SecondRelease = 0.379804;

    /// <summary>The gain of the weighting network (J.16 table I), which is 1 at 1 kHz.</summary>
    /// <param name="frequency">In Hz.</param>
    public static double Weight(double frequency) => Network(frequency) / Network(1000);

    /// <summary>The highest reading, as the amplitude of the steady 1 kHz sine that reads the same.</summary>
    /// <param name="samples">Up to a minute of sound, with silence taken to lie before and after it.</param>
    /// <param name="sampleRate">From 16 to 192 kHz.</param>
    /// <exception cref="ScanlinkException">The rate or the length is out of range.</exception>
    public static double Read(ReadOnlySpan<float> samples, int sampleRate)
    {
        TestLevels.RequireRate(sampleRate);
        ScanlinkException.RequireSetting(
            samples.Length <= 60 * sampleRate,
            "the noise meter reads at most a minute at a time"
        );
        return Read(samples, sampleRate, Weight);
    }

    internal static double Read(ReadOnlySpan<float> samples, int sampleRate, Func<double, double> gain)
    {
        int length = Fourier.Length(samples.Length + (sampleRate / 20));
        int times = (int)BitOperations.RoundUpToPowerOf2((uint)((LeastRate + sampleRate - 1) / sampleRate));
        Complex[] spectrum = Fourier.Of(samples, length);
        Complex[] weighted = new Complex[length * times];
        for (int i = 1; i < length / 2; i++)
        {
            weighted[i] = spectrum[i] * (2 * gain((double)i * sampleRate / length) / length);
        }

        Fourier.Inverse(weighted);
        int rate = sampleRate * times;
        return Highest(weighted.Select(value => value.Real), rate)
            / Highest(Enumerable.Range(0, 2 * rate).Select(i => Math.Sin(2 * Math.PI * 1000 * i / rate)), rate);
    }

    /// <summary>A full-wave rectifier and two peak rectifiers in tandem (the note to section 2).</summary>
    private static double Highest(IEnumerable<double> samples, int rate)
    {
        double first = 0;
        double second = 0;
        double highest = 0;
        foreach (double sample in samples)
        {
            first += ((Math.Max(Math.Abs(sample) - first, 0) / FirstAttack) - (first / FirstRelease)) / rate;
            second += ((Math.Max(first - second, 0) / SecondAttack) - (second / SecondRelease)) / rate;
            highest = Math.Max(highest, second);
        }

        return highest;
    }

    /// <summary>The response of the passive network in figure 1a, but for a constant.</summary>
    private static double Network(double frequency)
    {
        double square = frequency * frequency;
        double real =
            (((((-4.737338981378384e-24 * square) + 2.043828333606125e-15) * square) - 1.363894795463638e-7) * square)
            + 1;
        double imaginary =
            ((((1.306612257412824e-19 * square) - 2.118150887518656e-11) * square) + 5.559488023498642e-4) * frequency;
        return frequency / double.Hypot(real, imaginary);
    }
}
