namespace Scanlink.Sound;

/// <summary>
/// A signal to send through a sound-programme circuit, and the measurement of what comes back against a standard's
/// limits for digital circuits. The signal is a row of tones and silences between chirps. The chirps give the
/// recording's delay and clock, and each step is then measured selectively once it has settled.
/// </summary>
public sealed class CircuitTest
{
    private CircuitTest(CircuitStandard limits) => Limits = limits;

    /// <summary>For 15 kHz circuits: sections 3.1 and 3.3 of J.21.</summary>
    public static CircuitTest J21 { get; } = new(CircuitStandard.J21);

    /// <summary>For 7 kHz circuits: sections 3.1 and 3.3 of J.23.</summary>
    public static CircuitTest J23 { get; } = new(CircuitStandard.J23);

    /// <summary>"J.21" or "J.23".</summary>
    public string Standard => Limits.Name;

    internal CircuitStandard Limits { get; }

    /// <summary>The test signal, about 20 s long, in which full scale is 1.</summary>
    /// <param name="sampleRate">From 32 kHz for J.21, or 16 kHz for J.23, to 192 kHz.</param>
    /// <param name="fullScale">The level of a full-scale sine, from +10 to +40 dBm0s.</param>
    /// <exception cref="ScanlinkException">A setting is out of range.</exception>
    public float[] Signal(int sampleRate, double fullScale = TestLevels.UsualFullScale) =>
        new TestSignal(Limits, sampleRate, fullScale, hasTwoChannels: false).Channel(0);

    /// <summary>
    /// Measures the signal as it came back, with any delay, gain and polarity, and a clock error of up to 0.3%. A check
    /// that the recording cannot show is left out.
    /// </summary>
    /// <param name="samples">One channel, in which full scale is 1.</param>
    /// <param name="sampleRate">From 16 to 192 kHz; it need not be the rate that was sent.</param>
    /// <param name="fullScale">
    /// The level of a full-scale sine, from +10 to +40 dBm0s. Only the gain depends on it, and the gain has no limits.
    /// </param>
    /// <exception cref="ScanlinkException">The signal is absent or cut short, or a setting is out of range.</exception>
    public IReadOnlyList<CircuitCheck> Measure(
        ReadOnlySpan<float> samples,
        int sampleRate,
        double fullScale = TestLevels.UsualFullScale
    )
    {
        TestLevels.RequireRate(sampleRate);
        TestLevels.RequireFullScale(fullScale);
        var recording = new CircuitRecording(Limits, samples.ToArray(), sampleRate);
        return new ChannelChecks(recording, fullScale, isBaseband: false).Checks;
    }
}
