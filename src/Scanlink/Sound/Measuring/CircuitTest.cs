using static Scanlink.Sound.TestPurpose;

namespace Scanlink.Sound;

/// <summary>A signal to send through a sound-programme circuit, and the measurement of what comes back against a standard's limits for digital circuits.</summary>
public sealed class CircuitTest
{
    /// <summary>J.21 3.3.1: not 1 kHz, which divides the sampling rates. The tones for harmonics are offset likewise.</summary>
    private const int ReferenceTone = 1020;

    /// <summary>The silence on each side of a marker, in seconds.</summary>
    private const double Gap = 0.15;

    private const double MostClockError = 0.003;

    private readonly TestStep[] _steps;
    private readonly int _band;

    private CircuitTest(string standard, int band, TestStep[] steps) =>
        (Standard, _band, _steps) = (standard, band, steps);

    /// <summary>For 15 kHz circuits: tables 1, 3 and 4 and sections 3.1.6.2 and 3.1.9 of J.21.</summary>
    public static CircuitTest J21 { get; } =
        new(
            "J.21",
            15_000,
            [
                new(IdleNoise, 0) { Most = -51 },
                new(Reference, -12, ReferenceTone),
                .. Responses(-2, 0.5, 40, 63),
                .. Responses(-0.5, 0.5, 125, 250, 500, 2010, 4010, 6300, 8010, 10_000),
                .. Responses(-2, 0.5, 12_500, 14_000),
                .. Responses(-3, 0.5, 15_000),
                new(QuietTone, -6, ReferenceTone),
                new(Linearity, 6, ReferenceTone) { Least = 11.5, Most = 12.5 },
                new(Harmonics, 9, 41) { Most = 1, MostOfEach = 0.7 },
                new(Harmonics, 9, 127) { Most = 0.5, MostOfEach = 0.35 },
                new(Harmonics, 9, ReferenceTone) { Most = 0.5, MostOfEach = 0.35 },
                new(Harmonics, 9, 1990) { Most = 0.5, MostOfEach = 0.35 },
                new(Harmonics, 6, 3990) { Most = 0.5, MostOfEach = 0.35 },
                new(Intermodulation, 3, 800, 1420) { Most = 0.5 },
                new(ModulatedNoise, 9, 60) { Most = -39 },
            ]
        );

    /// <summary>For 7 kHz circuits: tables 1, 3 and 4 and section 3.1.6.2 of J.23.</summary>
    public static CircuitTest J23 { get; } =
        new(
            "J.23",
            7000,
            [
                new(IdleNoise, 0) { Most = -49 },
                new(Reference, -12, ReferenceTone),
                .. Responses(-3, 1, 50, 70),
                .. Responses(-1, 1, 100, 250, 500, 2010, 3150, 4010, 5000, 6400),
                .. Responses(-3, 1, 7000),
                new(QuietTone, -6, ReferenceTone),
                new(Linearity, 6, ReferenceTone) { Least = 11.5, Most = 12.5 },
                new(Harmonics, 9, 51) { Most = 2 },
                new(Harmonics, 9, 101) { Most = 1.4 },
                new(Harmonics, 9, ReferenceTone) { Most = 1.4 },
                new(Harmonics, 9, 1990) { Most = 1.4 },
                new(Intermodulation, 3, 800, 1420) { Most = 1.4 },
                new(ModulatedNoise, 9, 60) { Most = -37 },
            ]
        );

    /// <summary>"J.21" or "J.23".</summary>
    public string Standard { get; }

    /// <summary>The seconds from the start of one marker to the start of the other.</summary>
    private double Span => ChirpMarker.Seconds + Gap + _steps.Sum(step => step.Seconds) + Gap;

    /// <summary>The test signal, about 15 s long, in which full scale is 1.</summary>
    /// <param name="sampleRate">From 32 kHz for J.21, or 16 kHz for J.23, to 192 kHz.</param>
    /// <param name="fullScale">The level of a full-scale sine, from +10 to +40 dBm0s.</param>
    /// <exception cref="ScanlinkException">A setting is out of range.</exception>
    public float[] Signal(int sampleRate, double fullScale = TestLevels.UsualFullScale)
    {
        TestLevels.RequireRate(sampleRate);
        TestLevels.RequireFullScale(fullScale);
        ScanlinkException.RequireSetting(
            this != J21 || sampleRate >= 32_000,
            "the 15 kHz test signal needs a sampling rate of 32 kHz or more"
        );
        var signal = new float[(int)((Gap + Span + ChirpMarker.Seconds + Gap) * sampleRate)];
        Put(Gap, ChirpMarker.Seconds, ChirpMarker.At, ChirpMarker.Level);
        Put(Gap + Span, ChirpMarker.Seconds, ChirpMarker.At, ChirpMarker.Level);
        foreach (var (step, start) in Timetable())
        {
            Put(Gap + start, step.Seconds, step.At, 0);
        }

        return signal;

        void Put(double start, double seconds, Func<double, double> wave, double level)
        {
            double gain = TestLevels.Amplitude(level - fullScale);
            for (int i = (int)Math.Ceiling(start * sampleRate); i < (start + seconds) * sampleRate; i++)
            {
                signal[i] = (float)(gain * wave(((double)i / sampleRate) - start));
            }
        }
    }

