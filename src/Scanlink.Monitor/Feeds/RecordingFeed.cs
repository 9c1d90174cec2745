using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Scanlink.Files;
using Scanlink.Media;

namespace Scanlink.Monitor;

/// <summary>
/// One track of a file. One pass indexes it and leaves checkpoints, and a picture that is asked for is decoded again
/// from the one before it.
/// </summary>
/// <param name="path">Where the file is.</param>
/// <param name="name">What the page calls it.</param>
/// <param name="options">The decoding options.</param>
/// <param name="checksOptions">Whether an option that does not suit the track is refused.</param>
internal sealed class RecordingFeed(
    string path,
    string name,
    IReadOnlyDictionary<string, string> options,
    bool checksOptions = true
) : Feed(name)
{
    /// <summary>The pictures before a wanted one that are kept too, for stepping back.</summary>
    private const int StepsBack = 12;

    private readonly RecordingFile _file = new(path, $"'{name}'", options) { ChecksOptions = checksOptions };
    private readonly Spool _spool = new();
    private readonly ConcurrentDictionary<long, Func<ShownFrame>> _stills = [];
    private readonly ConcurrentStack<Checkpoint> _checkpoints = [];
    private readonly RecentFrames _recent = new(mostBytes: 1 << 26);
    private readonly Stopwatch _sinceCheckpoint = new();
    private readonly Lock _seeking = new();
    private Replay? _replay;
    private long _place;
    private bool _hasMemory;
    private bool _isClosed;

    /// <summary>The most decoding that lies between two checkpoints, and so the most that a seek waits for.</summary>
    public TimeSpan Spacing { get; init; } = TimeSpan.FromSeconds(0.15);

    /// <summary>What <c>inspect</c> says of the file, as JSON; null until it is indexed.</summary>
    public string? Summary { get; private set; }

    public IReadOnlyDictionary<string, string> Options => options;

    public bool IsMended => !new Settings(options).Has(Setting.NoConceal);

    /// <summary>Null unless the track holds fax calls.</summary>
    public CallView? Calls => _file.Calls;

    public override (long Number, ShownFrame Frame)? Get(long number)
    {
        lock (_seeking)
        {
            if (_isClosed || Index.Nearest(number) is not { } wanted)
            {
                return null;
            }

            ShownFrame? ready = _stills.GetValueOrDefault(wanted)?.Invoke() ?? _recent[wanted];
            return ready is null ? Seek(wanted) : (wanted, ready);
        }
    }

    public override void Play(long first, long last, Action<long, FrameInfo> take, CancellationToken cancel)
    {
        if (Index.IsDocument)
        {
            PlayPages(first, last, take, cancel);
            return;
        }

        using var replay = new Replay(_file, Index, CheckpointBefore(first), first);
        foreach (var (number, frame) in replay.Take(first, last))
        {
            cancel.ThrowIfCancellationRequested();
            if (number <= last)
            {
                take(number, frame.ToInfo());
            }
        }
    }

    public void WriteSound(string output, CancellationToken cancel) => _file.WriteSound(output, cancel);

    public override JsonObject Describe()
    {
        JsonObject state = base.Describe();
        state["indexed"] = Reading.IsCompleted ? 1 : Math.Min(0.99, (double)_place / _file.Length);
        state["track"] = _file.Track;
        state["mended"] = IsMended;
        state["calls"] = Calls?.Count ?? 0;
        state["sound"] = _file.HasSound;
        return state;
    }

    public override void Dispose()
    {
        base.Dispose();
        lock (_seeking)
        {
            _replay?.Dispose();
            _replay = null;
            _spool.Dispose();
            _isClosed = true;
        }
    }

    protected override void Read()
    {
        _sinceCheckpoint.Start();
        Summary = _file.Watch(0, 0, Add, (_, text) => Say(text), Stopping).ToJsonString();
    }

    private Checkpoint? CheckpointBefore(long number) => _checkpoints.FirstOrDefault(each => each.Number < number);

    private (long Number, ShownFrame Frame)? Seek(long wanted)
    {
        Checkpoint? checkpoint = CheckpointBefore(wanted);
        if (_replay is null || _replay.Taken >= wanted || _replay.Taken < checkpoint?.Number - StepsBack)
        {
            _replay?.Dispose();
            long keepFrom = Math.Max(wanted - StepsBack, checkpoint?.Number + 1 ?? 0);
            _replay = new Replay(_file, Index, checkpoint, keepFrom);
        }

        (long, ShownFrame)? last = null;
        foreach (var (found, frame) in _replay.Take(wanted - StepsBack, wanted))
        {
            _recent.Add(found, frame);
            last = (found, frame);
        }

        return last;
    }

    /// <summary>Pages are decoded afresh, since those kept for the browser may have been reduced.</summary>
    private void PlayPages(long first, long last, Action<long, FrameInfo> take, CancellationToken cancel)
    {
        using var enough = CancellationTokenSource.CreateLinkedTokenSource(cancel);
        long number = 0;
        try
        {
            _file.Watch(0, 0, See, null, enough.Token);
        }
        catch (OperationCanceledException) when (number > last)
        {
            // The rest of the file is not wanted.
        }

        void See(FrameInfo info, long place)
        {
            if (number >= first && number <= last)
            {
                take(number, info);
            }

            number++;
            if (number > last)
            {
                enough.Cancel();
            }
        }
    }

    private void Add(FrameInfo info, long place)
    {
        long number = Index.End;
        _hasMemory |= info.Memory is not null;
        if (info.Seconds is null)
        {
            // Pages and stills are few, and their files cannot be entered in the middle, so they are kept decoded.
            _stills[number] = Store(ShownFrame.Of(info));
        }
        else if (IsCheckpointDue(info))
        {
            _checkpoints.Push(Save(info, number));
            _sinceCheckpoint.Restart();
        }

        _place = place;
        Index.Add(info, place, info.Seconds);
        MarkReady();
    }

    private bool IsCheckpointDue(FrameInfo info)
    {
        if (!info.CanBeSought || (_hasMemory && info.Memory is null))
        {
            return false;
        }

        return _sinceCheckpoint.Elapsed >= (_hasMemory ? Spacing : Spacing / 8);
    }

    /// <summary>Gives what reads the frame back.</summary>
    private Func<ShownFrame> Store(ShownFrame frame)
    {
        Spool.Extent description = _spool.Add(frame.Description);
        Spool.Extent samples = _spool.Add(frame.Samples);
        ShownFrame shape = frame with { Description = [], Samples = [] };
        return () => shape with { Description = _spool.Read(description), Samples = _spool.Read(samples) };
    }

    /// <summary>Apart from <see cref="Save"/>, whose closure would keep the bytes as long as the checkpoint.</summary>
    private Spool.Extent Store(IFrameMemory? memory)
    {
        using var parts = new MemoryStream();
        memory?.Visit(part => parts.Write(part));
        return _spool.Add(parts.GetBuffer().AsSpan(0, (int)parts.Length));
    }

    private Checkpoint Save(FrameInfo info, long number)
    {
        Spool.Extent extent = Store(info.Memory);
        return new Checkpoint(number, Restore);

        void Restore(FrameInfo again)
        {
            using var saved = new MemoryStream(_spool.Read(extent));
            again.Memory?.Visit(part => saved.ReadExactly(part));
        }
    }
}
