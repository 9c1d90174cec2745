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

    public override JsonObject Describe()
    {
        JsonObject state = base.Describe();
        (state["live"], state["now"], state["last_picture"]) = (
            true,
            _clock.Elapsed.TotalSeconds,
            Index[Index.End - 1]?.Seconds
        );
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
        Job job = Watching.Job(source, options, Add, (_, text) => Hear(text), _link, Stopping);
        if (_link is null)
        {
            MarkReady();
        }

        (_link is null ? job.Decode : (Action)job.Receive)();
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
            double wait = (_origin ??= _clock.Elapsed.TotalSeconds - due) + due - _clock.Elapsed.TotalSeconds;
            _origin -= wait - Math.Clamp(wait, -1, 1);
            Stopping.WaitHandle.WaitOne(TimeSpan.FromSeconds(Math.Clamp(wait, 0, 1)));
        }

        long oldest = _recent.Add(Index.End, ShownFrame.Of(info));
        Index.Add(info, 0, _clock.Elapsed.TotalSeconds);
        Index.DropBefore(oldest);
    }
}
