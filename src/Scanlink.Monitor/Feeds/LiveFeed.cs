using System.Diagnostics;
using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>
/// A link or a pipe. Its latest pictures are held, on the clock of their arrival, so that they can be paused and
/// stepped through.
/// </summary>
internal sealed class LiveFeed(string source, IReadOnlyDictionary<string, string> options)
    : Feed(source == "-" ? "standard input" : source)
{
    private readonly RecentFrames _recent = new(mostBytes: 1 << 27);
    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly LinkState? _link = Job.IsAddress(source) ? new() : null;
    private double? _origin;

    /// <summary>Where a link is listened on, with its real port.</summary>
    public string? Address => _link?.Address;

    public override (long Number, ShownFrame Frame)? Get(long number)
    {
        // The oldest picture may go between the two looks.
        while (Index.Nearest(number) is { } held)
        {
            if (_recent[held] is { } frame)
            {
                return (held, frame);
            }
        }

        return null;
    }

    public override void Play(long first, long last, Action<long, FrameInfo> take, CancellationToken cancel)
    {
        // They are all taken at once, since newer pictures will push them out.
        ShownFrame?[] frames = [.. Enumerable.Range(0, (int)(last - first + 1)).Select(i => _recent[first + i])];
        for (int i = 0; i < frames.Length; i++)
        {
            cancel.ThrowIfCancellationRequested();
            if (frames[i] is { } frame)
            {
                take(first + i, frame.ToInfo());
            }
        }
    }

    public override JsonObject Describe()
    {
        JsonObject state = base.Describe();
        state["live"] = true;
        state["now"] = _clock.Elapsed.TotalSeconds;
        state["last_picture"] = Index[Index.End - 1]?.Seconds;
        state["name"] = Address ?? (string?)state["name"];
        state["link"] = _link is null
            ? null
            : new JsonObject
            {
                ["address"] = _link.Address,
                ["bytes"] = _link.Bytes,
                ["bytes_at_last_signal"] = _link.BytesAtLastSignal,
                ["waiting_bytes"] = _link.WaitingBytes,
                ["capacity_bytes"] = _link.CapacityBytes,
                ["overflow_bytes"] = _link.OverflowBytes,
                ["lost_datagrams"] = _link.LostDatagrams,
            };
        return state;
    }

    protected override void Read()
    {
        var job = new Job(source)
        {
            Threads = 1,
            Viewer = Add,
            Pictures = PictureOutput.Nowhere,
            Target = Stream.Null,
            Log = (_, text) => Hear(text),
            Stop = Stopping,
            Link = _link ?? new(),
        };
        foreach (var (name, value) in options)
        {
            job.Options[name] = value;
        }

        if (_link is null)
        {
            MarkReady();
            job.Decode();
        }
        else
        {
            job.Receive();
        }
    }

    /// <summary>A receiver's first words are where it listens.</summary>
    private void Hear(string text)
    {
        Say(text);
        if (_link?.Address is not null)
        {
            MarkReady();
        }
    }

    private void Add(FrameInfo info)
    {
        Stopping.ThrowIfCancellationRequested();

        // A pipe may be a whole file at once, so it is held to its own time.
        if (_link is null && info.Seconds is { } due)
        {
            double now = _clock.Elapsed.TotalSeconds;
            _origin ??= now - due;
            double wait = _origin.Value + due - now;
            _origin -= wait - Math.Clamp(wait, -1, 1);
            Stopping.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Clamp(wait, 0, 1)));
        }

        long oldest = _recent.Add(Index.End, ShownFrame.Of(info));
        Index.Add(info, 0, _clock.Elapsed.TotalSeconds);
        Index.DropBefore(oldest);
    }
}
