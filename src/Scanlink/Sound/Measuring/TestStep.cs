namespace Scanlink.Sound;

/// <summary>What a step of the test signal is for.</summary>
internal enum TestPurpose
{
    IdleNoise,
    Reference,
    Response,
    QuietTone,
    Linearity,
    Harmonics,
    Intermodulation,
    ModulatedNoise,
}

/// <summary>A stretch of the test signal, and the limits for what is measured in it.</summary>
/// <param name="Purpose">What it is for.</param>
/// <param name="Level">Of each tone, in dBm0s.</param>
/// <param name="Tones">In Hz.</param>
internal sealed record TestStep(TestPurpose Purpose, double Level, params int[] Tones)
{
    /// <summary>The seconds at the end that are not measured, in which the tones fade.</summary>
    public const double Tail = 0.04;

    private const double Edge = 0.025;

    public double? Least { get; init; }

    public double? Most { get; init; }

    /// <summary>The limit for the second and third harmonics by themselves.</summary>
    public double? MostOfEach { get; init; }

    /// <summary>The seconds at the start that are not measured.</summary>
    public double Settling => IsNoise ? 0.3 : 0.16;

    public double Seconds =>
        IsNoise ? 2.2
        : Purpose == TestPurpose.Harmonics ? 0.6
        : 0.4;

    private bool IsNoise => Purpose is TestPurpose.IdleNoise or TestPurpose.ModulatedNoise;

    /// <summary>The signal, in which a sine at 0 dBm0s has an amplitude of 1.</summary>
    public double At(double time)
    {
        double sum = 0;
        foreach (int tone in Tones)
        {
            sum += Math.Sin(2 * Math.PI * tone * time);
        }

        return sum * TestLevels.Amplitude(Level) * TestLevels.Fade(time, Seconds, Edge);
    }
}
