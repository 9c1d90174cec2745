using System.Buffers.Binary;

namespace Scanlink.Containers;

/// <summary>What some bytes of a frame start with. Where there is an EtherType for it, that is its value.</summary>
internal enum Layer
{
    Unknown = 0,

    /// <summary>IP of the version that its first byte gives.</summary>
    Ip = 0x0800,
    Ipv6 = 0x86DD,
    Ethernet = 0x6558,
    Vlan = 0x8100,
    ServiceVlan = 0x88A8,
    OldServiceVlan = 0x9100,
    Backbone = 0x88E7,
    Mpls = 0x8847,
    MulticastMpls = 0x8848,
    Pppoe = 0x8864,
    Ppp = 0x880B,
    Erspan2 = 0x88BE,
    Erspan3 = 0x22EB,
    Gre = 0x1_0000,
}

/// <summary>What follows a header, and how many bytes on.</summary>
internal readonly record struct NextLayer(Layer Layer, int Offset);

/// <summary>
/// Knows the headers of links, tunnels and mirror ports. Each gives the default for what it cannot follow.
/// </summary>
internal static class Encapsulation
{
    private const int VxlanPort = 4789;
    private const int TzspPort = 37_008;

    /// <summary>Null for a link type that is not read.</summary>
    public static NextLayer? OfLink(int linkType, ReadOnlySpan<byte> frame) =>
        linkType switch
        {
            1 => new(Layer.Ethernet, 0),

            // Loopback, and bare IP.
            0 or 108 => new(Layer.Ip, 4),
            12 or 14 or 101 or 228 or 229 => new(Layer.Ip, 0),
            9 or 50 => new(Layer.Ppp, 0),
            51 => new(Layer.Pppoe, 0),

            // Cisco's HDLC, and Linux's cooked headers.
            104 => Typed(frame, 2, 4),
            113 => Typed(frame, 14, 16),
            276 => Typed(frame, 0, 20),
            _ => null,
        };

    /// <summary>What is inside any layer but IP.</summary>
    public static NextLayer Of(Layer layer, ReadOnlySpan<byte> bytes) =>
        layer switch
        {
            Layer.Ethernet => Typed(bytes, 12, 14),
            Layer.Vlan or Layer.ServiceVlan or Layer.OldServiceVlan => Typed(bytes, 2, 4),
            Layer.Backbone => new(Layer.Ethernet, 4),
            Layer.Mpls or Layer.MulticastMpls => Mpls(bytes),
            Layer.Pppoe => new(Layer.Ppp, 6),
            Layer.Ppp => Ppp(bytes),
            Layer.Gre => Gre(bytes),
            Layer.Erspan2 => new(Layer.Ethernet, 8),
            Layer.Erspan3 => Erspan3(bytes),
            _ => default,
        };

    /// <summary>What IP carries under a protocol number, if that is a tunnel's.</summary>
    public static NextLayer OfProtocol(int protocol) =>
        protocol switch
        {
            4 or 41 => new(Layer.Ip, 0),
            47 => new(Layer.Gre, 0),
            97 => new(Layer.Ethernet, 2),
            137 => new(Layer.Mpls, 0),
            _ => default,
        };

    /// <summary>
    /// What a datagram carries if it is a tunnel's. A call may have any port, so the caller goes by whether IP shows
    /// inside. VXLAN and TZSP are often moved, and are known on any port.
    /// </summary>
    public static NextLayer OfDatagram(int port, ReadOnlySpan<byte> bytes) =>
        (port, bytes.Length) switch
        {
            (_, < 28) => default,
            _ when bytes is [1, 0 or 1, 0, 1, ..] => Tzsp(bytes),
            _ when bytes is [8, 0, 0, 0, _, _, _, 0, ..] => new(Layer.Ethernet, 8),
            (VxlanPort or 8472, _) when (bytes[0] & 8) != 0 => new(Layer.Ethernet, 8),
            (6081, _) when bytes[0] < 0x40 => Typed(bytes, 2, 8 + (4 * bytes[0])),
            (2152, _) => Gtp(bytes),
            (4754, _) => new(Layer.Gre, 0),
            (6635, _) => new(Layer.Mpls, 0),
            _ => default,
        };

    /// <summary>Whether a port is so surely a tunnel's that what is not IP in it is not a stream either.</summary>
    public static bool IsTunnelPort(int port, NextLayer inner) => inner != default && port is VxlanPort or TzspPort;

    private static int Half(ReadOnlySpan<byte> bytes, int at) => BinaryPrimitives.ReadUInt16BigEndian(bytes[at..]);

    /// <summary>
    /// A header with an EtherType in it. IEEE 802.3 has a length there, and the type after LLC and SNAP.
    /// </summary>
    private static NextLayer Typed(ReadOnlySpan<byte> bytes, int typeAt, int length)
    {
        const int LongestLength = 1500;
        if (bytes.Length < length)
        {
            return default;
        }

        int type = Half(bytes, typeAt);
        if (type <= LongestLength && bytes[length..] is [0xAA, 0xAA, 3, 0, 0, _, _, _, ..])
        {
            return new((Layer)Half(bytes, length + 6), length + 8);
        }

        return new((Layer)type, length);
    }

