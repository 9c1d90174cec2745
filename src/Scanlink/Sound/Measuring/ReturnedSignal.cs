using System.Numerics;

namespace Scanlink.Sound;

/// <summary>One step of the test signal as it came back, once it had settled.</summary>
/// <param name="samples">The sound.</param>
/// <param name="rate">Its samples in a second of the sender's clock.</param>
/// <param name="shift">What the circuit adds to every frequency, in Hz. Frequencies are given as sent.</param>
internal sealed class ReturnedSignal(float[] samples, double rate, double shift)
{
    /// <summary>Harmonics and single tones count as far as they can be heard.</summary>
    private const int LowestHeard = 20,
        HighestHeard = 20_000;

    /// <summary>The fade that keeps the ends of the stretch from reading as clicks, in seconds.</summary>
    private const double Edge = 0.1;

    private float[]? _windowed;

    /// <summary>The samples without d.c., under the window.</summary>
    private float[] Windowed => _windowed ??= ApplyWindow();

    /// <summary>The amplitude of one frequency, measured selectively.</summary>
    public double Tone(double frequency) => Phasor(frequency).Magnitude;

    /// <summary>The amplitude and phase of one frequency; zero if the sampling rate cannot hold it.</summary>
    public Complex Phasor(double frequency) =>
        2 * frequency >= rate ? 0 : 2 * Fourier.At(Windowed, (frequency + shift) / rate) / samples.Length;

    /// <summary>The frequency of the strongest tone within a reach.</summary>
    public double PeakNear(double frequency, double reach)
    {
        // The window's main lobe is eight bins wide, so a step of one bin cannot miss it.
        double step = Math.Min(rate / samples.Length, reach);
        int steps = (int)(reach / step);
        double best = Enumerable.Range(-steps, (2 * steps) + 1).Select(i => frequency + (i * step)).MaxBy(Tone);

        // In logarithms the lobe is nearly a parabola.
        double below = Math.Log(Tone(best - step));
        double above = Math.Log(Tone(best + step));
        double offset = (above - below) / (2 * ((2 * Math.Log(Tone(best))) - below - above));
        return double.IsFinite(offset) ? best + (step * Math.Clamp(offset, -1, 1)) : frequency;
    }

    /// <summary>The amplitude of a tone whose frequency depends on a clock other than the sender's.</summary>
    public double ToneNear(double frequency, double reach) => Tone(PeakNear(frequency, reach));

    /// <summary>The amplitude of a harmonic, which may have arisen before the shift or after it.</summary>
    public double Harmonic(int fundamental, int order)
    {
        double before = Tone(order * fundamental);
        return Math.Abs(shift) < 0.02 ? before : Math.Max(before, Tone((order * (fundamental + shift)) - shift));
    }

    /// <summary>The root of the sum of the squares of the harmonics' amplitudes.</summary>
    public double Harmonics(int fundamental)
    {
        IEnumerable<int> orders = Enumerable.Range(2, (HighestHeard / fundamental) - 1);
        return Math.Sqrt(orders.Sum(order => Math.Pow(Harmonic(fundamental, order), 2)));
    }

    /// <summary>The audible tone that is strongest after a weighting, at its frequency as it came back.</summary>
    public (double Frequency, double Amplitude) Strongest(Func<double, double> weight)
    {
        Complex[] spectrum = Fourier.Of(Windowed, Fourier.Length(2 * samples.Length));
        double bin = rate / spectrum.Length;
        int first = (int)(LowestHeard / bin);
        int end = (int)(Math.Min(HighestHeard, TestLevels.HighestShare * rate) / bin);
        int best = Enumerable.Range(first, end - first).MaxBy(i => spectrum[i].Magnitude * weight(i * bin));
        double frequency = PeakNear((best * bin) - shift, bin);
        return (frequency + shift, Tone(frequency));
    }

    /// <summary>The reading of J.16's meter with a gain by frequency in place of its weighting.</summary>
    public double Noise(Func<double, double> gain)
    {
        double[] fade = [.. samples.Select((_, i) => TestLevels.Fade(i, samples.Length, Edge * rate))];
        return NoiseMeter.Read(WithoutOffset(fade), (int)Math.Round(rate), gain);
    }

    /// <summary>Blackman and Harris's, with side lobes 92 dB down, scaled to a mean of 1.</summary>
    private static double Window(double angle)
    {
        double swing = (-0.48829 * Math.Cos(angle)) + (0.14128 * Math.Cos(2 * angle)) - (0.01168 * Math.Cos(3 * angle));
        return 1 + (swing / 0.35875);
    }

    private float[] ApplyWindow() =>
        WithoutOffset([.. samples.Select((_, i) => Window(2 * Math.PI * (i + 0.5) / samples.Length))]);

    /// <summary>A window would turn a d.c. offset into a thump.</summary>
    private float[] WithoutOffset(double[] window)
    {
        double offset = samples.Select((sample, i) => sample * window[i]).Sum() / window.Sum();
        return [.. samples.Select((sample, i) => (float)((sample - offset) * window[i]))];
    }
}
