using System.Text.RegularExpressions;
using Microsoft.Playwright;
using Scanlink.Files;
using Scanlink.Media;
using static Microsoft.Playwright.Assertions;

namespace Scanlink.Tests;

/// <summary>The page in a real browser. Screenshots go to the folder that SCANLINK_SCREENSHOTS names.</summary>
public class BrowserTests(Chromium chromium) : Workspace, IClassFixture<Chromium>
{
    private const string Markup = "<img src=x onerror=\"document.title='run'\">";

    private readonly List<string> _faults = [];
    private IPage _page;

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
            await Expect(_page.Locator("#lamp-lock")).ToHaveAttributeAsync("data-state", "good");
            LocatorBoundingBoxResult picture = await _page.Locator("#picture").BoundingBoxAsync(),
                strip = await _page.Locator("#strip").BoundingBoxAsync();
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
                await _page.Keyboard.PressAsync(key);
                await Shows("#number", $"{number}");
                Assert.Equal(pages[number].Samples.ToArray(), await Reds("#picture"));
            }

            await _page.ClickAsync("#forward");
            await Expect(_page.Locator("#facts")).ToContainTextAsync("T+00:10 nominal");
            await _page.Keyboard.PressAsync("g");
            await _page.Keyboard.TypeAsync("13:47:04.5\n");
            await Shows("#number", "150");
            await Shows("#time", "13:47:04.50000");
            await _page.ClickAsync("#back");
            await Shows("#number", "149");
            await _page.ClickAsync("#timeline");
            await Expect(_page.Locator("#number")).ToHaveTextAsync(new Regex("^(89|90)$"));

            Still saved = await Save("#save");
            Assert.Equal((320, 240), (saved.Width, saved.Height));
            var narrow = new Picture(256, 240);
            new Scaler(320, 240, 256, 240).Scale(saved.ToGrey(), narrow);
            Assert.InRange(
                Clip.Psnr([pages[int.Parse(await _page.InnerTextAsync("#number"), null)]], [narrow]),
                36,
                99
            );

            await _page.Keyboard.PressAsync("Space");
            await Shows("#number", "179");
            await Expect(_page.Locator("#play")).ToHaveAttributeAsync("aria-label", "Play");
        });
    }

    [Theory]
    [InlineData(ColorScheme.Dark, 1280)]
    [InlineData(ColorScheme.Light, 1280)]
    [InlineData(ColorScheme.Light, 400)]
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
            await _page.FillAsync("#seek-text", $"{worst["page"]}");
            await _page.Keyboard.PressAsync("Enter");
            await Shows("#number", $"{worst["page"]}");
            await Shows("#fates li:nth-child(2)", $"repaired{worst["repaired_lines"].AsArray().Count}");
            await Shows("#fates li:nth-child(3)", $"concealed{worst["concealed_lines"].AsArray().Count}");
            await Shows("#modes li:nth-child(2)", $"coarse{worst["modes"]["coarse"]}");
            await Expect(_page.Locator("#lamp-errors")).ToHaveAttributeAsync("data-state", "warn");
            Assert.Contains((byte)0xF5, await Reds("#strip"));
            Assert.Equal(width, await _page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
            await Screenshot($"monitor-{scheme}-{width}");
            foreach (bool isDark in new[] { scheme == ColorScheme.Dark, scheme != ColorScheme.Dark })
            {
                await Expect(_page.Locator("body"))
                    .ToHaveCSSAsync("background-color", isDark ? "rgb(12, 16, 20)" : "rgb(233, 235, 238)");
                await _page.ClickAsync("#theme");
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
                await Expect(_page.Locator("#summary")).ToContainTextAsync(text);
                Assert.Equal(
                    (1, 0),
                    (
                        await _page.Locator("img").CountAsync(),
                        await _page.Locator("#summary b, #source-name *").CountAsync()
                    )
                );
                await Expect(_page).ToHaveTitleAsync($"{name} – Scanlink");
                await _page.Locator("#summary-card").EvaluateAsync("card => card.open = true");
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
            await _page.FillAsync("#rate-slider", "7");
            Assert.InRange(
                await Psnr("#codec-slider", Contender.All.Index().Single(each => each.Item.Name == "h261").Index),
                30,
                60
            );
            await Expect(_page.Locator("#codec-value")).ToContainTextAsync("H.261");
            Still saved = await Save("#lab-save");
            Assert.Equal((176, 144, 3), (saved.Width, saved.Height, saved.Channels));

            await _page.FillAsync("#codec-slider", $"{Contender.All.Index().MaxBy(each => each.Item.LeastRate).Index}");
            await _page.FillAsync("#rate-slider", "0");
            await Expect(_page.Locator("#refusal")).ToBeVisibleAsync();

            await Drop("a.h261", Read("a.h261"));
            await Shows("#codec", "H.261");
            await Shows("#count", "of 0–19");
            await Screenshot("h261");
            await Drop("noise", BitText.RandomBytes(5000, 1));
            await Expect(_page.Locator("#notice")).ToContainTextAsync("holds no stream");
            await _page.ClickAsync("#scene");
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
                await Expect(_page.Locator(lamp)).ToHaveAttributeAsync("data-state", "good");
            }

            await Expect(_page.Locator("#number")).ToHaveTextAsync(new Regex(@"^\d{3}"));
            await Screenshot("live");
            await stop.CancelAsync();
            await sending;
            await Expect(_page.Locator("#lamp-lock")).ToHaveAttributeAsync("data-state", "off");
            await Expect(_page.Locator("#decoder-buffer .under")).ToHaveAttributeAsync("data-state", "bad");
            int last = (int)(await monitor.Json("state"))["feed"]["pictures"] - 1;
            await Shows("#number", $"{last}");
            await _page.Keyboard.PressAsync("ArrowLeft");
            await Shows("#number", $"{last - 1}");
        });
    }

    private Task Watch(string source, Func<RunningMonitor, Task> act) => Watch(source, ColorScheme.Dark, 1280, act);

    private async Task Watch(string source, ColorScheme scheme, int width, Func<RunningMonitor, Task> act)
    {
        using var monitor = source is null ? new RunningMonitor() : new RunningMonitor(source);
        _page = await chromium.Open(monitor.Address, _faults, scheme, width);
        try
        {
            await act(monitor);
        }
        finally
        {
            await _page.CloseAsync();
            Assert.Empty(_faults);
        }
    }

    private Task Shows(string selector, string text) => Expect(_page.Locator(selector)).ToHaveTextAsync(text);

    private async Task<byte[]> Reds(string canvas) =>
        Convert.FromBase64String(
            await _page
                .Locator(canvas)
                .EvaluateAsync<string>(
                    "canvas => btoa(Array.from(canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.filter((_, i) => i % 4 == 0), red => String.fromCharCode(red)).join(''))"
                )
        );

    private async Task<double> Psnr(string slider, int stop)
    {
        await _page.FillAsync(slider, $"{stop}");
        await Expect(_page.Locator("#laboratory")).ToHaveAttributeAsync("aria-busy", "false");
        return double.Parse(
            (await _page.InnerTextAsync("#psnr")).Split(' ')[0],
            System.Globalization.CultureInfo.InvariantCulture
        );
    }

    private async Task Drop(string name, byte[] bytes)
    {
        await Expect(_page.Locator("#open")).ToBeVisibleAsync();
        IJSHandle files = await _page.EvaluateHandleAsync(
            "([name, text]) => { const files = new DataTransfer(); files.items.add(new File([Uint8Array.from(atob(text), letter => letter.charCodeAt(0))], name)); return files; }",
            new[] { name, Convert.ToBase64String(bytes) }
        );
        await _page.DispatchEventAsync("body", "drop", new { dataTransfer = files });
    }

    private async Task<Still> Save(string button)
    {
        IDownload download = await _page.RunAndWaitForDownloadAsync(() => _page.ClickAsync(button));
        Assert.EndsWith(".png", download.SuggestedFilename);
        return StbPictures.Read(await File.ReadAllBytesAsync(await download.PathAsync())).Still;
    }

    private async Task Screenshot(string name)
    {
        if (Environment.GetEnvironmentVariable("SCANLINK_SCREENSHOTS") is { } folder)
        {
            await _page.ScreenshotAsync(
                new()
                {
                    Path = Path.Join(folder, name.ToLowerInvariant() + ".png"),
                    FullPage = true,
                    Animations = ScreenshotAnimations.Disabled,
                }
            );
        }
    }
}
