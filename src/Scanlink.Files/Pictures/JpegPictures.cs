using System.Buffers.Binary;
using BitMiracle.LibJpeg.Classic;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>JPEG stills.</summary>
internal static class JpegPictures
{
    private const int Quality = 92;

    public static bool Recognises(ReadOnlySpan<byte> head) => head is [0xFF, 0xD8, 0xFF, >= 0xC0 and < 0xFF, ..];

    /// <summary>Reads a picture as grey, turned as its Exif data says.</summary>
    public static (Picture Picture, string? Damage) Read(byte[] file)
    {
        var errors = new Errors();
        try
        {
            var reader = new jpeg_decompress_struct(errors);
            reader.jpeg_stdio_src(new MemoryStream(file));
            reader.jpeg_read_header(true);
            var picture = new Picture(reader.Image_width, reader.Image_height);
            reader.Out_color_space = reader.Num_components == 4 ? J_COLOR_SPACE.JCS_CMYK
                : reader.Jpeg_color_space == J_COLOR_SPACE.JCS_RGB ? J_COLOR_SPACE.JCS_RGB : J_COLOR_SPACE.JCS_GRAYSCALE;
            reader.jpeg_start_decompress();
            int channels = reader.Output_components;
            byte[][] rows = [new byte[picture.Width * channels]];
            for (int y = 0; y < picture.Height; y++)
            {
                reader.jpeg_read_scanlines(rows, 1);
                ToGrey(rows[0], channels, picture.Row(y));
            }

            return (Orientation.Apply(picture, OrientationOf(file)), errors.Warning is null ? null : $"the JPEG data is damaged ({errors.Warning})");
        }
        catch (Exception exception) when (exception is not (ScanlinkException or OutOfMemoryException))
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"the JPEG data cannot be read ({exception.Message})");
        }
    }

    public static void Write(Picture picture, Stream output)
    {
        var writer = new jpeg_compress_struct(new Errors())
        {
            Image_width = picture.Width,
            Image_height = picture.Height,
            Input_components = 1,
            In_color_space = J_COLOR_SPACE.JCS_GRAYSCALE,
        };
        writer.jpeg_set_defaults();
        writer.jpeg_set_quality(Quality, true);
        using var bytes = new MemoryStream();
        writer.jpeg_stdio_dest(bytes);
        writer.jpeg_start_compress(true);
        for (int y = 0; y < picture.Height; y++)
        {
            writer.jpeg_write_scanlines([picture.Row(y).ToArray()], 1);
        }

        writer.jpeg_finish_compress();
        bytes.WriteTo(output);
    }

    private static void ToGrey(ReadOnlySpan<byte> row, int channels, Span<byte> grey)
    {
        for (int x = 0, at = 0; x < grey.Length; x++, at += channels)
        {
            // Four channels are Adobe's CMYK, which is stored inverted.
            int luma = channels == 1 ? row[at] : Levels.Luma(row[at], row[at + 1], row[at + 2]);
            grey[x] = (byte)(channels == 4 ? luma * row[at + 3] / 255 : luma);
        }
    }

    private static int OrientationOf(ReadOnlySpan<byte> file)
    {
        const int Tag = 274, EntryBytes = 12;
        ReadOnlySpan<byte> head = file[..Math.Min(file.Length, 1 << 16)];
        ReadOnlySpan<byte> exif = head.IndexOf("Exif\0\0"u8) is >= 0 and int start ? head[(start + 6)..] : [];
        if (exif.Length < 8)
        {
            return 1;
        }

        bool isLittle = exif[0] == 'I';
        int directory = Read(exif[(isLittle ? 4 : 6)..]), entries = directory + 2 <= exif.Length ? Read(exif[directory..]) : 0;
        for (int at = directory + 2; entries-- > 0 && at + EntryBytes <= exif.Length; at += EntryBytes)
        {
            if (Read(exif[at..]) == Tag)
            {
                return Read(exif[(at + 8)..]);
            }
        }

        return 1;

        int Read(ReadOnlySpan<byte> bytes) => isLittle ? BinaryPrimitives.ReadUInt16LittleEndian(bytes) : BinaryPrimitives.ReadUInt16BigEndian(bytes);
    }

    /// <summary>Keeps the library's warnings off standard output.</summary>
    private sealed class Errors : jpeg_error_mgr
    {
        public string? Warning { get; private set; }

        public override void output_message() => Warning ??= format_message();
    }
}
