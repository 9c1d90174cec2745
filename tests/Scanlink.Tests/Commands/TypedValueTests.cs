using Scanlink.Files;

namespace Scanlink.Tests;

public class TypedValueTests : Workspace
{
    [Theory]
    [InlineData("1,544,000", 1_544_000L)]
    [InlineData("1 544 000", 1_544_000L)]
    [InlineData("1_544_000", 1_544_000L)]
    [InlineData("1.544 Mbit/s", 1_544_000L)]
    [InlineData("384kbps", 384_000L)]
    [InlineData("9,600", 9600L)]
    [InlineData("1,544", null)]
    [InlineData("1,544k", null)]
    [InlineData("1,544 Mbit/s", null)]
    [InlineData("1,5M", null)]
    [InlineData("15,44,000", null)]
    [InlineData("1.544.000", null)]
    [InlineData("48kB/s", null)]
    [InlineData("", null)]
    public void Rates_are_read_unless_they_have_two_meanings(string text, long? rate) =>
        Assert.Equal(rate, Quantity.Rate(text));

    [Theory]
    [InlineData("0.01%", 1e-4)]
    [InlineData("100 ppm", 1e-4)]
    [InlineData("10^-4", 1e-4)]
    [InlineData("1/10,000", 1e-4)]
    [InlineData("1 in 10k", 1e-4)]
    [InlineData("0,001", null)]
    [InlineData("1/0", null)]
    [InlineData("%", null)]
    public void Ratios_are_read(string text, double? ratio) => Assert.Equal(ratio, Quantity.Ratio(text));

    [Theory]
    [InlineData("2s", 2.0)]
    [InlineData("500 ms", 0.5)]
    [InlineData("1m30s", 90.0)]
    [InlineData("0:02", 2.0)]
    [InlineData("1:02:03.5", 3723.5)]
    [InlineData("1:75", null)]
    [InlineData("1,500s", null)]
    [InlineData("1m30", null)]
    [InlineData("-2s", null)]
    public void Times_are_read(string text, double? seconds) => Assert.Equal(seconds, Quantity.Seconds(text));

    [Theory]
    [InlineData("@a.tif --resolution 204x98dpi", "@b.tif --resolution 204x98")]
    [InlineData("@a.hor --rate 1,544,000 --width 128px", "@b.hor --rate T1 --width 128")]
    [InlineData("@a.wav --codec jj40 --sample-rate 8kHz", "@b.wav --codec jj40 --sample-rate 8000")]
    public void A_unit_changes_nothing(string typed, string plain)
    {
        Write("in.y4m", Clip.Scene(128, 1).ToY4m());
        Run($"encode @in.y4m {typed}");
        Run($"encode @in.y4m {plain}");
        Assert.Equal(Read(plain[1..6]), Read(typed[1..6]));
    }

    [Theory]
    [InlineData("--rate 1,544", "1544 or 1.544")]
    [InlineData("--fit corp", "did you mean 'crop'")]
    [InlineData("--codec horrace", "did you mean 'horace'")]
    [InlineData("--width 128Hz", "not '128Hz'")]
    public void A_refusal_says_what_was_likely_meant(string option, string words)
    {
        Write("in.y4m", Clip.Scene(128, 1).ToY4m());
        Assert.Contains(words, Refused($"encode @in.y4m @a.hor {option}", 2), StringComparison.Ordinal);
    }

    [Fact]
    public void A_blank_last_line_of_tails_changes_nothing()
    {
        Write("in.y4m", Clip.Scene(128, 1).ToY4m());
        Write("a.txt", "101\n11\n"u8.ToArray());
        Write("b.txt", "101\r\n11\r\n\r\n \n"u8.ToArray());
        Run("encode @in.y4m @a.hor --tails @a.txt");
        Run("encode @in.y4m @b.hor --tails @b.txt");
        Assert.Equal(Read("a.hor"), Read("b.hor"));
    }
}
