using Scanlink.Sound;

namespace Scanlink.Tests;

public class NoiseMeterTests
{
    private const int Rate = 48_000;

    [Fact]
    public void The_weighting_is_that_of_table_I()
    {
        // csharpier-ignore
        (double Frequency, double Response)[] table =
        [
            (31.5, -29.9), (63, -23.9), (100, -19.8), (200, -13.8), (400, -7.8), (800, -1.9), (1000, 0),
            (2000, 5.6), (3150, 9), (4000, 10.5), (5000, 11.7), (6300, 12.2), (7100, 12), (8000, 11.4),
            (9000, 10.1), (10_000, 8.1), (12_500, 0), (14_000, -5.3), (16_000, -11.7), (20_000, -22.2), (31_500, -42.7),
        ];
        Assert.All(table, row => Assert.Equal(row.Response, 20 * Math.Log10(NoiseMeter.Weight(row.Frequency)), 0.1));
    }

    [Theory]
    [InlineData(16_000, 1000, 0)]
    [InlineData(44_100, 1000, 0)]
    [InlineData(192_000, 1000, 0)]
    [InlineData(16_000, 4000, 10.5)]
    [InlineData(32_000, 6300, 12.2)]
    [InlineData(48_000, 100, -19.8)]
    public void A_tone_that_starts_suddenly_reads_its_weighted_level(int rate, int frequency, double level) =>
        Assert.Equal(level, 20 * Math.Log10(NoiseMeter.Read(Bursts(rate, frequency, 2000, 1), rate)), 0.25);

    [Theory]
    [InlineData(1, 13.5, 21.4)]
    [InlineData(2, 22.4, 31.6)]
    [InlineData(5, 34, 46)]
    [InlineData(10, 41, 55)]
    [InlineData(20, 44, 60)]
    [InlineData(50, 50, 68)]
    [InlineData(100, 58, 78)]
    [InlineData(200, 68, 92)]
    public void Single_bursts_read_as_in_table_II(int milliseconds, double least, double most) =>
        Assert.InRange(Percent(milliseconds, 1), least, most);

    [Theory]
    [InlineData(2, 43, 53)]
    [InlineData(10, 72, 82)]
    [InlineData(100, 94, 100)]
    public void Repeated_bursts_read_as_in_table_III(int eachSecond, double least, double most) =>
        Assert.InRange(Percent(5, 2 * eachSecond), least, most);

    private static double Percent(int milliseconds, int count) =>
        100
        * NoiseMeter.Read(Bursts(Rate, 5000, milliseconds, count), Rate)
        / NoiseMeter.Read(Bursts(Rate, 5000, 2000, 1), Rate);

    /// <summary>Two seconds, with the bursts spread evenly over them.</summary>
    private static float[] Bursts(int rate, int frequency, int milliseconds, int count) =>
        [
            .. Enumerable
                .Range(0, 2 * rate)
                .Select(i => i % (2 * rate / count))
                .Select(i => i < milliseconds * rate / 1000 ? (float)Math.Sin(2 * Math.PI * frequency * i / rate) : 0),
        ];
}
