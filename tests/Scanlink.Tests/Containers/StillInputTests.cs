using System.Buffers.Binary;
using System.IO.Hashing;
using System.Text;
using BitMiracle.LibJpeg.Classic;
using Scanlink.Files;
using Scanlink.Media;

namespace Scanlink.Tests;

public class StillInputTests : Workspace
{
    private static readonly Picture Scene = Clip.Scene(72, 1, 40).Pictures[0];

    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(1000)]
    public void Restart_markers_do_not_change_a_progressive_JPEG(int interval)
    {
        var (still, damage) = JpegPictures.Read(
            Jpeg(writer =>
            {
                writer.jpeg_simple_progression();
                writer.Restart_interval = interval;
            })
        );
        Assert.Null(damage);
        Assert.Equal(JpegPictures.Read(Jpeg()).Still.Bytes, still.Bytes);
    }

    [Fact]
    public void A_JPEG_without_Huffman_tables_has_the_typical_ones()
    {
        Assert.Equal(JpegPictures.Read(Jpeg()).Still.Bytes, JpegPictures.Read(Without(0xC4, Jpeg())).Still.Bytes);
    }

    [Fact]
    public void A_JPEG_without_quantization_tables_is_refused()
    {
        Write("a.jpg", Without(0xDB, Jpeg()));
        Assert.Contains("Quantization", Refused("encode @a.jpg @a.tif"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(65_535)]
    public void The_DNL_marker_gives_the_height(ushort stated)
    {
        byte[] jpeg = [.. Jpeg()[..^2], 0xFF, 0xDC, 0, 4, 0, 40, 0xFF, 0xD9];
        BinaryPrimitives.WriteUInt16BigEndian(jpeg.AsSpan(jpeg.AsSpan().IndexOf([(byte)0xFF, (byte)0xC0]) + 5), stated);
        Assert.Equal(JpegPictures.Read(Jpeg()).Still.Bytes, JpegPictures.Read(jpeg).Still.Bytes);
    }

    [Fact]
    public void Motion_JPEG_keeps_its_time_through_damage()
    {
        byte[] jpeg = Jpeg();
        var (pictures, rate, damage) = Open([.. jpeg, .. new byte[999], .. jpeg[..20], .. jpeg[..^50], .. jpeg]);
        Assert.Equal((4, new Ratio(25, 1)), (pictures.Count, rate));
        Assert.Equal(pictures[0].Bytes, pictures[3].Bytes);
        Assert.Contains("2 damaged pictures", damage, StringComparison.Ordinal);
    }

    [Fact]
    public void What_is_attached_to_a_photograph_is_not_a_second_picture()
    {
        Assert.Single(Open([0xFF, 0xD8, 0xFF, 0xE2, 0, 6, .. "MPF\0"u8, .. Jpeg()[2..], .. Jpeg()]).Pictures);
    }

    [Fact]
    public void Lossless_JPEG_goes_to_ffmpeg()
    {
        Write("a.y4m", Clip.Scene(72, 1, 40).ToY4m());
        Ffmpeg("-i @a.y4m -c:v ljpeg -pix_fmt bgr24 @a.jpg");
        var (pictures, _, damage) = Open(Read("a.jpg"));
        Assert.Null(damage);
        Assert.Equal(Scene.Samples, Assert.Single(pictures).Bytes);
    }

    [Fact]
    public void A_PNG_is_turned_as_its_Exif_says()
    {
        byte[] chunk = [.. "eXIfMM\0*"u8, 0, 0, 0, 8, 0, 1, 1, 18, 0, 3, 0, 0, 0, 1, 0, 6, 0, 0];
        byte[] png = Png();
        Still still = Open([
            .. png[..33],
            .. Big(chunk.Length - 4),
            .. chunk,
            .. Big((int)Crc32.HashToUInt32(chunk)),
            .. png[33..],
        ]).Pictures[0];
        Assert.Equal((40, 72), (still.Width, still.Height));
        Assert.Equal(Scene.Samples[39 * 72], still.Bytes[0]);
    }

    [Fact]
    public void A_PNG_chunk_that_is_longer_than_its_file_takes_no_memory()
    {
        byte[] png = [.. Png()[..33], .. Big(1 << 28), .. "IDAT"u8, .. new byte[100]];
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Throws<ScanlinkException>(() => StbPictures.Read(png));
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    [Fact]
    public void A_PNG_that_fails_its_check_is_reported()
    {
        byte[] png = Png();
        png[^13] ^= 1;
        Assert.Contains("IDAT", Open(png).Damage, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(
        8,
        "0301 0000 0003 020102 00 0000 0002 0100 0102 0001",
        new byte[] { 0, 20, 0, 20, 10, 20, 10, 10, 10 }
    )]
    [InlineData(4, "0312 0000 0003 2120 0000 0002 0100 0120 0001", new byte[] { 0, 20, 0, 20, 10, 20, 10, 20, 10 })]
    public void Run_length_BMP_has_runs_literals_and_jumps(byte bits, string runs, byte[] expected)
    {
        var header = new byte[54];
        "BM"u8.CopyTo(header);
        header[10] = 66;
        header[14] = 40;
        header[18] = 3;
        header[22] = 3;
        header[28] = bits;
        header[30] = (byte)(8 / bits);
        byte[] data = Convert.FromHexString(runs.Replace(" ", "", StringComparison.Ordinal));
        byte[] bmp = [.. header, 0, 0, 0, 0, 10, 10, 10, 0, 20, 20, 20, 0, .. data];
        var (still, damage) = StbPictures.Read(bmp);
        Assert.Null(damage);
        Assert.Equal(expected, still.ToGrey().Samples);
        Assert.Contains("cut off", StbPictures.Read(bmp[..^5]).Damage, StringComparison.Ordinal);
    }

    [Fact]
    public void A_tiled_AVIF_is_put_together_and_turned()
    {
        byte[] black = Tile("black");
        byte[] white = Tile("white");
        Still still = Assert.Single(Open(Grid(black, white)).Pictures);
        Assert.Equal((64, 100), (still.Width, still.Height));
        Picture grey = still.ToGrey();
        Assert.Equal([255, 255, 0, 0], ((int[])[0, 35, 36, 99]).Select(y => (int)grey.Samples[64 * y]));

        Write("cut.avif", Grid(black, white[..4]));
        Assert.Contains("2 tiles", Refused("encode @cut.avif @a.tif"), StringComparison.Ordinal);
    }

    private static byte[] Jpeg(Action<jpeg_compress_struct> adjust = null) =>
        JpegPictures.Compress(Scene.Samples, 72, 40, J_COLOR_SPACE.JCS_GRAYSCALE, adjust ?? (_ => { }));

    private static byte[] Without(byte marker, byte[] jpeg)
    {
        List<byte> kept = [.. jpeg[..2]];
        int at = 2;
        while (jpeg[at + 1] != 0xDA)
        {
            int length = 2 + BinaryPrimitives.ReadUInt16BigEndian(jpeg.AsSpan(at + 2));
            kept.AddRange(jpeg[at + 1] == marker ? [] : jpeg[at..(at + length)]);
            at += length;
        }

        return [.. kept, .. jpeg[at..]];
    }

    private static byte[] Png()
    {
        using var bytes = new MemoryStream();
        PngWriter.Write(new Still(Scene), bytes);
        return bytes.ToArray();
    }

    private static byte[] Big(int number) =>
        [(byte)(number >> 24), (byte)(number >> 16), (byte)(number >> 8), (byte)number];

    private static byte[] Box(string type, params byte[] body) =>
        [.. Big(8 + body.Length), .. Encoding.ASCII.GetBytes(type), .. body];

    /// <summary>Two tiles side by side, cut to 100 x 64 and turned a quarter against the clock.</summary>
    internal static byte[] Grid(byte[] left, byte[] right)
    {
        byte[] recipe = [0, 0, 0, 1, 0, 100, 0, 64];
        byte[] meta =
        [
            .. Big(0),
            .. Box("pitm", 0, 0, 0, 0, 0, 1),
            .. Box("iinf", [.. Big(0), 0, 3, .. Entry(1, "grid"u8), .. Entry(2, "av01"u8), .. Entry(3, "av01"u8)]),
            .. Box(
                "iloc",
                [
                    1,
                    0,
                    0,
                    0,
                    0x44,
                    0,
                    0,
                    3,
                    .. Place(1, 0, recipe),
                    .. Place(2, 8, left),
                    .. Place(3, 8 + left.Length, right),
                ]
            ),
            .. Box("iref", [.. Big(0), .. Box("dimg", 0, 1, 0, 2, 0, 2, 0, 3)]),
            .. Box("iprp", [.. Box("ipco", Box("irot", 1)), .. Box("ipma", [.. Big(0), .. Big(1), 0, 1, 1, 0x81])]),
            .. Box("idat", [.. recipe, .. left, .. right]),
        ];
        return [.. Box("ftyp", [.. "avif\0\0\0\0mif1"u8]), .. Box("meta", meta)];

        static byte[] Entry(byte id, ReadOnlySpan<byte> type) => Box("infe", [2, 0, 0, 0, 0, id, 0, 0, .. type, 0]);

        static byte[] Place(byte id, int at, byte[] data) => [0, id, 0, 1, 0, 0, 0, 1, .. Big(at), .. Big(data.Length)];
    }

    private byte[] Tile(string colour) =>
        Ffmpeg($"-f lavfi -i color={colour}:s=64x64 -frames 1 -c:v libaom-av1 -f obu -");

    private (List<Still> Pictures, Ratio? Rate, string Damage) Open(byte[] file)
    {
        Write("input", file);
        using var input = new Input(At("input"));
        using Footage footage = PictureFiles.Open(input);
        return ([.. footage.Stills().Select(still => still.Copy())], footage.Format.Rate, footage.Damage);
    }
}
