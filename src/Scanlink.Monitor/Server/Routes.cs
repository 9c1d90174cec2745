using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Scanlink.Files;
using Scanlink.Horace;

namespace Scanlink.Monitor;

/// <summary>The page's requests. The browser asks for each picture when it is ready for one, so a slow one just sees fewer.</summary>
internal sealed class Routes(Station station) : IDisposable
{
    private const int MostColumns = 4096,
        MostNameLength = 200;

    private static readonly Dictionary<string, string> PageTypes = new()
    {
        [".html"] = "text/html",
        [".css"] = "text/css",
        [".js"] = "text/javascript",
        [".svg"] = "image/svg+xml",
    };
    private static readonly Reply Absent = Reply.Text(StatusCodes.Status404NotFound, "there is no such thing here");

    private readonly SemaphoreSlim _uploading = new(1);

    public async Task<Reply> AnswerAsync(HttpRequest request, CancellationToken cancel)
    {
        var query = new Settings(request.Query.ToDictionary(pair => pair.Key, pair => pair.Value.ToString()));
        return (request.Method, request.Path.Value, station.Feed, station.Laboratory) switch
        {
            ("GET", "/state", _, _) => Reply.Json(station.Describe()),
            ("GET", "/picture", { } feed, _) => await PictureAsync(feed, query, cancel),
            ("GET", "/find", { } feed, _) => Find(feed.Index, query.Text(Named("what")) ?? ""),
            ("GET", "/timeline", { } feed, _) => Reply.Json(
                feed.Index.Timeline((int)(query.Number(Named("columns"), 1, MostColumns) ?? 512))
            ),
            ("GET", "/summary", RecordingFeed { Summary: { } summary }, _) => Reply.Json(summary),
            ("GET", "/pair", _, { } laboratory) => laboratory.Pair(
                (int)(query.Number(Named("number"), 0, int.MaxValue) ?? 0)
            )
                is { } pair
                ? Reply.Bundle(pair.SelectMany(frame => new[] { frame.Description, frame.Samples }))
                : Absent,
            ("POST", "/trial", _, { } laboratory) => Reply.Json(
                await OffPool(() =>
                    laboratory.Try(
                        query.Text(Setting.Codec) ?? "",
                        query.Rate(Setting.Rate) ?? 0,
                        query.Ratio(Named("ber")) ?? 0,
                        cancel
                    )
                )
            ),
            ("POST", "/open" or "/scene", _, _) when !station.TakesFiles => Reply.Text(
                StatusCodes.Status403Forbidden,
                "this monitor stays on its source; start one with no SOURCE to drop files in"
            ),
            ("POST", "/open", _, _) => await OpenAsync(
                request.Body,
                query.Text(Named("name")) ?? "dropped file",
                cancel
            ),
            ("POST", "/scene", _, _) => OpenTestScene(),
            ("GET", { } path, _, _) => PageFile(path == "/" ? "/index.html" : path),
            _ => Absent,
        };
    }

    public void Dispose() => _uploading.Dispose();

    private static Setting Named(string name) => new(name, "", "");

    /// <summary>Decoding would hold up the pool's few threads, and with them every other request.</summary>
    private static Task<T> OffPool<T>(Func<T> work) =>
        Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

    /// <summary>The page is in the assembly, so no request can name a file.</summary>
    private static Reply PageFile(string path)
    {
        using Stream? resource = PageTypes.TryGetValue(Path.GetExtension(path), out string? type)
            ? typeof(Routes).Assembly.GetManifestResourceStream(path)
            : null;
        var bytes = new byte[resource?.Length ?? 0];
        resource?.ReadExactly(bytes);
        return resource is null ? Absent : new Reply(StatusCodes.Status200OK, type + "; charset=utf-8", bytes);
    }

    /// <summary>By <c>number</c>, by <c>second</c>, or the latest one <c>after</c> a number, for which it waits a while.</summary>
    private static async Task<Reply> PictureAsync(Feed feed, Settings query, CancellationToken cancel)
    {
        long? after = query.Number(Named("after"), -1, long.MaxValue - 1);
        for (int waits = 0; feed.Index.End <= after + 1 && waits < 100; waits++)
        {
            await Task.Delay(5, cancel);
        }

        long wanted = query.Number(Named("number"), 0, long.MaxValue)
            ?? (
                query.Read(Named("second"), Settings.ParseReal, "a number") is { } second
                    ? feed.Index.ShownAt(second)
                    : long.MaxValue
            );
        return !(feed.Index.End <= after + 1) && await OffPool(() => feed.Get(wanted)) is var (number, frame)
            ? Reply.Bundle([
                Encoding.UTF8.GetBytes(feed.Index.Describe(number).ToJsonString()),
                frame.Description,
                frame.Samples,
            ])
            : new Reply(StatusCodes.Status204NoContent, "application/octet-stream");
    }

    private static Reply Find(PictureIndex index, string text)
    {
        text = text.Trim();
        long? number =
            long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long given)
                ? (index[given] is null ? null : given)
            : TimeCode.TryParse(text, out TimeCode time) ? index.Find(time.Instant)
            : TimeCode.TryParse("0:" + text, out time) ? index.ShownAt(time.Instant.TotalSeconds)
            : text.EndsWith('s') && Settings.ParseReal(text[..^1]) is { } seconds ? index.ShownAt(seconds)
            : throw Settings.Wrong(
                "type a picture number, a time code such as 13:47:02.5, or a time from the start such as 2:30 or 90s"
            );
        return number is null
            ? Reply.Text(StatusCodes.Status404NotFound, $"there is no picture at {text}")
            : Reply.Json(new JsonObject { ["number"] = number });
    }

    /// <summary>One at a time, so that uploads take no more of the disk than the one on show and the next.</summary>
    private async Task<Reply> OpenAsync(Stream body, string name, CancellationToken cancel)
    {
        await _uploading.WaitAsync(cancel);
        try
        {
            Upload upload = await Upload.ReceiveAsync(body, cancel);
            await await OffPool(() =>
                station.OpenAsync(upload.Path, name[..Math.Min(name.Length, MostNameLength)], upload, cancel)
            );
            return Reply.Json(station.Describe());
        }
        finally
        {
            _uploading.Release();
        }
    }

    private Reply OpenTestScene()
    {
        station.OpenTestScene();
        return Reply.Json(station.Describe());
    }
}
