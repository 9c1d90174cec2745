using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>
/// A file or a stream that is read any number of times, also at once. One that cannot seek is read once, unless it is
/// kept.
/// </summary>
internal sealed class MediaSource : IDisposable
{
    private readonly OutputSet _spool = new();
    private readonly Lock _lock = new();
    private readonly Stream? _stream;
    private readonly bool _ownsStream;
    private readonly long _origin;
    private readonly string _name = "the stream";
    private string? _path;
    private bool _isSpent;

    public MediaSource(string path)
    {
        var input = new Input(path);
        _name = input.Name;
        Ending = input.Ending;
        if (input.Path is null or "-")
        {
            _stream = input;
            _ownsStream = true;
            return;
        }

        _path = Path.GetFullPath(path);
        input.Dispose();
    }

    public MediaSource(Stream stream, bool ownsStream)
    {
        _stream = stream;
        _ownsStream = ownsStream;
        _origin = stream.CanSeek ? stream.Position : 0;
        Ending = stream is FileStream file ? Path.GetExtension(file.Name).ToLowerInvariant() : "";
    }

    public bool CanReopen => _path is not null || _stream!.CanSeek;

    private string Ending { get; }

    public Input Open(CancellationToken stop)
    {
        if (_path is not null)
        {
            return new Input(_path)
            {
                Name = _name,
                Ending = Ending,
                Stop = stop,
            };
        }

        if (_stream!.CanSeek)
        {
            return new Input(new View(this), _name) { Ending = Ending, Stop = stop };
        }

        if (Interlocked.Exchange(ref _isSpent, true))
        {
            throw new InvalidOperationException(
                "The stream cannot seek and has been read. Ask for Tracks first to read it again."
            );
        }

        return new Input(_stream, _name)
        {
            Ending = Ending,
            Stop = stop,
            LeavesOpen = true,
        };
    }

    /// <summary>Makes it possible to read it again.</summary>
    public void Keep(CancellationToken stop)
    {
        if (!CanReopen)
        {
            using Input input = Open(stop);
            _path = input.PathOrCopy(_spool);
        }
    }

    public void Dispose()
    {
        _spool.Dispose();
        if (_ownsStream)
        {
            _stream!.Dispose();
        }
    }

    /// <summary>The stream with a position of its own.</summary>
    private sealed class View(MediaSource source) : ForwardStream(FileAccess.Read)
    {
        public override bool CanSeek => true;

        public override long Length => source._stream!.Length - source._origin;

        public override long Position { get; set; }

        public override int Read(Span<byte> buffer)
        {
            lock (source._lock)
            {
                source._stream!.Position = source._origin + Position;
                int count = source._stream.Read(buffer);
                Position += count;
                return count;
            }
        }
    }
}
