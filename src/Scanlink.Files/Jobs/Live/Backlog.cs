using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>
/// The bytes between the thread that listens and the one that decodes, with the places where one stream ends and the
/// next starts.
/// </summary>
internal sealed class Backlog
{
    private const int CapacityBytes = 1 << 24;

    private readonly ByteWindow _bytes = new();
    private readonly Queue<long> _ends = [];
    private readonly LinkState _link;
    private long _lastEnd;
    private bool _isClosed;

    public Backlog(LinkState link)
    {
        _link = link;
        link.CapacityBytes = CapacityBytes;
    }

    /// <summary>
    /// Never waits. When it is full, all that waits is dropped, so that the decoder goes on from the present.
    /// </summary>
    public void Write(ReadOnlySpan<byte> bytes)
    {
        lock (_bytes)
        {
            if (_bytes.Length + bytes.Length > CapacityBytes)
            {
                _link.OverflowBytes += _bytes.Length;
                _bytes.DropBefore(_bytes.End);
                while (_ends.Count > 1)
                {
                    _ends.Dequeue();
                }
            }

            _bytes.Append(bytes);
            _link.WaitingBytes = _bytes.Length;
        }
    }

    /// <summary>
    /// Lets the decoder at what has been written. Once for a run of datagrams saves waking it for each.
    /// </summary>
    public void Announce()
    {
        lock (_bytes)
        {
            Monitor.Pulse(_bytes);
        }
    }

    /// <param name="isLast">Whether no other will follow.</param>
    public void EndStream(bool isLast = false)
    {
        lock (_bytes)
        {
            if (_lastEnd < _bytes.End)
            {
                _lastEnd = _bytes.End;
                _ends.Enqueue(_lastEnd);
            }

            _isClosed |= isLast;
            Monitor.Pulse(_bytes);
        }
    }

    /// <summary>Waits for bytes; 0 at the end of a stream, until <see cref="NextStream"/>.</summary>
    public int Read(Span<byte> buffer)
    {
        lock (_bytes)
        {
            while (_bytes.Length == 0 && _ends.Count == 0 && !_isClosed)
            {
                Monitor.Wait(_bytes);
            }

            int count = (int)
                Math.Clamp((_ends.TryPeek(out long end) ? end : _bytes.End) - _bytes.Start, 0, buffer.Length);
            _bytes.Span[..count].CopyTo(buffer);
            _bytes.DropBefore(_bytes.Start + count);
            _link.WaitingBytes = _bytes.Length;
            return count;
        }
    }

    /// <summary>Steps over the end of a stream, if reading has come to one; false if nothing more will come.</summary>
    public bool NextStream()
    {
        lock (_bytes)
        {
            if (_ends.TryPeek(out long end) && end <= _bytes.Start)
            {
                _ends.Dequeue();
            }

            return !_isClosed || _bytes.Length > 0;
        }
    }
}
