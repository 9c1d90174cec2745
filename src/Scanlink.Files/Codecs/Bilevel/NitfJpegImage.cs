using BitMiracle.LibJpeg.Classic;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Reads a NITF image that is coded by MIL-STD-188-198: C3, or M3 with a mask. Each block is a JPEG, which may leave
/// its tables out.
/// </summary>
internal static class NitfJpegImage
{
    private const byte StartOfImage = 0xD8,
        EndOfImage = 0xD9,
        Quantization = 0xDB,
        Huffman = 0xC4;

    // csharpier-ignore
    /// <summary>MIL-STD-188-198 appendix A: the default quantization for qualities 1 to 5, in zigzag order.</summary>
    private static readonly byte[][] DefaultQuantization =
    [
        [
              8,  72,  72,  72,  72,  72,  72,  72,  72,  72,  78,  74,  76,  74,  78,  89,
             81,  84,  84,  81,  89, 106,  93,  94,  99,  94,  93, 106, 129, 111, 108, 116,
            116, 108, 111, 129, 135, 128, 136, 145, 136, 128, 135, 155, 160, 177, 177, 160,
            155, 193, 213, 228, 213, 193, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255,
        ],
        [
              8,  36,  36,  36,  36,  36,  36,  36,  36,  36,  39,  37,  38,  37,  39,  45,
             41,  42,  42,  41,  45,  53,  47,  47,  50,  47,  47,  53,  65,  56,  54,  59,
             59,  54,  56,  65,  68,  64,  69,  73,  69,  64,  68,  78,  81,  89,  89,  81,
             78,  98, 108, 115, 108,  98, 130, 144, 144, 130, 178, 190, 178, 243, 243, 255,
        ],
        [
              8,  10,  10,  10,  10,  10,  10,  10,  10,  10,  11,  10,  11,  10,  11,  13,
             11,  12,  12,  11,  13,  15,  13,  13,  14,  13,  13,  15,  18,  16,  15,  16,
             16,  15,  16,  18,  19,  18,  19,  21,  19,  18,  19,  22,  23,  25,  25,  23,
             22,  27,  30,  32,  30,  27,  36,  40,  40,  36,  50,  53,  50,  68,  68,  91,
        ],
        [
              8,   7,   7,   7,   7,   7,   7,   7,   7,   7,   8,   7,   8,   7,   8,   9,
              8,   8,   8,   8,   9,  11,   9,   9,  10,   9,   9,  11,  13,  11,  11,  12,
             12,  11,  11,  13,  14,  13,  14,  15,  14,  13,  14,  16,  16,  18,  18,  16,
             16,  20,  22,  23,  22,  20,  26,  29,  29,  26,  36,  38,  36,  49,  49,  65,
        ],
        [
              4,   4,   4,   4,   4,   4,   4,   4,   4,   4,   4,   4,   4,   4,   4,   5,
              5,   5,   5,   5,   5,   6,   5,   5,   6,   5,   5,   6,   7,   6,   6,   6,
              6,   6,   6,   7,   8,   7,   8,   8,   8,   7,   8,   9,   9,  10,  10,   9,
              9,  11,  12,  13,  12,  11,  14,  16,  16,  14,  20,  21,  20,  27,  27,  36,
        ],
    ];

