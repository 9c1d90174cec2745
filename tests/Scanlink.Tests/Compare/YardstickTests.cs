using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Scanlink.Files;

namespace Scanlink.Tests;

public sealed class YardstickTests : Workspace
{
    public YardstickTests() => Write("clip.y4m", Samples.Waves(30, 176, 144, "F30000:1001"));

    [Fact]
    public void H264HoldsTheRateIsMarkedAndNeverWins()
    {
        Needs.Require(H264Support.Find() is not null, "an ffmpeg with H.264");
        JsonNode result = Compare("--rate 128k --codec h264,hadamard --duration 0.5 --report @r.html");
        JsonNode ours = Assert.Single(result["codecs"].AsArray());
        JsonNode yardstick = Assert.Single(result["yardsticks"].AsArray());
        Assert.InRange((long)yardstick["bit_rate"], 100_000, 200_000);
        Assert.Equal(29.97, (double)yardstick["pictures_per_second"], 0.01);
        Assert.True((double)yardstick["clean"]["psnr"] > (double)ours["clean"]["psnr"]);

        // The frames correct the link's few errors, and are no help against many.
        Assert.True((long)yardstick["damaged"]["errors"] > 0);
        Assert.Equal((double)yardstick["clean"]["psnr"], (double)yardstick["damaged"]["psnr"]);
        Assert.True((double)yardstick["curve"].AsArray()[^1]["psnr"] < 25);

        string page = Encoding.UTF8.GetString(Read("r.html"));
        string row = Regex.Match(page, "<tr class=\"yardstick\">.*?</tr>", RegexOptions.Singleline).Value;
        Assert.Contains("H.264 yardstick", row);
        Assert.DoesNotContain("best", row);
        Assert.Equal(4, Regex.Count(page, "<td class=\"best\">"));
    }

    [Fact]
    public void TheTableHasItAfterEveryCodec()
    {
        Needs.Require(H264Support.Find() is not null, "an ffmpeg with H.264");
        string table = Try("compare @clip.y4m --rate 64k --no-report --duration 0.2 --ber 0").Output;
        Assert.Matches(@"\nh264\S* .* yardstick: .*\nh264\S* .* yardstick: .*\n\S+ +left out", table);
    }

    [Fact]
    public void PicturesAfterASlipAreFoundAndKeepTheirTime()
    {
        Needs.Require(H264Support.Find() is not null, "an ffmpeg with H.264");
        using var input = new Input(At("clip.y4m"));
        Trial trial = H264Yardstick.Find()[1].Encode(Sample.Load(input, 1), 128_000, CancellationToken.None);
        var slips = new Links.Impairments { SlipRatio = 3e-5 };
        List<byte[]> screens = [];
        Outcome outcome = trial.Receive(
            slips,
            (_, picture) => screens.Add(picture.Luma.ToArray()),
            CancellationToken.None
        );
        Assert.True(outcome.Psnr < trial.Clean.Psnr);
        Assert.True(screens.Zip(screens.Skip(1)).Count(both => !both.First.SequenceEqual(both.Second)) >= 25);
    }

    [Theory]
    [InlineData("", false)]
    [InlineData("--codec hadamard,h264", true)]
    public void WithoutFFmpegItIsMentionedOnlyIfNamed(string options, bool isMentioned)
    {
        string command = $"compare @clip.y4m --rate 9600 --no-report --duration 0.1 {options}";
        var start = new System.Diagnostics.ProcessStartInfo(
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? Needs.Program("dotnet"),
            [typeof(Cli.CommandLine).Assembly.Location, .. Arguments(command.Trim())]
        );
        start.Environment["PATH"] = At("");
        var (status, output, error) = Needs.Run(start);
        Assert.Equal(0, status);
        Assert.Equal(isMentioned, Regex.IsMatch(Encoding.UTF8.GetString(output) + error, "h264|ffmpeg"));
    }

    private JsonNode Compare(string options)
    {
        var (status, output, error) = Try($"compare @clip.y4m {options} --json");
        Assert.True(status == 0, error);
        return JsonNode.Parse(output);
    }
}
