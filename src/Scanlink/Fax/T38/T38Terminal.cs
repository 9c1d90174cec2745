namespace Scanlink.Fax;

/// <summary>What a call's signalling would settle about T.38.</summary>
public sealed record T38Options
{
    /// <summary>How many earlier packets each datagram repeats, from 0 to 8.</summary>
    public int Redundancy { get; init; } = 3;

    /// <summary>
    /// Whether to send in the ASN.1 syntax of 2002, or in that of 1998. If null, it is that of 1998 until the far end
    /// shows otherwise.
    /// </summary>
    public bool? IsSyntax2002 { get; init; }

    /// <summary>How many times as fast as a modem to send, from 1 to 100. A far end behind a gateway needs 1.</summary>
    public double Pace { get; init; } = 1;
}

/// <summary>
/// Carries a <see cref="T30Terminal"/>'s call in the UDPTL datagrams of T.38. The caller moves the datagrams, and polls
/// every 10 ms or so.
/// </summary>
/// <remarks>
/// <see cref="SignalPacer"/> cuts each outgoing signal into IFP packets, timed as a modem would send them. Incoming
/// datagrams are put in order and recovered by a <see cref="UdptlReceiver"/>, and a <see cref="SignalAssembler"/> makes
/// signals of their packets.
/// </remarks>
public sealed class T38Terminal
{
    /// <summary>
    /// A packet that a pause follows has no later datagram to repeat it soon, so its own is sent this often.
    /// </summary>
    private const int Copies = 3;

    private readonly T30Terminal _terminal;
    private readonly T38Options _options;
    private readonly SignalAssembler _assembler;
    private readonly UdptlReceiver _receiver;
    private readonly List<ReadOnlyMemory<byte>> _history = [];
    private readonly Queue<byte[]> _ready = [];
    private IEnumerator<(byte[]? Packet, TimeSpan Duration)>? _sending;
    private TimeSpan _due;
    private ushort _sequence;
    private long _activity;

    /// <summary>Takes over the signals and the time of a terminal that has just been made.</summary>
    /// <exception cref="ScanlinkException">The options cannot be used.</exception>
    public T38Terminal(T30Terminal terminal, T38Options? options = null)
    {
        _terminal = terminal ?? throw new ArgumentNullException(nameof(terminal));
        _options = options ?? new();
        ScanlinkException.RequireSetting(
            _options is { Redundancy: >= 0 and <= 8, Pace: >= 1 and <= 100 },
            "the redundancy is from 0 to 8, and the pace from 1 to 100"
        );
        _assembler = new SignalAssembler(Hear);
        _receiver = new UdptlReceiver(_assembler, TimeSpan.FromMilliseconds(120));
    }

    /// <summary>Whether the call is over and its last datagram has been taken.</summary>
    public bool HasEnded => _terminal.HasEnded && _ready.Count == 0;

    /// <summary>The far end's packets that neither redundancy nor parity made up for.</summary>
    public long LostPackets => _receiver.Lost;

    /// <summary>Takes a datagram at a time since the start of the call. False if it is not T.38.</summary>
    public bool Receive(ReadOnlySpan<byte> datagram, TimeSpan now)
    {
        if (UdptlPacket.Parse(datagram.ToArray()) is not { } packet || !(packet.IsCredible || _receiver.Packets > 0))
        {
            return false;
        }

        _terminal.Advance(now);
        _receiver.Add(packet, now);
        Listen(now);
        return true;
    }

    /// <summary>Runs the timers, and gives the next datagram that is due. Call it until it gives null.</summary>
    public byte[]? Poll(TimeSpan now)
    {
        Listen(now);
        _terminal.Advance(now);
        while (_ready.Count == 0 && now >= _due)
        {
            if (_sending is null && _terminal.TakeSignal() is { } signal)
            {
                bool isSyntax2002 = _options.IsSyntax2002 ?? _assembler.IsSyntax2002 ?? false;
                _sending = SignalPacer.Cut(signal, isSyntax2002).GetEnumerator();
                _due = now;
            }

            if (_sending is null)
            {
                break;
            }

            Step();
        }

        return _ready.TryDequeue(out byte[]? datagram) ? datagram : null;
    }

    /// <summary>
    /// Gives the call up at once, keeping what has arrived of a page. Poll on until <see cref="HasEnded"/>, so that the
    /// far end is told.
    /// </summary>
    public void HangUp()
    {
        _receiver.Complete();
        _sending = null;
        _terminal.HangUp();
    }

    private void Hear(HeardSignal heard)
    {
        if (heard.Signal is { } signal)
        {
            _activity = _assembler.Activity;
            _terminal.Hear(signal);
        }
    }

    private void Listen(TimeSpan now)
    {
        _receiver.Advance(now);
        _assembler.Advance(now);
        if (_assembler.Activity != _activity)
        {
            _activity = _assembler.Activity;
            _terminal.NoteCarrier();
        }
    }

    private void Step()
    {
        if (!_sending!.MoveNext())
        {
            _sending = null;
            _terminal.NoteSent();
            return;
        }

        var (packet, duration) = _sending.Current;
        _due += duration / _options.Pace;
        if (packet is not null)
        {
            _history.Insert(0, packet);
            _history.RemoveRange(
                Math.Min(_history.Count, _options.Redundancy + 1),
                Math.Max(0, _history.Count - _options.Redundancy - 1)
            );
            byte[] datagram = new UdptlPacket(_sequence++, _history).ToBytes();
            for (
                int copy =
                    _options.Redundancy > 0 && (duration == default || duration.TotalMilliseconds > 60) ? Copies : 1;
                copy > 0;
                copy--
            )
            {
                _ready.Enqueue(datagram);
            }
        }
    }
}
