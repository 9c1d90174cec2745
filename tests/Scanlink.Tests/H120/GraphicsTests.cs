using Scanlink.H120;
using Scanlink.Media;

namespace Scanlink.Tests;

public class GraphicsTests : Workspace
{
    [Fact]
    public void Mode_1_has_annex_As_sync_order_lengths_and_colour_places()
    {
        // White, with R-Y at the top of the 75% bars' range.
        byte[] planes = [100, 128, 191];
        byte[] stream = H120Graphics.Encode(
            ColourClip.Draw(1, 639, 576, (_, plane, _, _) => planes[plane]).Pictures[0],
            H120Codec.Graphics1
        );
        Assert.Equal((38 * 8) + (639 * 576), stream.Length);
        Assert.Equal("F3F3F3F3F3F3FCF3", Convert.ToHexString(stream[..8]));
        Assert.Equal("F3F3F3FCFCF3FCFC", Convert.ToHexString(stream[(8 + 9686)..][..8]));

        // Field 2 from sample 0 is the ninth. Its first three bytes carry the 19th colour sample of its second line,
        // which is R-Y: 21.
        byte[] field = stream[((8 * 8) + (7 * 9686) + 9685)..];
        Assert.Equal(
            ("F3F3F3F3F3F3F3F3", 0b01_01_01),
            (Convert.ToHexString(field[..8]), ((field[8] & 3) << 4) | ((field[9] & 3) << 2) | (field[10] & 3))
        );
        Assert.Equal((21, 22), (field[8] >> 2, field[9] >> 2));
    }

    [Fact]
    public void Mode_2_sends_sets_of_four_and_annex_C_fields_of_8307_bytes()
    {
        ColourPicture picture = ColourClip.Draw(1, 720, 576, (_, plane, _, _) => (byte)(100 + (20 * plane))).Pictures[
            0
        ];
        byte[] stream = H120Graphics.Encode(picture, H120Codec.Graphics2);
        Assert.Equal(
            ((38 * 8) + (720 * 576 * 2), "78648C6478648C64"),
            (stream.Length, Convert.ToHexString(stream[8..16]))
        );
        Assert.Equal(38 * (8 + 8307), H120Graphics.Encode(picture, H120Codec.Graphics525).Length);
    }

    [Theory]
    [InlineData("a.h120 --graphics 1", "", 639, 576, 39)]
    [InlineData("a.h120 --graphics 2", "", 720, 576, 48)]
    [InlineData("a.h120 --graphics 1 --lines 525", "", 537, 494, 39)]
    [InlineData("a.e1 --graphics 1 --lines 525-625 --fec", "--lines 525", 537, 494, 39)]
    [InlineData("a.t1 --graphics 1 --fec", "", 537, 494, 39)]
    [InlineData("a.e1 --graphics 2 --rate 768k", "", 720, 576, 48)]
    public void Stills_come_back_in_colour(string encoding, string decoding, int width, int height, int least)
    {
        Raster[] sent =
        [
            .. ColourClip
                .Draw(2, width, height, (n, plane, x, y) =>
                    (byte)(
                        128
                        + (plane == 0 ? 30 * Math.Sin((x * y / 300.0) + n) : 15 * Math.Sin((x + (plane * y)) / 30.0))
                    )
                )
                .Pictures.Select(VideoColour.ToRaster),
        ];
        Write(
            "in.ppm",
            [
                .. sent.SelectMany(raster =>
                    System.Text.Encoding.ASCII.GetBytes($"P6 {width} {height} 255\n").Concat(raster.Bytes)
                ),
            ]
        );
        Run($"encode @in.ppm @{encoding}");
        Assert.Empty(Run($"decode @{encoding.Split(' ')[0]} @out.ppm --as-coded {decoding}"));
        List<Still> got = Pages.ReadAll(Read("out.ppm"));
        Assert.Equal([(width, height), (width, height)], got.Select(still => (still.Width, still.Height)));
        Assert.All(sent.Zip(got), pair =>
            Assert.InRange(
                10
                    * Math.Log10(
                        65025 / pair.First.Bytes.Zip(pair.Second.Raster.Bytes, (a, b) => (a - b) * (a - b)).Average()
                    ),
                least,
                99
            )
        );
    }

    [Theory]
    [InlineData(H120Codec.Graphics1)]
    [InlineData(H120Codec.Graphics2)]
    public void Lost_fields_are_filled_from_their_neighbours(H120Codec mode)
    {
        byte[] stream = H120Graphics.Encode(ColourClip.Scene(1).Pictures[0], mode);
        H120Picture got = Assert.Single(H120Clips.Decode(stream[3..^30_000]));
        Assert.InRange(got.DamagedLines, 40, 90);
        Assert.InRange(ColourClip.Psnr(H120Clips.Decode(stream)[0].Picture, got.Picture), 35, 99);
    }
}