    /// <summary>RFC 1661. The address and control fields, and the top of the protocol, may be left out.</summary>
    private static NextLayer Ppp(ReadOnlySpan<byte> bytes)
    {
        int start = bytes is [0xFF, 3, ..] ? 2 : 0;
        return bytes[start..] switch
        {
            [0x21 or 0x57, ..] => new(Layer.Ip, start + 1),
            [0, 0x21 or 0x57, ..] => new(Layer.Ip, start + 2),
            [2, 0x81, ..] => new(Layer.Mpls, start + 2),
            _ => default,
        };
    }

    /// <summary>
    /// Nothing says what follows the last label: IP, or Ethernet with or without a control word (RFC 4448).
    /// </summary>
    private static NextLayer Mpls(ReadOnlySpan<byte> bytes)
    {
        int end = 4;
        while (end <= bytes.Length && (bytes[end - 2] & 1) == 0)
        {
            end += 4;
        }

        ReadOnlySpan<byte> rest = bytes[Math.Min(end, bytes.Length)..];
        if (rest.Length < 20)
        {
            return default;
        }

        if (rest[0] >> 4 == 0 && IsEthernet(rest[4..]))
        {
            return new(Layer.Ethernet, end + 4);
        }

        // A station's address can start as IP does, but it does not go on to give the packet's length.
        int stated = rest[0] >> 4 == 4 ? Half(rest, 2) : 40 + Half(rest, 4);
        bool isIp = rest[0] >> 4 is 4 or 6 && (stated == rest.Length || !IsEthernet(rest));
        return new(isIp ? Layer.Ip : Layer.Ethernet, end);
    }

    private static bool IsEthernet(ReadOnlySpan<byte> bytes) =>
        (Layer)Half(bytes, 12) switch
        {
            Layer.Ip => bytes[14] >> 4 == 4,
            Layer.Ipv6 => bytes[14] >> 4 == 6,
            Layer.Vlan or Layer.ServiceVlan or Layer.OldServiceVlan or Layer.Pppoe or Layer.Mpls => true,
            _ => false,
        };

    /// <summary>RFC 2784 and 2890, and version 1 of RFC 2637, which may add an acknowledgement.</summary>
    private static NextLayer Gre(ReadOnlySpan<byte> bytes)
    {
        const int Checksum = 0x80;
        const int Routing = 0x40;
        const int Key = 0x20;
        const int Sequence = 0x10;
        const int Acknowledgement = 0x81;
        if (bytes.Length < 4 || (bytes[0] & Routing) != 0)
        {
            return default;
        }

        int length = 4 + (4 * int.PopCount(bytes[0] & (Checksum | Key | Sequence)));
        length += (bytes[1] & 0x87) == Acknowledgement ? 4 : 0;
        var layer = (Layer)Half(bytes, 2);

        // ERSPAN's type I has no header of its own, and shows that by having no sequence number.
        return new(layer == Layer.Erspan2 && (bytes[0] & Sequence) == 0 ? Layer.Ethernet : layer, length);
    }

    private static NextLayer Erspan3(ReadOnlySpan<byte> bytes)
    {
        const int IpFrame = 2;
        if (bytes.Length < 12)
        {
            return default;
        }

        int frameType = (bytes[10] >> 2) & 0x1F;
        bool hasSubheader = (bytes[11] & 1) != 0;
        return new(frameType == IpFrame ? Layer.Ip : Layer.Ethernet, hasSubheader ? 20 : 12);
    }

    /// <summary>After four bytes come tags, each with a length but for padding and the end.</summary>
    private static NextLayer Tzsp(ReadOnlySpan<byte> bytes)
    {
        const int Padding = 0;
        const int End = 1;
        for (int at = 4; at + 1 < bytes.Length; at += bytes[at] == Padding ? 1 : 2 + bytes[at + 1])
        {
            if (bytes[at] == End)
            {
                return new(Layer.Ethernet, at + 1);
            }
        }

        return default;
    }

    /// <summary>A user's packet in GTP-U, after any optional fields and extension headers.</summary>
    private static NextLayer Gtp(ReadOnlySpan<byte> bytes)
    {
        if (bytes is not [>= 0x30 and <= 0x37, 0xFF, ..])
        {
            return default;
        }

        int length = (bytes[0] & 7) == 0 ? 8 : 12;
        bool hasExtensions = (bytes[0] & 4) != 0;
        while (hasExtensions && length < bytes.Length && bytes[length - 1] != 0 && bytes[length] != 0)
        {
            length += 4 * bytes[length];
        }

        return new(Layer.Ip, length);
    }
}
