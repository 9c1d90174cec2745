using Microsoft.Win32.SafeHandles;
using Scanlink.Bits;
using Scanlink.Containers;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>A file, pipe or standard input, whose first bytes can be looked at before it is read.</summary>
internal class Input : ForwardStream
{
    private const int HeadBytes = 1 << 18;
    private const int SmallRead = 512;

    private readonly Stream _stream;
    private byte[] _buffer;
    private int _start;
    private int _end;
    private readonly long _origin;
    private long _given;
    private bool _hasHead;
    private bool _isReadWhole;

    public Input(string path)
        : base(FileAccess.Read)
    {
        _buffer = GC.AllocateUninitializedArray<byte>(HeadBytes);
        Name = path == "-" ? "standard input" : $"'{path}'";
        if (path != "-" && !File.Exists(path))
        {
            throw new FileNotFoundException(
                Directory.Exists(path)
                    ? $"{Name} is a folder; name a file in it"
                    : $"{Name} does not exist; check its name"
            );
        }

        _stream =
            path == "-"
                ? Console.OpenStandardInput()
                : new FileStream(
                    path,
                    FileMode.Open,
                    FileAccess.Read,
                    FileShare.ReadWrite,
                    bufferSize: 0,
                    FileOptions.SequentialScan
                );
        Path = _stream.CanSeek ? path : null;
        Ending = System.IO.Path.GetExtension(path).ToLowerInvariant();
    }

    /// <param name="stream">The bytes; it is closed with this.</param>
    /// <param name="name">What messages call it.</param>
    public Input(Stream stream, string name)
        : base(FileAccess.Read)
    {
        _buffer = GC.AllocateUninitializedArray<byte>(HeadBytes);
        _stream = stream;
        _origin = stream.CanSeek ? stream.Position : 0;
        Name = name;
    }

    /// <param name="head">
    /// The first bytes, which are all that <see cref="Head"/> will show, so that it never waits.
    /// </param>
    /// <param name="rest">The bytes after them; it is closed with this.</param>
    /// <param name="name">What messages call it.</param>
    public Input(ReadOnlySpan<byte> head, Stream rest, string name)
        : base(FileAccess.Read)
    {
        _stream = rest;
        Name = name;
        _buffer = new byte[Math.Max(head.Length, SmallRead)];
        _end = head.Length;
        _hasHead = true;
        head.CopyTo(_buffer);
    }

    /// <summary>What messages call it.</summary>
    public string Name { get; init; }

    /// <summary>Null unless it is a file that can be opened again.</summary>
    public string? Path { get; }

    /// <summary>The ending of the file's name, in lower case. It is only a hint.</summary>
    public string Ending { get; init; } = "";

    /// <summary>Ends the reading with an exception.</summary>
    public CancellationToken Stop { get; set; }

    /// <summary>Whether what it reads from stays open when this is closed.</summary>
    public bool LeavesOpen { get; init; }

    /// <summary>How sure each bit is, if it was recorded as a level.</summary>
    public SoftBits? Soft { get; init; }

    /// <summary>Is told how far the reading has come.</summary>
    public InputMeter? Meter { get; set; }

    /// <summary>Null for a pipe.</summary>
    public long? WholeLength => _stream.CanSeek ? KnownLength : null;

    /// <summary>Is closed with it.</summary>
    public IDisposable? Owned { get; set; }

    /// <summary>The first bytes; valid until the first read.</summary>
    public ReadOnlySpan<byte> Head
    {
        get
        {
            if (!_hasHead)
            {
                _end = _stream.ReadAtLeast(_buffer, HeadBytes, throwOnEndOfStream: false);
                _hasHead = true;
            }

            return _buffer.AsSpan(0, _end);
        }
    }

    /// <summary>A file's length, or as much of a pipe as has been read.</summary>
    public long KnownLength => _stream.CanSeek ? _stream.Length - _origin : Math.Max(_given, _end);

    /// <summary>Makes <see cref="Head"/> so long, if there are that many bytes; valid until the first read.</summary>
    public ReadOnlySpan<byte> Peek(int length)
    {
        if (Head.Length < length)
        {
            Array.Resize(ref _buffer, Math.Max(length, _buffer.Length));
            _end += _stream.ReadAtLeast(_buffer.AsSpan(_end..length), length - _end, throwOnEndOfStream: false);
        }

        return Head[..Math.Min(_end, length)];
    }

    public override int Read(Span<byte> buffer)
    {
        Stop.ThrowIfCancellationRequested();
        int count = Take(buffer);
        _given += count;
        if (!_isReadWhole)
        {
            Meter?.Reach(_given);
        }
        return count;
    }

    /// <summary>All of it, for a format that cannot be read in one pass.</summary>
    public byte[] ReadAll()
    {
        // The work comes afterwards, so this is no progress.
        _isReadWhole = true;
        return WholeStream.Read(this, WholeLength ?? 0);
    }

    /// <summary>The same bytes by position, valid while this is open. A pipe is read into memory for it.</summary>
    public ByteSource OpenSource() =>
        _stream switch
        {
            FileStream { CanSeek: true } file when _origin == 0 => new FileSource(
                file.SafeFileHandle,
                file.Length,
                Meter
            ),
            { CanSeek: true } => new StreamSource(_stream, _origin),
            _ => new MemorySource(ReadAll()),
        };

    /// <summary>Its file; a pipe is copied into a temporary one for a program that has to seek.</summary>
    public string PathOrCopy(OutputSet spool)
    {
        if (Path is not (null or "-"))
        {
            return Path;
        }

        var (file, path) = spool.OpenScratch("input");
        CopyTo(file);
        file.Dispose();
        return path;
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing && !LeavesOpen)
        {
            _stream.Dispose();
        }

        Owned?.Dispose();
        base.Dispose(disposing);
    }

    private int Take(Span<byte> buffer)
    {
        if (_start == _end)
        {
            // Large reads go straight to the caller's memory.
            if (buffer.Length >= SmallRead)
            {
                return _stream.Read(buffer);
            }

            _end = _stream.Read(_buffer.AsSpan(0, SmallRead));
            _start = 0;
        }

        int count = Math.Min(buffer.Length, _end - _start);
        _buffer.AsSpan(_start, count).CopyTo(buffer);
        _start += count;
        return count;
    }

    private sealed class StreamSource(Stream stream, long origin) : ByteSource
    {
        private readonly Lock _reading = new();

        public override long Length { get; } = stream.Length - origin;

        protected override int ReadInside(long offset, Span<byte> target)
        {
            lock (_reading)
            {
                stream.Position = origin + offset;
                return stream.ReadAtLeast(target, target.Length, throwOnEndOfStream: false);
            }
        }
    }

    private sealed class FileSource(SafeFileHandle file, long length, InputMeter? meter) : ByteSource
    {
        public override long Length => length;

        protected override int ReadInside(long offset, Span<byte> target)
        {
            int total = 0;
            for (int read = -1; read != 0 && total < target.Length; total += read)
            {
                read = RandomAccess.Read(file, target[total..], offset + total);
            }

            meter?.Advance(total);
            return total;
        }
    }
}
