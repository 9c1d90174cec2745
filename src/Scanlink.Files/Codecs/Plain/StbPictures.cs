using System.Buffers.Binary;
using Scanlink.Media;
using StbImageSharp;
using StbImageWriteSharp;

namespace Scanlink.Files;

/// <summary>Reads PNG and BMP, and writes BMP.</summary>
internal static class StbPictures
{
    public static ReadOnlySpan<byte> PngSignature => [0x89, (byte)'P', (byte)'N', (byte)'G', 13, 10, 26, 10];

    public static bool IsPng(ReadOnlySpan<byte> head) => head.StartsWith(PngSignature);

    public static bool IsBmp(ReadOnlySpan<byte> head) =>
        head.StartsWith("BM"u8)
        && head.Length >= 30
        && BinaryPrimitives.ReadInt32LittleEndian(head[14..]) is 12 or 40 or 52 or 56 or 64 or 108 or 124;

    /// <summary>Reads a picture, turned as its Exif data says and with what is transparent over white.</summary>
    public static (Still Still, string? Damage) Read(byte[] file)
    {
        if (IsPng(file))
        {
            var layout = new PngLayout(file);
            var stored = new Still(Decode(file)) { Resolution = ResolutionOf(file) };
            return (Orientation.Apply(stored, layout.Orientation), layout.Damage);
        }

        bool isCutOff = BinaryPrimitives.ReadUInt32LittleEndian(file.AsSpan(2)) > file.Length;
        var (raster, damage) = RunLengthBmp.Recognises(file) ? RunLengthBmp.Read(file) : (Decode(file), null);
        return (new Still(raster) { Resolution = ResolutionOf(file) }, isCutOff ? "the BMP file is cut off" : damage);
    }

    private static Raster Decode(byte[] file)
    {
        string kind = IsPng(file) ? "PNG" : "BMP";
        CheckDeclaredSize(file);

        // The library takes memory for whatever length a chunk states.
        if (IsPng(file) && new PngLayout(file).IsCutOff)
        {
            throw new ScanlinkException(ErrorKind.Malformed, "the PNG file cannot be read (it is cut off)");
        }

        ImageResult image;
        try
        {
            image = ImageResult.FromMemory(file);
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"the {kind} file cannot be read ({exception.Message})");
        }

        int stored = image.Data.Length / (image.Width * image.Height);
        var raster = new Raster(image.Width, image.Height, stored < 3 ? 1 : 3);
        for (int i = 0, at = 0; at < image.Data.Length; at += stored)
        {
            for (int channel = 0; channel < raster.Channels; channel++)
            {
                raster.Bytes[i++] =
                    stored == raster.Channels
                        ? image.Data[at + channel]
                        : Colour.OverWhite(image.Data[at + channel], image.Data[at + stored - 1]);
            }
        }

        return raster;
    }

    public static void WriteBmp(Still still, Stream output) =>
        new ImageWriter().WriteBmp(
            still.ToEightBits().Bytes.ToArray(),
            still.Width,
            still.Height,
            (StbImageWriteSharp.ColorComponents)still.Channels,
            output
        );

    /// <summary>Both formats count pixels a metre, which only rounding brings back to whole pixels an inch.</summary>
    private static Resolution? ResolutionOf(ReadOnlySpan<byte> file)
    {
        var (across, down) = IsPng(file) ? PngPixelsPerMetre(file) : BmpPixelsPerMetre(file);
        return Resolution.IfSensible(Math.Round(across * 0.0254, 1), Math.Round(down * 0.0254, 1));
    }

    /// <summary>From the pHYs chunk, if its unit is the metre; otherwise zeros.</summary>
    private static (int Across, int Down) PngPixelsPerMetre(ReadOnlySpan<byte> file)
    {
        int at = file[..Math.Max(file.IndexOf("IDAT"u8), 0)].IndexOf("\0\0\0\tpHYs"u8);
        if (at < 0 || file[(at + 8)..] is not [_, _, _, _, _, _, _, _, 1, ..])
        {
            return (0, 0);
        }

        ReadOnlySpan<byte> chunk = file[(at + 8)..];
        return (BinaryPrimitives.ReadInt32BigEndian(chunk), BinaryPrimitives.ReadInt32BigEndian(chunk[4..]));
    }

    /// <summary>Zeros if the header is too short to have them.</summary>
    private static (int Across, int Down) BmpPixelsPerMetre(ReadOnlySpan<byte> file)
    {
        if (file.Length < 46 || file[14] < 40)
        {
            return (0, 0);
        }

        return (BinaryPrimitives.ReadInt32LittleEndian(file[38..]), BinaryPrimitives.ReadInt32LittleEndian(file[42..]));
    }

    /// <summary>The library takes memory for whatever size a header states.</summary>
    public static void CheckDeclaredSize(ReadOnlySpan<byte> file)
    {
        const int DeflateRatio = 1032;
        if (IsPng(file))
        {
            Limits.CheckPicture(
                file.Length < 24 ? 0 : BinaryPrimitives.ReadUInt32BigEndian(file[16..]),
                file.Length < 24 ? 0 : BinaryPrimitives.ReadUInt32BigEndian(file[20..]),
                file.Length,
                8 * DeflateRatio
            );
        }
        else if (file[14] == 12)
        {
            Limits.CheckPicture(
                BinaryPrimitives.ReadUInt16LittleEndian(file[18..]),
                BinaryPrimitives.ReadUInt16LittleEndian(file[20..]),
                file.Length,
                8
            );
        }
        else
        {
            Limits.CheckPicture(
                BinaryPrimitives.ReadInt32LittleEndian(file[18..]),
                Math.Abs((long)BinaryPrimitives.ReadInt32LittleEndian(file[22..])),
                file.Length,
                8
            );
        }
    }
}
