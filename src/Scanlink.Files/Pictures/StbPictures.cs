using System.Buffers.Binary;
using Scanlink.Containers;
using Scanlink.Media;
using StbImageSharp;
using StbImageWriteSharp;

namespace Scanlink.Files;

/// <summary>PNG and BMP.</summary>
internal static class StbPictures
{
    public static bool IsPng(ReadOnlySpan<byte> head) => head is [0x89, (byte)'P', (byte)'N', (byte)'G', 13, 10, 26, 10, ..];

    public static bool IsBmp(ReadOnlySpan<byte> head) =>
        head.StartsWith("BM"u8) && head.Length >= 30 && BinaryPrimitives.ReadInt32LittleEndian(head[14..]) is 12 or 40 or 52 or 56 or 64 or 108 or 124;

    /// <summary>Reads a picture as grey. What is transparent is laid over white, as a viewer shows it.</summary>
    public static (Picture Picture, string? Damage) Read(byte[] file)
    {
        string kind = IsPng(file) ? "PNG" : "BMP";
        CheckDeclaredSize(file);
        ImageResult image;
        try
        {
            image = ImageResult.FromMemory(file);
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"the {kind} file cannot be read ({exception.Message})");
        }

        var picture = new Picture(image.Width, image.Height);
        Span<byte> samples = picture.Samples;
        int channels = image.Data.Length / samples.Length;
        for (int i = 0, at = 0; i < samples.Length; i++, at += channels)
        {
            int grey = channels < 3 ? image.Data[at] : Levels.Luma(image.Data[at], image.Data[at + 1], image.Data[at + 2]);
            samples[i] = (byte)(channels % 2 == 1 ? grey : 255 - ((((255 - grey) * image.Data[at + channels - 1]) + 127) / 255));
        }

        return (picture, kind == "BMP" && BinaryPrimitives.ReadUInt32LittleEndian(file.AsSpan(2)) > file.Length ? "the BMP file is cut off" : null);
    }

    public static void WritePng(Picture picture, Stream output) =>
        new ImageWriter().WritePng(picture.Samples.ToArray(), picture.Width, picture.Height, StbImageWriteSharp.ColorComponents.Grey, output);

    public static void WriteBmp(Picture picture, Stream output) =>
        new ImageWriter().WriteBmp(picture.Samples.ToArray(), picture.Width, picture.Height, StbImageWriteSharp.ColorComponents.Grey, output);

    /// <summary>The library takes memory for whatever size a header states.</summary>
    private static void CheckDeclaredSize(ReadOnlySpan<byte> file)
    {
        if (IsPng(file))
        {
            Limits.CheckPicture(file.Length < 24 ? 0 : BinaryPrimitives.ReadUInt32BigEndian(file[16..]), file.Length < 24 ? 0 : BinaryPrimitives.ReadUInt32BigEndian(file[20..]));
        }
        else if (file[14] == 12)
        {
            Limits.CheckPicture(BinaryPrimitives.ReadUInt16LittleEndian(file[18..]), BinaryPrimitives.ReadUInt16LittleEndian(file[20..]));
        }
        else
        {
            Limits.CheckPicture(BinaryPrimitives.ReadInt32LittleEndian(file[18..]), Math.Abs((long)BinaryPrimitives.ReadInt32LittleEndian(file[22..])));
        }
    }
}
