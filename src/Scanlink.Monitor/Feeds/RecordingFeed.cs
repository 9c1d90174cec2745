using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.Json.Nodes;
using Scanlink.Files;
using Scanlink.Media;

namespace Scanlink.Monitor;

/// <summary>
/// A file. One pass indexes it and leaves checkpoints, and a picture that is asked for is decoded again from the one
/// before it.
/// </summary>
internal sealed class RecordingFeed(string path, string name, IReadOnlyDictionary<string, string> options) : Feed(name)
{
    /// <summary>The pictures before a wanted one that are kept too, for stepping back.</summary>
    private const int StepsBack = 12;

    private readonly RecordingFile _file = new(path, $"'{name}'", options);
    private readonly Spool _spool = new();
    private readonly ConcurrentDictionary<long, (Spool.Parcel Description, Spool.Parcel Samples)> _stills = [];
    private readonly ConcurrentStack<Checkpoint> _checkpoints = [];
    private readonly RecentFrames _recent = new(mostBytes: 1 << 26);
    private readonly Stopwatch _sinceCheckpoint = new();
    private readonly Lock _seeking = new();
    private Replay? _replay;
    private long _place;
    private bool _hasMemory,
        _isClosed;

    /// <summary>The most decoding that lies between two checkpoints, and so the most that a seek waits for.</summary>
    public TimeSpan Spacing { get; init; } = TimeSpan.FromSeconds(0.15);

    /// <summary>What <c>inspect</c> says of the file, as JSON; null until it is indexed.</summary>
    public string? Summary { get; private set; }

    public override (long Number, ShownFrame Frame)? Get(long number)
    {
        lock (_seeking)
        {
            if (_isClosed || Index.Nearest(number) is not { } wanted)
            {
                return null;
            }

            if (
                (
                    _stills.TryGetValue(wanted, out var kept)
                        ? new ShownFrame(_spool.Read(kept.Description), _spool.Read(kept.Samples))
                        : _recent[wanted]
                ) is
                { } ready
            )
            {
                return (wanted, ready);
            }

            Checkpoint? checkpoint = _checkpoints.FirstOrDefault(each => each.Number < wanted);
            if (_replay is null || _replay.Taken >= wanted || _replay.Taken < checkpoint?.Number - StepsBack)
            {
                _replay?.Dispose();
                _replay = new Replay(
                    _file,
                    Index,
                    checkpoint,
                    Math.Max(wanted - StepsBack, checkpoint?.Number + 1 ?? 0)
                );
            }

            (long, ShownFrame)? last = null;
            foreach (var (found, frame) in _replay.Take(wanted - StepsBack, wanted))
            {
                _recent.Add(found, frame);
                last = (found, frame);
            }

            return last;
        }
    }

    public override JsonObject Describe()
    {
        JsonObject state = base.Describe();
        state["indexed"] = Reading.IsCompleted ? 1 : Math.Min(0.99, (double)_place / _file.Length);
        return state;
    }

    public override void Dispose()
    {
        base.Dispose();
        lock (_seeking)
        {
            _replay?.Dispose();
            _spool.Dispose();
            _isClosed = true;
        }
    }

    protected override void Read()
    {
        _sinceCheckpoint.Start();
        JsonObject facts = _file.Watch(0, 0, Add, (_, text) => Say(text), Stopping);

        Summary =
            Index.End > 0
                ? facts.ToJsonString()
                : throw new ScanlinkException(
                    ErrorKind.Unsupported,
                    $"{_file.Name} holds {_file.Codec}, with no pictures to show; 'scanlink inspect' says what it has"
                );
    }

    private void Add(FrameInfo info, long place)
    {
        long number = Index.End;
        _hasMemory |= info.Memory is not null;
        if (info.Seconds is null)
        {
            // Pages and stills are few, and their files cannot be entered in the middle, so they are kept decoded.
            ShownFrame frame = ShownFrame.Of(info);
            _stills[number] = (_spool.Add(frame.Description), _spool.Add(frame.Samples));
        }
        else if (
            info.CanBeSought
            && _sinceCheckpoint.Elapsed >= (_hasMemory ? Spacing : Spacing / 8)
            && (info.Memory is not null || !_hasMemory)
        )
        {
            _checkpoints.Push(Save(info, number));
            _sinceCheckpoint.Restart();
        }

        Index.Add(info, _place = place, info.Seconds);
        MarkReady();
    }

    /// <summary>Apart from <see cref="Save"/>, whose closure would keep the bytes for as long as the checkpoint.</summary>
    private Spool.Parcel Store(IFrameMemory? memory)
    {
        using var parts = new MemoryStream();
        memory?.Visit(part => parts.Write(part));
        return _spool.Add(parts.GetBuffer().AsSpan(0, (int)parts.Length));
    }

    private Checkpoint Save(FrameInfo info, long number)
    {
        Spool.Parcel parcel = Store(info.Memory);
        return new Checkpoint(number, again =>
        {
            using var saved = new MemoryStream(_spool.Read(parcel));
            again.Memory?.Visit(part => saved.ReadExactly(part));
        });
    }
}
