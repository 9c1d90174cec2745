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

    private static readonly Lazy<byte[]> TypicalTables = new(WriteTypicalTables);

    public static bool Recognises(ReadOnlySpan<byte> head) => head is [0xFF, 0xD8, 0xFF, >= 0xC0 and < 0xFF, ..];

    /// <summary>Reads a picture, turned as its Exif data says.</summary>
    public static (Still Still, string? Damage) Read(byte[] file)
    {
        var (raster, damage) = ReadRaster(file, isRgb: false);
        var (unit, across, down) = Density(file);
        double unitsPerInch = unit == 1 ? 1 : 2.54;
        Resolution? resolution = unit is 1 or 2
            ? Resolution.IfSensible(across * unitsPerInch, down * unitsPerInch)
            : null;
        return (
            Orientation.Apply(new Still(raster) { Resolution = resolution }, new JpegLayout(file).Orientation),
            damage
        );
    }

    /// <param name="file">The JPEG.</param>
    /// <param name="isRgb">Whether three components are red, green and blue, whatever the markers suggest.</param>
    /// <param name="mostPixels">What its container has room for.</param>
    public static (Raster Raster, string? Damage) ReadRaster(byte[] file, bool isRgb, long mostPixels = long.MaxValue)
    {
        var layout = new JpegLayout(file);
        if (layout.RareProcess is { } process)
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"{process} JPEG is not built in; convert it to PNG first"
            );
        }

        var errors = new Errors();
        try
        {
            var reader = new jpeg_decompress_struct(errors);
            reader.jpeg_stdio_src(Completed(file, layout));
            reader.jpeg_read_header(true);
            Limits.CheckPicture(reader.Image_width, reader.Image_height, file.Length, PixelsPerByte);
            if ((long)reader.Image_width * reader.Image_height > mostPixels)
            {
                throw new InvalidDataException("it is far larger than its block");
            }

            var raster = new Raster(reader.Image_width, reader.Image_height, reader.Num_components < 3 ? 1 : 3);
            reader.Jpeg_color_space =
                isRgb && reader.Num_components == 3 ? J_COLOR_SPACE.JCS_RGB : reader.Jpeg_color_space;

            // The library's smoothing of an unfinished progressive picture reads outside its arrays.
            reader.Do_block_smoothing = false;
            JpegRestarts.Watch(reader);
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

    /// <summary>The library's default tables, as a stream of tables alone (T.81 B.5).</summary>
    public static byte[] WriteTables(int components, J_COLOR_SPACE space)
    {
        var writer = new jpeg_compress_struct { Input_components = components, In_color_space = space };
        writer.jpeg_set_defaults();
        using var stream = new MemoryStream();
        writer.jpeg_stdio_dest(stream);
        writer.jpeg_write_tables();
        return stream.ToArray();
    }

    /// <summary>The picture with what the library needs in its header: a height, and Huffman tables.</summary>
    private static MemoryStream Completed(byte[] file, JpegLayout layout)
    {
        int length = UsableLength(file);
        if (length < 2 || (layout.HasHuffmanTables && !layout.HasHeightInDnl))
        {
            return new MemoryStream(file, 0, length);
        }

        byte[] tables = layout.HasHuffmanTables ? [] : TypicalTables.Value;
        byte[] completed = [.. file.AsSpan(0, 2), .. tables, .. file.AsSpan(2..)];
        if (layout.HasHeightInDnl)
        {
            Span<byte> height = completed.AsSpan(tables.Length + layout.HeightOffset);
            BinaryPrimitives.WriteUInt16BigEndian(height, (ushort)layout.Height);
        }

        return new MemoryStream(completed, 0, tables.Length + length);
    }

    /// <summary>The Huffman tables of T.81 K.3, which Motion JPEG leaves out. The library has them.</summary>
    private static byte[] WriteTypicalTables()
    {
        byte[] tables = WriteTables(components: 3, J_COLOR_SPACE.JCS_RGB);

        // The quantization tables come first. Nothing says what a picture without those would have had.
        return tables[tables.AsSpan().IndexOf([(byte)0xFF, (byte)0xC4])..^2];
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

    /// <summary>Keeps the library's warnings off standard output.</summary>
    private sealed class Errors : jpeg_error_mgr
    {
        public string? Warning { get; private set; }

        public override void output_message() => Warning ??= format_message();
    }
}
