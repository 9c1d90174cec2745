using System.Text.Json.Nodes;

namespace Scanlink.Tests;

public class ProgrammeCommandTests : Workspace
{
    public static TheoryData<string, string> Codecs { get; } =
    [
        ("j41", "a-law-a"),
        ("j41", "a-law-b"),
        ("j41", "near-instantaneous"),
        ("j43", "differential"),
        ("j42", "a-law-a"),
        ("j42", "a-law-b"),
        ("j42", "near-instantaneous"),
        ("j44", "differential"),
    ];

    /// <summary>Section 2 of each Recommendation.</summary>
    [Theory]
    [MemberData(nameof(Codecs))]
    public void ThreeCodecsInTandemMeetTheCircuitsLimits(string codec, string companding)
    {
        string circuit =
            $"--band {(codec is "j41" or "j43" ? "15k" : "7k")} --full-scale {(companding[0] == 'a' ? 15 : 12)}";
        Run($"measure --write @0.wav --sample-rate 32000 {circuit}");
        for (int link = 0; link < 3; link++)
        {
            // The gap puts each codec's blocks and steps out of line with the last one's, as an analogue join would.
            Write($"{link}.wav", Joined(Read($"{link}.wav"), link));
            Run($"encode @{link}.wav @link.{codec} {Option(companding)}");
            Run($"decode @link.{codec} @{link + 1}.wav --strict");
        }

        JsonNode report = JsonNode.Parse(Try($"measure @3.wav --json {circuit}").Output);
        Assert.True(
            (bool)report["passes"],
            string.Join(
                '\n',
                report["checks"].AsArray().Where(check => !(bool)check["passes"]).Select(check => check.ToJsonString())
            )
        );
    }

    [Theory]
    [MemberData(nameof(Codecs))]
    public void AStreamIsRecognisedWithoutItsName(string codec, string companding)
    {
        foreach (
            string source in (string[])
                [
                    "sine=440:d=1",
                    "anoisesrc=d=1:c=pink:a=0.2:seed=1,adelay=400",
                    "aevalsrc=0.3*sin(2000*t)|0.1*sin(900*t):d=1",
                ]
        )
        {
            Ffmpeg($"-y -f lavfi -i {source} @in.wav");
            Run($"encode @in.wav @a.{codec} {Option(companding)}");
            Write("a.bin", [.. BitText.RandomBytes(700, 1), .. Read($"a.{codec}")[101..]]);
            JsonNode facts = Inspect("@a.bin");

            Assert.Equal((codec, companding), ((string)facts["format"], (string)facts["companding"]));
            Assert.Equal(codec is "j41" or "j43" && source.Contains('|'), ((string)facts["layout"]).Contains("stereo"));
        }
    }

    [Fact]
    public void EmphasisIsSwitchable()
    {
        Ffmpeg("-f lavfi -i sine=800:d=1 @in.wav");
        Run("encode @in.wav @off.j43 --emphasis off");
        Run("decode @off.j43 @found.wav");
        Run("decode @off.j43 @forced.wav --emphasis on");

        Assert.False((bool)Inspect("@off.j43")["emphasis"]);
        Assert.Equal(0, Level("found.wav") - Level("in.wav"), 0.05);
        Assert.Equal(6.5, Level("forced.wav") - Level("in.wav"), 0.1);
    }

    [Fact]
    public void DamageAndOverloadAreReported()
    {
        Ffmpeg("-f lavfi -i aevalsrc=0.9*sin(50000*t)|0:d=1 @in.wav");

        Assert.Contains("overloaded", Try("encode @in.wav @a.j41").Error);
        Run("encode @in.wav @a.j41 --mono");
        Run("channel @a.j41 @b.j41 --ber 1e-3");
        Assert.Equal(3, Try("decode @b.j41 @b.wav --strict").Status);
        Assert.InRange((int)Inspect("@b.j41")["concealed_samples"], 140, 250);
    }

    [Fact]
    public void WrongUsesAreRefused()
    {
        Ffmpeg("-f lavfi -i sine=800:d=0.1 -ac 6 @six.wav");
        Write("picture.y4m", Clip.Noise(16, 1, 1).ToY4m());
        Write("noise.j41", BitText.RandomBytes(9000, 1));

        Assert.Contains("--mono", Refused("encode @six.wav @a.j41", 2));
        Assert.Contains("no sound", Refused("encode @picture.y4m @a.j41"));
        Assert.Contains("does not apply", Refused("encode @six.wav @a.j43 --companding a-law-a", 2));
        Assert.Contains("no j41", Refused("decode @noise.j41 @a.wav --codec j41"));
        Run("encode @six.wav @a.j41 --mono");
        Assert.Contains(".wav", Refused("decode @a.j41 @a.png", 2));
    }

    private static string Option(string companding) => companding == "differential" ? "" : "--companding " + companding;

    /// <summary>A 16-bit WAV made later by a few samples, and 0.1 dB quieter or louder.</summary>
    private static byte[] Joined(byte[] wav, int link)
    {
        Span<short> samples = System.Runtime.InteropServices.MemoryMarshal.Cast<byte, short>(
            wav.AsSpan(wav.AsSpan().IndexOf("data"u8) + 8)
        );
        for (int i = samples.Length - 1; i >= 14 && link > 0; i--)
        {
            samples[i] = (short)Math.Round(samples[i - 14] * (link == 1 ? 0.9885 : 1.0116));
        }

        return wav;
    }

    private double Level(string name) =>
        10 * Math.Log10(Read(name)[4000..60_000].Chunk(2).Average(pair => Math.Pow(BitConverter.ToInt16(pair), 2)));
}
