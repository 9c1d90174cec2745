using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;

namespace Scanlink.Tests;

public sealed class CompareCommandTests : Workspace
{
    public CompareCommandTests() => Write("clip.y4m", Samples.Waves(12));

    [Fact]
    public void TheTableHasEveryCodecOrTheReasonForItsAbsence()
    {
        var (status, table, messages) = Try("compare @clip.y4m --rate 64k --no-report --seconds 0.3");
        Assert.Equal(0, status);
        Assert.Contains("64 kbit/s, error ratio 1e-4, seed 1", table);
        Assert.Matches(@"\nh261 +\d+\.\d +29\.97 +\d\d\.\d\d +0\.\d{3} +\d\d\.\d\d +0\.\d{3}  176 x 144 colour", table);
        Assert.Matches(@"\nh120-mc +left out: needs at least 320 kbit/s", table);
        Assert.All(Scanlink.Files.Contender.All.Select(contender => contender.Name).Append("jj40"), name =>
            Assert.Contains($"\n{name} ", table)
        );
        Assert.Contains("only the first 0.3 s", messages);
        Assert.Equal("clip.y4m", Assert.Single(Files));
    }

    [Fact]
    public void TheReportIsSelfContainedAndTheSameOnAnyThreads()
    {
        const string Command =
            "compare @a&'b.y4m --rate 384k --ber 2e-3 --bursts 1e-5 --codec horace,h261,hadamard,h120-fec --report @r.html --json --threads ";
        File.Move(At("clip.y4m"), At("a&'b.y4m"));
        var (figures, page) = (Try(Command + 1).Output, Encoding.UTF8.GetString(Read("r.html")));
        Assert.Equal((figures, page), (Try(Command + 3).Output, Encoding.UTF8.GetString(Read("r.html"))));

        Assert.Contains("<h1>a&amp;&#39;b.y4m at 384 kbit/s</h1>", page);
        Assert.Contains("needs at least 768 kbit/s", page);
        Assert.DoesNotMatch("<script|http:|https:|url\\(|NaN|Infinity", page);
        Assert.All(Regex.Matches(page, "(?:src|href)=\"(.{5})"), link =>
            Assert.Matches("^(#|data:)", link.Groups[1].Value)
        );
        Assert.Equal(1 + (3 * 2), Regex.Count(page, "data:image/png;base64,iVBOR"));
        Assert.Equal(2 * 3 * 9, Regex.Count(page, "</title></path>"));
        Assert.All(JsonNode.Parse(figures)["codecs"].AsArray(), codec =>
        {
            Assert.Contains(codec["curve"].AsArray(), point => JsonNode.DeepEquals(point, codec["damaged"]));
            Assert.True((double)codec["curve"].AsArray()[^1]["psnr"] < (double)codec["clean"]["psnr"]);
        });
    }

    [Fact]
    public void TheReportIsNamedAfterTheInput()
    {
        var start = new System.Diagnostics.ProcessStartInfo(
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            [typeof(Cli.CommandLine).Assembly.Location, .. Arguments("compare clip.y4m --rate 64k --codec hadamard")]
        );
        start.WorkingDirectory = At("");
        Assert.Equal(0, Needs.Run(start).Status);
        Assert.StartsWith("<!DOCTYPE html>", Encoding.UTF8.GetString(Read("clip-compare.html")));
    }

    [Fact]
    public void TheFiguresAreThoseOfEncodeChannelDecodeAndFfmpeg()
    {
        Write("qcif.y4m", Samples.Waves(12, 176, 144, "F30000:1001"));
        Run("encode @qcif.y4m @sent.h261 --rate 128k");
        Run("channel @sent.h261 @got.h261 --ber 1e-4 --seed 5");
        JsonNode codec = Compare("@qcif.y4m --rate 128k --ber 1e-4 --seed 5 --codec h261-bare")["codecs"][0];
        Assert.Equal(8 * Read("sent.h261").Length / (12 * 1.001 / 30), (double)codec["bit_rate"], 1.0);
        Assert.NotEqual((double)codec["clean"]["psnr"], (double)codec["damaged"]["psnr"]);
        foreach (var (stream, outcome) in new[] { ("sent", codec["clean"]), ("got", codec["damaged"]) })
        {
            Run($"decode @{stream}.h261 @{stream}.y4m");
            Assert.Equal(10 * Math.Log10(255 * 255 / Mean(stream, "psnr", "mse_y")), (double)outcome["psnr"], 0.03);
            Assert.Equal(Mean(stream, "ssim", "Y"), (double)outcome["ssim"], 1e-4);
        }

        double Mean(string stream, string filter, string name) =>
            Regex
                .Matches(
                    Encoding.ASCII.GetString(
                        Ffmpeg(
                            $"-cpuflags 0 -i @{stream}.y4m -i @qcif.y4m -lavfi [0]lutyuv=y=clipval[a];[a][1]{filter}=stats_file=- -f null -"
                        )
                    ),
                    name + ":([0-9.]+)"
                )
                .Average(match => double.Parse(match.Groups[1].Value, CultureInfo.InvariantCulture));
    }

    [Fact]
    public void AStillIsJudgedOnceItHasBeenSent()
    {
        Write("still.y4m", Samples.Waves(1));
        JsonArray codecs = Compare("@still.y4m --rate 9600 --ber 0")["codecs"].AsArray();
        Assert.Equal(5, codecs.Count);
        Assert.All(codecs, codec => Assert.InRange((double)codec["damaged"]["psnr"], 28, 70));
        Assert.All(
            codecs.Where(codec => ((string)codec["settings"]).EndsWith("sent once", StringComparison.Ordinal)),
            codec => Assert.Equal(9600, (double)codec["bit_rate"], 5.0)
        );
    }

    [Theory]
    [InlineData("", "--rate 384k")]
    [InlineData("--rate 0", "the rate must be")]
    [InlineData("--rate 100 --no-report", "horace needs at least 300 bit/s")]
    [InlineData("--rate 64k --codec mpeg", "use any of horace")]
    [InlineData("--rate 64k --duration 0", "--duration takes")]
    [InlineData("--rate 64k --ber 2", "--ber takes")]
    [InlineData("--rate 64k --report @clip.y4m", "both input and output")]
    [InlineData("--rate 64k --report @r.json", "--json")]
    [InlineData("--rate 64k --report -", "standard output")]
    [InlineData("--rate 64k --report @r.html --no-report", "either")]
    public void WrongUsageIsExplained(string options, string expected) =>
        Assert.Contains(expected, Refused($"compare @clip.y4m {options}", 2));

    [Fact]
    public void ACutOffClipGivesItsWholePictures()
    {
        Write("short.y4m", Read("clip.y4m")[..^100]);
        Write("none.y4m", Read("clip.y4m")[..100]);
        Assert.Contains("11 whole pictures read", Run("compare @short.y4m --rate 64k --codec hadamard --no-report"));
        Assert.Contains("no whole picture", Refused("compare @none.y4m --rate 64k --report @r.html"));
    }

    private JsonNode Compare(string arguments)
    {
        var (status, output, error) = Try($"compare {arguments} --json --no-report");
        Assert.True(status == 0, error);
        return JsonNode.Parse(output);
    }
}
