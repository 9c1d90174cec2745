using Scanlink.Horace;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>
/// Fields, skipping, stagger and scan conversion. Each test picture says by its brightness when it was taken.
/// </summary>
public class ScanTests
{
    [Theory]
    [InlineData(Scan.TopFieldFirst)]
    [InlineData(Scan.BottomFieldFirst)]
    public void Fields_are_sent_in_time_order_and_woven_back(Scan scan)
    {
        Clip clip = Fields(3, scan);
        byte[] stream = clip.Encode();
        Assert.Equal([0, 1, 2, 3, 4, 5], stream.Decode().Select(page => TimeOf(page.Picture)));
        Clip shown = stream.Present();
        Assert.Equal((3, 480, scan), (shown.Pictures.Count, shown.Format.Height, shown.Format.Scan));
        Assert.InRange(Clip.Psnr(clip.Pictures, shown.Pictures), 33, 100);
    }

    [Theory]
    [InlineData(2, false, new[] { 0, 2, 4, 6, 8, 10, 12, 14, 16 })]
    [InlineData(3, false, new[] { 0, 3, 6, 9, 12, 15 })]
    [InlineData(16, false, new[] { 0, 16 })]
    [InlineData(2, true, new[] { 0, 1, 4, 5, 8, 9, 12, 13, 16, 17 })]
    [InlineData(3, true, new[] { 0, 1, 6, 7, 12, 13 })]
    public void Skipping_sends_the_right_fields_and_the_rest_are_repeated(int ratio, bool frames, int[] sent)
    {
        byte[] stream = Fields(9, Scan.TopFieldFirst).Encode(new() { Skipping = new Skipping(ratio, frames) });
        Assert.Equal(
            sent.Select(field => (field, field, field % 2 == 1)),
            stream.Decode().Select(page => (TimeOf(page.Picture), page.FieldNumber, page.IsFieldTwo))
        );
        Assert.Equal($"1{(frames ? 1 : 0)}{ratio % 16:b4}", ReferenceDecoder.Decode(stream, 128).Vertical(18, 23));
        Assert.Equal(
            Enumerable
                .Range(0, frames ? sent.Length / 2 * ratio : sent.Length * ratio)
                .Select(i => i / ratio * ratio * (frames ? 2 : 1)),
            stream.Present().Pictures.Select(TimeOf)
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Variable_skipping_sends_the_newest_picture_when_the_link_is_free(bool frames)
    {
        var pages = Fields(9, Scan.TopFieldFirst)
            .Encode(
                new()
                {
                    Rate = 700_000,
                    Width = 128,
                    Skipping = new Skipping(0, frames),
                }
            )
            .DecodeStrictly();
        Assert.InRange(pages.Count, 4, 8);
        Assert.All(pages, page =>
            Assert.Equal(
                (page.Field, true),
                (TimeOf(page.Picture), page.Lines.All(line => line.Mode == LineMode.Normal))
            )
        );
    }

    [Theory]
    [InlineData(24, 60)]
    [InlineData(25, 60)]
    [InlineData(30, 60)]
    [InlineData(120, 60)]
    public void Any_picture_rate_becomes_sixty_fields(int rate, int pages)
    {
        var decoded = Clip.Draw(40, 30, rate, (_, _, t) => 255 * t / rate, rate).Encode().DecodeStrictly();
        Assert.Equal(pages, decoded.Count);
        Assert.All(decoded, page => Assert.InRange(page.Picture.Row(100)[100] - (255 * page.Index / 60), -16, 8));
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(3, 1000)]
    [InlineData(1920, 1080)]
    [InlineData(4001, 2)]
    public void A_still_of_any_size_is_one_page(int width, int height)
    {
        var page = Assert.Single(Clip.Draw(width, height, 1, (_, _, _) => 126, rate: 0).Encode().DecodeStrictly());
        Assert.InRange(page.Picture.Row(239)[^1], 123, 129);
    }

    [Theory]
    [InlineData(256, false)]
    [InlineData(260, false)]
    [InlineData(261, true)]
    [InlineData(480, false)]
    [InlineData(4095, false)]
    public void Extended_pages_have_their_own_height(int lines, bool interlaced)
    {
        var clip = Clip.Scene(128, 3, lines);
        var pages = clip.Encode(new() { Lines = lines, Interlaced = interlaced }).DecodeStrictly();
        Assert.Equal([lines, lines, lines], pages.Select(page => page.Picture.Height));
        Assert.InRange(Clip.Psnr(clip.Pictures, pages.Pictures()), 30, 60);
    }

    [Theory]
    [InlineData(Stagger.Line, "10")]
    [InlineData(Stagger.Field, "11")]
    public void Stagger_samples_half_a_pixel_late(Stagger stagger, string bits)
    {
        // On a saw of 16 levels a pixel, half a pixel is 8 levels.
        byte[] stream = Clip.Draw(1024, 480, 1, (x, _, _) => Math.Abs((2 * x % 512) - 256), 30, Scan.TopFieldFirst)
            .Encode(new() { Width = 128, Stagger = stagger });
        var pages = stream.Decode();
        Picture late = pages[stagger == Stagger.Field ? 1 : 0].Picture;
        Assert.Equal(bits, ReferenceDecoder.Decode(stream, 128).Vertical(24, 25));
        Assert.InRange(Enumerable.Range(50, 12).Average(x => late.Row(101)[x] - pages[0].Picture.Row(100)[x]), 5, 11);
        Picture shown = stream.Present().Pictures[0];
        Assert.All([201, 202], y =>
            Assert.InRange(Enumerable.Range(100, 24).Average(x => shown.Row(y)[x] - shown.Row(200)[x]), -3, 3)
        );
    }

    [Theory]
    [InlineData(Fit.Stretch, 200)]
    [InlineData(Fit.Pad, 0)]
    [InlineData(Fit.Crop, 100)]
    public void A_wide_source_is_fitted_as_asked(Fit fit, int topRight)
    {
        var page = Clip.Draw(320, 180, 1, (x, _, _) => x >= 290 ? 200 : 100, rate: 0)
            .Encode(new() { Fit = fit })
            .Decode()[0];
        Assert.InRange(page.Picture.Row(0)[^1], topRight - 4, topRight + 4);
    }

    private static Clip Fields(int frames, Scan scan) =>
        Clip.Draw(
            128,
            480,
            frames,
            (_, y, t) => 12 * ((2 * t) + ((y + (scan == Scan.TopFieldFirst ? 0 : 1)) % 2)),
            30,
            scan
        );

    private static int TimeOf(Picture picture) => (picture.Row(100)[100] + 6) / 12;
}
