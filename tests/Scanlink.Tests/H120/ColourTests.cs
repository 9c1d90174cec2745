using System.Security.Cryptography;
using System.Text;
using Scanlink.H120;
using Scanlink.Media;

namespace Scanlink.Tests;

public class ColourTests : Workspace
{
    private static readonly string Kept = Path.Join(Repository.Root, "tests", "Scanlink.Tests", "Kept", "Streams");

    [Theory]
    [InlineData("444", 286, 't')]
    [InlineData("422", 576, 't')]
    [InlineData("420jpeg", 286, 't')]
    [InlineData("420jpeg", 480, 'b')]
    public void Each_field_carries_its_own_colour(string sampling, int height, char order)
    {
        // The field that comes first is red, with 100 and 170, and the other blue, with 180 and 90.
        Write("in.y4m", Interlaced(sampling, height, order));
        Run("encode @in.y4m @out.h120 --rate 8M");

        var (first, second) = LastStore(Read("out.h120"));

        // The gain of 1.4.2.1 is 111/84. Line 0 has B-Y in field 1, and R-Y in field 2.
        for (int line = 0; line < FieldStore.Lines; line++)
        {
            Assert.Equal(line % 2 == 0 ? 91 : 184, first.Row(line)[FieldStore.ColourStart]);
            Assert.Equal(line % 2 == 0 ? 78 : 197, second.Row(line)[FieldStore.ColourStart]);
        }
    }

