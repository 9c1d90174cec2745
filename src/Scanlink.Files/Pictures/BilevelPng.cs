using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>PNG at one bit a pixel, which the PNG library cannot write.</summary>
internal static class BilevelPng
{
    public static void Write(BilevelPicture picture, Resolution? resolution, Stream output)
    {
        const double InchesPerMetre = 1 / 0.0254;
        output.Write(StbPictures.PngSignature);
        WriteChunk(output, "IHDR"u8, [.. BigEndian(picture.Width), .. BigEndian(picture.Height), 1, 0, 0, 0, 0]);
        if (resolution is var (across, down))
        {
            WriteChunk(output, "pHYs"u8, [.. BigEndian((long)Math.Round(across * InchesPerMetre)), .. BigEndian((long)Math.Round(down * InchesPerMetre)), 1]);
        }

        using var packed = new MemoryStream();
        using (var rows = new BufferedStream(new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true), 1 << 16))
        {
            // Each row starts with filter type 0, and white is 1.
            var row = new byte[1 + picture.Stride];
            for (int y = 0; y < picture.Height; y++)
            {
                picture.Row(y).CopyTo(row.AsSpan(1));
                BitOrder.Invert(row.AsSpan(1));
                rows.Write(row);
            }
        }

        WriteChunk(output, "IDAT"u8, packed.ToArray());
        WriteChunk(output, "IEND"u8, []);
    }

    private static void WriteChunk(Stream output, ReadOnlySpan<byte> type, ReadOnlySpan<byte> data)
    {
        byte[] body = [.. type, .. data];
        output.Write([.. BigEndian(data.Length), .. body, .. BigEndian(Crc32.HashToUInt32(body))]);
    }

    private static byte[] BigEndian(long value)
    {
        var bytes = new byte[4];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, (uint)value);
        return bytes;
    }
}
