using System.Buffers.Binary;

namespace Scanlink.Media;

/// <summary>Between grey pictures and bi-level ones.</summary>
internal static class Halftone
{
    /// <summary>
    /// Multiplying by this moves the eight bits of a byte to the tops of eight bytes, or back, first bit in first byte.
    /// </summary>
    private const ulong Spread = 0x8040_2010_0804_0201,
        LowBits = 0x0101_0101_0101_0101;

    public static BilevelPicture Threshold(Picture picture, int level)
    {
        var result = new BilevelPicture(picture.Width, picture.Height);
        var isBlack = new byte[8 * result.Stride];
        for (int y = 0; y < picture.Height; y++)
        {
            Span<byte> row = picture.Row(y);
            for (int x = 0; x < row.Length; x++)
            {
                isBlack[x] = (byte)((row[x] - level) >>> 31);
            }

            Pack(isBlack, result.Row(y));
        }

        return result;
    }

    /// <summary>The middle grey, unless the picture has just two levels: those are always told apart.</summary>
    public static int NaturalThreshold(Picture picture)
    {
        Span<byte> samples = picture.Samples;
        return
            samples.IndexOfAnyExcept(samples[0]) is >= 0 and int other
            && !samples.ContainsAnyExcept(samples[0], samples[other])
            ? Math.Max(samples[0], samples[other])
            : 128;
    }

    /// <summary>
    /// Floyd and Steinberg's weights, with rows taken in turn from either end so that no grain drifts one way.
    /// </summary>
    public static BilevelPicture Diffuse(Picture picture)
    {
        var result = new BilevelPicture(picture.Width, picture.Height);
        var isBlack = new byte[8 * result.Stride];
        int[] owed = new int[picture.Width + 2];
        int[] owedBelow = new int[picture.Width + 2];
        for (int y = 0; y < picture.Height; y++)
        {
            Span<byte> row = picture.Row(y);
            for (int step = y % 2 == 0 ? 1 : -1, x = step > 0 ? 0 : row.Length - 1; (uint)x < row.Length; x += step)
            {
                int wanted = row[x] + ((owed[x + 1] + 8) >> 4);
                int black = (wanted - 128) >>> 31;
                int error = wanted - (255 * (1 - black));
                isBlack[x] = (byte)black;
                owed[x + 1 + step] += 7 * error;
                owedBelow[x + 1 - step] += 3 * error;
                owedBelow[x + 1] += 5 * error;
                owedBelow[x + 1 + step] += error;
            }

            Pack(isBlack, result.Row(y));
            (owed, owedBelow) = (owedBelow, owed);
            Array.Clear(owedBelow);
        }

        return result;
    }

    public static Picture Expand(BilevelPicture picture)
    {
        var result = new Picture(picture.Width, picture.Height);
        for (int y = 0; y < picture.Height; y++)
        {
            Span<byte> from = picture.Row(y);
            Span<byte> to = result.Padded[(y * picture.Width)..];
            for (int i = 0; i < from.Length; i++)
            {
                BinaryPrimitives.WriteUInt64LittleEndian(to[(8 * i)..], ~((((from[i] * Spread) >> 7) & LowBits) * 255));
            }
        }

        return result;
    }

    private static void Pack(ReadOnlySpan<byte> isBlack, Span<byte> row)
    {
        for (int i = 0; i < row.Length; i++)
        {
            row[i] = (byte)((BinaryPrimitives.ReadUInt64LittleEndian(isBlack[(8 * i)..]) * Spread) >> 56);
        }
    }
}
