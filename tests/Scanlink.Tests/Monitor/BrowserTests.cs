using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Scanlink.Files;
using Scanlink.Media;
using static Microsoft.Playwright.Assertions;

namespace Scanlink.Tests;

/// <summary>Video and the laboratory, in a real browser.</summary>
public class BrowserTests(Chromium chromium) : BrowserWorkspace(chromium)
{
    private const string Markup = "<img src=x onerror=\"document.title='run'\">";

    [Fact]
    public async Task A_recording_plays_steps_and_seeks_by_mouse_and_keyboard()
    {
        Write("in.y4m", Clip.Scene(256, 180).ToY4m());
        Write("data", "T+00:10 nominal"u8.ToArray());
        Run("encode @in.y4m @a.hor --rate 6.312M --width 256 --skip 1 --time 13:47:02 --data @data");
        Run("decode @a.hor @pages.y4m --as-coded");
        List<Picture> pages = Clip.FromY4m(Read("pages.y4m")).Pictures;
        await Watch(At("a.hor"), async _ =>
        {
            await Shows("#count", "of 0–179");
            await Shows("#number", "0");
            await Shows("#rate", "6.312 Mbit/s");
            await Expect(Page.Locator("#lamp-lock")).ToHaveAttributeAsync("data-state", "good");
            LocatorBoundingBoxResult picture = await Page.Locator("#picture").BoundingBoxAsync(),
                strip = await Page.Locator("#strip").BoundingBoxAsync();
            Assert.Equal(4 / 3.0, picture.Width / picture.Height, 0.005);
            Assert.Equal((picture.Y, picture.Height), (strip.Y, strip.Height));

            foreach (
                var (key, number) in new[]
                {
                    ("ArrowRight", 1),
                    ("Shift+ArrowRight", 61),
                    ("ArrowLeft", 60),
                    ("End", 179),
                    ("Home", 0),
                }
            )
            {
                await Page.Keyboard.PressAsync(key);
                await Shows("#number", $"{number}");
                Assert.Equal(pages[number].Samples.ToArray(), await Reds("#picture"));
            }

            await Page.ClickAsync("#forward");
            await Expect(Page.Locator("#facts")).ToContainTextAsync("T+00:10 nominal");
            await Page.Keyboard.PressAsync("g");
            await Page.Keyboard.TypeAsync("13:47:04.5\n");
            await Shows("#number", "150");
            await Shows("#time", "13:47:04.50000");
            await Page.ClickAsync("#back");
            await Shows("#number", "149");
            await Page.ClickAsync("#timeline");
            await Expect(Page.Locator("#number")).ToHaveTextAsync(new Regex("^(89|90)$"));

            Still saved = await Save("#save");
            Assert.Equal((320, 240), (saved.Width, saved.Height));
            var narrow = new Picture(256, 240);
            new Scaler(320, 240, 256, 240).Scale(saved.ToGrey(), narrow);
            Assert.InRange(Clip.Psnr([pages[int.Parse(await Page.InnerTextAsync("#number"), null)]], [narrow]), 36, 99);

            await Page.Keyboard.PressAsync("Space");
            await Shows("#number", "179");
            await Expect(Page.Locator("#play")).ToHaveAttributeAsync("aria-label", "Play");
        });
    }

