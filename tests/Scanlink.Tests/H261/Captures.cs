using static Scanlink.Tests.HandMade;

namespace Scanlink.Tests;

/// <summary>Network captures put together by hand.</summary>
internal static class Captures
{
    /// <summary>A UDP datagram as IP packets: version 4 in fragments of at most 600 bytes, or version 6.</summary>
    public static IEnumerable<byte[]> Ip(
        byte[] payload,
        int id,
        bool isVersion6 = false,
        int from = 5004,
        int to = 5006
    )
    {
        byte[] udp = [.. Big(from, 2), .. Big(to, 2), .. Big(payload.Length + 8, 2), 0, 0, .. payload];
        return isVersion6
            ?
            [
                [0x60, 0, 0, 0, .. Big(udp.Length, 2), 17, 64, .. new byte[15], 1, .. new byte[15], 1, .. udp],
            ]
            : udp.Chunk(600)
                .Select(
                    (part, i) =>
                        (byte[])
                            [
                                0x45,
                                0,
                                .. Big(20 + part.Length, 2),
                                .. Big(id, 2),
                                .. Big((75 * i) | (600 * (i + 1) < udp.Length ? 0x2000 : 0), 2),
                                64,
                                17,
                                0,
                                0,
                                127,
                                0,
                                0,
                                1,
                                127,
                                0,
                                0,
                                1,
                                .. part,
                            ]
                );
    }

    /// <summary>
    /// A little-endian pcap or a big-endian pcapng, of Ethernet with a VLAN tag (1), Linux cooked headers (113, 276) or
    /// bare IP (101).
    /// </summary>
    public static byte[] File(IEnumerable<byte[]> packets, bool isNextGeneration, int linkType)
    {
        IEnumerable<byte[]> frames = packets.Select(packet =>
        {
            byte[] type = Big(packet[0] == 0x60 ? 0x86DD : 0x0800, 2);
            return (byte[])
                [
                    .. linkType switch
                    {
                        1 => [.. new byte[12], 0x81, 0, 0, 7, .. type],
                        113 => [.. new byte[14], .. type],
                        276 => [.. type, .. new byte[18]],
                        _ => Array.Empty<byte>(),
                    },
                    .. packet,
                ];
        });
        return isNextGeneration
            ?
            [
                .. Block(0x0A0D0D0A, [.. Big(0x1A2B3C4D, 4), 0, 1, 0, 0, .. Big(-1, 8)]),
                .. Block(1, [.. Big(linkType, 2), 0, 0, 0, 0, 0, 0]),
                .. frames.SelectMany(
                    (frame, i) =>
                        Block(
                            6,
                            [
                                0,
                                0,
                                0,
                                0,
                                .. Big(20_000L * i, 8),
                                .. Big(frame.Length, 4),
                                .. Big(frame.Length, 4),
                                .. frame,
                                .. new byte[-frame.Length & 3],
                            ]
                        )
                ),
            ]
            :
            [
                .. Little(0xA1B2C3D4),
                2,
                0,
                4,
                0,
                .. new byte[8],
                .. Little(65_535),
                .. Little(linkType),
                .. frames.SelectMany(
                    (frame, i) =>
                        (byte[])
                            [
                                .. Little(i / 50),
                                .. Little(i % 50 * 20_000),
                                .. Little(frame.Length),
                                .. Little(frame.Length),
                                .. frame,
                            ]
                ),
            ];

        static byte[] Block(int type, byte[] body) =>
            [.. Big(type, 4), .. Big(body.Length + 12, 4), .. body, .. Big(body.Length + 12, 4)];

        static IEnumerable<byte> Little(long value) => Big(value, 4).Reverse();
    }
}
