using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>A file, pipe or standard input, whose first bytes can be looked at before it is read.</summary>
internal sealed class Input : ForwardStream
{
    private const int HeadBytes = 1 << 18, SmallRead = 512;

    private readonly Stream _stream;
    private readonly byte[] _buffer = GC.AllocateUninitializedArray<byte>(HeadBytes);
    private int _start, _end;
    private bool _hasHead;

    public Input(string path)
        : base(FileAccess.Read)
    {
        Name = path == "-" ? "standard input" : $"'{path}'";
        if (path != "-" && !File.Exists(path))
        {
            throw new FileNotFoundException(Directory.Exists(path) ? $"{Name} is a folder; name a file in it" : $"{Name} does not exist; check its name");
        }

        _stream = path == "-" ? Console.OpenStandardInput() : new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite, bufferSize: 0, FileOptions.SequentialScan);
        Path = _stream.CanSeek ? path : null;
    }

    /// <summary>What messages call it.</summary>
    public string Name { get; }

    /// <summary>Null unless it is a file that can be opened again.</summary>
    public string? Path { get; }

    /// <summary>The first bytes; valid until the first read.</summary>
    public ReadOnlySpan<byte> Head
    {
        get
        {
            if (!_hasHead)
            {
                (_end, _hasHead) = (_stream.ReadAtLeast(_buffer, HeadBytes, throwOnEndOfStream: false), true);
            }

            return _buffer.AsSpan(0, _end);
        }
    }

    public override int Read(Span<byte> buffer)
    {
        if (_start == _end)
        {
            // Large reads go straight to the caller's memory.
            if (buffer.Length >= SmallRead)
            {
                return _stream.Read(buffer);
            }

            (_start, _end) = (0, _stream.Read(_buffer.AsSpan(0, SmallRead)));
        }

        int count = Math.Min(buffer.Length, _end - _start);
        _buffer.AsSpan(_start, count).CopyTo(buffer);
        _start += count;
        return count;
    }

    /// <summary>All of it, for a format that cannot be read in one pass.</summary>
    public byte[] ReadAll()
    {
        long expected = _stream.CanSeek ? _stream.Length : 0;
        var bytes = GC.AllocateUninitializedArray<byte>((int)Math.Clamp(expected, SmallRead, Limits.WholeFileBytes));
        int length = 0;
        while (expected <= Limits.WholeFileBytes && (length += ReadAtLeast(bytes.AsSpan(length), bytes.Length - length, throwOnEndOfStream: false)) == bytes.Length
            && ReadByte() is >= 0 and int next)
        {
            expected = length + 1L;
            Array.Resize(ref bytes, (int)Math.Min(2L * length, Limits.WholeFileBytes + 1L));
            bytes[length++] = (byte)next;
        }

        return expected > Limits.WholeFileBytes ? throw new ScanlinkException(ErrorKind.OverLimit, $"{Name} is over the limit of {Limits.WholeFileBytes} bytes for this format")
            : length == bytes.Length ? bytes : bytes[..length];
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _stream.Dispose();
        }

        base.Dispose(disposing);
    }
}
