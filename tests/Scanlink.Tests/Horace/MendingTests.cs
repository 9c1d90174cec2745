using Scanlink.Horace;
using Scanlink.Links;
using Scanlink.Vectors;

namespace Scanlink.Tests;

public class MendingTests
{
    private const int Pages = 12;

    /// <summary>A fixed camera on a scene with fine detail, thin level lines, grain and something that moves.</summary>
    private static readonly Clip Yard = DrawYard();
    private static readonly byte[] Stream = Yard.Encode();
    private static readonly List<HoracePage> Clean = Stream.Decode();

    private static readonly LinkForm Randomized = new() { IsRandomized = true };
    private static readonly LinkForm Differential = new() { Code = LineCode.NrzM };

    public static TheoryData<string, double, double> ForemanLinks =>
        new()
        {
            { "plain", 1e-4, 53 },
            { "plain", 1e-3, 36 },
            { "plain", 3e-3, 26 },
            { "randomized", 1e-4, 49 },
            { "randomized", 1e-3, 32 },
            { "nrz-m", 1e-3, 32 },
        };

    [Theory]
    [MemberData(nameof(ForemanLinks))]
    public void Foreman_comes_through_a_bad_link(string link, double ratio, double leastPsnr)
    {
        byte[] stream = Clip.Foreman(30).Encode();
        var pages = stream.InForm(FormOf(link)).Spoil(new() { ErrorRatio = ratio, Seed = 5 }).Decode();
        Assert.Equal(30, pages.Count);
        Assert.InRange(Clip.Psnr(stream.Decode().Pictures(), pages.Pictures()), leastPsnr, 100);
    }

    [Theory]
    [InlineData("randomized")]
    [InlineData("nrz-m")]
    public void The_errors_of_a_wiring_are_learned_when_the_receiver_has_undone_it(string link)
    {
        byte[] recorded = Stream.InForm(FormOf(link)).Spoil(new() { ErrorRatio = 5e-4 });
        byte[] undone = [.. recorded];
        new LinkDecoder(new Wiring(Packing.MsbFirst, false, link == "nrz-m", link == "randomized")).Unscramble(undone);
        var pages = undone.Decode();
        Assert.All(pages, page => Assert.Equal(default, page.Link));
        Assert.InRange(Psnr(pages), Psnr(recorded.Decode()) - 3, 100);
        Assert.InRange(Psnr(pages), 38, 100);
    }

    [Theory]
    [InlineData(256, 44_000_000, 2e-3)]
    [InlineData(256, 12_000_000, 2e-3)]
    [InlineData(1800, 0, 1.5e-3)]
    public void Long_fill_and_long_lines_do_not_pass_for_a_worse_link(int width, int rate, double ratio)
    {
        var options = new HoraceEncoderOptions
        {
            Width = width,
            Rate = rate == 0 ? null : rate,
            Skipping = Skipping.None,
        };
        byte[] stream = Clip.Scene(width, 4).Encode(options);
        byte[] noisy = stream.Spoil(new() { ErrorRatio = ratio });
        var clean = stream.Decode();
        var pages = noisy.Decode();
        Assert.InRange(pages.Sum(page => page.Lines.Count(line => line.Status == LineStatus.Concealed)), 0, 30);
        double arrived = Clip.Psnr(clean.Pictures(), noisy.Decode(new() { Conceal = false }).Pictures());
        Assert.InRange(Clip.Psnr(clean.Pictures(), pages.Pictures()), arrived + 6, 100);
    }

