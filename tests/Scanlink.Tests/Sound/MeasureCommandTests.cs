using System.Text.Json.Nodes;

namespace Scanlink.Tests;

public class MeasureCommandTests : Workspace
{
    [Theory]
    [InlineData("--band 15k", 48_000, "J.21")]
    [InlineData("--band 7k --full-scale 15.5", 16_000, "J.23")]
    public void The_signal_as_written_meets_every_limit(string settings, int rate, string standard)
    {
        Run($"measure --write @a.wav --sample-rate {rate} {settings}");
        JsonNode result = JsonNode.Parse(Try($"measure @a.wav --json {settings}").Output);
        Assert.Equal(
            (standard, true, 0),
            ((string)result["standard"], (bool)result["passes"], (double)result["checks"][0]["value"])
        );
        var (status, table, _) = Try($"measure @a.wav --strict {settings}");
        Assert.Equal(0, status);
        Assert.Contains("all met", table, StringComparison.Ordinal);
    }

    [Fact]
    public void A_narrow_circuit_misses_the_limits_in_the_channel_that_is_not_silent()
    {
        Run("measure --write @a.wav");
        Ffmpeg("-i @a.wav -af adelay=700,pan=stereo|c1=c0 -ar 16000 @b.wav");
        var (status, output, error) = Try("measure @b.wav --json --strict");
        JsonArray checks = JsonNode.Parse(output)["checks"].AsArray();
        Assert.Equal(3, status);
        Assert.All(checks, check => Assert.Equal(2, (int)check["channel"]));
        Assert.Equal(5, checks.Count(check => !(bool)check["passes"]));
        Assert.Contains("channel 2: response at 15000 Hz misses", error, StringComparison.Ordinal);
        Assert.Equal(0, Try("measure @b.wav").Status);
    }

    [Fact]
    public void The_programme_has_the_length_asked_for_and_is_no_test_signal()
    {
        Run("measure --write @a.wav --signal programme --seconds 11 --sample-rate 32k");
        Assert.InRange(Read("a.wav").Length - (11 * 32_000 * 2), 44, 60);
        Assert.Contains("no test signal", Refused("measure @a.wav"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--write @a.wav --seconds 3")]
    [InlineData("--write @a.wav --sample-rate 16000")]
    [InlineData("--write @a.wav --full-scale 6")]
    [InlineData("--write @a.wav --band 5k")]
    [InlineData("--write @a.wav --json")]
    [InlineData("--write")]
    [InlineData("@a.wav --signal test")]
    public void Wrong_settings_are_refused(string arguments) => Refused($"measure {arguments}", expectedStatus: 2);
}
