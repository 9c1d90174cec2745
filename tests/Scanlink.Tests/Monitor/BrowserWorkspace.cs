using Microsoft.Playwright;
using Scanlink.Files;
using Scanlink.Media;
using static Microsoft.Playwright.Assertions;

namespace Scanlink.Tests;

/// <summary>A base for tests of the page. Screenshots go to the folder that SCANLINK_SCREENSHOTS names.</summary>
public abstract class BrowserWorkspace(Chromium chromium) : Workspace, IClassFixture<Chromium>
{
    private readonly List<string> _faults = [];

    private protected IPage Page { get; private set; }

    /// <summary>Opens a file of the workspace in the browser.</summary>
    private protected async Task OpenFile(string name) => Page = await chromium.Open(new Uri(At(name)), _faults);

    /// <summary>Checks that nothing sticks out of a phone's screen.</summary>
    private protected async Task FitsPhone(string screenshot)
    {
        await Page.SetViewportSizeAsync(380, 800);
        await Screenshot(screenshot);
        Assert.Equal(380, await Page.EvaluateAsync<int>("document.documentElement.scrollWidth"));
        await Page.SetViewportSizeAsync(1280, 800);
    }

    /// <summary>Clicks a button, and keeps what it downloads in the workspace.</summary>
    private protected async Task Download(string button, string name)
    {
        IDownload download = await Page.RunAndWaitForDownloadAsync(() => Page.ClickAsync(button));
        Assert.EndsWith(Path.GetExtension(name), download.SuggestedFilename);
        await download.SaveAsAsync(At(name));
    }

    private protected Task Watch(string source, Func<RunningMonitor, Task> act) =>
        Watch(source, ColorScheme.Dark, 1280, act);

    private protected async Task Watch(string source, ColorScheme scheme, int width, Func<RunningMonitor, Task> act)
    {
        using var monitor = source is null ? new RunningMonitor() : new RunningMonitor(source);
        Page = await chromium.Open(monitor.Address, _faults, scheme, width);
        try
        {
            await act(monitor);
        }
        finally
        {
            await Page.CloseAsync();
            Assert.Empty(_faults);
        }
    }

    private protected Task Shows(string selector, string text) => Expect(Page.Locator(selector)).ToHaveTextAsync(text);

    private protected async Task<byte[]> Reds(string canvas) =>
        Convert.FromBase64String(
            await Page.Locator(canvas)
                .EvaluateAsync<string>(
                    """
                    canvas => {
                        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
                        const reds = data.filter((_, i) => i % 4 == 0);
                        return btoa(Array.from(reds, red => String.fromCharCode(red)).join(''));
                    }
                    """
                )
        );

    private protected async Task<double> Psnr(string slider, int stop)
    {
        await Page.FillAsync(slider, $"{stop}");
        await Expect(Page.Locator("#laboratory")).ToHaveAttributeAsync("aria-busy", "false");
        return double.Parse(
            (await Page.InnerTextAsync("#psnr")).Split(' ')[0],
            System.Globalization.CultureInfo.InvariantCulture
        );
    }

    private protected async Task Drop(string name, byte[] bytes)
    {
        await Expect(Page.Locator("#open")).ToBeVisibleAsync();
        IJSHandle files = await Page.EvaluateHandleAsync(
            """
            ([name, text]) => {
                const files = new DataTransfer();
                files.items.add(new File([Uint8Array.from(atob(text), letter => letter.charCodeAt(0))], name));
                return files;
            }
            """,
            new[] { name, Convert.ToBase64String(bytes) }
        );
        await Page.DispatchEventAsync("body", "drop", new { dataTransfer = files });
    }

    private protected async Task<Still> Save(string button)
    {
        IDownload download = await Page.RunAndWaitForDownloadAsync(() => Page.ClickAsync(button));
        Assert.EndsWith(".png", download.SuggestedFilename);
        return StbPictures.Read(await File.ReadAllBytesAsync(await download.PathAsync())).Still;
    }

    private protected async Task Screenshot(string name)
    {
        if (Environment.GetEnvironmentVariable("SCANLINK_SCREENSHOTS") is { } folder)
        {
            await Page.ScreenshotAsync(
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
