using System.Text.Json.Nodes;
using Scanlink.Media;
using static Microsoft.Playwright.Assertions;

namespace Scanlink.Tests;

/// <summary>Documents, calls, tracks, flipping and saving, in a real browser.</summary>
public class ViewTests(Chromium chromium) : BrowserWorkspace(chromium)
{
    private const int Rows = 400;

    [Fact]
    public async Task A_document_has_pages_thumbnails_and_zoom_and_some_of_it_is_saved_as_pdf()
    {
        Write("in.pbm", [.. Ruled(2), .. Ruled(4), .. Ruled(8)]);
        Run("encode @in.pbm @a.tif");
        await Watch(At("a.tif"), async _ =>
        {
            await Shows(".position", "page 1 of 3");
            await Expect(Page.Locator("#thumbnails button")).ToHaveCountAsync(3);
            await Expect(Page.Locator("#encoder-buffer")).ToBeHiddenAsync();
            await Expect(Page.Locator("#timeline")).ToBeHiddenAsync();

            // Every other row is black, which a reduction that drops rows would show as bands.
            Assert.All((await Reds("#picture")).Distinct(), shade => Assert.InRange(shade, 90, 165));
            float fitted = (await Page.Locator("#picture").BoundingBoxAsync()).Width;
            await Page.Keyboard.PressAsync("+");
            await Page.Keyboard.PressAsync("+");
            Assert.Equal(2 * fitted, (await Page.Locator("#picture").BoundingBoxAsync()).Width, 2.0);

            await Page.ClickAsync("#thumbnails button:nth-child(2)");
            await Shows(".position", "page 2 of 3");
            await Page.Keyboard.PressAsync("i");
            await Download("#save-pdf", "saved.pdf");
            await FitsPhone("document");
        });
        Run("decode @saved.pdf @saved.pbm");
        Assert.Equal([.. Ruled(4), .. Ruled(8)], Read("saved.pbm"));
    }

    [Fact]
    public async Task A_call_has_a_ladder_that_follows_its_pages_and_the_symbols_that_were_heard()
    {
        Write("in.pbm", [.. Ruled(2), .. Ruled(4)]);
        Run("encode @in.pbm @call.wav --codec t30");
        await Watch(At("call.wav"), async monitor =>
        {
            await Shows(".position", "page 1 of 2");
            await Expect(Page.Locator("#ladder .arrow.answerer").First).ToHaveTextAsync("CED");
            await Expect(Page.Locator("#ladder .arrow.caller").Last).ToHaveTextAsync("DCN");
            await Page.Locator("#ladder button").Last.ClickAsync();
            await Shows(".position", "page 2 of 2");
            await Expect(Page.Locator("#constellation")).ToBeVisibleAsync();
            await FitsPhone("call");

            // V.17 at 14400 bit/s has 128 points. What was received lies near them, and not on them.
            JsonArray exchange = (await monitor.Json("exchange")).AsArray();
            int check = exchange.Index().First(each => (string)each.Item["name"] == "TCF").Index;
            JsonNode plot = await monitor.Json($"constellation?signal={check}");
            double[][] points = Pairs(plot["points"]);
            double[] errors = [.. Pairs(plot["symbols"]).Select(symbol => points.Min(p => Distance(p, symbol)))];
            Assert.Equal(128, points.Length);
            Assert.InRange(errors.Length, 1000, 3072);
            Assert.InRange(errors.Average(), 0.003, 0.2);
        });

        static double[][] Pairs(JsonNode list) => [.. list.AsArray().Select(number => (double)number).Chunk(2)];

        static double Distance(double[] one, double[] other) => double.Hypot(one[0] - other[0], one[1] - other[1]);
    }

