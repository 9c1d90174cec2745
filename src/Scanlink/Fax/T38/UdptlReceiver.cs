namespace Scanlink.Fax;

/// <summary>Gives the packets of one direction once each and in order, filling gaps from the redundant copies.</summary>
/// <param name="assembler">Takes them.</param>
/// <param name="patience">How long a gap may wait for a late packet.</param>
internal sealed class UdptlReceiver(SignalAssembler assembler, TimeSpan patience)
{
    private const int Remembered = 1024,
        MostHeld = 64,
        FarthestGap = 8192;

    private readonly SortedList<long, (ReadOnlyMemory<byte> Packet, TimeSpan Time)> _held = [];
    private readonly Dictionary<long, ReadOnlyMemory<byte>> _recent = [];
    private long? _next;
    private TimeSpan _lastHeard;

    public long Packets { get; private set; }

    public long Recovered { get; private set; }

    public long Lost { get; private set; }

    public long Duplicates { get; private set; }

    public void Add(UdptlPacket datagram, TimeSpan now)
    {
        long number = _next is { } next ? next + (short)(datagram.Sequence - next) : datagram.Sequence;
        bool isKnown = _recent.TryGetValue(number, out ReadOnlyMemory<byte> known);
        if (
            _next is null
            || number - _next is < -Remembered or > FarthestGap
            || (isKnown && !known.Span.SequenceEqual(datagram.Packets[0].Span))
            || StartsAgain(datagram, number, now)
        )
        {
            // The numbers have started again, as for a new call between the same ports.
            Complete();
            _recent.Clear();
            (number, isKnown) = (datagram.Sequence, false);
            _next = Math.Max(0, number - datagram.Packets.Count + 1);
        }

        (Duplicates, _lastHeard) = (Duplicates + (isKnown || _held.ContainsKey(number) ? 1 : 0), now);
        for (int age = 0; age < datagram.Packets.Count && number - age >= _next; age++)
        {
            Recovered += _held.TryAdd(number - age, (datagram.Packets[age], now)) && age > 0 ? 1 : 0;
        }

        Advance(now);
    }

    public void Advance(TimeSpan now)
    {
        while (
            _held.Count > 0
            && (_held.Keys[0] == _next || _held.Count > MostHeld || now - _held.Values[0].Time >= patience)
        )
        {
            Release();
        }
    }

    public void Complete()
    {
        while (_held.Count > 0)
        {
            Release();
        }

        assembler.Flush();
    }

    /// <summary>A new call opens with the same packets as the last one did, but no copy comes so late.</summary>
    private bool StartsAgain(UdptlPacket datagram, long number, TimeSpan now) =>
        datagram.Sequence == 0 && _next - number > MostHeld && now - _lastHeard > TimeSpan.FromSeconds(1);

    private void Release()
    {
        (long number, (ReadOnlyMemory<byte> packet, TimeSpan time)) = (_held.Keys[0], _held.Values[0]);
        int lost = (int)(number - _next!.Value);
        _held.RemoveAt(0);
        for (long old = _next.Value - Remembered; old <= number - Remembered; old++)
        {
            _recent.Remove(old);
        }

        (_recent[number], _next, Packets, Lost) = (packet, number + 1, Packets + 1, Lost + lost);
        assembler.Add(packet, lost, time);
    }
}
