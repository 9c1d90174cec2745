using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// What comes out of a noisy link, a little at a time. It keeps the link's own time, in bits sent, whatever is lost or
/// gained.
/// </summary>
internal sealed class Reception : ForwardStream
{
    private const int PiecesPerSecond = 250;

    private readonly ReadOnlyMemory<byte> _bytes;
    private readonly CancellationToken _stop;
    private readonly MemoryStream _arrived = new();
    private readonly NoisyChannel _channel;
    private readonly int _piece;
    private readonly List<long> _delivered = [];
    private readonly List<long> _times = [];
    private int _sent;

    public Reception(Transmission sent, Impairments channel, CancellationToken stop)
        : base(FileAccess.Read)
    {
        _bytes = sent.Bytes;
        _stop = stop;
        _channel = new NoisyChannel(_arrived, channel);
        _piece = (int)Math.Clamp(_bytes.Length / sent.Seconds / PiecesPerSecond, 16, 1 << 12);
    }

    public long Errors => _channel.Errors;

    public long Now => 8L * _sent;

    /// <summary>
    /// Whether what is read goes to the decoder as it is. If framing is taken off first, <see cref="Deliver"/> must be
    /// told of the rest.
    /// </summary>
    public bool IsFramed { get; set; }

    /// <summary>Sends so many more bytes, and lends what comes of them.</summary>
    public ReadOnlySpan<byte> Send(int count)
    {
        _stop.ThrowIfCancellationRequested();
        _arrived.SetLength(0);
        _channel.Write(_bytes.Span.Slice(_sent, count));
        _sent += count;
        if (_sent == _bytes.Length)
        {
            _channel.Complete();
        }

        _arrived.Position = 0;
        Deliver(IsFramed ? 0 : (int)_arrived.Length);
        return Transmission.Written(_arrived).Span;
    }

    /// <summary>Hands over all that arrives, piece by piece.</summary>
    public void Feed(Action<ReadOnlySpan<byte>> take)
    {
        while (_sent < _bytes.Length)
        {
            take(SendPiece());
        }
    }

    public override int Read(Span<byte> buffer)
    {
        while (_arrived.Position == _arrived.Length && _sent < _bytes.Length)
        {
            SendPiece();
        }

        return _arrived.Read(buffer);
    }

    /// <summary>Notes that the decoder gets so many more bytes now.</summary>
    public void Deliver(int count)
    {
        if (count > 0)
        {
            _delivered.Add((_delivered.Count == 0 ? 0 : _delivered[^1]) + (8L * count));
            _times.Add(Now);
        }
    }

    /// <summary>When a bit of the decoder's input came.</summary>
    public long TimeOf(long bit)
    {
        int found = _delivered.BinarySearch(bit + 1);
        int index = Math.Min(found < 0 ? ~found : found, _delivered.Count - 1);
        int last = index;

        // Frames that were held back while alignment was sought are delivered together.
        while (last + 1 < _times.Count && _times[last + 1] == _times[index])
        {
            last++;
        }

        return index < 0 ? Now : _times[last] - (_delivered[last] - bit);
    }

    protected override void Dispose(bool disposing)
    {
        _channel.Dispose();
        _arrived.Dispose();
        base.Dispose(disposing);
    }

    private ReadOnlySpan<byte> SendPiece() => Send(Math.Min(_piece, _bytes.Length - _sent));
}