    [Fact]
    public async Task One_key_flips_to_what_arrived_and_a_stretch_is_saved_as_video()
    {
        Write("in.y4m", Clip.Scene(256, 12).ToY4m());
        Run("encode @in.y4m @a.hor --width 256 --skip 1");
        Run("channel @a.hor @b.hor --ber 1e-4");
        Run("decode @b.hor @mended.y4m --as-coded");
        Run("decode @b.hor @arrived.y4m --as-coded --no-conceal");
        List<Picture> mended = Clip.FromY4m(Read("mended.y4m")).Pictures;
        List<Picture> arrived = Clip.FromY4m(Read("arrived.y4m")).Pictures;
        Assert.NotEqual(mended[1].Samples.ToArray(), arrived[1].Samples.ToArray());
        await Watch(At("b.hor"), async _ =>
        {
            await Shows("#count", "of 0–11");
            await Page.Keyboard.PressAsync("ArrowRight");
            await Shows("#number", "1");
            await Page.Keyboard.PressAsync("m");
            await Shows("#view", "As it arrived");
            Assert.Equal(arrived[1].Samples.ToArray(), await Reds("#picture"));
            await Page.Keyboard.PressAsync("m");
            await Expect(Page.Locator("#view")).ToBeHiddenAsync();
            Assert.Equal(mended[1].Samples.ToArray(), await Reds("#picture"));
            await Expect(Page.Locator("#messages")).Not.ToContainTextAsync("--");

            await Page.Keyboard.PressAsync("i");
            await Page.FillAsync("#stretch-to", "6");
            await Download("#save-mp4", "saved.mp4");
        });
        Ffmpeg("-i @saved.mp4 -vf scale=256:240 -pix_fmt gray @saved.y4m");
        Assert.InRange(Clip.Psnr(mended[1..7], Clip.FromY4m(Read("saved.y4m")).Pictures), 32, 99);
        Assert.Equal(6, Clip.FromY4m(Read("saved.y4m")).Pictures.Count);
    }

    [Fact]
    public async Task A_file_that_is_dropped_on_a_live_link_opens_and_its_tracks_can_be_switched()
    {
        Write("in.y4m", ColourClip.Scene(6).ToY4m());
        Run("encode @in.y4m @a.hor");
        Run("encode @in.y4m @a.h261");
        IEnumerable<byte[]> Flow(string name, int port) =>
            Read(name).Chunk(500).SelectMany((part, i) => Captures.Ip(part, i, to: port));
        byte[] capture = Captures.File([.. Flow("a.hor", 6000), .. Flow("a.h261", 7000)], false, 1);
        Run("measure --write @signal.wav");
        Write("short.wav", Read("signal.wav")[..200_000]);
        Run("encode @short.wav @a.j41");
        await Watch("udp://127.0.0.1:0", async _ =>
        {
            await Drop("two.pcap", capture);
            await Expect(Page.Locator("#tracks button")).ToHaveCountAsync(2);
            await Page.Locator("#tracks button", new() { HasText = "h261" }).ClickAsync();
            await Shows("#codec", "H.261");
            await Page.Locator("#tracks button", new() { HasText = "horace" }).ClickAsync();
            await Shows("#codec", "HORACE");
            await FitsPhone("tracks");

            await Drop("a.j41", Read("a.j41"));
            await Shows("#empty", "This is sound, with no pictures.");
            await Download("#save-wav", "saved.wav");
            await Page.ClickAsync("#return");
            await Expect(Page.Locator("#waiting")).ToContainTextAsync("No signal");
        });
        Run("decode @a.j41 @decoded.wav");
        Assert.Equal(Read("decoded.wav"), Read("saved.wav"));
    }

    [Fact]
    public async Task The_report_of_a_comparison_fits_a_phone_with_all_its_figures()
    {
        Write("in.y4m", Clip.Scene(256, 2).ToY4m());
        Run("compare @in.y4m --rate 1.544M --codec horace --report @report.html");
        await OpenFile("report.html");
        await FitsPhone("comparison");
        await Page.SetViewportSizeAsync(380, 800);
        Assert.Equal(0, await Page.Locator(".wide").EvaluateAsync<int>("card => card.scrollWidth - card.clientWidth"));
    }

    /// <summary>A fax page as PBM, with one black row in so many.</summary>
    private static byte[] Ruled(int spacing) =>
        [
            .. System.Text.Encoding.ASCII.GetBytes($"P4\n1728 {Rows}\n"),
            .. Enumerable.Range(0, Rows * 216).Select(i => (byte)(i / 216 % spacing == 0 ? 0xFF : 0)),
        ];
}
