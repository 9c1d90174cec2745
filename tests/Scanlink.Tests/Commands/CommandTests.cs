using System.Text;

namespace Scanlink.Tests;

/// <summary>The contract that every format shares.</summary>
public class CommandTests : Workspace
{
    public CommandTests() => Write("in.y4m", Clip.Scene(128, 4).ToY4m());

    [Theory]
    [InlineData("", "empty")]
    [InlineData("Dear reader,", "no picture or video")]
    [InlineData("YUV4MPEG2 W128 H240\n", "no whole picture")]
    [InlineData("YUV4MPEG2 W0 H240\nFRAME\n", "size")]
    [InlineData("YUV4MPEG2 W99999 H99999\nFRAME\n", "over the limit")]
    [InlineData("YUV4MPEG2 W2 H2 C999\nFRAME\n", "999")]
    [InlineData("P5 70000 70000 255\n", "over the limit")]
    public void Unusable_input_gives_one_line_and_keeps_the_old_output(string content, string cause)
    {
        Write("bad", Encoding.ASCII.GetBytes(content));
        Write("out.hor", [1, 2, 3]);
        Assert.Contains(cause, Refused("encode @bad @out.hor"), StringComparison.Ordinal);
        Assert.Equal([1, 2, 3], Read("out.hor"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("transcode a b")]
    [InlineData("encode @in.y4m")]
    [InlineData("encode @in.y4m @a.xyz")]
    [InlineData("encode @in.y4m @a.hor --speed 3")]
    [InlineData("encode @in.y4m @a.hor --width 500")]
    [InlineData("encode @in.y4m @a.hor --rate fast")]
    [InlineData("encode @in.y4m @a.hor --rate 9600 --width 512")]
    [InlineData("encode @in.y4m @a.hor --skip 17")]
    [InlineData("encode @in.y4m @a.hor --threads 0")]
    [InlineData("encode @in.y4m @in.y4m --codec horace")]
    [InlineData("channel @in.y4m @a --ber 2")]
    public void Wrong_usage_is_status_2(string command) => Assert.NotEmpty(Refused(command, expectedStatus: 2));

    [Fact]
    public void Missing_and_unknown_files_are_status_1()
    {
        Write("noise", BitText.RandomBytes(100_000, seed: 1));
        Assert.Contains("does not exist", Refused("decode @none @a.y4m"), StringComparison.Ordinal);
        Assert.Contains("no stream", Refused("decode @noise @a.y4m"), StringComparison.Ordinal);
        Assert.Contains("folder", Refused("encode @in.y4m @none/a.hor"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("decode")]
    [InlineData("encode")]
    [InlineData("inspect")]
    [InlineData("channel")]
    [InlineData("measure")]
    [InlineData("demo")]
    public void Help_has_an_example(string command) =>
        Assert.Contains($"Example: scanlink {command}", Try($"{command} --help").Output, StringComparison.Ordinal);

    [Fact]
    public void A_cut_off_input_gives_its_whole_pictures_and_a_warning()
    {
        Write("cut", Read("in.y4m")[..^100]);
        Assert.Contains("warning", Run("encode @cut @a.hor --quiet"), StringComparison.Ordinal);
        Assert.Equal(3, Read("a.hor").DecodeStrictly().Count);
    }

    [Fact]
    public void No_picture_is_dropped_for_want_of_a_name()
    {
        Assert.Empty(Run("encode @in.y4m @a.hor --quiet"));
        Assert.Contains("a%04d.png", Refused("decode @a.hor @a.png", expectedStatus: 2), StringComparison.Ordinal);
        Run("decode @a.hor @a%04d.png");
        Assert.Equal(["a.hor", "a0001.png", "a0002.png", "a0003.png", "a0004.png", "in.y4m"], Files);
        Assert.Equal((320, 240), ((int)Inspect("@a0001.png")["width"], (int)Inspect("@a0001.png")["height"]));
    }

    [Theory]
    [InlineData("DOTNET_EnableHWIntrinsic", "no vector")]
    [InlineData("DOTNET_EnableAVX2", "")]
    [InlineData("DOTNET_EnableAVX512", "")]
    public void Pipes_give_the_same_bytes_with_vector_instructions_off(string instructions, string version)
    {
        Write("in.y4m", Clip.Scene(200, 3, 150).ToY4m());
        const string Options = "--rate 5M --width 256 --randomizer on --packing lsb --polarity inverted";
        Run($"encode @in.y4m @a.hor {Options}");
        Run("channel @a.hor @noisy.hor --ber 1e-4");
        Run("decode @noisy.hor @a.y4m");
        Assert.Contains(
            version,
            Encoding.UTF8.GetString(Spawn("--version", null, (instructions, "0")).Output),
            StringComparison.Ordinal
        );
        Assert.Equal(Read("a.hor"), Spawn($"encode - - {Options}", Read("in.y4m"), (instructions, "0")).Output);
        Assert.Equal(Read("a.y4m"), Spawn("decode - -", Read("noisy.hor"), (instructions, "0")).Output);
    }

    [Fact]
    public void The_demo_leaves_its_picture_and_figures()
    {
        var (status, output, _) = Try("demo @demo");
        Assert.Equal((0, output), (status, File.ReadAllText(At("demo/figures.txt"))));
        Assert.Equal("png", (string)Inspect("@demo/side-by-side.png")["format"]);
        Assert.Equal(1_544_000, (int)Inspect("@demo/clean.hor")["bit_rate"], tolerance: 10.0);
    }
}
