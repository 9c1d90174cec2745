using Scanlink.Sound;

namespace Scanlink.Tests;

/// <summary>Circuits with a known fault. A sine at 0 dBm0s has the amplitude <see cref="Zero"/>.</summary>
public class CircuitTestTests
{
    private const int Rate = 32_000;

    private static readonly double Zero = Math.Pow(10, -12 / 20.0);
    private static readonly float[] Sent = CircuitTest.J21.Signal(Rate);

    [Theory]
    [InlineData(32_000, 32_000)]
    [InlineData(44_100, 44_105)]
    [InlineData(48_000, 47_900)]
    [InlineData(192_000, 192_000)]
    public void Delay_gain_polarity_and_clock_error_are_no_faults(int rate, int trueRate)
    {
        IReadOnlyList<CircuitCheck> checks = CircuitTest.J21.Measure(
            [.. new float[54_321], .. CircuitTest.J21.Signal(trueRate).Select(sample => 0.01f - (0.1f * sample))],
            rate
        );
        Assert.All(checks, check => Assert.True(check.Passes, check.Name));
        Assert.Equal(-20, Value(checks, "gain at 1020 Hz"), 0.01);
        Assert.All(
            checks.Where(check => check.Unit == "%" || check.Name.StartsWith("response", StringComparison.Ordinal)),
            check => Assert.Equal(0, check.Value, 0.01)
        );
        Assert.All(checks.Where(check => check.Unit == "dBq0ps"), check => Assert.InRange(check.Value, -150, -90));
    }

    [Fact]
    public void A_filter_shows_its_response()
    {
        IReadOnlyList<CircuitCheck> checks = Through((sample, i) => (0.9 * sample) + (0.1 * Sent[Math.Max(i - 1, 0)]));
        int[] tones = [40, 4010, 8010, 10_000, 15_000];
        Assert.All(tones, tone => Assert.Equal(Gain(tone) - Gain(1020), Value(checks, $"response at {tone} Hz"), 0.01));
        Assert.Equal(["response at 6300 Hz", "response at 8010 Hz", "response at 10000 Hz"], Missed(checks));

        static double Gain(int tone) => 10 * Math.Log10(0.82 + (0.18 * Math.Cos(2 * Math.PI * tone / Rate)));
    }

    [Fact]
    public void A_whistle_reads_as_weighted_noise_at_zero_relative_level()
    {
        IReadOnlyList<CircuitCheck> checks = Through(
            (sample, i) => 0.5 * (sample + (1e-3 * Zero * Math.Sin(2 * Math.PI * 6350 * i / Rate)))
        );
        Assert.Equal(-60 + 12.2, Value(checks, "idle noise"), 0.15);
        Assert.Equal(-60 + 12.2, Value(checks, "programme-modulated noise"), 0.15);
        Assert.Equal(["idle noise", "single-tone interference"], Missed(checks));
    }

    [Fact]
    public void Noise_that_follows_the_signal_shows_only_under_it()
    {
        var random = new Random(1);
        Assert.Equal(
            ["programme-modulated noise"],
            Missed(Through((sample, _) => sample * (1 + (0.008 * (random.NextDouble() - 0.5)))))
        );
    }

    [Fact]
    public void A_curved_characteristic_shows_its_harmonics_and_intermodulation()
    {
        const double Square = 0.02;
        const double Cube = 0.08;
        IReadOnlyList<CircuitCheck> checks = Through(
            (sample, _) => sample + (Square * sample * sample) + (Cube * sample * sample * sample)
        );
        double peak = Zero * Math.Pow(10, 9 / 20.0);
        double each = Zero * Math.Pow(10, 3 / 20.0);
        double whole = 1 + (0.75 * Cube * peak * peak);
        double second = 100 * Square * peak / 2 / whole;
        double third = 100 * Cube * peak * peak / 4 / whole;
        Assert.Equal(double.Hypot(second, third), Value(checks, "THD at 41 Hz"), 0.005);
        Assert.Equal(double.Hypot(second, third), Value(checks, "THD at 1990 Hz"), 0.005);
        Assert.Equal(third, Value(checks, "2nd or 3rd harmonic of 1020 Hz"), 0.005);
        Assert.Equal(
            75 * Cube * each * each / (1 + (2.25 * Cube * each * each)),
            Value(checks, "intermodulation"),
            0.005
        );
        Assert.Equal(12.12, Value(checks, "linearity"), 0.01);
        Assert.Contains("intermodulation", Missed(checks));
    }

    [Fact]
    public void A_signal_that_is_absent_cut_or_for_the_other_band_is_refused()
    {
        Assert.Contains("no test signal", Refusal([]), StringComparison.Ordinal);
        Assert.Contains("no test signal", Refusal(new float[Rate]), StringComparison.Ordinal);
        Assert.Contains("no test signal", Refusal(SimulatedProgramme.Cycle(Rate)), StringComparison.Ordinal);
        Assert.Contains("cut short", Refusal(Sent[..^Rate]), StringComparison.Ordinal);
        Assert.Contains("cut short", Refusal(Sent[Rate..]), StringComparison.Ordinal);
        Assert.Contains("7k", Refusal(CircuitTest.J23.Signal(Rate)), StringComparison.Ordinal);

        static string Refusal(float[] samples) =>
            Assert.Throws<ScanlinkException>(() => CircuitTest.J21.Measure(samples, Rate)).Message;
    }

    private static IReadOnlyList<CircuitCheck> Through(Func<double, int, double> circuit) =>
        CircuitTest.J21.Measure([.. Sent.Select((sample, i) => (float)circuit(sample, i))], Rate);

    private static double Value(IReadOnlyList<CircuitCheck> checks, string name) =>
        checks.Single(check => check.Name == name).Value;

    private static string[] Missed(IReadOnlyList<CircuitCheck> checks) =>
        [.. checks.Where(check => !check.Passes).Select(check => check.Name)];
}