    [Fact]
    public void Soft_bits_gain_over_their_signs()
    {
        // Levels 3.09 deviations from zero have the wrong sign once in a thousand.
        var noise = new Random(1);
        var soft = new SoftBits();
        byte[] stream = Clip.Foreman(20).Encode();
        byte[] signs = [.. stream];
        for (int bit = 0; bit < 8 * signs.Length; bit++)
        {
            double level =
                1 + (Math.Sqrt(-2 * Math.Log(1 - noise.NextDouble())) * Math.Cos(Math.Tau * noise.NextDouble()) / 3.09);
            signs[bit / 8] ^= (byte)(level < 0 ? 0x80 >> (bit % 8) : 0);
            soft.Add((int)(SoftBits.Usual * Math.Abs(level)));
        }

        var clean = stream.Decode();

        var pages = signs.Decode(new() { Soft = soft });
        Assert.InRange(MedianPsnr(clean, pages), MedianPsnr(clean, signs.Decode()) + 3, double.PositiveInfinity);
        Assert.InRange(pages.Zip(clean, Streams.RowsThatDiffer).Average(rows => rows.Length), 0, 5);
    }

    [Fact]
    public void Best_effort_gains_over_the_usual()
    {
        byte[] stream = Clip.Foreman(16).Encode();
        byte[] noisy = stream.Spoil(new() { ErrorRatio = 1e-3 });
        var clean = stream.Decode();
        double usual = MedianPsnr(clean, noisy.Decode());
        Assert.InRange(MedianPsnr(clean, noisy.Decode(new() { BestEffort = true })), usual + 1, 100);
    }

    [Fact]
    public void Confidence_tells_exact_repairs_from_the_others()
    {
        var repairs = (
            from page in Stream.Spoil(new() { ErrorRatio = 1e-3 }).Decode()
            let wrong = Streams.RowsThatDiffer(page, Clean[(int)page.Index])
            from row in Enumerable.Range(0, 240)
            where page.Lines[row].Status == LineStatus.Repaired
            select (page.Lines[row].Confidence, Exact: wrong.Contains(row) ? 0 : 1)
        ).ToList();
        Assert.All(repairs, repair => Assert.InRange(repair.Confidence, 0, 1));
        Assert.InRange(repairs.Where(repair => repair.Confidence > 0.8).Average(repair => repair.Exact), 0.8, 1);
        Assert.InRange(repairs.Where(repair => repair.Confidence < 0.3).Average(repair => repair.Exact), 0, 0.4);
    }

    [Fact]
    public void A_line_that_was_wrong_and_well_formed_does_not_mislead_the_pages_after_it()
    {
        Clip clip = DrawYard();
        foreach (ref byte sample in clip.Pictures[0].Row(100)[40..])
        {
            sample = (byte)Math.Min(255, sample + 40);
        }

        byte[] stream = clip.Encode();
        var pages = stream.Spoil(new() { ErrorRatio = 1e-3 }).Decode();
        Assert.InRange(pages[2..].Average(page => MeanMiss(page, 100)), 0, 2);
    }

    [Fact]
    public void Most_real_thin_lines_outlast_a_bad_link()
    {
        var pages = Stream.Spoil(new() { ErrorRatio = 1e-3 }).Decode();
        var misses = (
            from page in pages[3..]
            from row in Enumerable.Range(0, 240)
            where row % 37 == 5
            select MeanMiss(page, row)
        ).ToList();
        Assert.InRange(misses.Count(miss => miss > 10), 0, misses.Count / 5);
    }

    [Fact]
    public void A_live_link_looks_back_only()
    {
        byte[] noisy = Stream.Spoil(new() { ErrorRatio = 1e-3 });
        var live = new HoraceDecoderOptions { IsLive = true };
        byte[] start = noisy[..(int)(Clean[8].BitOffset / 8)];
        Assert.Equal(noisy.Decode(live)[..7].Samples(), start.Decode(live)[..7].Samples());
        Assert.InRange(Psnr(noisy.Decode(live)), 35, 100);
    }

    [Fact]
    public void Without_concealment_the_same_lines_are_named_and_none_is_changed()
    {
        byte[] noisy = Stream.Spoil(new() { ErrorRatio = 1e-3 });
        List<HoracePage> mended = noisy.Decode();
        List<HoracePage> arrived = noisy.Decode(new() { Conceal = false });
        Assert.Equal(mended.Select(page => page.DamagedLines), arrived.Select(page => page.DamagedLines));
        Assert.InRange(Psnr(arrived), 10, 25);
        foreach (var (first, second) in mended.Zip(arrived))
        {
            Assert.All(Streams.RowsThatDiffer(first, second), row =>
                Assert.NotEqual(LineStatus.Intact, second.Lines[row].Status)
            );
        }
    }

