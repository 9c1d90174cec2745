using System.Buffers.Binary;

namespace Scanlink.Containers;

/// <summary>
/// Puts Chapter 10 packets into UDP datagrams (IRIG 106, 10.3.9.1). Each packet starts a datagram, so none waits for
/// the next.
/// </summary>
/// <param name="format">The transfer header's format: 1, 2 or 3.</param>
/// <param name="datagramBytes">The most bytes in a datagram, header included.</param>
/// <param name="send">Is lent each datagram.</param>
internal sealed class Chapter10Packetizer(int format, int datagramBytes, Action<ReadOnlySpan<byte>> send)
{
    /// <summary>Room for a packet's header in its first segment.</summary>
    public const int ShortestDatagram = TransferHeader.Longest + Chapter10Packet.HeaderBytes;

    private readonly byte[] _datagram = new byte[datagramBytes & ~3];
    private uint _sequence;

    public void Write(ReadOnlySpan<byte> packet)
    {
        for (int offset = 0, count; offset < packet.Length; offset += count, _sequence++)
        {
            int header = WriteHeader(packet, offset);
            count = Math.Min(packet.Length - offset, _datagram.Length - header);
            packet.Slice(offset, count).CopyTo(_datagram.AsSpan(header));
            send(_datagram.AsSpan(0, header + count));
        }
    }

    private int WriteHeader(ReadOnlySpan<byte> bytes, int offset)
    {
        var packet = new Chapter10Packet(bytes, isDamaged: false);
        int wholeHeader = format == 1 ? 4 : TransferHeader.Longest;
        uint segmented = bytes.Length + wholeHeader > _datagram.Length ? 1u : 0;
        uint first = (_sequence << 8) | (segmented << 4) | (uint)format;
        return format switch
        {
            1 when segmented == 0 => Put(first),
            1 => Put(first, (uint)((packet.Sequence << 16) | packet.Channel), (uint)offset),
            2 => Put(
                first,
                (uint)((offset >> 16 << 24) | ((bytes.Length / 4) & 0xFF_FFFF)),
                (uint)((offset << 16) | packet.Channel)
            ),
            _ => Put(offset == 0 ? (8u << 16) | 3 : 3, _sequence),
        };
    }

    private int Put(params ReadOnlySpan<uint> words)
    {
        for (int i = 0; i < words.Length; i++)
        {
            BinaryPrimitives.WriteUInt32LittleEndian(
                _datagram.AsSpan(4 * i),
                format == 2 ? BinaryPrimitives.ReverseEndianness(words[i]) : words[i]
            );
        }

        return 4 * words.Length;
    }
}
