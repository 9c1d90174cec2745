using Scanlink.H261;
using Scanlink.Media;

namespace Scanlink.Tests;

public class H261EncoderTests : Workspace
{
    [Theory]
    [InlineData(64_000, 352, "scene", 30)]
    [InlineData(64_000, 176, "cuts", 25)]
    [InlineData(128_000, 352, "noise", 30)]
    [InlineData(384_000, 352, "cuts", 30)]
    [InlineData(384_000, 176, "flat", 10)]
    [InlineData(1_920_000, 176, "noise", 15)]
    [InlineData(1_920_000, 352, "flat", 60)]
    public void A_rate_is_held_within_annex_B(int rate, int width, string kind, int perSecond)
    {
        var scene = ColourClip.Scene(20, width, width * 9 / 11);
        var noise = ColourClip.Noise(3, width, width * 9 / 11);
        var clip = new ColourClip(
            scene.Format with
            {
                Rate = new(perSecond, 1),
            },
            [
                .. Enumerable
                    .Range(0, 4 * perSecond)
                    .Select(n =>
                        kind switch
                        {
                            "flat" => scene.Pictures[0],
                            "noise" => noise.Pictures[n % 3],
                            "cuts" when n % 30 > 24 => noise.Pictures[0],
                            _ => scene.Pictures[Math.Abs((n % 38) - 19)],
                        }
                    ),
            ]
        );
        byte[] stream = clip.Encode(new() { Rate = rate });
        Assert.Equal(4, 8.0 * stream.Length / rate, kind == "noise" ? 0.15 : 0.04);

        // B.4, tick by tick.
        double perTick = rate * 1001 / 30_000.0;
        long removed = 0;
        long tick = 0;
        foreach (H261Picture picture in ColourClip.Decode(stream))
        {
            Assert.InRange(picture.Bits, 1, (width == 352 ? 256 : 64) * 1024 + 7);
            removed += picture.Bits;
            tick = Math.Max(tick + 1, (long)Math.Ceiling(removed / perTick));
            Assert.True(Math.Min(tick * perTick, 8.0 * stream.Length) - removed < 4 * perTick, $"at tick {tick}");
            Assert.True(
                picture.BitOffset + 12 >= picture.Tick * perTick,
                $"the channel runs dry before tick {picture.Tick}"
            );
        }
    }

    [Theory]
    [InlineData(176, 144)]
    [InlineData(352, 288)]
    public void A_clip_too_short_for_its_first_picture_is_still_coded_whole(int width, int height) =>
        Assert.All(Enumerable.Range(2, 6), count =>
            Assert.Equal(
                count - 1,
                ColourClip
                    .Decode(ColourClip.Noise(count, width, height).Encode(new() { Rate = 64_000, IsFramed = true }))[^1]
                    .Tick
            )
        );

    [Fact]
    public void Every_macroblock_is_intra_once_in_132_sendings_and_the_decoder_has_the_encoders_picture()
    {
        var clip = ColourClip.Scene(150);
        List<byte[]> kept = [];
        new H261Encoder(clip.Format, new() { Quantizer = 2 }).Encode(clip.Source(), 1, (_, _, picture) =>
            kept.Add(picture.Samples.ToArray())
        );
        List<H261Picture> pictures = ColourClip.Decode(clip.Encode(new() { Quantizer = 2 }));
        Assert.Equal(kept, pictures.Select(picture => picture.Picture.Samples.ToArray()));

        Assert.All(pictures.Skip(1), picture => Assert.Equal(99, picture.IntraMacroblocks + picture.InterMacroblocks));
        Assert.InRange(pictures[1..133].Sum(picture => picture.IntraMacroblocks), 99, 400);
        Assert.InRange(pictures.Skip(1).Max(picture => picture.IntraMacroblocks), 1, 12);
    }

