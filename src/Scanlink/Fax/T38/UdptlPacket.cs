using System.Buffers.Binary;

namespace Scanlink.Fax;

/// <summary>A UDPTL datagram (T.38 9.1).</summary>
/// <param name="Sequence">The number of its primary packet.</param>
/// <param name="Packets">The primary, and then the ones before it, newest first.</param>
internal sealed record UdptlPacket(ushort Sequence, IReadOnlyList<ReadOnlyMemory<byte>> Packets)
{
    /// <summary>Null for anything else. Parity packets are passed over, and only their primary is used.</summary>
    public static UdptlPacket? Parse(ReadOnlyMemory<byte> datagram)
    {
        int position = 2;
        if (
            ReadPacket() is not { } primary
            || (IfpPacket.Parse(primary, false) ?? IfpPacket.Parse(primary, true)) is null
            || position >= datagram.Length
            || datagram.Span[position++] is not (0 or 0x80)
        )
        {
            return null;
        }

        bool isParity = datagram.Span[position - 1] != 0;
        List<ReadOnlyMemory<byte>> packets = [primary];
        int count = isParity && ReadPacket() is null ? -1 : ReadLength();
        for (; count > 0 && ReadPacket() is { } secondary; count--)
        {
            packets.AddRange(isParity ? [] : [secondary]);
        }

        return count == 0 && !datagram.Span[position..].ContainsAnyExcept((byte)0)
            ? new UdptlPacket(BinaryPrimitives.ReadUInt16BigEndian(datagram.Span), packets)
            : null;

        int ReadLength()
        {
            (int length, int size) = datagram.Span[Math.Min(position, datagram.Length)..] switch
            {
                [< 0x80 and var only, ..] => (only, 1),
                [< 0xC0 and var high, var low, ..] => (((high & 0x3F) << 8) | low, 2),
                _ => (-1, 0),
            };
            position += size;
            return length;
        }

        ReadOnlyMemory<byte>? ReadPacket() =>
            ReadLength() is >= 0 and int length && (position += length) <= datagram.Length
                ? datagram.Slice(position - length, length)
                : default(ReadOnlyMemory<byte>?);
    }

    public byte[] ToBytes() =>
        [
            (byte)(Sequence >> 8),
            (byte)Sequence,
            .. WithLength(Packets[0]),
            0,
            (byte)(Packets.Count - 1),
            .. Packets.Skip(1).SelectMany(WithLength),
        ];

    private static byte[] WithLength(ReadOnlyMemory<byte> packet) =>
        packet.Length < 0x80
            ? [(byte)packet.Length, .. packet.Span]
            : [(byte)(0x80 | (packet.Length >> 8)), (byte)packet.Length, .. packet.Span];
}
