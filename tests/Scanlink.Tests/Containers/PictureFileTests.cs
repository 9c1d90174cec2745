using System.Text;
using CsCheck;
using Scanlink.Containers;
using Scanlink.Files;
using Scanlink.Media;

namespace Scanlink.Tests;

public class PictureFileTests : Workspace
{
    [Theory]
    [InlineData("gray")]
    [InlineData("gray10le")]
    [InlineData("gray16le")]
    [InlineData("yuv411p")]
    [InlineData("yuv420p")]
    [InlineData("yuvj420p")]
    [InlineData("yuv422p")]
    [InlineData("yuv444p")]
    [InlineData("yuva444p")]
    [InlineData("yuv420p10le")]
    [InlineData("yuv422p12le")]
    [InlineData("yuv444p16le")]
    public void FFmpeg_s_Y4M_gives_the_luma_that_went_in(string pixelFormat)
    {
        // FFmpeg cuts the chroma rows of deep pictures short when their width is odd.
        var clip = Clip.Draw(pixelFormat.EndsWith("le", StringComparison.Ordinal) ? 66 : 67, 35, 3, (x, y, t) =>
            (3 * x) + (2 * y) + t
        );
        Write("in.y4m", clip.ToY4m());
        var read = Clip.FromY4m(Ffmpeg($"-i @in.y4m -pix_fmt {pixelFormat} -strict -1 -f yuv4mpegpipe -"));
        Assert.Equal(3, read.Pictures.Count);
        Assert.InRange(Clip.Psnr(clip.Pictures, read.Pictures), 46, double.PositiveInfinity);
    }

    [Fact]
    public void Y4M_may_have_long_headers_frame_parameters_and_no_C_tag()
    {
        byte[] frame = [.. "FRAME Ibpp Xa=b\n"u8, 16, 235, 126, 0, 128, 128];
        var clip = Clip.FromY4m([
            .. Encoding.ASCII.GetBytes($"YUV4MPEG2 X{new string('x', 5000)} H2 W2 F30000:1001 Ib A10:11\n"),
            .. frame,
            .. frame,
        ]);
        Assert.Equal(
            new VideoFormat(2, 2)
            {
                Rate = new Ratio(30000, 1001),
                Scan = Scan.BottomFieldFirst,
                PixelAspect = new Ratio(10, 11),
            },
            clip.Format
        );
        Assert.Equal([0, 255, 128, 0, 0, 255, 128, 0], Clip.Samples(clip.Pictures));
    }

    [Fact]
    public void Limited_range_is_stretched_alike_in_every_lane()
    {
        var clip = Clip.FromY4m([
            .. "YUV4MPEG2 W256 H1 Cmono XCOLORRANGE=LIMITED\nFRAME\n"u8,
            .. Enumerable.Range(0, 256).Select(i => (byte)i),
        ]);
        Assert.Equal(
            Enumerable.Range(0, 256).Select(i => (byte)Math.Clamp(Math.Floor(((i - 16) * 255.0 / 219) + 0.5), 0, 255)),
            Clip.Samples(clip.Pictures)
        );
    }

    [Fact]
    public void Y4M_cut_at_any_byte_gives_its_whole_pictures()
    {
        byte[] file = Clip.Noise(8, 5, seed: 1, height: 4).ToY4m();
        int header = Array.IndexOf(file, (byte)'\n') + 1;
        Gen.Int[header, file.Length]
            .Holds(300, length =>
            {
                var reader = new Y4mReader(new MemoryStream(file[..length]));
                int count = Enumerable.Range(0, 6).Count(_ => reader.TryRead(new Picture(8, 4)));
                Assert.Equal(((length - header) / 38, (length - header) % 38 != 0), (count, reader.Damage is not null));
            });
    }

    [Theory]
    [InlineData("a.png", "gray", 100)]
    [InlineData("a.png", "rgb24", 100)]
    [InlineData("a.png", "rgba", 100)]
    [InlineData("a.png", "gray16be", 100)]
    [InlineData("a.bmp", "bgr24", 100)]
    [InlineData("a.bmp", "gray", 100)]
    [InlineData("a.pgm", "gray", 100)]
    [InlineData("a.pgm", "gray16be", 100)]
    [InlineData("a.ppm", "rgb24", 100)]
    [InlineData("a.jpg", "yuvj420p", 35)]
    [InlineData("a.sgi", "gray", 100)]
    public void Stills_from_FFmpeg_are_read(string name, string pixelFormat, double leastPsnr)
    {
        var clip = Clip.Scene(101, 1, 75);
        Write("in.y4m", clip.ToY4m());
        Ffmpeg($"-i @in.y4m -pix_fmt {pixelFormat} -q:v 2 @{name}");
        using var input = new Input(At(name));
        using Footage footage = PictureFiles.Open(input);
        Assert.Null(footage.Format.Rate);
        Assert.InRange(
            Clip.Psnr(clip.Pictures, [footage.Stills().First().ToGrey()]),
            leastPsnr,
            double.PositiveInfinity
        );
    }

    [Theory]
    [InlineData("a.png", 100)]
    [InlineData("a.bmp", 100)]
    [InlineData("a.pgm", 100)]
    [InlineData("a.ppm", 100)]
    [InlineData("a.jpg", 38)]
    public void FFmpeg_reads_our_stills(string name, double leastPsnr)
    {
        Write("a.hor", Clip.Scene(225, 1).Encode());
        Run($"decode @a.hor @{name} --as-coded");
        var read = Clip.FromY4m(Ffmpeg($"-i @{name} -pix_fmt gray -f yuv4mpegpipe -"));
        Assert.InRange(Clip.Psnr(Read("a.hor").Decode().Pictures(), read.Pictures), leastPsnr, double.PositiveInfinity);
    }

    [Theory]
    [InlineData("P1 # a comment\n3 1\n1 01", new byte[] { 0, 255, 0 })]
    [InlineData("P2\n3 1\n15\n0 5 15\n", new byte[] { 0, 85, 255 })]
    [InlineData("P3\n1 1 255 255 0 0", new byte[] { 76 })]
    [InlineData("P4\n3 1\n@", new byte[] { 255, 0, 255 })]
    public void Every_kind_of_PNM_is_read(string file, byte[] samples)
    {
        Assert.True(new PnmReader(new MemoryStream(Encoding.ASCII.GetBytes(file))).TryRead(out Picture picture));
        Assert.Equal(samples, picture.Samples.ToArray());
    }
}