    [Theory]
    [InlineData("--quantizer 1")]
    [InlineData("--quantizer 31 --size qcif")]
    [InlineData("--rate 128k --effort best --size qcif")]
    [InlineData("--rate 1920k --intra-period 20")]
    public void FFmpeg_decodes_our_streams_as_we_do(string options)
    {
        Ffmpeg(
            "-f lavfi -i testsrc2=s=352x288:r=30000/1001:d=5 -vf noise=alls=6:allf=t,scroll=h=0.01:v=-0.004 @in.y4m"
        );
        Run($"encode @in.y4m @a.h261 {options}");
        AgreeOn("a.h261");
    }

    [Theory]
    [InlineData("-q:v 2")]
    [InlineData("-b:v 128k -flags +loop -s qcif")]
    [InlineData("-b:v 500k -mbd rd -trellis 1 -lumi_mask 0.3 -scplx_mask 0.5")]
    public void We_decode_FFmpegs_streams_as_it_does(string options)
    {
        Borrow("video/foreman_cif.mp4", "in.mp4");
        Ffmpeg($"-i @in.mp4 -frames 150 -g 132 {options} @a.h261");
        AgreeOn("a.h261");
    }

    [Fact]
    public void The_PVRG_stream_is_read_as_eight_pictures_of_video()
    {
        Borrow("h261/short.p64", "a");
        Assert.Contains("absent from 8 pictures", Run("decode @a @a.y4m --as-coded"), StringComparison.Ordinal);
        List<ColourPicture> ours = ColourClip.FromY4m(Read("a.y4m")).Pictures;
        List<ColourPicture> theirs = FfmpegDecode("a").Pictures;
        Assert.Equal((8, 8), (ours.Count, theirs.Count));

        // The last picture is a header alone, so nothing changes. FFmpeg shows an older buffer there.
        Assert.Equal(ours[6].Samples, ours[7].Samples);
        Assert.All(ours.Take(7).Zip(theirs), pair =>
            Assert.InRange(
                pair.First.Luma[..(352 * 240)]
                    .ToArray()
                    .Zip(pair.Second.Luma.ToArray(), (a, b) => (a - b) * (a - b))
                    .Average(),
                0,
                1
            )
        );
    }

    [Fact]
    public void Looking_ahead_spends_bits_on_what_later_pictures_are_predicted_from()
    {
        // The left half stays, and the right half is new in every picture.
        var clip = ColourClip.Noise(12);
        foreach (ColourPicture picture in clip.Pictures.Skip(1))
        {
            for (int y = 0; y < 144; y++)
            {
                clip.Pictures[0].Luma.Slice(176 * y, 80).CopyTo(picture.Luma[(176 * y)..]);
            }
        }

        foreach (ColourPicture picture in clip.Pictures)
        {
            picture.Samples[picture.Luma.Length..].Fill(128);
            foreach (ref byte sample in picture.Luma)
            {
                sample = (byte)(96 + (sample / 4));
            }
        }

        byte[] source = clip.Pictures[0].Luma.ToArray();
        byte[] shown = ColourClip
            .Decode(clip.Encode(new() { Quantizer = 10, BestEffort = true }))[0]
            .Picture.Luma.ToArray();
        double Error(int from) =>
            Enumerable
                .Range(0, 144 * 64)
                .Select(i => (176 * (i / 64)) + from + (i % 64))
                .Average(at => Math.Pow(source[at] - shown[at], 2));
        Assert.InRange(Error(0), 0, Error(112) / 3);
    }

