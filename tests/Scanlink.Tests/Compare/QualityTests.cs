using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Scanlink.Files;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Tests;

public sealed class QualityTests : Workspace
{
    [Theory]
    [InlineData(352, 288, 12)]
    [InlineData(99, 61, 90)]
    public void PsnrAndSsimAreThoseOfFfmpeg(int width, int height, int noise)
    {
        var (reference, picture) = Pair(width, height, noise);
        Write("a.pgm", [.. Encoding.ASCII.GetBytes($"P5 {width} {height} 255\n"), .. reference.Samples]);
        Write("b.pgm", [.. Encoding.ASCII.GetBytes($"P5 {width} {height} 255\n"), .. picture.Samples]);
        var quality = new Quality();
        quality.Add(reference, picture);

        Assert.Equal(Theirs("psnr", "psnr_y"), quality.Psnr, 0.006);
        Assert.Equal(Theirs("ssim", "Y"), quality.Ssim, 1e-5);

        // FFmpeg's plain code is the reference, since it is the same on every processor.
        double Theirs(string filter, string name) =>
            double.Parse(
                Regex
                    .Match(
                        Encoding.ASCII.GetString(
                            Ffmpeg($"-cpuflags 0 -i @a.pgm -i @b.pgm -lavfi {filter}=stats_file=- -f null -")
                        ),
                        name + ":([0-9.]+)"
                    )
                    .Groups[1]
                    .Value,
                CultureInfo.InvariantCulture
            );
    }

    [Fact]
    public void FlatPicturesDifferByTheirMeansAlone()
    {
        Picture dark = new(40, 8),
            light = new(40, 8);
        dark.Samples.Fill(100);
        light.Samples.Fill(200);
        Quality unlike = new(),
            alike = new();
        unlike.Add(dark, light);
        alike.Add(dark, dark);

        Assert.Equal(2.0 * 100 * 200 / ((100 * 100) + (200 * 200)), unlike.Ssim, 1e-5);
        Assert.Equal(20 * Math.Log10(2.55), unlike.Psnr, 1e-9);
        Assert.Equal((double.PositiveInfinity, 1), (alike.Psnr, alike.Ssim));
    }

    [Fact]
    public void VectorsGiveWhatPlainCodeDoes()
    {
        foreach (int width in Enumerable.Range(1, 110))
        {
            Quality plain = new(VectorLevel.Plain),
                best = new();
            foreach (int noise in (int[])[3, 40, 2000])
            {
                var (reference, picture) = Pair(width, 7 + (width % 9), noise);
                plain.Add(reference, picture);
                best.Add(reference, picture);
            }

            Assert.Equal((plain.Psnr, plain.Ssim), (best.Psnr, best.Ssim));
            Assert.Equal(width < 8 || width % 9 == 0, double.IsNaN(best.Ssim));
        }
    }

    [Fact]
    public void LumaSurvivesTheGreyCodecsRange()
    {
        byte[] all = [.. Enumerable.Range(0, 256).Select(value => (byte)value)],
            together = new byte[256],
            alone = new byte[256];
        LumaRange.Narrow(all, together);
        Array.ForEach(all, value => LumaRange.Narrow([value], alone.AsSpan(value, 1)));
        Assert.Equal(alone, together);

        LumaRange.Widen(all, together);
        LumaRange.Narrow(together, together);
        LumaRange.Clip(all);
        Assert.Equal(Enumerable.Range(0, 256).Select(value => (byte)Math.Clamp(value, 16, 235)), all);
        Assert.Equal(all, together);
    }

    private static (Picture Reference, Picture Picture) Pair(int width, int height, int noise)
    {
        var (random, reference, picture) = (new Random(width), new Picture(width, height), new Picture(width, height));
        for (int i = 0; i < width * height; i++)
        {
            reference.Samples[i] = byte.CreateSaturating(
                110 + (160 * Math.Sin(i % width / 9.0) * Math.Cos(i / width / 5.0))
            );
            picture.Samples[i] = byte.CreateSaturating(reference.Samples[i] + random.Next(-noise, noise + 1));
        }

        return (reference, picture);
    }
}
