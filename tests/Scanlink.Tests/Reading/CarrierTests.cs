using System.Security.Cryptography;
using System.Text.Json.Nodes;
using Scanlink.Media;

namespace Scanlink.Tests;

public class CarrierTests : Workspace
{
    private static readonly byte[] Video = Clip.Scene(128, 5).Encode();

    [Fact]
    public void A_real_recorder_s_video_comes_out_as_its_stream_and_as_ffmpeg_s_pictures()
    {
        Borrow("chapter10/video.c10", "a");
        Run("decode @a @a.ts");
        Assert.StartsWith(
            "e33943491c99f998",
            Convert.ToHexStringLower(SHA256.HashData(Read("a.ts"))),
            StringComparison.Ordinal
        );
        Run("decode @a @a.y4m --as-coded");
        byte[] first = Ffmpeg("-v quiet -i @a.ts -frames 1 -vsync passthrough -f rawvideo -");
        Assert.Equal(first, Ffmpeg("-i @a.y4m -frames 1 -f rawvideo -"));

        Borrow("chapter10/no-pcm-truncated.c10", "b");
        JsonNode facts = Inspect("@b");
        Assert.StartsWith(
            ((string)facts["first_time"])[..11],
            (string)facts["mpeg-ts"]["first_recorder_time"],
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData(0x40, 0u, 0, true)]
    [InlineData(0x40, 1u << 23, 0, false)]
    [InlineData(0x40, 1u << 30, 8, true)]
    [InlineData(0x41, 1u << 19, 8, true)]
    [InlineData(0x42, 0u, 0, false)]
    public void Each_video_format_gives_its_transport_stream(
        byte type,
        uint channelWord,
        int stampBytes,
        bool isSwapped
    )
    {
        byte[] stream = Ffmpeg("-f lavfi -i testsrc=d=0.3 -f mpegts -");
        IEnumerable<byte[]> units = stream
            .Chunk(188)
            .Select(unit => (byte[])[.. new byte[stampBytes], .. isSwapped ? Wrap.Swap(unit) : unit]);
        Write(
            "a",
            [
                .. units
                    .Chunk(10)
                    .SelectMany(
                        (some, i) =>
                            Chapter10Tests.Packet(4, type, i, channelWord, [.. some.SelectMany(unit => unit)], 0, false)
                    ),
            ]
        );
        Run("decode @a @a.ts --strict");
        Assert.Equal(stream, Read("a.ts"));
    }

    [Fact]
    public void Tracks_are_listed_picked_and_all_taken_by_a_folder()
    {
        byte[] other = Clip.Scene(256, 3).Encode();
        Write("a.gz", Wrap.Gzip(Wrap.Udp(Wrap.Chapter10(Video, other).Chunk(1000))));
        string tree = Try("inspect @a.gz").Output;
        Assert.Contains("file: gzip > pcap", tree, StringComparison.Ordinal);
        Assert.Contains("1/6: PCM, throughput: horace", tree, StringComparison.Ordinal);
        Run("decode @a.gz @second.y4m --track 1/6");
        Assert.Equal(other.Decode().Samples(), Clip.Samples(Clip.FromY4m(Read("second.y4m")).Pictures));
        Assert.Contains("no track 1/9", Refused("decode @a.gz @b.y4m --track 1/9"), StringComparison.Ordinal);
        Run("decode @a.gz @all/");
        Assert.Equal(2, Directory.GetFiles(At("all")).Length);
        Assert.Contains(Read("second.y4m"), Directory.GetFiles(At("all")).Select(File.ReadAllBytes));
    }

    [Theory]
    [InlineData("avi")]
    [InlineData("mov")]
    [InlineData("mkv")]
    public void H261_comes_out_of_a_video_file_whole_and_in_its_time(string ending)
    {
        Ffmpeg($"-f lavfi -i testsrc=s=qcif:r=10:d=2 -f lavfi -i sine=d=2 -c:v h261 -c:a pcm_s16le @a.{ending}");
        Ffmpeg($"-v quiet -i @a.{ending} -an -c:v copy -copyinkf -f h261 @bare.h261");
        Run($"decode @a.{ending} @a.y4m --as-coded --strict");
        Run("decode @bare.h261 @b.y4m --as-coded");
        Assert.Equal(Read("b.y4m"), Read("a.y4m"));
        Run($"decode @a.{ending} @timed.y4m");
        Assert.Equal(60, Clip.FromY4m(Read("timed.y4m")).Pictures.Count);
    }

    [Fact]
    public void RTP_video_is_timed_by_its_stamps()
    {
        byte[][] pictures =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(i => Ffmpeg($"-f lavfi -i color=0x{i}0{i}0{i}0:s=qcif -frames 1 -f h261 -")),
        ];
        Write(
            "a",
            Wrap.Udp(
                pictures.Select(
                    (picture, i) =>
                        (byte[])
                            [
                                0x80,
                                0x9F,
                                0,
                                (byte)i,
                                .. BitConverter.GetBytes(i * 180_180).Reverse(),
                                1,
                                2,
                                3,
                                4,
                                1,
                                0,
                                0,
                                0,
                                .. picture,
                            ]
                )
            )
        );
        Run("decode @a @a.y4m");
        List<Picture> shown = Clip.FromY4m(Read("a.y4m")).Pictures;
        Assert.Equal(
            [60, 120, 180],
            Enumerable.Range(1, shown.Count - 1).Where(i => shown[i].Samples[0] != shown[i - 1].Samples[0])
        );
    }

    [Fact]
    public void A_cut_gzip_gives_what_it_has_and_says_so()
    {
        byte[] packed = Wrap.Gzip(Clip.Noise(128, 6, 1).Encode());
        Write("a", packed[..(packed.Length / 2)]);
        Assert.Contains("gzip data is cut off", Run("decode @a @a.y4m"), StringComparison.Ordinal);
        Assert.InRange(Clip.FromY4m(Read("a.y4m")).Pictures.Count, 2, 4);
    }

    [Theory]
    [InlineData(0x11, 0u, "00595923 6603", "366:23:59:59")]
    [InlineData(0x12, 0x11u, "00F15365 00000000", "22:13:20")]
    public void Time_packets_are_read_in_both_formats(byte type, uint channelWord, string body, string time)
    {
        Write(
            "a",
            Chapter10Tests.Packet(
                1,
                type,
                0,
                channelWord,
                Convert.FromHexString(body.Replace(" ", "", StringComparison.Ordinal)),
                0,
                false
            )
        );
        Assert.Contains(time, (string)Inspect("@a")["first_time"], StringComparison.Ordinal);
    }

    [Fact]
    public void A_setup_record_may_span_packets_and_an_overflow_is_damage()
    {
        byte[] lost = Chapter10Tests.Packet(5, 0x09, 0, 1 << 20, Wrap.Swap(Video), 0, false);
        lost[14] |= 0x10;
        BitConverter.GetBytes((ushort)(BitConverter.ToUInt16(lost, 22) + 0x10)).CopyTo(lost, 22);
        Write(
            "a",
            [
                .. Chapter10Tests.Packet(0, 1, 0, 7, [.. @"G\PN:Long"u8], 0, false),
                .. Chapter10Tests.Packet(0, 1, 1, 7, [.. "bow;"u8], 0, false),
                .. lost,
            ]
        );
        Assert.Equal("Longbow", (string)Inspect("@a")["program"]);
        var (status, _, error) = Try("decode @a @a.y4m --strict");
        Assert.Equal(3, status);
        Assert.Contains("overflow", error, StringComparison.Ordinal);
    }
}