    public static Still Read(NitfImage image, PageWorkspace workspace)
    {
        if (image.StoredBits > 8)
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"NITF compression {image.Compression} with {image.StoredBits} bits (12-bit JPEG) is not supported"
            );
        }

        int[] bands = NitfPlainImage.ShownBands(image, workspace);
        image.CheckSize(JpegPictures.PixelsPerByte);
        var raster = new Raster(image.Width, image.Height, bands.Length);
        byte[] defaults = DefaultTables(image["COMRAT"] is [.., >= '1' and <= '5' and char digit] ? digit - '0' : 0),
            tables = [],
            data = [];
        long start = -1,
            mostPixels = image.BlocksAcross * image.BlocksDown > 1
                ? 4L * (image.BlockWidth + 16) * (image.BlockHeight + 16)
                : long.MaxValue;
        int sound = 0;
        image.ForEachBlock(workspace, bands, (block, offset) =>
        {
            (start, data) =
                start < 0 || offset < start
                    ? (offset, image.Source.Read(offset, image.DataEnd - offset))
                    : (start, data);
            ReadOnlySpan<byte> rest = data.AsSpan((int)Math.Min(offset - start, data.Length));
            int first = rest.IndexOf([(byte)0xFF, StartOfImage]) + 2,
                length = first < 2 ? 0 : Measure(rest[first..], ref tables);
            try
            {
                var (tile, damage) = JpegPictures.ReadRaster(
                    [0xFF, StartOfImage, .. defaults, .. tables, .. rest.Slice(Math.Min(first, rest.Length), length)],
                    image["IREP"] == "RGB",
                    mostPixels
                );
                Place(tile, raster, block, bands);
                sound++;
                workspace.Departures.AddRange(damage is null || workspace.Departures.Count > 0 ? [] : [damage]);
            }
            catch (ScanlinkException) when (sound > 0 || image.BlocksAcross * image.BlocksDown > 1)
            {
                workspace.NoteMissing(block.Top, Math.Min(block.Top + image.BlockHeight, image.Height));
            }

            return first < 2 ? rest.Length : first + length;
        });
        Colour.ToRgb(image["IMODE"] == "S" && image["IREP"] == "YCbCr601" && raster.Channels == 3 ? raster.Bytes : []);
        return new Still(raster);
    }

    /// <summary>
    /// The length up to and with the end-of-image marker. A block's own tables, if it has any, become those of the
    /// blocks after it.
    /// </summary>
    private static int Measure(ReadOnlySpan<byte> jpeg, ref byte[] tables)
    {
        List<byte> own = [];
        int at = 0;
        for (; at + 1 < jpeg.Length && jpeg.Slice(at, 2) is not [0xFF, EndOfImage]; at++)
        {
            if (
                jpeg[at..]
                is [0xFF, >= 0xC0 and < 0xFF and not (>= 0xD0 and <= 0xD9) and var marker, var high, var low, ..]
            )
            {
                int length = Math.Min(2 + (high << 8) + low, jpeg.Length - at);
                own.AddRange(marker is Quantization or Huffman ? jpeg.Slice(at, length) : []);
                at += length - 1;
            }
        }

        tables = own.Count > 0 ? [.. own] : tables;
        return Math.Min(at + 2, jpeg.Length);
    }

    /// <summary>The default Huffman tables are JPEG's typical ones, which the library can write out.</summary>
    private static byte[] DefaultTables(int quality)
    {
        byte[] typical = JpegPictures.WriteTables(components: 1, J_COLOR_SPACE.JCS_GRAYSCALE);
        return
        [
            .. typical[2..^2],
            .. Enumerable
                .Range(0, quality == 0 ? 0 : 4)
                .SelectMany(slot =>
                    (byte[])[0xFF, Quantization, 0, 67, (byte)slot, .. DefaultQuantization[quality - 1]]
                ),
        ];
    }

    private static void Place(Raster tile, Raster raster, NitfBlock block, int[] bands)
    {
        int columns = Math.Min(tile.Width, raster.Width - block.Left),
            rows = Math.Min(tile.Height, raster.Height - block.Top);
        for (int channel = 0; channel < bands.Length; channel++)
        {
            for (int y = 0, from = bands[channel] - block.Band; y < rows && from >= 0 && from < tile.Channels; y++)
            {
                Span<byte> source = tile.Row(y),
                    target = raster.Row(block.Top + y);
                for (int x = 0; x < columns; x++)
                {
                    target[((block.Left + x) * raster.Channels) + channel] = source[(x * tile.Channels) + from];
                }
            }
        }
    }
}
