using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>
/// Sends Chapter 10 packets when their counters say: under transfer headers over UDP, and as they are over TCP.
/// </summary>
internal sealed class PacedPackets : PacedOutput
{
    /// <summary>
    /// Channels are recorded up to a second out of order. A longer step either way is a break in the recording.
    /// </summary>
    private const long LongestStep = 5 * TimeSpan.TicksPerSecond;

    /// <summary>A packet may be half a megabyte, which at once would overflow a receiver's socket.</summary>
    private const double FastestBurst = 400e6;

    private readonly Chapter10Splitter _splitter = new();
    private readonly Chapter10Packetizer? _packetizer;
    private readonly Transmitter _link;
    private readonly Pacer _pacer;
    private readonly long? _rate;
    private long? _counter;
    private long _ticks;
    private long _lastStep;
    private long _bytes;
    private double _free;

    /// <param name="link">Where they go.</param>
    /// <param name="pacer">The clock.</param>
    /// <param name="settings">The job's settings.</param>
    /// <param name="isTcp">Whether the link is a connection.</param>
    /// <param name="rate">The bits a second, in place of the counters.</param>
    public PacedPackets(Transmitter link, Pacer pacer, Settings settings, bool isTcp, long? rate)
    {
        _link = link;
        _pacer = pacer;
        _rate = rate;
        _packetizer = isTcp
            ? null
            : new(
                settings.Choice(LiveSettings.Transfer, 1, 2, 3) ?? 1,
                ChosenDatagram(settings, Chapter10Packetizer.ShortestDatagram) ?? UsualDatagram,
                Send
            );
    }

    public override void Write(ReadOnlySpan<byte> buffer) => _splitter.Write(buffer, Take);

    public override void EndRound()
    {
        _splitter.Clear();
        _counter = null;
        _ticks += _lastStep;
    }

    private void Take(ReadOnlySpan<byte> bytes)
    {
        // A setup record may be stamped long before the recording.
        var packet = new Chapter10Packet(bytes, isDamaged: false);
        if (packet.DataType != Chapter10Packet.SetupType)
        {
            Advance(packet.Counter);
        }

        if (_packetizer is null)
        {
            Send(bytes);
        }
        else
        {
            _packetizer.Write(bytes);
        }
    }

    private void Advance(long counter)
    {
        // The counter has 48 bits and may wrap.
        _counter ??= counter;
        long step = (counter - _counter.Value) << 16 >> 16;
        _counter = step is > 0 or < -LongestStep ? counter : _counter;
        if (step is > 0 and <= LongestStep)
        {
            _ticks += step;
            _lastStep = step;
        }
    }

    private void Send(ReadOnlySpan<byte> bytes)
    {
        double due = _rate is { } rate
            ? 8.0 * _bytes / rate
            : Math.Max(_free, (double)_ticks / TimeSpan.TicksPerSecond);
        _pacer.WaitUntil(due);
        _link.Send(bytes);
        _bytes += bytes.Length;
        _free = due + (8 * bytes.Length / FastestBurst);
    }
}
