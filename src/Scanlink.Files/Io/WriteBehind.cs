using System.Collections.Concurrent;
using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>Hands a file's bytes to a second thread, since writing raw video takes as long as decoding it.</summary>
internal sealed class WriteBehind : ForwardStream
{
    private const int ChunkBytes = 1 << 19;
    private const int Chunks = 3;

    private readonly BlockingCollection<ArraySegment<byte>> _full = [];
    private readonly BlockingCollection<byte[]> _empty = [];
    private readonly Thread _writer;
    private byte[] _chunk = new byte[ChunkBytes];
    private int _length;
    private volatile IOException? _failure;

    public WriteBehind(Stream output)
        : base(FileAccess.Write)
    {
        for (int i = 1; i < Chunks; i++)
        {
            _empty.Add(new byte[ChunkBytes]);
        }

        _writer = new Thread(() => Serve(output)) { IsBackground = true };
        _writer.Start();
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            int count = Math.Min(buffer.Length, ChunkBytes - _length);
            buffer[..count].CopyTo(_chunk.AsSpan(_length));
            buffer = buffer[count..];
            _length += count;
            if (_length == ChunkBytes)
            {
                _full.Add(_chunk);
                _chunk = _failure is null ? _empty.Take() : throw _failure;
                _length = 0;
            }
        }
    }

    /// <summary>Waits until all is written.</summary>
    public void Complete()
    {
        _full.Add(new ArraySegment<byte>(_chunk, 0, _length));
        _full.CompleteAdding();
        _writer.Join();
        if (_failure is not null)
        {
            throw _failure;
        }
    }

    protected override void Dispose(bool disposing)
    {
        if (disposing)
        {
            _full.CompleteAdding();
            _writer.Join();
            _full.Dispose();
            _empty.Dispose();
        }

        base.Dispose(disposing);
    }

    private void Serve(Stream output)
    {
        foreach (ArraySegment<byte> chunk in _full.GetConsumingEnumerable())
        {
            try
            {
                output.Write(_failure is null ? chunk : []);
            }
            catch (IOException exception)
            {
                _failure = exception;
            }

            _empty.Add(chunk.Array!);
        }
    }
}
