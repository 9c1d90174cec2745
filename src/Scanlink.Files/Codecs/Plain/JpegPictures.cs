using System.Buffers.Binary;
using BitMiracle.LibJpeg.Classic;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>JPEG stills.</summary>
internal static class JpegPictures
{
    /// <summary>A block takes a bit at least.</summary>
    public const int PixelsPerByte = 8 * 64;

    private const int Quality = 92;

    public static bool Recognises(ReadOnlySpan<byte> head) => head is [0xFF, 0xD8, 0xFF, >= 0xC0 and < 0xFF, ..];

    /// <summary>Reads a picture, turned as its Exif data says.</summary>
    public static (Still Still, string? Damage) Read(byte[] file)
    {
        var (raster, damage) = ReadRaster(file, isRgb: false);
        Resolution? resolution = Density(file) is ((1 or 2) and var unit, var across, var down)
            ? Resolution.IfSensible(across * (unit == 1 ? 1 : 2.54), down * (unit == 1 ? 1 : 2.54))
            : null;
        return (Orientation.Apply(new Still(raster) { Resolution = resolution }, OrientationOf(file)), damage);
    }

    /// <param name="file">The JPEG.</param>
    /// <param name="isRgb">Whether three components are red, green and blue, whatever the markers suggest.</param>
    /// <param name="mostPixels">What its container has room for.</param>
    public static (Raster Raster, string? Damage) ReadRaster(byte[] file, bool isRgb, long mostPixels = long.MaxValue)
    {
        var errors = new Errors();
        try
        {
            var reader = new jpeg_decompress_struct(errors);
            reader.jpeg_stdio_src(new MemoryStream(file, 0, UsableLength(file)));
            reader.jpeg_read_header(true);
            Limits.CheckPicture(reader.Image_width, reader.Image_height, file.Length, PixelsPerByte);
            Raster raster =
                (long)reader.Image_width * reader.Image_height <= mostPixels
                    ? new(reader.Image_width, reader.Image_height, reader.Num_components < 3 ? 1 : 3)
                    : throw new InvalidDataException("it is far larger than its block");
            reader.Jpeg_color_space =
                isRgb && reader.Num_components == 3 ? J_COLOR_SPACE.JCS_RGB : reader.Jpeg_color_space;

            // The library's smoothing of an unfinished progressive picture reads outside its arrays.
            reader.Do_block_smoothing = false;
            reader.jpeg_start_decompress();
            byte[][] rows = [new byte[raster.Width * reader.Output_components]];
            for (int y = 0; y < raster.Height; y++)
            {
                reader.jpeg_read_scanlines(rows, 1);
                CopyRow(rows[0], reader.Output_components, raster.Row(y));
            }

            return (raster, errors.Warning is null ? null : $"the JPEG data is damaged ({errors.Warning})");
        }
        catch (Exception exception) when (exception is not (ScanlinkException or OutOfMemoryException))
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"the JPEG data cannot be read ({exception.Message})");
        }
    }

    /// <summary>The shape of a pixel, where a JFIF header gives that and no resolution.</summary>
    public static Ratio PixelAspectOf(byte[] file) =>
        Density(file) is (0, > 0 and var across, > 0 and var down) && across <= 16 * down && down <= 16 * across
            ? new Ratio(across, down)
            : Ratio.One;

    public static void Write(Still still, Stream output)
    {
        Still picture = still.ToEightBits();
        output.Write(
            Compress(
                picture.Bytes,
                picture.Width,
                picture.Height,
                picture.Channels == 1 ? J_COLOR_SPACE.JCS_GRAYSCALE : J_COLOR_SPACE.JCS_RGB,
                writer => writer.jpeg_set_quality(Quality, true)
            )
        );
    }

    /// <summary>Codes rows of samples, with the library's defaults as <paramref name="adjust"/> leaves them.</summary>
    public static byte[] Compress(
        ReadOnlySpan<byte> samples,
        int width,
        int height,
        J_COLOR_SPACE space,
        Action<jpeg_compress_struct> adjust
    )
    {
        int rowBytes = samples.Length / height;
        var writer = new jpeg_compress_struct(new Errors())
        {
            Image_width = width,
            Image_height = height,
            Input_components = rowBytes / width,
            In_color_space = space,
        };
        writer.jpeg_set_defaults();
        adjust(writer);
        using var bytes = new MemoryStream();
        writer.jpeg_stdio_dest(bytes);
        writer.jpeg_start_compress(true);
        for (int y = 0; y < height; y++)
        {
            writer.jpeg_write_scanlines([samples.Slice(y * rowBytes, rowBytes).ToArray()], 1);
        }

        writer.jpeg_finish_compress();
        return bytes.ToArray();
    }

    /// <summary>
    /// A progressive file may be cut off among the tables between two scans. The scans before that still make a
    /// picture.
    /// </summary>
    private static int UsableLength(byte[] file)
    {
        int start = Math.Max(
            file.AsSpan().LastIndexOf([(byte)0xFF, (byte)0xC4]),
            file.AsSpan().LastIndexOf([(byte)0xFF, (byte)0xDA])
        );
        return
            start > 0
            && (
                start + 4 > file.Length
                || start + 2 + BinaryPrimitives.ReadUInt16BigEndian(file.AsSpan(start + 2)) > file.Length
            )
            && file is not [.., 0xFF, 0xD9]
            ? start
            : file.Length;
    }

    private static (int Unit, int Across, int Down) Density(byte[] file) =>
        file is [_, _, 0xFF, 0xE0, _, _, (byte)'J', (byte)'F', _, _, _, _, _, var unit, var a, var b, var c, var d, ..]
            ? (unit, (a << 8) | b, (c << 8) | d)
            : default;

    /// <summary>Four components are Adobe's CMYK, which is stored inverted.</summary>
    private static void CopyRow(ReadOnlySpan<byte> row, int components, Span<byte> target)
    {
        for (int i = 0; i < target.Length; i++)
        {
            target[i] = components == 4 ? (byte)(row[i + (i / 3)] * row[(i / 3 * 4) + 3] / 255) : row[i];
        }
    }

    private static int OrientationOf(ReadOnlySpan<byte> file)
    {
        const int Tag = 274,
            EntryBytes = 12;
        ReadOnlySpan<byte> head = file[..Math.Min(file.Length, 1 << 16)];
        ReadOnlySpan<byte> exif = head.IndexOf("Exif\0\0"u8) is >= 0 and int start ? head[(start + 6)..] : [];
        if (exif.Length < 8)
        {
            return 1;
        }

        bool isLittle = exif[0] == 'I';
        int directory = Read(exif[(isLittle ? 4 : 6)..]),
            entries = directory + 2 <= exif.Length ? Read(exif[directory..]) : 0;
        for (int at = directory + 2; entries-- > 0 && at + EntryBytes <= exif.Length; at += EntryBytes)
        {
            if (Read(exif[at..]) == Tag)
            {
                return Read(exif[(at + 8)..]);
            }
        }

        return 1;

        int Read(ReadOnlySpan<byte> bytes) =>
            isLittle ? BinaryPrimitives.ReadUInt16LittleEndian(bytes) : BinaryPrimitives.ReadUInt16BigEndian(bytes);
    }

    /// <summary>Keeps the library's warnings off standard output.</summary>
    private sealed class Errors : jpeg_error_mgr
    {
        public string? Warning { get; private set; }

        public override void output_message() => Warning ??= format_message();
    }
}
