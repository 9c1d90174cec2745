using System.Net;
using Microsoft.AspNetCore.Http;

namespace Scanlink.Monitor;

/// <summary>Answers the page's requests.</summary>
internal sealed class Routes(Station station) : IDisposable
{
    private const int MostNameLength = 200;

    private static readonly Dictionary<string, string> PageTypes = new()
    {
        [".html"] = "text/html",
        [".css"] = "text/css",
        [".js"] = "text/javascript",
        [".svg"] = "image/svg+xml",
    };

    /// <summary>One at a time, so that uploads take no more of the disk than the one on show and the next.</summary>
    private readonly SemaphoreSlim _opening = new(1);
    private readonly SemaphoreSlim _saving = new(1);

    public async Task<Reply> AnswerAsync(HttpRequest request, CancellationToken cancel)
    {
        var query = new Query(request);
        Source source = station.Source;
        FeedRoutes? feed = source.Feed is { } shown ? new FeedRoutes(shown, source.Recording, query, cancel) : null;
        Recording? recording = source.Recording;
        CallView? calls = recording?.Feed.Calls;
        return (request.Method, request.Path.Value) switch
        {
            ("GET", "/state") => State(request),
            ("GET", "/picture") when feed is not null => await feed.PictureAsync(),
            ("GET", "/thumbnail") when feed is not null => await feed.ThumbnailAsync(),
            ("GET", "/find") when feed is not null => feed.Find(),
            ("GET", "/timeline") when feed is not null => feed.Timeline(),
            ("POST", "/save") when feed is not null => await InTurnAsync(_saving, feed.SaveAsync, cancel),
            ("GET", "/summary") when recording?.Feed.Summary is { } summary => Reply.Json(summary),
            ("GET", "/tracks") => Reply.Json(recording?.DescribeTracks()),
            ("GET", "/calls") => Reply.Json(calls?.List()),
            ("GET", "/exchange") => Reply.Json(calls?.Exchange(query.Index("call"))),
            ("GET", "/constellation") => Reply.Json(calls?.Constellation(query.Index("call"), query.Index("signal"))),
            ("GET", "/pair") => Pair(source.Laboratory?.Pair(query.Index("number"))),
            ("POST", "/trial") when source.Laboratory is { } laboratory => await TryAsync(laboratory, query, cancel),
            ("POST", "/open" or "/scene" or "/return" or "/track") => await ChangeAsync(request, query, cancel),
            ("GET", "/") => PageFile("/index.html"),
            ("GET", { } path) => PageFile(path),
            _ => Reply.Absent,
        };
    }

    public void Dispose()
    {
        _opening.Dispose();
        _saving.Dispose();
    }

    /// <summary>The page is in the assembly, so no request can name a file.</summary>
    private static Reply PageFile(string path)
    {
        if (!PageTypes.TryGetValue(Path.GetExtension(path), out string? type))
        {
            return Reply.Absent;
        }

        using Stream? resource = typeof(Routes).Assembly.GetManifestResourceStream(path);
        if (resource is null)
        {
            return Reply.Absent;
        }

        var bytes = new byte[resource.Length];
        resource.ReadExactly(bytes);
        return new Reply(StatusCodes.Status200OK, type + "; charset=utf-8", bytes);
    }

    private static Reply Pair(ShownFrame[]? pair) =>
        pair is null ? Reply.Absent : Reply.Bundle(pair.SelectMany(each => new[] { each.Description, each.Samples }));

    private static async Task<Reply> TryAsync(Laboratory laboratory, Query query, CancellationToken cancel)
    {
        string codec = query.Text("codec") ?? "";
        long rate = query.Rate("rate") ?? 0;
        double errorRatio = query.Ratio("ber") ?? 0;
        return Reply.Json(await Background.Run(() => laboratory.Try(codec, rate, errorRatio, cancel)));
    }

    private static async Task<Reply> InTurnAsync(SemaphoreSlim turn, Func<Task<Reply>> work, CancellationToken cancel)
    {
        await turn.WaitAsync(cancel);
        try
        {
            return await work();
        }
        finally
        {
            turn.Release();
        }
    }

    private Reply State(HttpRequest request) => Reply.Json(station.Describe(MayChange(request)));

    private bool MayChange(HttpRequest request)
    {
        ConnectionInfo connection = request.HttpContext.Connection;
        IPAddress? client = connection.RemoteIpAddress;
        bool isLocal = client is not null && (IPAddress.IsLoopback(client) || client.Equals(connection.LocalIpAddress));
        return isLocal || station.TakesFilesFromAnyone;
    }

    /// <summary>The requests that change what every open page shows.</summary>
    private async Task<Reply> ChangeAsync(HttpRequest request, Query query, CancellationToken cancel)
    {
        if (!MayChange(request))
        {
            const string Refusal = "only the machine that runs this monitor can change what it shows";
            return Reply.Text(StatusCodes.Status403Forbidden, Refusal);
        }

        return await InTurnAsync(_opening, Change, cancel);

        async Task<Reply> Change()
        {
            switch (request.Path.Value)
            {
                case "/open":
                    await OpenAsync(request.Body, query.Text("name") ?? "dropped file", cancel);
                    break;
                case "/scene":
                    station.OpenTestScene();
                    break;
                case "/return":
                    station.ReturnToFirst();
                    break;
                case "/track" when station.Source.Recording is { } recording:
                    await station.ChooseTrackAsync(recording, query.Text("id") ?? "", cancel);
                    break;
                default:
                    return Reply.Absent;
            }

            return State(request);
        }
    }

    private async Task OpenAsync(Stream body, string name, CancellationToken cancel)
    {
        TemporaryFile upload = await TemporaryFile.ReceiveAsync(body, name, cancel);
        string shortName = name[..Math.Min(name.Length, MostNameLength)];
        await Background.Run(() => station.OpenAsync(upload, shortName, cancel)).Unwrap();
    }
}
