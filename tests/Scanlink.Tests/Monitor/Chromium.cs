using Microsoft.Playwright;

namespace Scanlink.Tests;

/// <summary>The system's Chromium, started when a test first needs it.</summary>
public sealed class Chromium : IAsyncDisposable
{
    private static readonly string[] Offline =
    [
        "--disable-gpu",
        "--disable-quic",
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
    ];

    private IPlaywright _playwright;
    private IBrowser _browser;

    /// <summary>Opens a page that adds its errors, and any request to another server, to the faults.</summary>
    public async Task<IPage> Open(
        Uri address,
        List<string> faults,
        ColorScheme scheme = ColorScheme.Dark,
        int width = 1280
    )
    {
        string program = Needs.Program("chromium");
        _playwright ??= await Playwright.CreateAsync();
        _browser ??= await _playwright.Chromium.LaunchAsync(new() { ExecutablePath = program, Args = Offline });
        IPage page = await _browser.NewPageAsync(
            new()
            {
                ColorScheme = scheme,
                ViewportSize = new() { Width = width, Height = 800 },
            }
        );
        Assertions.SetDefaultExpectTimeout(30_000);
        page.PageError += (_, error) => faults.Add(error);
        page.Console += (_, message) =>
            faults.AddRange(
                message.Text.Contains("Content Security Policy", StringComparison.Ordinal) ? [message.Text] : []
            );
        page.Request += (_, request) =>
            faults.AddRange(request.Url.StartsWith(address.AbsoluteUri, StringComparison.Ordinal) ? [] : [request.Url]);
        await page.GotoAsync(address.AbsoluteUri);
        return page;
    }

    public async ValueTask DisposeAsync()
    {
        await (_browser?.DisposeAsync() ?? ValueTask.CompletedTask);
        _playwright?.Dispose();
    }
}
