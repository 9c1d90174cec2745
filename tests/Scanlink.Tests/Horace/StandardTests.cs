using System.Security.Cryptography;
using Scanlink.Bits;
using Scanlink.Horace;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>The bits on the wire, against IRIG 210's own figures and another implementation's streams.</summary>
public class StandardTests
{
    public static TheoryData<int, int, int, string> Widths =>
        new()
        {
            // The width, its rates in tables 3-1 and 3-2 (the 128 row is misprinted there), and bits 14 to 17.
            { 1800, 78_091_200, 26_251_200, "1011" },
            { 1280, 55_627_200, 18_763_200, "0111" },
            { 1024, 44_568_000, 15_076_800, "0011" },
            { 900, 39_211_200, 13_291_200, "1010" },
            { 640, 27_979_200, 9_547_200, "0110" },
            { 512, 22_449_600, 7_704_000, "0010" },
            { 450, 19_771_200, 6_811_200, "1001" },
            { 320, 14_155_200, 4_939_200, "0101" },
            { 256, 11_390_400, 4_017_600, "0001" },
            { 225, 10_051_200, 3_571_200, "1000" },
            { 160, 7_243_200, 2_635_200, "0100" },
            { 128, 5_860_800, 2_174_400, "0000" },
        };

    [Theory]
    [MemberData(nameof(Widths))]
    public void Each_width_meets_tables_3_1_and_3_2(int width, int typicalRate, int blackRate, string code)
    {
        var black = ReferenceDecoder.Decode(Clip.Draw(width, 240, 1, (_, _, _) => 0).Encode(), width);
        Assert.Equal("0000101010010" + code, black.Vertical(1, 17));

        // A black line is 3 bits longer than the table assumes, and line 1 needs a fill bit to avoid a false start
        // code.
        Assert.Equal((blackRate / 60) + (3 * 240) + 1, black[^1].End);

        byte[] typical = Clip.Scene(width, 2).Encode(new() { Rate = typicalRate });
        Assert.Equal(2 * typicalRate / 60 / 8, typical.Length);
        Assert.All(ReferenceDecoder.Decode(typical, width), line => Assert.Equal("000", line.Format[1..4]));
    }

    [Fact]
    public void The_worked_line_has_its_bits_and_pixels()
    {
        int[] input = [22, 22, 23, 70, 100, 60, 56, 48];
        int[] output = [20, 23, 23, 63, 103, 63, 55, 47];
        byte[] stream = Clip.Draw(128, 240, 1, (x, _, _) => 2 * input[Math.Min(x, 7)]).Encode();
        Assert.StartsWith(
            BitString.Parse("000000000001 0000000100 0 1 001 1 00000001 00000001 00000001 0001 1").ToString(),
            BitText.Of(stream)[ReferenceDecoder.Decode(stream, 128)[1].Start..],
            StringComparison.Ordinal
        );
        Assert.Equal(output, stream.Decode()[0].Picture.Row(1)[..8].ToArray().Select(sample => sample >> 1));
    }

    [Fact]
    public void Lines_carry_their_type_and_count()
    {
        var lines = ReferenceDecoder.Decode(Clip.Scene(128, 1, 480, 30, Scan.TopFieldFirst).Encode(), 128);
        int[] rows = [0, 2, 3, 237, 238, 239];
        Assert.Equal(["00", "00", "11", "11", "10", "01"], rows.Select(row => lines[row].Format[4..6]));
        Assert.Equal(["01", "01", "11", "11", "10", "00"], rows.Select(row => lines[240 + row].Format[4..6]));
        Assert.Equal(["000", "100", "010", "110", "000"], lines.Take(5).Select(line => line.Format[7..]));
        Assert.Equal(
            ("1", "000000", "000001"),
            (lines.Vertical(26, 26), lines.Vertical(53, 58), lines.Vertical(53, 58, page: 1))
        );
    }

    [Theory]
    [InlineData("13:47:02.12345Z", "1 01101 101111 000010 0001 0010 0011 0100 0101")]
    [InlineData("23:59:58:27", "0 10111 111011 111010 0010 0111 0000 0000 1111")]
    public void Time_codes_are_laid_out_as_in_table_2_3(string time, string bits)
    {
        Assert.True(TimeCode.TryParse(time, out TimeCode start));
        byte[] stream = Clip.Scene(128, 1).Encode(new() { StartTime = start, Spares = _ => BitString.Parse("1101") });
        var lines = ReferenceDecoder.Decode(stream, 128);
        Assert.Equal(
            (BitString.Parse(bits).ToString(), "1", "11010"),
            (lines.Vertical(61, 98), lines.Vertical(59, 59), lines.Vertical(101, 105))
        );
        Assert.Equal(time, stream.Decode()[0].Time.ToString());
    }

    [Theory]
    [InlineData("mixed-225.hor", 0, "4bbe1435ee181239ff37ac6cdc72b26f5e9ebf97b4a82c3caef0ec7c139324dc")]
    [InlineData("awkward-128.hor", 4, "42a6e864a65f65453060a9b4208ac9064e662453f85f16ae7881571d9b37bb13")]
    public void Another_implementations_streams_decode_to_their_hashes(string name, int packets, string hash)
    {
        var pages = File.ReadAllBytes(Needs.Corpus("horace/" + name)).DecodeStrictly();
        Assert.Equal(hash, Convert.ToHexStringLower(SHA256.HashData(pages.Samples())));
        Assert.Equal(
            ["13:47:00.12345Z", "13:47:01.12345Z", "13:47:02.12345Z"],
            pages.Select(page => page.Time.ToString())
        );
        Assert.Equal(
            Enumerable.Range(0, packets).Select(i => (i % 2 == 0 ? 100 : 240, 200)),
            pages.SelectMany(page => page.Data).Select(packet => (packet.AfterLine, packet.Bits.Length))
        );
    }

    [Fact]
    public void The_reference_decoder_reads_every_mode_as_another_implementation_meant_it()
    {
        byte[] stream = File.ReadAllBytes(Needs.Corpus("horace/mixed-225.hor"));
        Assert.Equal(stream.Decode().Samples(), ReferenceDecoder.Decode(stream, 225).SelectMany(line => line.Pixels));
    }
}
