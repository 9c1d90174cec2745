using static Scanlink.Sound.TestPurpose;

namespace Scanlink.Sound;

/// <summary>The steps and limits of J.21 or J.23, which number their clauses alike.</summary>
internal sealed class CircuitStandard
{
    /// <summary>3.3.1: not 1 kHz, which divides the sampling rates. The tones for harmonics are offset too.</summary>
    public const int ReferenceTone = 1020;

    public static CircuitStandard J21 { get; } =
        new()
        {
            Name = "J.21",
            Band = 15_000,
            Basic = new([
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
                new(Intermodulation, 3, 800, 1420) { Most = 0.5, Product = 180 },
                new(ModulatedNoise, 9, 60) { Most = -39 },
            ]),
            Further = new([
                new(Delay, -12, 75),
                new(MainsModulation, 0, ReferenceTone),
                // Table 5.
                new(DifferenceTone, 3, 5600, 7200) { Most = 0.5, Product = 1600 },
                new(DifferenceTone, 3, 4200, 6800) { Most = 0.5, Product = 1600 },
                // Tables 10 and 11.
                .. InBandTones((9000, 14_000), (13_000, 6000), (7000, 11_000), (11_000, 1000)),
                .. OutOfBandTones(31_000, 33_000, 63_000, 65_000),
                .. OverloadSteps(),
            ]),
            TwoChannel = new([
                .. CrosstalkTones(40, 125, 500, ReferenceTone, 3150, 5000, 10_000, 15_000),
                new(Load, 0) { Channel = 0 },
                new(Load, 0) { Channel = 1 },
            ]),
            DelayLimit = new((40, 55), (75, 24), (14_000, 8), (15_000, 12)),
            CrosstalkLimit = new((40, 50), (50, 74), (5000, 74), (15_000, 60)),
        };

    public static CircuitStandard J23 { get; } =
        new()
        {
            Name = "J.23",
            Band = 7000,
            Basic = new([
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
                new(Intermodulation, 3, 800, 1420) { Most = 1.4, Product = 180 },
                new(ModulatedNoise, 9, 60) { Most = -37 },
            ]),
            Further = new([
                new(MainsModulation, 0, ReferenceTone),
                // Tables 6 and 7.
                .. InBandTones((5000, 6000), (7000, 2000), (3000, 7000), (5000, 1000)),
                .. OutOfBandTones(15_000, 17_000, 31_000, 33_000),
                .. OverloadSteps(),
            ]),
            TwoChannel = new([.. CrosstalkTones(70, 500, ReferenceTone, 3150, 7000)]),
            DelayLimit = new((50, 80), (100, 20), (6400, 5), (7000, 10)),

            // Table 5 falls by 6 dB an octave on each side.
            CrosstalkLimit = new((250, 68), (500, 74), (3200, 74), (6400, 68)),
        };

    public required string Name { get; init; }

    /// <summary>In Hz.</summary>
    public required int Band { get; init; }

    /// <summary>The first part. It was all of the first release's signal, so it must never change.</summary>
    public required TestPart Basic { get; init; }

    public required TestPart Further { get; init; }

    /// <summary>The last part of a signal for two channels, which it drives in turn.</summary>
    public required TestPart TwoChannel { get; init; }

    /// <summary>Table 2, in ms.</summary>
    public required LimitCurve DelayLimit { get; init; }

    /// <summary>3.1.8.1, between separate circuits, in dB.</summary>
    public required LimitCurve CrosstalkLimit { get; init; }

    /// <summary>Only J.21 has limits for a stereo pair.</summary>
    public bool HasStereo => this == J21;

    private static IEnumerable<TestStep> Responses(double least, double most, params int[] tones) =>
        tones.Select(tone => new TestStep(Response, -12, tone) { Least = least, Most = most });

    private static IEnumerable<TestStep> InBandTones(params (int Tone, int Product)[] rows) =>
        rows.Select(row => new TestStep(InBand, 0, row.Tone) { Least = 40, Product = row.Product });

    private static IEnumerable<TestStep> OutOfBandTones(params int[] tones) =>
        tones.Select(tone => new TestStep(OutOfBand, 0, tone) { Least = 60, Product = 1000 });

    private static TestStep[] OverloadSteps() =>
        [new(BelowOverload, -15, ReferenceTone), new(Overload, 0, ReferenceTone) { Most = 1 }];

    private static IEnumerable<TestStep> CrosstalkTones(params int[] tones) =>
        Enumerable
            .Range(0, 2)
            .SelectMany(channel => tones.Select(tone => new TestStep(Crosstalk, 0, tone) { Channel = channel }));
}
