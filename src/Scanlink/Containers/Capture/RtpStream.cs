using System.Buffers.Binary;

namespace Scanlink.Containers;

/// <summary>An RTP packet (RFC 3550), without its header, extension and padding.</summary>
internal sealed record RtpPacket(
    int PayloadType,
    bool IsMarked,
    ushort Sequence,
    uint Timestamp,
    uint Source,
    byte[] Payload
)
{
    /// <summary>Null for anything else.</summary>
    public static RtpPacket? Parse(ReadOnlySpan<byte> bytes)
    {
        if (bytes.Length < 12 || bytes[0] >> 6 != 2)
        {
            return null;
        }

        int start = 12 + (4 * (bytes[0] & 15)),
            end = bytes.Length - ((bytes[0] & 0x20) == 0 ? 0 : bytes[^1]);
        start +=
            (bytes[0] & 0x10) == 0
                ? 0
                : 4 + (start + 4 <= end ? 4 * BinaryPrimitives.ReadUInt16BigEndian(bytes[(start + 2)..]) : 0);
        return start > end
            ? null
            : new RtpPacket(
                bytes[1] & 0x7F,
                bytes[1] >= 0x80,
                BinaryPrimitives.ReadUInt16BigEndian(bytes[2..]),
                BinaryPrimitives.ReadUInt32BigEndian(bytes[4..]),
                BinaryPrimitives.ReadUInt32BigEndian(bytes[8..]),
                bytes[start..end].ToArray()
            );
    }
}

/// <summary>Puts one source's packets in order, drops duplicates, and says where some are missing.</summary>
/// <param name="deliver">Takes each packet, and whether any are lost before it.</param>
internal sealed class RtpStream(Action<RtpPacket, bool> deliver)
{
    /// <summary>How far out of order a packet may come.</summary>
    private const int Depth = 512;

    private readonly SortedList<long, RtpPacket> _waiting = [];
    private long? _highest,
        _delivered;

    public long Packets { get; private set; }

    public long Lost { get; private set; }

    public long Reordered { get; private set; }

    public long Duplicates { get; private set; }

    public void Add(RtpPacket packet)
    {
        long number = _highest + (short)(packet.Sequence - _highest ?? 0) ?? packet.Sequence;
        if (number < _highest - (4 * Depth))
        {
            // So far back is a sender that has started again.
            Complete();
            (_highest, _delivered) = (null, null);
        }

        if (number <= _delivered || !_waiting.TryAdd(number, packet))
        {
            Duplicates++;
            return;
        }

        (Packets, Reordered, _highest) = (
            Packets + 1,
            Reordered + (number < _highest ? 1 : 0),
            Math.Max(_highest ?? number, number)
        );
        Deliver(keep: Depth);
    }

    public void Complete() => Deliver(keep: 0);

    private void Deliver(int keep)
    {
        for (; _waiting.Count > keep; _waiting.RemoveAt(0))
        {
            long missing = _waiting.Keys[0] - _delivered - 1 ?? 0;
            (Lost, _delivered) = (Lost + missing, _waiting.Keys[0]);
            deliver(_waiting.Values[0], missing > 0);
        }
    }
}
