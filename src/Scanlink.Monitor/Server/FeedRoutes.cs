using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using Microsoft.AspNetCore.Http;
using Scanlink.Files;
using Scanlink.Horace;

namespace Scanlink.Monitor;

/// <summary>
/// One request for a feed's pictures. The browser asks for each when it is ready for one, so a slow one sees fewer.
/// </summary>
/// <param name="feed">The feed on show, by whose numbers pictures are asked for.</param>
/// <param name="recording">Null for a live source.</param>
/// <param name="query">The request's parameters.</param>
/// <param name="cancel">Gives up.</param>
internal sealed class FeedRoutes(Feed feed, Recording? recording, Query query, CancellationToken cancel)
{
    private const int MostColumns = 4096;

    /// <summary>A picture that has not come is waited for this often, for so many milliseconds.</summary>
    private const int MostWaits = 100;
    private const int Wait = 5;

    /// <summary>By <c>number</c>, by <c>second</c>, or the latest one <c>after</c> a number.</summary>
    public async Task<Reply> PictureAsync()
    {
        long? after = query.Number("after", -1, long.MaxValue - 1);
        if (after is not null && !await WaitAsync(() => feed.Index.End > after + 1))
        {
            return Reply.NotYet;
        }

        if (feed.Index.Nearest(Wanted()) is not { } number)
        {
            return Reply.NotYet;
        }

        Feed viewed = Viewed();
        if (!await WaitAsync(() => Matching(viewed, number) is not null))
        {
            return Reply.NotYet;
        }

        long wanted = Matching(viewed, number) ?? number;
        if (await Background.Run(() => viewed.Get(wanted)) is not var (found, frame))
        {
            return Reply.NotYet;
        }

        return Bundle(viewed == feed ? found : number, frame);
    }

    public async Task<Reply> ThumbnailAsync()
    {
        long number = query.Number("number") ?? 0;
        if (feed.Index[number] is null)
        {
            return Reply.Absent;
        }

        ShownFrame? small = await Background.Run(() => feed.Get(number)?.Frame.Thumbnail());
        return small is null ? Reply.Absent : Bundle(number, small);
    }

    public Reply Timeline() => Reply.Json(feed.Index.Timeline((int)(query.Number("columns", 1, MostColumns) ?? 512)));

    public Reply Find()
    {
        string text = (query.Text("what") ?? "").Trim();
        if (Find(feed.Index, text) is not { } number)
        {
            return Reply.Text(StatusCodes.Status404NotFound, $"there is no picture at {text}");
        }

        return Reply.Json(new JsonObject { ["number"] = number, ["second"] = feed.Index[number]?.Seconds });
    }

    /// <summary>The pictures from <c>first</c> to <c>last</c> <c>as</c> mp4 or pdf, or all the sound as wav.</summary>
    public async Task<Reply> SaveAsync()
    {
        string? ending = query.Text("as");
        (string Type, Action<string> Write) kind = ending switch
        {
            "pdf" => ("application/pdf", path => Chosen().WritePdf(path, cancel)),
            "mp4" => ("video/mp4", path => Chosen().WriteVideo(path, cancel)),
            "wav" when recording is not null => ("audio/wav", path => recording.Feed.WriteSound(path, cancel)),
            _ => throw Settings.Wrong("a stretch is saved as mp4 or pdf, and a recording's sound as wav"),
        };
        TemporaryFile file = await Background.Run(() => TemporaryFile.Write($"saved.{ending}", kind.Write));
        return new Reply(StatusCodes.Status200OK, kind.Type) { Download = file };
    }

    private static long? Find(PictureIndex index, string text)
    {
        if (long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out long number))
        {
            return index[number] is null ? null : number;
        }

        if (TimeCode.TryParse(text, out TimeCode timeOfDay))
        {
            return index.Find(timeOfDay.Instant);
        }

        if (TimeCode.TryParse("0:" + text, out TimeCode elapsed))
        {
            return index.ShownAt(elapsed.Instant.TotalSeconds);
        }

        if (text.EndsWith('s') && Settings.ParseReal(text[..^1]) is { } seconds)
        {
            return index.ShownAt(seconds);
        }

        throw Settings.Wrong(
            "type a picture number, a time code such as 13:47:02.5, or a time from the start such as 2:30 or 90s"
        );
    }

    private long Wanted()
    {
        if (query.Number("number") is { } number)
        {
            return number;
        }

        return query.Real("second") is { } second ? feed.Index.ShownAt(second) : long.MaxValue;
    }

    private Feed Viewed()
    {
        if (query.IsMended() is not { } isMended)
        {
            return feed;
        }

        return recording?.FeedOf(isMended) ?? throw Settings.Wrong("a live source is decoded only one way");
    }

    /// <summary>A picture's number in the feed that is viewed; null if that has not been read so far yet.</summary>
    private long? Matching(Feed viewed, long number)
    {
        if (viewed == feed)
        {
            return number;
        }

        bool hasEnded = viewed.Reading.IsCompleted;
        long? match = viewed.Index.Matching(number, feed.Index[number].GetValueOrDefault());
        if (match is not null || !hasEnded)
        {
            return match;
        }

        return viewed.Index.Nearest(long.MaxValue) ?? throw Settings.Wrong("no picture can be read that way");
    }

    private Stretch Chosen()
    {
        long? first = query.Number("first") ?? Earliest();
        long? last = query.Number("last");

        // "To the end" means the file's end, and not the place that indexing has reached.
        if (last is null && recording is not null)
        {
            feed.Reading.Wait(cancel);
        }

        last ??= feed.Index.End - 1;
        if (first is null || feed.Index[first.Value] is null || feed.Index[last.Value] is null)
        {
            throw Settings.Wrong("that stretch goes beyond the pictures that there are");
        }

        if (last < first)
        {
            throw Settings.Wrong("the stretch ends before it starts");
        }

        Feed viewed = Viewed();
        return new Stretch(viewed, AwaitMatch(viewed, first.Value), AwaitMatch(viewed, last.Value));
    }

    /// <summary>A live source that is dropping its oldest pictures would drop them before they were taken.</summary>
    private long? Earliest()
    {
        long? oldest = feed.Index.Nearest(0);
        return oldest > 0 && !feed.Reading.IsCompleted ? oldest + ((feed.Index.End - oldest) / 8) : oldest;
    }

    private long AwaitMatch(Feed viewed, long number)
    {
        while (true)
        {
            if (Matching(viewed, number) is { } match)
            {
                return match;
            }

            viewed.Reading.Wait(MostWaits * Wait, cancel);
        }
    }

    private async Task<bool> WaitAsync(Func<bool> isReady)
    {
        for (int waits = 0; waits < MostWaits && !isReady(); waits++)
        {
            await Task.Delay(Wait, cancel);
        }

        return isReady();
    }

    private Reply Bundle(long number, ShownFrame frame)
    {
        byte[] entry = Encoding.UTF8.GetBytes(feed.Index.Describe(number).ToJsonString());
        return Reply.Bundle([entry, frame.Description, frame.Samples]);
    }
}