    [Fact]
    public void Looking_ahead_shows_nothing_of_a_scene_before_its_cut()
    {
        var scene = ColourClip.Scene(1);
        var grey = new ColourPicture(176, 144);
        var clip = new ColourClip(scene.Format, [grey, grey, grey, scene.Pictures[0], scene.Pictures[0]]);
        List<H261Picture> pictures = ColourClip.Decode(clip.Encode(new() { Quantizer = 6, BestEffort = true }));
        Assert.InRange(ColourClip.Psnr(grey, pictures[2].Picture), 48, double.PositiveInfinity);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void A_small_change_in_a_scene_that_has_settled_is_sent(int plane)
    {
        var scene = ColourClip.Scene(1);
        ColourPicture changed = scene.Pictures[0].Clone();
        int at = plane == 0 ? (176 * 50) + 50 : (176 * 144) + (88 * 25) + 25;
        for (int i = 0; i < 16; i++)
        {
            changed.Samples[at + ((176 >> plane) * (i / 4)) + (i % 4)] ^= 128;
        }

        var clip = new ColourClip(scene.Format, [.. Enumerable.Repeat(scene.Pictures[0], 6), changed]);
        List<H261Picture> pictures = ColourClip.Decode(clip.Encode(new() { Quantizer = 10 }));
        Assert.Equal(0, pictures[5].IntraMacroblocks + pictures[5].InterMacroblocks);
        Assert.Equal(changed.Samples[at], pictures[6].Picture.Samples[at], 40.0);
    }

    /// <summary>
    /// The peer's figures for Foreman: its default at 463 kbit/s, and its best at 503 with 1.2 dB more.
    /// </summary>
    [Theory]
    [InlineData("fast", 463, 31.1)]
    [InlineData("best", 503, 33.0)]
    public void Foreman_is_better_than_FFmpegs_at_the_same_rate(string effort, int rate, double least)
    {
        Borrow("video/foreman_cif.mp4", "in.mp4");
        Run($"encode @in.mp4 @a.h261 --rate {rate}k --effort {effort}");
        Run("decode @a.h261 @a.y4m");
        List<ColourPicture> pictures = ColourClip.FromY4m(Read("a.y4m")).Pictures;
        Assert.Equal((300, rate), (pictures.Count, (int)Math.Round(Read("a.h261").Length * 8 / 10_010.0)));
        Assert.InRange(
            ColourClip.Psnr(ColourClip.FromY4m(Ffmpeg("-i @in.mp4 -f yuv4mpegpipe -")).Pictures, pictures),
            least + 1,
            99
        );
    }

    [Theory]
    [InlineData("in.png", "rgb24")]
    [InlineData("in.y4m", "yuv444p10le -strict -1")]
    [InlineData("in.y4m", "yuvj422p")]
    public void Colour_keeps_its_values_from_any_kind_of_source(string name, string pixelFormat)
    {
        Ffmpeg($"-f lavfi -i color=0xC04020:s=500x300,format=rgb24 -frames 1 -pix_fmt {pixelFormat} @{name}");
        Run($"encode @{name} @a.h261 --fit pad --quantizer 2");
        Run("decode @a.h261 @a.ppm");
        Still shown = Assert.Single(Pages.ReadAll(Read("a.ppm")));
        Assert.Equal((384, 288), (shown.Width, shown.Height));
        Assert.All(
            shown.Row(144)[300..303].ToArray().Concat(shown.Row(2)[..3].ToArray()).Zip([0xC0, 0x40, 0x20, 0, 0, 0]),
            pair => Assert.Equal(pair.Second, pair.First, 3.0)
        );
    }

    private void AgreeOn(string name)
    {
        Assert.Equal("", Run($"decode @{name} @ours.y4m --as-coded"));
        List<ColourPicture> ours = ColourClip.FromY4m(Read("ours.y4m")).Pictures;
        List<ColourPicture> theirs = FfmpegDecode(name).Pictures;
        Assert.Equal(theirs.Count, ours.Count);
        Assert.All(ours.Zip(theirs), pair =>
            Assert.InRange(ColourClip.Psnr(pair.First, pair.Second), 52, double.PositiveInfinity)
        );
    }

    /// <summary>FFmpeg says of every H.261 stream, its own too, that the first frame is no keyframe.</summary>
    private ColourClip FfmpegDecode(string name)
    {
        Ffmpeg("-version");
        var (status, output, error) = Needs.Run(
            new(
                "ffmpeg",
                ["-nostdin", "-v", "error", "-f", "h261", "-i", At(name), "-vsync", "0", "-f", "yuv4mpegpipe", "-"]
            )
        );
        Assert.True(
            status == 0
                && error
                    .Split('\n')
                    .All(line =>
                        line.Length == 0
                        || line.Contains("no keyframe", StringComparison.Ordinal)
                        || line.Contains("repeated", StringComparison.Ordinal)
                    ),
            error
        );
        return ColourClip.FromY4m(output);
    }
}