    /// <summary>Measures the signal as it came back, with any delay, gain and polarity, and a clock error of up to 0.3%.</summary>
    /// <param name="samples">One channel, in which full scale is 1.</param>
    /// <param name="sampleRate">From 16 to 192 kHz; it need not be the rate that was sent.</param>
    /// <param name="fullScale">The level of a full-scale sine, from +10 to +40 dBm0s. Only the gain depends on it, and the gain has no limits.</param>
    /// <exception cref="ScanlinkException">The signal is absent or cut short, or a setting is out of range.</exception>
    public IReadOnlyList<CircuitCheck> Measure(
        ReadOnlySpan<float> samples,
        int sampleRate,
        double fullScale = TestLevels.UsualFullScale
    )
    {
        TestLevels.RequireRate(sampleRate);
        TestLevels.RequireFullScale(fullScale);
        var (first, rate) = Locate(samples, sampleRate);
        List<(TestStep Step, ReturnedSignal Sound)> parts = [];
        foreach (var (step, start) in Timetable())
        {
            Range settled = (first + (int)((start + step.Settling) * rate))..(
                first + (int)((start + step.Seconds - TestStep.Tail) * rate)
            );
            parts.Add((step, new ReturnedSignal(samples[settled].ToArray(), rate)));
        }

        // The amplitude that 0 dBm0s came back with: noise is referred to a point of zero relative level.
        double zero = Gain(Reference),
            quiet = Gain(QuietTone) * TestLevels.Amplitude(-6);
        return
        [
            .. parts
                .OrderBy(part => part.Step.Purpose is IdleNoise or ModulatedNoise)
                .SelectMany(part => Checks(part.Step, part.Sound, zero, quiet, fullScale)),
        ];

        double Gain(TestPurpose purpose)
        {
            var (step, sound) = parts.Find(part => part.Step.Purpose == purpose);
            return sound.Tone(ReferenceTone) / TestLevels.Amplitude(step.Level);
        }
    }

    private static IEnumerable<TestStep> Responses(double least, double most, params int[] tones) =>
        tones.Select(tone => new TestStep(Response, -12, tone) { Least = least, Most = most });

    private static CircuitCheck[] Checks(
        TestStep step,
        ReturnedSignal sound,
        double zero,
        double quiet,
        double fullScale
    )
    {
        int tone = step.Tones.FirstOrDefault();
        return step.Purpose switch
        {
            Reference => [Level($"gain at {tone} Hz", zero, TestLevels.Amplitude(-fullScale))],
            Response => [Level($"response at {tone} Hz", sound.Tone(tone), zero * TestLevels.Amplitude(step.Level))],
            Linearity => [Level("linearity", sound.Tone(tone), quiet)],
            Harmonics when step.MostOfEach is { } most =>
            [
                Total(),
                Share($"2nd or 3rd harmonic of {tone} Hz", Math.Max(sound.Tone(2 * tone), sound.Tone(3 * tone)), most),
            ],
            Harmonics => [Total()],
            Intermodulation => [Share("intermodulation", sound.Tone((2 * tone) - step.Tones[1]), step.Most)],
            IdleNoise => [Level("idle noise", sound.Noise(NoiseMeter.Weight), zero, "dBq0ps")],
            ModulatedNoise =>
            [
                Level(
                    "programme-modulated noise",
                    sound.Noise(frequency => NoiseMeter.Weight(frequency) * HighPass(frequency)),
                    zero,
                    "dBq0ps"
                ),
            ],
            _ => [],
        };

        CircuitCheck Total() => Share($"THD at {tone} Hz", sound.Harmonics(tone), step.Most);

        CircuitCheck Level(string name, double amplitude, double reference, string unit = "dB") =>
            new(name, TestLevels.Decibels(Ratio(amplitude, reference)), unit, step.Least, step.Most);

        // A tone that never came back must not pass for an undistorted one.
        CircuitCheck Share(string name, double amplitude, double? most) =>
            new(
                name,
                sound.Tone(tone) is var whole && whole > amplitude ? 100 * amplitude / whole : 100,
                "%",
                null,
                most
            );
    }

    private static double Ratio(double amplitude, double reference) => amplitude / Math.Max(reference, 1e-20);

    /// <summary>J.21 3.1.3 asks for a corner at 400 Hz or below and 60 dB at 60 Hz. This is Butterworth's of the sixth order.</summary>
    private static double HighPass(double frequency) => 1 / Math.Sqrt(1 + Math.Pow(400 / frequency, 12));

    /// <summary>Each step, with its start in seconds from that of the first marker.</summary>
    private IEnumerable<(TestStep Step, double Start)> Timetable()
    {
        double start = ChirpMarker.Seconds + Gap;
        foreach (TestStep step in _steps)
        {
            yield return (step, start);
            start += step.Seconds;
        }
    }

    /// <summary>The first marker's place, and the samples in a second of the sender's clock.</summary>
    private (int First, double Rate) Locate(ReadOnlySpan<float> samples, int sampleRate)
    {
        var marker = new ChirpMarker(sampleRate);
        int first = marker.First(samples)
            ?? throw new ScanlinkException(
                ErrorKind.Malformed,
                "no test signal was found; record all of it as it leaves the circuit"
            );
        int reach = (int)(MostClockError * Span * sampleRate);
        if (marker.Near(samples, first + (int)(Span * sampleRate), reach) is { } last)
        {
            return (first, (last - first) / Span);
        }

        CircuitTest other = this == J21 ? J23 : J21;
        throw marker.Near(samples, first + (int)(other.Span * sampleRate), reach) is null
            ? new ScanlinkException(
                ErrorKind.Malformed,
                "the test signal is cut short, or its timing is broken; record all of it, with the chirp at each end"
            )
            : new ScanlinkException(
                ErrorKind.InvalidSettings,
                $"the test signal is the one for {other.Standard}; measure it with the {other._band / 1000}k band"
            );
    }
}
