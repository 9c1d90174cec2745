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
    Delay,
    MainsModulation,
    DifferenceTone,
    InBand,
    OutOfBand,
    BelowOverload,
    Overload,
    Crosstalk,
    Load,
}

/// <summary>A stretch of the test signal, and the limits for what is measured in it.</summary>
/// <param name="Purpose">What it is for.</param>
/// <param name="Level">Of each tone, in dBm0s; for the two overload steps, in dB from the signal's top level.</param>
/// <param name="Tones">In Hz.</param>
internal sealed record TestStep(TestPurpose Purpose, double Level, params int[] Tones)
{
    /// <summary>The seconds at the end that are not measured, in which the tones fade.</summary>
    public const double Tail = 0.04;

    /// <summary>Goes with a tone outside the band, in Hz and dBm0s, to show that the sender could make it.</summary>
    public const int Pilot = 440,
        PilotLevel = -20;

    /// <summary>The in-band tones of 3.3.3.1 are sent this many hertz low, for the reason of 3.3.1.</summary>
    public const int Detuning = 7;

    private const double Edge = 0.025;

    public double? Least { get; init; }

    public double? Most { get; init; }

    /// <summary>The limit for the second and third harmonics by themselves.</summary>
    public double? MostOfEach { get; init; }

    /// <summary>The frequency of the intermodulation product that is measured.</summary>
    public int Product { get; init; }

    /// <summary>The one channel of two that carries it, from 0, or null for all.</summary>
    public int? Channel { get; init; }

    public int Tone => Tones.FirstOrDefault();

    /// <summary>The seconds at the start that are not measured.</summary>
    public double Settling => IsNoise ? 0.3 : 0.16;

    public double Seconds =>
        Purpose switch
        {
            _ when IsNoise => 2.2,
            TestPurpose.Harmonics or TestPurpose.MainsModulation => 0.6,
            _ => 0.4,
        };

    private bool IsNoise => Purpose is TestPurpose.IdleNoise or TestPurpose.ModulatedNoise or TestPurpose.Load;

    /// <summary>The tones, in which a sine at 0 dBm0s has an amplitude of 1.</summary>
    public double At(double time)
    {
        double sum = 0;
        int detuning = Purpose == TestPurpose.InBand ? Detuning : 0;
        foreach (int tone in Tones)
        {
            sum += Math.Sin(2 * Math.PI * (tone - detuning) * time);
        }

        if (Purpose == TestPurpose.OutOfBand)
        {
            sum += TestLevels.Amplitude(PilotLevel - Level) * Math.Sin(2 * Math.PI * Pilot * time);
        }

        return sum * TestLevels.Amplitude(Level) * TestLevels.Fade(time, Seconds, Edge);
    }
}
