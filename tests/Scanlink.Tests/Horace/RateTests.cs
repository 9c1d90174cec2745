using System.Globalization;
using System.Text.RegularExpressions;
using CsCheck;
using Scanlink.Horace;
using Scanlink.Media;

namespace Scanlink.Tests;

public class RateTests
{
    private static readonly LineMode[] Steps = [LineMode.Coarse, LineMode.Subsampled, LineMode.TwoBit];

    [Fact]
    public void Any_picture_at_any_possible_rate_is_exact_conformant_and_within_the_buffer() =>
        Gen.Select(
                Property.OneOf([.. HoraceParameters.Widths]),
                Gen.Double[1.01, 5],
                Gen.Int[0, 3],
                Gen.Const(() => Steps.ToArray()).SelectMany(steps => Gen.Shuffle(steps)),
                Gen.Int[0, 5],
                Gen.Int[0, 1000]
            )
            .Holds(60, test =>
            {
                var (width, bitsPerPixel, kind, order, effort, seed) = test;
                long rate = (long)((23 + (bitsPerPixel * (width + 1))) * 240 * 60);
                var random = new Random(seed);
                Clip clip = kind switch
                {
                    0 => Clip.Scene(width, 2),
                    1 => Clip.Noise(width, 2, seed),
                    2 => Clip.Draw(width, 240, 2, (_, y, t) => y < 120 == (t == 0) ? 255 * random.Next(2) : 0),
                    _ => Clip.Draw(width, 240, 2, (x, y, _) => 255 - (x * (y + 1) % 256)),
                };
                byte[] stream = clip.Encode(
                    new()
                    {
                        Rate = rate,
                        Width = width,
                        Fallback = order,
                        BestEffort = effort == 0 && width <= 512,
                    }
                );
                Assert.Equal(((2 * rate / 60) + 7) / 8, stream.Length);

                var pages = stream.DecodeStrictly();
                var lines = ReferenceDecoder.Decode(stream, width);
                Assert.Equal(lines.SelectMany(line => line.Pixels).ToArray(), pages.Samples());
                Assert.All(lines.Index(), line =>
                    Assert.InRange(
                        (8 * pages[0].BufferBytes) + line.Item.Start - (line.Index * rate / 60 / 240),
                        0,
                        8L * pages[0].Parameters.BufferCapacity
                    )
                );
            });

    [Theory]
    [InlineData(9600)]
    [InlineData(64_000)]
    [InlineData(1_544_000)]
    [InlineData(6_312_000)]
    [InlineData(50_000_000)]
    [InlineData(200_000_000)]
    public void Given_only_a_rate_the_stream_lasts_as_long_as_the_clip(long rate)
    {
        var clip = Clip.Scene(176, rate < 100_000 ? 60 : 1, 144, rate: 2);
        byte[] stream = clip.Encode(new() { Rate = rate });
        var pages = stream.DecodeStrictly();
        double seconds = clip.Pictures.Count / 2.0;
        double lastPage = (pages[^1].EndBit - pages[^1].BitOffset) / (double)rate;
        Assert.InRange(8.0 * stream.Length / rate, seconds, seconds + lastPage + 0.02);
        Assert.All(pages, page => Assert.InRange(page.BitOffset - (page.Field * rate / 60), -1, rate / 60));
    }

    [Fact]
    public void A_refusal_names_the_lowest_rate_that_works()
    {
        var clip = Clip.Noise(512, 1, seed: 1);
        var refusal = Assert.Throws<ScanlinkException>(() => clip.Encode(new() { Rate = 1_544_000, Width = 512 }));
        long lowest = long.Parse(
            Regex.Match(refusal.Message, @"(\d+) bit/s").Groups[1].Value,
            CultureInfo.InvariantCulture
        );
        Assert.Equal((23 + 256) * 240 * 60, lowest);
        Assert.Single(clip.Encode(new() { Rate = lowest, Width = 512 }).DecodeStrictly());
        Assert.Throws<ScanlinkException>(() => clip.Encode(new() { Rate = lowest - 1, Width = 512 }));
    }

    [Theory]
    [InlineData(LineMode.Coarse)]
    [InlineData(LineMode.Subsampled)]
    public void The_first_fallback_is_spread_down_the_picture_and_does_not_hunt(LineMode first)
    {
        var clip = Clip.Draw(256, 240, 3, (x, _, _) => 100 + (x * 37 % 23));
        long free = 8L * clip.Encode().Length / 3 * 60;
        var pages = clip.Encode(new() { Rate = free * 96 / 100, Fallback = [first, .. Steps.Except([first])] })
            .DecodeStrictly();
        int[] quarters = [.. pages[0].Lines.Chunk(60).Select(part => part.Count(line => line.Mode == first))];
        Assert.All(pages[0].Lines, line => Assert.True(line.Mode == first || line.Mode == LineMode.Normal));
        Assert.InRange(quarters.Min(), Math.Max(1, quarters.Max() - 3), 59);
        Assert.InRange(pages[1].Lines.Zip(pages[2].Lines).Count(pair => pair.First.Mode != pair.Second.Mode), 0, 2);
    }

    [Fact]
    public void Without_a_rate_lines_are_normal_and_have_only_guard_fill()
    {
        var lines = ReferenceDecoder.Decode(Clip.Noise(160, 2, seed: 3).Encode(), 160);
        Assert.All(lines.Index(), line =>
            Assert.InRange(line.Item.Codes - line.Item.Start - 23, 0, line.Index % 4 == 0 ? 1 : 0)
        );
        Assert.All(lines.Zip(lines.Skip(1)), pair =>
            Assert.Equal((pair.First.End, "000"), (pair.Second.Start, pair.First.Format[1..4]))
        );
    }

    [Fact]
    public void The_search_beats_the_beam_on_Foreman()
    {
        Clip clip = Clip.Foreman(60);
        byte[] best = clip.Encode(new() { BestEffort = true }, threads: 2);
        Assert.InRange(8.0 * best.Length / (60 * 512 * 240), 1, 1.49);
        Assert.InRange(Clip.Psnr(clip.Pictures, best.DecodeStrictly().Pictures()), 40.6, 50);
    }

    [Fact]
    public void Under_a_rate_the_search_steers_its_price_before_any_fallback()
    {
        Clip clip = Clip.Foreman(4);
        var best = clip.Encode(new() { Rate = 10_000_000, BestEffort = true }).DecodeStrictly();
        var fast = clip.Encode(new() { Rate = 10_000_000 }).DecodeStrictly();
        Assert.All(best.SelectMany(page => page.Lines), line => Assert.Equal(LineMode.Normal, line.Mode));
        Assert.True(Clip.Psnr(clip.Pictures, best.Pictures()) > Clip.Psnr(clip.Pictures, fast.Pictures()) + 2);
    }

    [Fact]
    public void A_source_at_59_94_keeps_the_rate_exact()
    {
        var scene = Clip.Scene(128, 60);
        byte[] stream = new Clip(scene.Format with { Rate = new Ratio(60000, 1001) }, scene.Pictures).Encode(
            new() { Rate = 8_000_000 }
        );
        Assert.Equal((1_001_000, 60), (stream.Length, stream.DecodeStrictly().Count));
    }
}