    [Theory]
    [InlineData("yuv422p10le", "bt709")]
    [InlineData("yuv422p", "smpte170m")]
    public void Fields_keep_their_colours_through_ffmpeg(string format, string matrix)
    {
        Write("in.y4m", Interlaced("444", 486, 't'));
        Ffmpeg($"-stream_loop 1 -i @in.y4m -pix_fmt {format} -colorspace {matrix} -c:v ffv1 @in.mkv");
        Run("encode @in.mkv @out.h120 --rate 8M");

        var (first, second) = LastStore(Read("out.h120"));

        Assert.InRange(first.Row(21)[FieldStore.ColourStart], 176, 192);
        Assert.InRange(second.Row(20)[FieldStore.ColourStart], 70, 86);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Colour_lies_at_the_height_of_its_line(bool hasFields)
    {
        // Colour row n lies at row 2n + 0.5, so this ramp is 19 + 2y at row y.
        ColourPicture ramp = ColourClip.Draw(1, 256, 286, (_, _, _, n) => (byte)Math.Min(20 + (4 * n), 236)).Pictures[
            0
        ];
        var converter = new StoreConverter(isAsCoded: true);
        FieldStore[] fields = [new(), new()];
        var back = new ColourPicture(256, 286);

        converter.ToFields(ramp, fields, hasFields);
        converter.ToPicture(fields[0], fields[1], back, hasOldColour: false);

        for (int y = 12; y < 90; y++)
        {
            Assert.Equal(19 + (2 * y), fields[y % 2].Row(y / 2)[280]);
            Assert.Equal(20 + (4 * (y / 2)), back.Plane(1 + (y % 2)).Row(y / 2)[60]);
        }
    }

    [Fact]
    public void A_stream_written_from_the_text_is_read_by_it()
    {
        // PCM lines with S at 0, as the old encoder's were: 100 and 170 in field 1, and 180 and 90 in field 2.
        string frame = PcmField("1 111 00001111", 100, 170) + PcmField("0 111 00000110", 90, 180);
        byte[] stream = BitText.ToBytes("00000000 00001111" + frame[17..] + frame + frame + frame, '0');

        Assert.All(H120Clips.Decode(stream), picture =>
            Assert.Equal([100, 180, 170, 90], FieldColours(picture.Picture))
        );
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(20_001, 4)]
    public void The_old_layout_is_told_from_any_start(int skipped, int unsure)
    {
        byte[] stream = File.ReadAllBytes(Path.Join(Kept, "old-fields.h120"));

        List<H120Picture> pictures = H120Clips.Decode(stream[skipped..]);

        Assert.All(pictures[unsure..], picture => Assert.True(picture.HasOldColour));
        Assert.Equal([91, 197, 184, 78], FieldColours(pictures[^1].Picture), (a, b) => Math.Abs(a - b) <= 5);
    }

    [Fact]
    public void The_layout_follows_the_stream_unless_it_is_forced()
    {
        byte[] old = File.ReadAllBytes(Path.Join(Kept, "old-fields.h120"));
        byte[] today = H120Clips.Scene(8).Code();
        Write("both.h120", [.. today, .. old, .. today]);
        int oldPictures = H120Clips.Decode(old).Count;

        Assert.Equal(oldPictures, (int)Inspect("@both.h120")["old_colour_pictures"]);
        Assert.Equal(oldPictures + 16, (int)Inspect("@both.h120 --colour-layout old")["old_colour_pictures"]);
        Assert.Null(Inspect("@both.h120 --colour-layout standard")["old_colour_pictures"]);
        Assert.DoesNotContain(H120Clips.Decode(today[9001..]), picture => picture.HasOldColour);
    }

    [Fact]
    public void Another_implementations_stream_gives_its_luminance()
    {
        List<H120Picture> pictures = H120Clips.Decode(File.ReadAllBytes(Needs.Corpus("h120/peer-600k.h120")));

        byte[] luminance = [.. pictures.Take(74).SelectMany(each => each.Picture.Luma.ToArray())];
        Assert.Equal(
            "06e68f9ef5b113fda339ed72dcac76252a71170f4c5b68fedbffcb75699486d9",
            Convert.ToHexStringLower(SHA256.HashData(luminance))
        );
        Assert.DoesNotContain(pictures, picture => picture.HasOldColour || picture.DamagedLines > 0);

        // Foreman's collar is red.
        Plane reds = pictures[70].Picture.Plane(2).Part(82, 118, 10, 8);
        Plane blues = pictures[70].Picture.Plane(1).Part(82, 118, 10, 8);
        int reddest = reds.Row(4).IndexOf(reds.Row(4).ToArray().Max());
        Assert.InRange(reds.Row(4)[reddest], 155, 239);
        Assert.InRange(blues.Row(4)[reddest], 100, 135);
    }

    /// <summary>B-Y of field 1 and of field 2, and then R-Y.</summary>
    private static int[] FieldColours(ColourPicture picture) =>
        [
            picture.Plane(1).Row(20)[0],
            picture.Plane(1).Row(21)[0],
            picture.Plane(2).Row(20)[0],
            picture.Plane(2).Row(21)[0],
        ];

    private static string PcmField(string start, int evenLines, int oddLines)
    {
        const string Sync = "00000000 00001000";
        var bits = new StringBuilder(Sync + start);
        for (int line = 0; line < FieldStore.Lines; line++)
        {
            bits.Append(Sync).Append((line & 7).ToString("B4", null)).Append('1', 16);
            bits.Insert(bits.Length, "10000000", 256);
            bits.Insert(bits.Length, (line % 2 == 0 ? evenLines : oddLines).ToString("B8", null), 52);
        }

        return bits.ToString();
    }

    private static byte[] Interlaced(string sampling, int height, char order)
    {
        int width = sampling == "444" ? 64 : 32;
        int rows = sampling == "420jpeg" ? height / 2 : height;
        int firstField = order == 't' ? 0 : 1;
        IEnumerable<byte> Colour(byte first, byte second) =>
            Enumerable.Range(0, width * rows).Select(i => i / width % 2 == firstField ? first : second);

        return
        [
            .. Encoding.ASCII.GetBytes($"YUV4MPEG2 W64 H{height} F25:1 I{order} C{sampling}\nFRAME\n"),
            .. Enumerable.Repeat((byte)120, 64 * height),
            .. Colour(100, 180),
            .. Colour(170, 90),
        ];
    }

    private static (FieldStore First, FieldStore Second) LastStore(byte[] stream)
    {
        var decoder = new ReplenishmentDecoder(_ => { }, isAsCoded: true, conceals: true, usesVectors: true);
        decoder.Write(stream);
        decoder.Flush();
        return decoder.Lent;
    }
}
