using System.Buffers.Binary;
using System.IO.Compression;
using System.IO.Hashing;
using Scanlink.Bits;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Writes PNG. The PNG library has no one-bit form, and is several times slower at the others.</summary>
internal static class PngWriter
{
    public static void Write(Still still, Stream output)
    {
        const double InchesPerMetre = 1 / 0.0254;
        output.Write(StbPictures.PngSignature);
        WriteChunk(
            output,
            "IHDR"u8,
            [
                .. BigEndian(still.Width),
                .. BigEndian(still.Height),
                (byte)(still.Bilevel is null ? 8 : 1),
                (byte)(still.Channels == 3 ? 2 : 0),
                0,
                0,
                0,
            ]
        );
        if (still.Resolution is var (across, down))
        {
            WriteChunk(
                output,
                "pHYs"u8,
                [
                    .. BigEndian((long)Math.Round(across * InchesPerMetre)),
                    .. BigEndian((long)Math.Round(down * InchesPerMetre)),
                    1,
                ]
            );
        }

        using var packed = new MemoryStream();
        using (
            var rows = new BufferedStream(new ZLibStream(packed, CompressionLevel.Optimal, leaveOpen: true), 1 << 16)
        )
        {
            if (still.Bilevel is { } bilevel)
            {
                WriteRows(bilevel, rows);
            }
            else
            {
                WriteRows(still.ToEightBits().Bytes, still.Width * still.Channels, rows);
            }
        }

        WriteChunk(output, "IDAT"u8, packed.ToArray());
        WriteChunk(output, "IEND"u8, []);
    }

    /// <summary>Each row starts with filter type 0, and white is 1.</summary>
    private static void WriteRows(BilevelPicture picture, Stream rows)
    {
        var row = new byte[1 + picture.Stride];
        for (int y = 0; y < picture.Height; y++)
        {
            picture.Row(y).CopyTo(row.AsSpan(1));
            BitOrder.Invert(row.AsSpan(1));
            rows.Write(row);
        }
    }

    /// <summary>Filter type 2: each byte less the one above it.</summary>
    private static void WriteRows(ReadOnlySpan<byte> samples, int stride, Stream rows)
    {
        var row = new byte[1 + stride];
        row[0] = 2;
        for (
            ReadOnlySpan<byte> above = new byte[stride];
            !samples.IsEmpty;
            above = samples[..stride], samples = samples[stride..]
        )
        {
            for (int x = 0; x < stride; x++)
            {
                row[1 + x] = (byte)(samples[x] - above[x]);
            }

            rows.Write(row);
        }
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
