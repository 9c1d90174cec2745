using System.Numerics;
using Scanlink.Sound;

namespace Scanlink.Tests;

public class SimulatedProgrammeTests
{
    private const int Rate = 48_000;

    private static readonly float[] Cycle = SimulatedProgramme.Cycle(Rate, fullScale: 18);

    [Fact]
    public void The_levels_are_those_of_table_2()
    {
        Assert.Equal(8 * Rate, Cycle.Length);
        Assert.Equal(-4, 18 + (10 * Math.Log10(2 * Cycle[..(4 * Rate)].Average(sample => sample * sample))), 0.01);
        Assert.Equal(
            3,
            18 + (10 * Math.Log10(2 * Cycle[(4 * Rate)..(6 * Rate)].Average(sample => sample * sample))),
            0.01
        );
        Assert.DoesNotContain(Cycle[(6 * Rate)..], sample => sample != 0);
    }

    [Fact]
    public void The_noise_is_Gaussian() =>
        Assert.Equal(
            3,
            Cycle[..(4 * Rate)].Average(sample => Math.Pow(sample, 4))
                / Math.Pow(Cycle[..(4 * Rate)].Average(sample => sample * sample), 2),
            0.15
        );

    [Fact]
    public void The_spectrum_is_that_of_table_1()
    {
        // With the step in level taken out, all six seconds are one sample of the noise.
        Complex[] spectrum = Fourier.Of(
            [.. Cycle.Select((sample, i) => i < 4 * Rate ? sample : sample * MathF.Pow(10, -7 / 20f))],
            1 << 19
        );
        // csharpier-ignore
        (double Frequency, double Loss)[] table =
        [
            (63, 3.4), (122, 0), (200, 1.5), (400, 5.7), (2000, 10.6), (4000, 15.7), (6300, 22.5), (10_000, 30.4),
            (16_000, 38.6),
        ];
        Assert.All(table, row =>
            Assert.Equal(row.Loss - 9.2, Density(1000) - Density(row.Frequency), row.Frequency < 400 ? 1 : 0.5)
        );

        double Density(double frequency) =>
            10
            * Math.Log10(
                spectrum[
                    (int)(0.9 * frequency * spectrum.Length / Rate)..(int)(1.1 * frequency * spectrum.Length / Rate)
                ]
                    .Average(line => line.Magnitude * line.Magnitude)
            );
    }
}
