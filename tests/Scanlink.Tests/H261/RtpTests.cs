using System.Net;
using System.Net.Sockets;
using static Scanlink.Tests.HandMade;

namespace Scanlink.Tests;

public class RtpTests : Workspace
{
    private const string Start = "0000000000000001";

    [Theory]
    [InlineData(false, 1, false)]
    [InlineData(true, 113, true)]
    [InlineData(true, 276, false)]
    [InlineData(false, 101, true)]
    public void FFmpegs_packets_give_its_pictures_in_any_order_and_with_duplicates(
        bool isNextGeneration,
        int linkType,
        bool isVersion6
    )
    {
        Write("in.y4m", ColourClip.Scene(12).ToY4m());
        Ffmpeg("-i @in.y4m -q:v 8 @a.h261");
        using var socket = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0))
        {
            Client = { ReceiveBufferSize = 1 << 20 },
        };
        using var control = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        Ffmpeg(
            $"-i @in.y4m -q:v 8 -c:v h261 -strict -2 -loglevel fatal -seq 65530 "
                + $"-f rtp rtp://{socket.Client.LocalEndPoint}?pkt_size=900"
                + $"&rtcpport={((IPEndPoint)control.Client.LocalEndPoint).Port}"
        );
        List<byte[]> packets = [];
        for (IPEndPoint from = null; socket.Available > 0; )
        {
            packets.Add(socket.Receive(ref from));
        }

        IEnumerable<byte[]> muddled = packets
            .Chunk(3)
            .SelectMany(three => three.Reverse().Append(three[0]).Append(BitText.RandomBytes(60, three[0].Length)));
        Write(
            "a",
            Captures.File(
                muddled.SelectMany((packet, i) => Captures.Ip(packet, i, isVersion6)),
                isNextGeneration,
                linkType
            )
        );
        Assert.Equal("", Run("decode @a @rtp.y4m"));
        Run("decode @a.h261 @plain.y4m");
        Assert.Equal(Read("plain.y4m"), Read("rtp.y4m"));
    }

    [Fact]
    public void After_a_loss_the_packets_own_header_lets_decoding_go_on_inside_a_group()
    {
        // Pictures 1 and 2 turn every macroblock to a new level. Picture 1 loses the first half of group 1, with its
        // header.
        List<byte[]> packets = [];
        for (int n = 0; n < 3; n++)
        {
            string half = string.Concat(
                Enumerable.Repeat("1 0001" + string.Concat(Enumerable.Repeat($"{60 + (40 * n):b8} 10", 6)), 11)
            );
            Add(n, 0, 0, $"{Start}0000 {2 * n:b5} 000011 0 {Start}0001 01000 0 {half}");
            Add(
                n,
                1,
                10,
                $"{half}{half} {Start}0011 01000 0 {half}{half}{half} {Start}0101 01000 0 {half}{half}{half}"
            );
        }

        packets.RemoveAt(2);
        Write(
            "a",
            Captures.File(
                packets.SelectMany((packet, i) => Captures.Ip(packet, i)),
                isNextGeneration: false,
                linkType: 1
            )
        );
        Assert.Contains("1 packet lost", Run("decode @a @a.y4m"), StringComparison.Ordinal);
        Assert.Equal(
            [(60, 60), (60, 60), (60, 100), (60, 100), (140, 140)],
            ColourClip
                .FromY4m(Read("a.y4m"))
                .Pictures.Select(picture => ((int)picture.Luma[0], (int)picture.Luma[176 * 20]))
        );
        Assert.Equal(11, (int)Inspect("@a")["lost_macroblocks"]);

        void Add(int picture, int group, int address, string bits)
        {
            bits = bits.Replace(" ", "", StringComparison.Ordinal);
            long header =
                (3L << 29)
                | ((long)(-(bits.Length + 3) & 7) << 26)
                | (1 << 24)
                | (long)(group << 20)
                | (long)(address << 15)
                | (group == 0 ? 0L : 8 << 10);
            packets.Add([
                0x80,
                (byte)(31 + (128 * group)),
                .. Big(packets.Count, 2),
                .. Big(6006 * picture, 4),
                0,
                0,
                0,
                9,
                .. Big(header, 4),
                .. BitText.ToBytes("111" + bits),
            ]);
        }
    }
}
