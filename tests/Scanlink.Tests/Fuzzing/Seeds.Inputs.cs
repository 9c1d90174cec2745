using System.Text;
using static Scanlink.Tests.HandMade;

namespace Scanlink.Tests;

/// <summary>Seeds for the search, the repairs, and the pictures that are coded from.</summary>
internal sealed partial class Seeds
{
    private static readonly byte[] Turned = [.. "MM\0*"u8, 0, 0, 0, 8, 0, 1, 1, 18, 0, 3, 0, 0, 0, 1, 0, 6, 0, 0];

    public static IEnumerable<byte[]> Orientation() =>
        [Turned, [.. "RIFF\0\0\0\0WEBPVP8X"u8, 2, 0, 0, 0, 8, 0, .. "EXIF"u8, 22, 0, 0, 0, .. Turned]];

    public IEnumerable<byte[]> Stills()
    {
        byte[] jpeg = Jpeg();
        yield return [.. jpeg[..2], 0xFF, 0xE1, .. Big(Turned.Length + 8, 2), .. "Exif\0\0"u8, .. Turned, .. jpeg[2..]];
        yield return [.. jpeg, .. jpeg];
        yield return ColourJpeg(isProgressive: true);
        yield return ColourJpeg(isProgressive: false);
        yield return Decode("a.had", "a.png");
        yield return Decode("a.had", "a.bmp");
    }

    /// <summary>TIFF that is not fax.</summary>
    public IEnumerable<byte[]> OtherTiff()
    {
        (int, long)[] grey = [(256, 32), (257, 16), (258, 8), (262, 1), (278, 16)];
        yield return HandMade.Tiff([Jpeg()], [.. grey, (259, 7)]);
        yield return HandMade.Tiff([PdfSketch.Deflate(new byte[512])], [.. grey, (259, 8), (317, 2)]);
        yield return HandMade.Tiff(
            [
                [0x80, 0x0B, 0x60, 0x50, 0x22, 0x0C, 0x0C, 0x85, 0x01],
            ],
            [.. grey, (259, 5)]
        );
        yield return HandMade.Tiff(
            [Read("data")],
            (256, 4),
            (257, 4),
            (258, 16),
            (259, 1),
            (262, 2),
            (277, 4),
            (284, 1),
            (338, 2),
            (339, 1)
        );
    }

    public IEnumerable<byte[]> Heif()
    {
        byte[] tile = Ffmpeg("-f lavfi -i color=red:s=64x64 -frames 1 -c:v libaom-av1 -f obu -");
        return [StillInputTests.Grid(tile, tile)];
    }

    /// <summary>Streams in line codes, levels, frames and gzip, which only a search can tell.</summary>
    public IEnumerable<byte[]> Wrapped()
    {
        string[] forms =
        [
            "--form biphase-l",
            "--form int8",
            "--form samples=3",
            "--words 2-14/2 --frame-words 16",
            "--line-code nrz-m --randomizer on --packing swapped",
            "--packing bit-per-byte",
        ];
        byte[] fax = Strip("a.g3");
        return
        [
            .. Encode("colour", "a.h261", [.. forms.Select(form => $"--quantizer 12 {form}")]),
            .. Encode("page", "a.g3", "--form float32", "--form miller"),
            Horace().First()[..6000],
            Wrap.Gzip(fax),
            Wrap.Gzip(Wrap.Chapter10(fax)),
            Wrap.Udp(fax.Chunk(100)),
        ];
    }

    public IEnumerable<byte[]> Movie()
    {
        Ffmpeg("-f lavfi -i color=red:s=176x144 -frames 2 -c:v h261 -y @a.mov");
        return [Read("a.mov")];
    }

    /// <summary>For <see cref="Parsers.PcmPackets"/>.</summary>
    public IEnumerable<byte[]> PcmPackets()
    {
        const string Setup =
            @"R-1\TK1-1:5;R-1\CDLN-1:a;P-1\DLN:a;P-1\D2:64000;P-1\F1:16;P-1\MF1:15;P-1\MF2:256;P-1\MF4:32;"
            + @"P-1\MF5:11111110011010110010100001000000;";
        byte[] frames = Encode("colour", "a.h261", "--quantizer 12 --frame-words 14 --packing swapped")[0];
        byte[] headed = [.. frames.Chunk(32).SelectMany(frame => (byte[])[.. new byte[9], 0xF0, .. frame])];
        yield return [.. Encoding.ASCII.GetBytes(Setup), 0, .. BitConverter.GetBytes(0x7F08_0000), .. headed];
        yield return [.. Encoding.ASCII.GetBytes(Setup), 0, .. BitConverter.GetBytes(0x7F04_0000), .. headed];
        yield return [0, .. BitConverter.GetBytes(0x1008_0000), .. frames];
    }

    public IEnumerable<byte[]> FlippedHorace()
    {
        Write("stripes", Clip.Draw(128, 240, 2, (n, x, y) => y % 40 < 9 ? x * (y + n) : 100).ToY4m());
        return Flipped(Encode("stripes", "a.hor", "--width 128"), 40_000, 1500, 150);
    }

    public IEnumerable<byte[]> FlippedH261() => Flipped(Encode("colour", "a.h261", "--quantizer 12"), 9000, 3000, 700);

    public IEnumerable<byte[]> FlippedTiff() =>
        Flipped(Encode("page", "a.tif", "--mode g4", "--mode 2dh", "--mode 1d"), 2900);

    /// <summary>Each stream with one bit in so many flipped, for each spacing.</summary>
    private static IEnumerable<byte[]> Flipped(List<byte[]> streams, params int[] spacings) =>
        from stream in streams
        from spacing in spacings
        let places = Enumerable.Range(1, ((8 * stream.Length) - 1) / spacing).Select(i => (long)i * spacing)
        select BitText.Flip(stream, [.. places]);

    private static byte[] ColourJpeg(bool isProgressive) =>
        Scanlink.Files.JpegPictures.Compress(
            BitText.RandomBytes(3 * 24 * 16, 1),
            24,
            16,
            BitMiracle.LibJpeg.Classic.J_COLOR_SPACE.JCS_RGB,
            writer =>
            {
                writer.jpeg_set_quality(20, true);
                writer.Restart_interval = 1;
                if (isProgressive)
                {
                    writer.jpeg_simple_progression();
                }
            }
        );
}
