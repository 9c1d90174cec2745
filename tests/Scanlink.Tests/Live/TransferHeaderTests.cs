using Scanlink.Containers;

namespace Scanlink.Tests;

public sealed class TransferHeaderTests
{
    /// <summary>A PCM packet of 40 bytes on channel 0x0102, with sequence number 7. Its header's words add up to 0xFC62.</summary>
    private const string Header = "25EB 0201 28000000 10000000 03 07 00 09 000000000000 62FC",
        Word = "00001000",
        Data = "A0A1A2A3 A4A5A6A7 A8A9AAAB";

    private static readonly byte[] Packet = Bytes(Header + Word + Data);

    [Theory]
    [InlineData(1, 44, "01000000" + Header + Word + Data, "01010000" + Header + Word + Data)]
    [InlineData(1, 40, "11000000 0201 07 00 00000000" + Header + Word, "11010000 0201 07 00 1C000000" + Data)]
    [InlineData(
        2,
        52,
        "00000002 00 00000A 0000 0102" + Header + Word + Data,
        "00000102 00 00000A 0000 0102" + Header + Word + Data
    )]
    [InlineData(2, 40, "00000012 00 00000A 0000 0102" + Header + Word, "00000112 00 00000A 001C 0102" + Data)]
    [InlineData(3, 36, "03 00 0800 00000000" + Header + Word, "03 00 0000 01000000" + Data)]
    public void DatagramsAreLaidOutFieldByField(int format, int size, string first, string second)
    {
        Assert.Equal([Bytes(first), Bytes(second)], Packetize(format, size, 2).Take(2));
        Assert.Equal(format, Chapter10Depacketizer.FormatOf(Bytes(first)));
        Assert.Equal(Packet, Depacketize(format, [Bytes(first), Bytes(second)]).Packets[0]);
    }

    [Fact]
    public void Format3RunsPacketsAcrossDatagramsAndNumbersEachSource()
    {
        // Source 0x5A has a 24-bit number, which wraps here. Source 0x5B is another stream.
        string[] datagrams =
        [
            "23 00 0C00 FFFFFF5A A8A9AAAB" + Header,
            "23 00 0800 3412005B" + Header + Word + Data,
            "23 00 1800 0000005A" + Word + Data + Header + Word,
            "23 00 0100 0100005A" + Data,
        ];
        var (packets, lost) = Depacketize(3, datagrams.Select(Bytes));
        Assert.Equal([Packet, Packet], packets);
        Assert.Equal(0, lost);
    }

    [Fact]
    public void Format1HoldsSeveralPacketsAndInterleavesChannels()
    {
        const string Other = "25EB 0301 28000000 10000000 03 07 00 09 000000000000 63FC";
        string[] datagrams =
        [
            "11FEFFFF 0201 07 00 00000000" + Header + Word,
            "11FFFFFF 0301 07 00 00000000" + Other + Word,
            "11000000 0201 07 00 1C000000" + Data,
            "11010000 0301 07 00 1C000000" + Data,
            "01020000" + Header + Word + Data + Header + Word + Data,
        ];
        Assert.Equal(
            [Packet, Bytes(Other + Word + Data), Packet, Packet],
            Depacketize(1, datagrams.Select(Bytes)).Packets
        );
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void LossCostsOnePacketAndDisorderNone(int format)
    {
        List<byte[]> datagrams = Packetize(format, 36, 100);
        datagrams.Reverse(10, 9);
        datagrams.Insert(13, datagrams[11]);
        datagrams.Insert(40, datagrams[30]);
        datagrams.RemoveAt(70);
        datagrams.RemoveAt(datagrams.Count - 3);
        var (packets, lost) = Depacketize(format, datagrams.Skip(1));
        Assert.Equal(Enumerable.Repeat(Packet, 97), packets);
        Assert.Equal(2, lost);
    }

    [Fact]
    public void ASenderMayCountAfresh()
    {
        var (packets, lost) = Depacketize(1, [.. Packetize(1, 44, 50), .. Packetize(1, 44, 30)]);
        Assert.Equal((73, 0), (packets.Count, lost));
    }

    private static byte[] Bytes(string hex) => Convert.FromHexString(hex.Replace(" ", "", StringComparison.Ordinal));

    private static List<byte[]> Packetize(int format, int size, int count)
    {
        List<byte[]> datagrams = [];
        var packetizer = new Chapter10Packetizer(format, size, datagram => datagrams.Add(datagram.ToArray()));
        Assert.All(Enumerable.Repeat(Packet, count), packet => packetizer.Write(packet));
        return datagrams;
    }

    private static (List<byte[]> Packets, long Lost) Depacketize(int format, IEnumerable<byte[]> datagrams)
    {
        List<byte[]> packets = [];
        var depacketizer = new Chapter10Depacketizer(format, packet => packets.Add(packet.ToArray()));
        Assert.All(datagrams, datagram => Assert.True(depacketizer.TryWrite(datagram)));
        depacketizer.Flush();
        return (packets, depacketizer.LostDatagrams);
    }
}
