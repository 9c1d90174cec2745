using System.Buffers.Binary;

namespace Scanlink.Containers;

/// <summary>
/// Takes UDP datagrams and TCP segments out of captured frames, through tunnels and IP fragments.
/// <see cref="Encapsulation"/> steps over one header after another until IP is reached. <see cref="IpFragments"/> holds
/// fragments until their packet is whole, and a tunnel's payload goes round again, to a bounded depth.
/// </summary>
internal sealed class PacketExtractor(IPacketSink sink)
{
    /// <summary>The headers that may lie inside each other.</summary>
    private const int DeepestNesting = 24;
    private const int Tcp = 6;
    private const int Udp = 17;
    private const int Fragment = 44;
    private const int Esp = 50;
    private const int Authentication = 51;

    private readonly IpFragments _fragments = new();
    private TimeSpan _time;

    public long Frames { get; private set; }

    public long TcpSegments { get; private set; }

    /// <summary>The packets of IPsec, which may hide anything.</summary>
    public long EncryptedPackets { get; private set; }

    /// <summary>The datagrams, and the fragments, of which the capture kept only a start.</summary>
    public long CutDatagrams { get; private set; }

    public long CutSegments { get; private set; }

    /// <summary>A link type that was met and is not read.</summary>
    public int? UnknownLinkType { get; private set; }

    public void Add(CapturedFrame frame)
    {
        Frames++;
        _time = frame.Time;
        if (Encapsulation.OfLink(frame.LinkType, frame.Bytes.Span) is { } inner)
        {
            Follow(inner, frame.Bytes.Span, 0);
        }
        else
        {
            UnknownLinkType = frame.LinkType;
        }
    }

    private static int Half(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]);

    /// <summary>Whether an IP packet was reached.</summary>
    private bool Follow(NextLayer inner, ReadOnlySpan<byte> bytes, int depth)
    {
        for (; inner.Layer != Layer.Unknown && inner.Offset < bytes.Length && depth < DeepestNesting; depth++)
        {
            bytes = bytes[inner.Offset..];
            if (inner.Layer is Layer.Ip or Layer.Ipv6)
            {
                return bytes[0] >> 4 == 6 ? Version6(bytes, depth + 1) : Version4(bytes, depth + 1);
            }

            inner = Encapsulation.Of(inner.Layer, bytes);
        }

        return false;
    }

    private bool Version4(ReadOnlySpan<byte> bytes, int depth)
    {
        if (bytes.Length < 20 || bytes[0] is < 0x45 or > 0x4F)
        {
            return false;
        }

        // A packet that the network card has yet to segment may state no length.
        int total = Half(bytes, 2) == 0 ? bytes.Length : Half(bytes, 2);
        int header = 4 * (bytes[0] & 15);
        if (header > Math.Min(total, bytes.Length))
        {
            return false;
        }

        var packet = new FragmentKey(
            BinaryPrimitives.ReadUInt32BigEndian(bytes[12..]),
            BinaryPrimitives.ReadUInt32BigEndian(bytes[16..]),
            bytes[9],
            (uint)Half(bytes, 4)
        );
        var part = new Part(8 * (Half(bytes, 6) & 0x1FFF), IsLast: (bytes[6] & 0x20) == 0, IsCut: total > bytes.Length);
        Join(packet, part, bytes[header..Math.Min(total, bytes.Length)], depth);
        return true;
    }

    private bool Version6(ReadOnlySpan<byte> bytes, int depth)
    {
        const int Header = 40;
        if (bytes.Length < Header)
        {
            return false;
        }

        int total = Header + Half(bytes, 4);
        var packet = new FragmentKey(
            BinaryPrimitives.ReadUInt128BigEndian(bytes[8..]),
            BinaryPrimitives.ReadUInt128BigEndian(bytes[24..]),
            bytes[6],
            0
        );
        Carry(packet, bytes[Header..Math.Min(total, bytes.Length)], isCut: total > bytes.Length, depth);
        return true;
    }

    private void Join(FragmentKey packet, Part part, ReadOnlySpan<byte> bytes, int depth)
    {
        if (part is { Offset: 0, IsLast: true })
        {
            Carry(packet, bytes, part.IsCut, depth);
        }
        else if (part.IsCut)
        {
            CutDatagrams++;
        }
        else if (_fragments.Add(packet, _time, part.Offset, part.IsLast, bytes) is { } whole)
        {
            Carry(packet, whole, isCut: false, depth);
        }
    }

    /// <summary>Follows what comes after an IP header.</summary>
    private void Carry(FragmentKey packet, ReadOnlySpan<byte> bytes, bool isCut, int depth)
    {
        int protocol = packet.Protocol;
        while (protocol is 0 or 43 or 60 or Authentication && bytes.Length >= 8)
        {
            int length = protocol == Authentication ? 4 * (bytes[1] + 2) : 8 * (bytes[1] + 1);
            protocol = bytes[0];
            bytes = bytes[Math.Min(length, bytes.Length)..];
        }

        switch (protocol)
        {
            case Udp:
                TakeUdp(packet, bytes, isCut, depth);
                break;
            case Tcp:
                CutSegments += isCut ? 1 : 0;
                TakeTcp(packet, bytes);
                break;
            case Esp:
                EncryptedPackets++;
                break;
            case Fragment when bytes.Length >= 8 && depth < DeepestNesting:
                packet = packet with { Protocol = bytes[0], Id = BinaryPrimitives.ReadUInt32BigEndian(bytes[4..]) };
                Join(packet, new Part(Half(bytes, 2) & ~7, IsLast: (bytes[3] & 1) == 0, isCut), bytes[8..], depth + 1);
                break;
            default:
                NextLayer inner = Encapsulation.OfProtocol(protocol);
                bool isReached = Follow(inner, bytes, depth);
                CutDatagrams += isCut && inner != default && !isReached ? 1 : 0;
                break;
        }
    }

    private void TakeUdp(FragmentKey packet, ReadOnlySpan<byte> bytes, bool isCut, int depth)
    {
        const int Header = 8;
        int length = bytes.Length < Header ? 0 : Half(bytes, 4);
        if (length < Header || (length > bytes.Length && !isCut))
        {
            CutDatagrams += isCut ? 1 : 0;
            return;
        }

        var flow = new Flow(new(packet.From, Half(bytes, 0)), new(packet.To, Half(bytes, 2)));
        ReadOnlySpan<byte> payload = bytes[Header..Math.Min(length, bytes.Length)];
        NextLayer inner = Encapsulation.OfDatagram(flow.To.Port, payload);
        if (Follow(inner, payload, depth) || Encapsulation.IsTunnelPort(flow.To.Port, inner))
        {
            return;
        }

        CutDatagrams += length > bytes.Length ? 1 : 0;
        sink.Take(new Datagram(_time, flow, payload.ToArray()) { IsCut = length > bytes.Length });
    }

    private void TakeTcp(FragmentKey packet, ReadOnlySpan<byte> bytes)
    {
        TcpSegments++;
        int header = bytes.Length < 20 ? 0 : 4 * (bytes[12] >> 4);
        if (header >= 20 && header < bytes.Length)
        {
            var flow = new Flow(new(packet.From, Half(bytes, 0)), new(packet.To, Half(bytes, 2)));
            sink.Take(_time, flow, BinaryPrimitives.ReadUInt32BigEndian(bytes[4..]), bytes[header..]);
        }
    }

    /// <summary>Where a fragment lies in its packet, and whether the capture has only its start.</summary>
    private readonly record struct Part(int Offset, bool IsLast, bool IsCut);
}
