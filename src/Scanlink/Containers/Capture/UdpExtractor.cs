using System.Buffers.Binary;

namespace Scanlink.Containers;

/// <summary>One end of a UDP flow. An IPv4 address is in the low bits.</summary>
internal readonly record struct UdpEnd(UInt128 Address, int Port)
{
    public override string ToString() =>
        Address > 1 && Address <= uint.MaxValue
            ? $"{(byte)(Address >> 24)}.{(byte)(Address >> 16)}.{(byte)(Address >> 8)}.{(byte)Address}:{Port}"
            : $"[{string.Join(':', Address.ToString("x32", null).Chunk(4).Select(group => new string(group).TrimStart('0').PadLeft(1, '0')))}]:{Port}";
}

internal sealed record Datagram(TimeSpan Time, UdpEnd From, UdpEnd To, byte[] Payload);

/// <summary>Takes whole UDP datagrams out of captured frames: over Ethernet with any VLAN tags, Linux cooked headers, loopback or bare IP, and from IP fragments.</summary>
internal sealed class UdpExtractor
{
    private const int Udp = 17,
        MostUnfinished = 64;

    private readonly OrderedDictionary<
        (UInt128 From, UInt128 To, uint Id),
        SortedList<int, (byte[] Bytes, bool IsLast)>
    > _fragments = [];

    /// <summary>Null for any other frame, and for a datagram that is cut short or not yet whole.</summary>
    public Datagram? Extract(CapturedFrame frame)
    {
        ReadOnlySpan<byte> packet = Network(frame.LinkType, frame.Bytes),
            udp = [];
        (UInt128 From, UInt128 To) hosts = default;
        if (
            packet is [>= 0x45 and <= 0x4F, ..]
            && packet.Length >= 20
            && packet[9] == Udp
            && (Half(packet, 2) is > 0 and int stated ? stated : packet.Length) is var total
            && total <= packet.Length
            && 4 * (packet[0] & 15) <= total
        )
        {
            hosts = (
                BinaryPrimitives.ReadUInt32BigEndian(packet[12..]),
                BinaryPrimitives.ReadUInt32BigEndian(packet[16..])
            );
            udp = Join(
                (hosts.From, hosts.To, (uint)Half(packet, 4)),
                8 * (Half(packet, 6) & 0x1FFF),
                (packet[6] & 0x20) == 0,
                packet[(4 * (packet[0] & 15))..total]
            );
        }
        else if (packet is [>= 0x60 and <= 0x6F, ..] && packet.Length >= 40 && 40 + Half(packet, 4) <= packet.Length)
        {
            hosts = (
                BinaryPrimitives.ReadUInt128BigEndian(packet[8..]),
                BinaryPrimitives.ReadUInt128BigEndian(packet[24..])
            );
            udp = AfterExtensions(hosts, packet[6], packet.Slice(40, Half(packet, 4)));
        }

        return udp.Length >= 8 && Half(udp, 4) is >= 8 and int length && length <= udp.Length
            ? new Datagram(
                frame.Time,
                new(hosts.From, Half(udp, 0)),
                new(hosts.To, Half(udp, 2)),
                udp[8..length].ToArray()
            )
            : null;
    }

    private static int Half(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]);

    private static ReadOnlySpan<byte> Network(int linkType, ReadOnlySpan<byte> frame)
    {
        var (typeAt, start) = linkType switch
        {
            1 => (12, 14),
            113 => (14, 16),
            276 => (0, 20),
            0 or 108 => (-1, 4),
            12 or 14 or 101 or 228 or 229 => (-1, 0),
            _ => (-1, int.MaxValue),
        };
        while (typeAt >= 0 && start + 4 <= frame.Length && Half(frame, typeAt) is 0x8100 or 0x88A8 or 0x9100)
        {
            (typeAt, start) = (start + 2, start + 4);
        }

        return start <= frame.Length && (typeAt < 0 || Half(frame, typeAt) is 0x0800 or 0x86DD) ? frame[start..] : [];
    }

    private ReadOnlySpan<byte> AfterExtensions((UInt128 From, UInt128 To) hosts, int next, ReadOnlySpan<byte> rest)
    {
        const int Fragment = 44;
        while (next is 0 or 43 or 60 && rest.Length >= 8)
        {
            next = rest[0];
            rest = rest[Math.Min(8 * (rest[1] + 1), rest.Length)..];
        }

        return next == Udp ? rest
            : next == Fragment && rest is [Udp, _, _, _, _, _, _, _, ..]
                ? Join(
                    (hosts.From, hosts.To, BinaryPrimitives.ReadUInt32BigEndian(rest[4..])),
                    Half(rest, 2) & ~7,
                    (rest[3] & 1) == 0,
                    rest[8..]
                )
            : [];
    }

    private ReadOnlySpan<byte> Join((UInt128, UInt128, uint) key, int offset, bool isLast, ReadOnlySpan<byte> bytes)
    {
        if (offset == 0 && isLast)
        {
            return bytes;
        }

        if (_fragments.TryAdd(key, []) && _fragments.Count > MostUnfinished)
        {
            _fragments.RemoveAt(0);
        }

        SortedList<int, (byte[] Bytes, bool IsLast)> parts = _fragments[key];
        parts[offset] = (bytes.ToArray(), isLast);
        bool isWhole =
            parts.Values[^1].IsLast
            && parts.Aggregate(0, (end, part) => part.Key == end ? end + part.Value.Bytes.Length : -1) > 0;
        return (isWhole || parts.Count > MostUnfinished) && _fragments.Remove(key) && isWhole
            ? parts.Values.SelectMany(part => part.Bytes).ToArray()
            : [];
    }
}
