using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;

namespace Scanlink.Tests;

public class Chapter10Tests : Workspace
{
    private const uint Throughput = 1 << 20,
        Packed = 1 << 19,
        Unpacked = 1 << 18,
        FrameHeaders = 1 << 30;

    private static readonly byte[] Video = Clip.Scene(128, 5).Encode();

    [Theory]
    [InlineData(51)]
    [InlineData(53)]
    [InlineData(54)]
    public void A_real_recorder_s_PN15_derandomizes_to_zeros(int channel)
    {
        string bits = BitsOf(channel);
        Assert.True(bits.Length > 1000);
        Assert.DoesNotContain(Enumerable.Range(15, bits.Length - 15), n =>
            ((bits[n] ^ bits[n - 14] ^ bits[n - 15]) & 1) != 0
        );
    }

    [Theory]
    [InlineData(52, 512)]
    [InlineData(55, 884)]
    [InlineData(56, 884)]
    public void A_real_recorder_s_frames_keep_their_syncs(int channel, int syncs) =>
        Assert.Equal(syncs, BitsOf(channel).AsSpan().Count($"{0xFE6B2840:b32}"));

    [Fact]
    public void Real_files_are_listed_and_their_test_patterns_are_no_streams()
    {
        Borrow("chapter10/pcm.c10", "a");
        Borrow("chapter10/no-pcm-truncated.c10", "b");
        Assert.Equal(
            ["throughput", "throughput", "throughput", "throughput", "packed", "unpacked"],
            Inspect("@a")["channels"]
                .AsArray()
                .Where(channel => (int)channel["channel"] is >= 51 and <= 56)
                .Select(channel => (string)channel["mode"])
        );
        Assert.Equal(["43", "44"], Decodable("@a"));
        Assert.Equal(8, Decodable("@b").Count());
        Assert.Contains("no stream", Refused("decode @a @out.y4m --channel 55"), StringComparison.Ordinal);
        Assert.Contains("cut off", Run("inspect @b"), StringComparison.Ordinal);

        IEnumerable<string> Decodable(string file) =>
            Inspect(file)["tracks"]
                [0]["tracks"]
                .AsArray()
                .Where(track => track["holds"] is not null)
                .Select(track => (string)track["track"]);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--randomizer on --line-code nrz-s")]
    public void Our_recording_holds_the_stream_and_its_time(string form)
    {
        Write("in.y4m", Clip.Scene(128, 70).ToY4m());
        Run($"encode @in.y4m @a.c10 --rate 4.8M --time 10:20:30.5 {form}");
        Run($"encode @in.y4m @a.hor --rate 4.8M --time 10:20:30.5 {form}");
        Run("decode @a.c10 @a.bin --strict");
        Run("decode @a.c10 @a.y4m --report @r.json --strict");
        Assert.Equal(Read("a.hor"), Read("a.bin"));
        Assert.Equal(Read("a.hor").Decode().Samples(), Clip.Samples(Clip.FromY4m(Read("a.y4m")).Pictures));
        Assert.Equal("001:10:20:31.5000000", (string)JsonNode.Parse(Read("r.json"))["pages"][60]["recorder_time"]);
    }

    [Theory]
    [InlineData(Throughput, 0, false)]
    [InlineData(Throughput, 1, true)]
    [InlineData(Packed | FrameHeaders, 2, false)]
    [InlineData(Unpacked | FrameHeaders, 3, true)]
    public void HORACE_is_found_among_other_channels_in_any_mode(uint mode, int checkSum, bool secondary)
    {
        // A minor frame is a 16-bit sync and twenty 12-bit words.
        string setup = @"R-1\TK1-1:7;R-1\CDLN-1:v;P-1\DLN:v;P-1\F1:12;P-1\MF1:21;P-1\MF2:256;P-1\MF4:16;";
        IEnumerable<byte[]> Frames() =>
            BitText
                .Of(Video)
                .Chunk(240)
                .Select(words => new string(words).PadRight(240, '1'))
                .Select(words =>
                    BitText.ToBytes(
                        new string('0', 80)
                            + $"{0xEB90:b16}"
                            + (
                                mode == (Packed | FrameHeaders)
                                    ? words
                                    : string.Concat(words.Chunk(12).Select(word => "0000" + new string(word)))
                            )
                    )
                );
        byte[][] pieces =
            mode == Throughput
                ? [.. Video.Append((byte)0xFF).Chunk(1000)]
                : [.. Frames().Chunk(30).Select(frames => frames.SelectMany(frame => frame).ToArray())];
        Write(
            "a",
            [
                .. Packet(0, 0x01, 0, 0, Encoding.ASCII.GetBytes(setup), checkSum, false),
                .. pieces.SelectMany(
                    (piece, i) =>
                        (byte[])
                            [
                                .. Packet(3, 0x09, i, Throughput, BitText.RandomBytes(500, i), checkSum, secondary),
                                .. Packet(7, 0x09, i, mode, Swap(piece), checkSum, secondary),
                            ]
                ),
            ]
        );
        Assert.Contains("channel 7", Run("decode @a @a.y4m --strict"), StringComparison.Ordinal);
        Assert.Equal(Video.Decode().Samples(), Clip.Samples(Clip.FromY4m(Read("a.y4m")).Pictures));
        Assert.Contains("no stream", Refused("decode @a @b.y4m --channel 3"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0, 0, "no packet")]
    [InlineData(100, 0, "check sum")]
    [InlineData(100, 301, "cut off")]
    public void A_bad_packet_is_reported_and_the_rest_is_read(int spoiledByte, int lostBytes, string report)
    {
        byte[][] packets =
        [
            .. Video
                .Append((byte)0xFF)
                .Chunk(1000)
                .Select((piece, i) => Packet(1, 0x09, i, Throughput, Swap(piece), 3, false)),
        ];
        packets[8] = BitText.Flip(packets[8], 8 * spoiledByte)[..^lostBytes];
        Write("a", [.. packets.SelectMany(packet => packet)]);
        Assert.Contains(report, Run("decode @a @a.y4m"), StringComparison.Ordinal);
        Assert.Equal(Video.Decode()[2..].Samples(), Clip.Samples(Clip.FromY4m(Read("a.y4m")).Pictures[2..]));
        Assert.Equal(3, Try("inspect @a --strict").Status);
    }

    internal static byte[] Swap(byte[] bytes) =>
        [.. bytes.Chunk(2).Where(pair => pair.Length == 2).SelectMany(pair => (byte[])[pair[1], pair[0]])];

    /// <summary>A packet laid out from IRIG 106 section 10.6.1, without the product's writer.</summary>
    internal static byte[] Packet(
        int channel,
        byte type,
        int sequence,
        uint channelWord,
        byte[] data,
        int checkSum,
        bool secondary
    )
    {
        static byte[] Bytes(long value, int count) => BitConverter.GetBytes(value)[..count];
        static byte[] Summed(byte[] bytes, int size) =>
            size == 0
                ? bytes
                :
                [
                    .. bytes,
                    .. Bytes(
                        bytes
                            .Chunk(size)
                            .Sum(word => BinaryPrimitives.ReadInt64LittleEndian([.. word, .. new byte[8]])),
                        size
                    ),
                ];
        int sumBytes = checkSum == 3 ? 4 : checkSum;
        byte[] rest =
        [
            .. secondary ? Summed([1, 2, 3, 4, 5, 6, 7, 8, 0, 0], 2) : [],
            .. Summed([.. Bytes(channelWord, 4), .. data, .. new byte[-(data.Length + sumBytes) & 3]], sumBytes),
        ];
        return
        [
            .. Summed(
                [
                    0x25,
                    0xEB,
                    .. Bytes(channel, 2),
                    .. Bytes(24 + rest.Length, 4),
                    .. Bytes(4 + data.Length, 4),
                    3,
                    (byte)sequence,
                    (byte)(checkSum | (secondary ? 0x80 : 0)),
                    type,
                    .. Bytes(1000 * sequence, 6),
                ],
                2
            ),
            .. rest,
        ];
    }

    private string BitsOf(int channel)
    {
        Borrow("chapter10/pcm.c10", "a");
        Run(string.Create(CultureInfo.InvariantCulture, $"decode @a @a.bin --channel {channel}"));
        return BitText.Of(Read("a.bin"));
    }
}