    [Theory]
    [InlineData(ColorScheme.Dark, 1280)]
    [InlineData(ColorScheme.Light, 1280)]
    [InlineData(ColorScheme.Light, 380)]
    public async Task The_strip_counts_what_the_report_does_in_either_theme_and_on_a_phone(
        ColorScheme scheme,
        int width
    )
    {
        using (FileStream file = File.Create(At("scene.y4m")))
        {
            var (scene, writer) = (new TestScene(30), new Containers.Y4mWriter(file));
            for (var picture = new Picture(scene.Format.Width, scene.Format.Height); scene.TryRead(picture); )
            {
                writer.Write(picture, scene.Format, isRepeat: false);
            }
        }

        Run("encode @scene.y4m @a.hor --rate 6.312M --time 13:47:02Z --effort best");
        Run("channel @a.hor @test-scene.hor --ber 2e-5 --bursts 4e-6 --burst-bits 3000");
        Run("inspect @test-scene.hor --report @report.json");
        var pages = System.Text.Json.Nodes.JsonNode.Parse(Read("report.json"))["pages"].AsArray();
        var worst = pages
            .Where(page => page["repaired_lines"].AsArray().Count > 0)
            .MaxBy(page => page["concealed_lines"].AsArray().Count);
        await Watch(At("test-scene.hor"), scheme, width, async _ =>
        {
            await Shows("#count", $"of 0–{pages.Count - 1}");
            await Page.FillAsync("#seek-text", $"{worst["page"]}");
            await Page.Keyboard.PressAsync("Enter");
            await Shows("#number", $"{worst["page"]}");
            await Shows("#fates li:nth-child(2)", $"repaired{worst["repaired_lines"].AsArray().Count}");
            await Shows("#fates li:nth-child(3)", $"concealed{worst["concealed_lines"].AsArray().Count}");
            await Shows("#modes li:nth-child(2)", $"coarse{worst["modes"]["coarse"]}");
            await Expect(Page.Locator("#lamp-errors")).ToHaveAttributeAsync("data-state", "warn");
            Assert.Contains((byte)0xF5, await Reds("#strip"));
            Assert.Equal(width, await Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
            await Screenshot($"monitor-{scheme}-{width}");
            foreach (bool isDark in new[] { scheme == ColorScheme.Dark, scheme != ColorScheme.Dark })
            {
                await Expect(Page.Locator("body"))
                    .ToHaveCSSAsync("background-color", isDark ? "rgb(12, 16, 20)" : "rgb(233, 235, 238)");
                await Page.ClickAsync("#theme");
            }
        });
    }

    [Fact]
    public async Task Text_from_a_file_is_shown_as_text()
    {
        Write("in.y4m", Clip.Scene(256, 2).ToY4m());
        Write("in.pgm", [.. "P5 64 64 255\n"u8, .. BitText.RandomBytes(4096, 1)]);
        Run("encode @in.pgm @a.ntf");
        Run("encode @in.y4m @a.c10");
        byte[] nitf = Read("a.ntf"),
            recording = Read("a.c10");
        System.Text.Encoding.ASCII.GetBytes(Markup).CopyTo(nitf, 39);
        "<b>x</b>"u8.CopyTo(recording.AsSpan(recording.AsSpan().IndexOf("Scanlink"u8)));
        await Watch(null, async _ =>
        {
            foreach (
                var (name, bytes, text) in new[] { (Markup + ".ntf", nitf, Markup), ("<b>.c10", recording, "<b>x</b>") }
            )
            {
                await Drop(name, bytes);
                await Shows("#source-name", name);
                await Expect(Page.Locator("#summary")).ToContainTextAsync(text);
                Assert.Equal(
                    (1, 0),
                    (
                        await Page.Locator("img").CountAsync(),
                        await Page.Locator("#summary b, #source-name *").CountAsync()
                    )
                );
                await Expect(Page).ToHaveTitleAsync($"{name} – Scanlink");
                await Page.Locator("#summary-card").EvaluateAsync("card => card.open = true");
                await Screenshot("text" + Path.GetExtension(name));
            }
        });
    }

    [Fact]
    public async Task The_laboratory_follows_its_sliders_and_takes_clips_and_recordings()
    {
        Write("in.y4m", ColourClip.Scene(20).ToY4m());
        Run("encode @in.y4m @a.h261");
        Ffmpeg("-i @in.y4m @clip.mp4");
        await Watch(null, async _ =>
        {
            await Shows("#codec-value", "HORACE");
            double clean = await Psnr("#ber-slider", 0),
                noisy = await Psnr("#ber-slider", 9);
            Assert.True(noisy < clean - 3, $"{noisy} dB with errors, {clean} without");
            await Psnr("#ber-slider", 6);
            await Screenshot("laboratory");
            await Psnr("#ber-slider", 0);
            Assert.True(await Psnr("#rate-slider", 14) > clean + 0.5);

            await Drop("clip.mp4", Read("clip.mp4"));
            await Shows("#source-note", "176 × 144");
            await Page.FillAsync("#rate-slider", "7");
            Assert.InRange(
                await Psnr("#codec-slider", Contender.All.Index().Single(each => each.Item.Name == "h261").Index),
                30,
                60
            );
            await Expect(Page.Locator("#codec-value")).ToContainTextAsync("H.261");
            Still saved = await Save("#lab-save");
            Assert.Equal((176, 144, 3), (saved.Width, saved.Height, saved.Channels));

            await Page.FillAsync("#codec-slider", $"{Contender.All.Index().MaxBy(each => each.Item.LeastRate).Index}");
            await Page.FillAsync("#rate-slider", "0");
            await Expect(Page.Locator("#refusal")).ToBeVisibleAsync();

            await Drop("a.h261", Read("a.h261"));
            await Shows("#codec", "H.261");
            await Shows("#count", "of 0–19");
            await Screenshot("h261");
            await Drop("noise", BitText.RandomBytes(5000, 1));
            await Expect(Page.Locator("#notice")).ToContainTextAsync("holds no stream");
            await Page.ClickAsync("#scene");
            await Shows("#source-name", "test scene");
        });
    }

    [Fact]
    public async Task A_live_link_lights_its_lamps_while_it_runs_and_can_be_stepped_back()
    {
        Write("in.y4m", Clip.Scene(256, 60).ToY4m());
        Run("encode @in.y4m @a.hor --rate 6.312M --width 256 --skip 1");
        await Watch("udp://127.0.0.1:0", async monitor =>
        {
            string link = (string)(await monitor.Json("state"))["feed"]["link"]["address"];
            await Shows("#waiting", $"No signal on {link}");
            using var stop = new CancellationTokenSource();
            var sender = new Job(At("a.hor"), link) { Stop = stop.Token, Options = { ["loop"] = "" } };
            Task sending = Task.Factory.StartNew(sender.Send, TaskCreationOptions.LongRunning);
            foreach (string lamp in (string[])["#lamp-input", "#lamp-clock", "#lamp-lock"])
            {
                await Expect(Page.Locator(lamp)).ToHaveAttributeAsync("data-state", "good");
            }

            await Expect(Page.Locator("#number")).ToHaveTextAsync(new Regex(@"^\d{3}"));
            await Screenshot("live");
            await stop.CancelAsync();
            await sending;
            await Expect(Page.Locator("#lamp-lock")).ToHaveAttributeAsync("data-state", "off");
            await Expect(Page.Locator("#decoder-buffer .under")).ToHaveAttributeAsync("data-state", "bad");
            int last = (int)(await monitor.Json("state"))["feed"]["pictures"] - 1;
            await Shows("#number", $"{last}");
            await Page.Keyboard.PressAsync("ArrowLeft");
            await Shows("#number", $"{last - 1}");
        });
    }
}