    [Fact]
    public void Lines_that_a_fade_took_come_from_the_pages_on_both_sides()
    {
        // The picture brightens steadily, so only a line from both sides can be right.
        byte[] stream = Clip.Draw(256, 240, 7, (x, y, t) => 60 + (12 * t) + (y % 5 * 8) + (x / 8), 60).Encode();
        var clean = stream.Decode();
        int length = (int)(clean[3].EndBit - clean[3].BitOffset) / 8;
        int from = (int)(clean[3].BitOffset / 8) + (length / 4);
        int to = from + (length / 2);
        byte[] faded = [.. stream[..from], .. stream[from..to].Spoil(new() { ErrorRatio = 0.1 }), .. stream[to..]];
        var pages = faded.Decode();
        Assert.Equal(Enumerable.Range(0, 7), pages.Select(page => (int)page.Field));
        Assert.InRange(Clip.Psnr([clean[3].Picture], [pages[3].Picture]), 36, 100);
        Assert.InRange(pages[3].Lines.Count(line => line.Status == LineStatus.Concealed), 100, 135);
    }

    [Theory]
    [InlineData(225, 0, false)]
    [InlineData(256, 4_600_000, false)]
    [InlineData(256, 9_000_000, true)]
    public void Threads_and_vectors_do_not_change_the_picture(int width, int rate, bool isInterlaced)
    {
        var options = new HoraceEncoderOptions
        {
            Width = width,
            Rate = rate == 0 ? null : rate,
            Interlaced = isInterlaced,
        };
        byte[] noisy = Clip.Scene(width, 5).Encode(options).Spoil(new() { ErrorRatio = 1.5e-3 });
        byte[] plain = Decode(noisy, VectorLevel.Plain, threads: 1);
        Assert.Equal(plain, Decode(noisy, Simd.Best, threads: 3));
        Assert.Equal(plain, noisy.Decode().Samples());
    }

    private static byte[] Decode(byte[] stream, VectorLevel level, int threads)
    {
        List<byte> samples = [];
        new HoraceDecoder(null, level).Decode(
            new MemoryStream(stream),
            page =>
            {
                samples.AddRange(page.Picture.Samples);
                return true;
            },
            threads
        );
        return [.. samples];
    }

    private static double MeanMiss(HoracePage page, int row) =>
        Differences.Plain(page.Picture.Row(row), Clean[(int)page.Index].Picture.Row(row)) / 256.0;

    private static LinkForm FormOf(string link) =>
        link switch
        {
            "randomized" => Randomized,
            "nrz-m" => Differential,
            _ => default,
        };

    private static double Psnr(List<HoracePage> pages)
    {
        Assert.Equal(Pages, pages.Count);
        return Clip.Psnr(Clean.Pictures(), pages.Pictures());
    }

    /// <summary>In a short clip, one line of the first page can outweigh all the rest.</summary>
    private static double MedianPsnr(List<HoracePage> clean, List<HoracePage> pages) =>
        clean
            .Zip(pages, (first, second) => Clip.Psnr([first.Picture], [second.Picture]))
            .Order()
            .ElementAt(pages.Count / 2);

    private static Clip DrawYard()
    {
        var random = new Random(3);
        int[] texture = [.. Enumerable.Range(0, 128 * 120).Select(_ => random.Next(24))];
        return Clip.Draw(256, 240, Pages, (x, y, t) =>
        {
            if (Math.Abs(x - 80 - (3 * t)) < 12 && Math.Abs(y - 150) < 30)
            {
                return 30 + texture[(y / 2 * 128) + ((x - (3 * t)) / 2)];
            }

            int rail = y % 37 == 5 && x > 60 ? 45 : 0;
            return 90
                + (int)(50 * Math.Sin(x / 23.0) * Math.Cos(y / 31.0))
                + texture[(y / 2 * 128) + (x / 2)]
                + rail
                + random.Next(3);
        });
    }
}
