using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Tests;

public class SplitScreenTests : Workspace
{
    private const int Dark = 60;
    private const int Light = 190;

    [Theory]
    [InlineData("e1", "@left.y4m --split-with @right.y4m")]
    [InlineData("t1", "@wide.y4m --split-screen wide")]
    [InlineData("h261", "@stacked.y4m --split-screen stacked")]
    [InlineData("h261", "@wide.y4m --split-screen wide --size qcif")]
    [InlineData("h221", "@left.y4m --split-with @right.y4m")]
    public void The_left_goes_above_the_right_and_comes_apart_again(string ending, string source)
    {
        // Only the central strip of a camera's picture is sent.
        Draw("left", 64, 48, (_, y) => y is < 10 or >= 38 ? 235 : Dark);
        Draw("right", 80, 60, (_, _) => Light, pictures: 1);
        Draw("wide", 128, 24, (x, _) => x < 64 ? Dark : Light);
        Draw("stacked", 64, 48, (_, y) => y < 24 ? Dark : Light);
        Run($"encode {source.Split(' ', 2)[0]} @out.{ending} {source.Split(' ', 2)[1]}");

        var facts = Inspect($"@out.{ending}");
        Assert.Equal((int)facts["pictures"], (int)facts["split_screen_pictures"]);
        AssertShows($"@out.{ending}", 4 / 3.0, [Dark, Dark, Light, Light]);
        AssertShows($"@out.{ending} --split-screen wide", 16 / 3.0, [Dark, Light, Dark, Light]);
        AssertShows($"@out.{ending} --split-screen left", 8 / 3.0, [Dark, Dark, Dark, Dark]);
        AssertShows($"@out.{ending} --split-screen right", 8 / 3.0, [Light, Light, Light, Light]);
    }

    [Theory]
    [InlineData("--split-screen stacked", 1)]
    [InlineData("", 0)]
    public void The_indicators_are_where_the_texts_put_them(string option, int bit)
    {
        Draw("in", 64, 48, (_, _) => Dark);
        Run($"encode @in.y4m @out.e1 {option}");
        Run($"encode @in.y4m @out.h261 {option}");

        // H.130 1.3: in slot 2, bit 3 of frame 5 and bit 5 of every odd frame. H.261 4.2.1.3: after PSC and TR.
        byte[][] frames = [.. Read("out.e1").Chunk(32)];
        Assert.All(frames.Where((_, frame) => frame % 16 == 5), slots => Assert.Equal(bit, (slots[2] >> 5) & 1));
        Assert.All(frames.Where((_, frame) => frame % 2 == 1), slots => Assert.Equal(bit, (slots[2] >> 3) & 1));
        Assert.Equal(bit, (Read("out.h261")[3] >> 6) & 1);
    }

    [Fact]
    public void Bit_5_alone_marks_a_codecs_picture_as_split()
    {
        Draw("in", 64, 48, (_, _) => Dark);
        Run("encode @in.y4m @out.e1");
        byte[] line = Read("out.e1");
        for (int place = H130Block.Slots + 2; place < line.Length; place += 2 * H130Block.Slots)
        {
            line[place] |= 0x08;
        }

        Write("out.e1", line);

        Assert.Equal(3, (int)Inspect("@out.e1")["split_screen_pictures"]);
    }

    [Fact]
    public void A_picture_that_is_not_split_is_shown_whole()
    {
        Draw("in", 64, 48, (_, _) => Light);
        Run("encode @in.y4m @out.e1");

        Assert.Contains("shown whole", Run("decode @out.e1 @got.y4m --split-screen wide"), StringComparison.Ordinal);

        ColourPicture got = ColourClip.FromY4m(Read("got.y4m")).Pictures[^1];
        Assert.Equal(16, got.Plane(0).Row(70)[100]);
        Assert.InRange(got.Plane(0).Row(70)[256], Light - 6, Light + 6);
    }

    [Fact]
    public void A_second_source_through_ffmpeg_may_outlast_the_first()
    {
        Draw("in", 64, 48, (_, _) => Dark);
        Ffmpeg("-f lavfi -i color=0xCACACA:s=176x144:d=2 -c:v ffv1 @right.mkv");

        Run("encode @in.y4m @out.e1 --split-with @right.mkv");

        Assert.Equal(3, (int)Inspect("@out.e1")["pictures"]);
        AssertShows("@out.e1", 4 / 3.0, [Dark, Dark, Light, Light]);
    }

    [Fact]
    public void What_cannot_be_split_is_refused()
    {
        Draw("in", 64, 48, (_, _) => Light);

        Refused("encode @in.y4m @out.e1 --split-screen wide --graphics 1", 2);
        Refused("encode @in.y4m @out.e1 --split-screen wide --split-with @in.y4m", 2);
        Refused("encode @in.y4m @out.e1 --split-with @missing.y4m");
    }

    private void Draw(string name, int width, int height, Func<int, int, int> luma, int pictures = 3) =>
        Write(
            name + ".y4m",
            ColourClip
                .Draw(pictures, width, height, (_, plane, x, y) => (byte)(plane > 0 ? 128 : luma(x, y)))
                .At25()
                .ToY4m()
        );

    /// <summary>The corners are given by rows.</summary>
    private void AssertShows(string arguments, double aspect, int[] corners)
    {
        Run($"decode {arguments} @got.y4m -y");
        ColourClip got = ColourClip.FromY4m(Read("got.y4m"));
        Plane luma = got.Pictures[^1].Plane(0);
        int[] seen = [luma.Row(8)[8], luma.Row(8)[^8], luma.Row(luma.Height - 8)[8], luma.Row(luma.Height - 8)[^8]];
        Assert.Equal(aspect, got.Format.DisplayAspect.Value, 0.05);
        Assert.Equal(corners, seen, (a, b) => Math.Abs(a - b) <= 6);
    }
}
