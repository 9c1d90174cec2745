namespace Scanlink.Media;

/// <summary>
/// A picture in colour, or in grey of more than 8 bits, laid out as in PNM: channels side by side, and the high byte
/// first.
/// </summary>
internal sealed class Raster
{
    public Raster(int width, int height, int channels, int white = 255)
    {
        Limits.CheckPicture(width, height);
        Width = width;
        Height = height;
        Channels = channels;
        White = white;
        Bytes = new byte[width * height * PixelBytes];
    }

    public int Width { get; }

    public int Height { get; }

    /// <summary>1 for grey, or 3 for red, green and blue.</summary>
    public int Channels { get; }

    /// <summary>The highest value of a sample.</summary>
    public int White { get; }

    public int PixelBytes => Channels * (White > 255 ? 2 : 1);

    public byte[] Bytes { get; }

    /// <summary>A sample, counted through all channels and rows.</summary>
    public int this[int index]
    {
        get => White > 255 ? (Bytes[2 * index] << 8) | Bytes[(2 * index) + 1] : Bytes[index];
        set
        {
            if (White > 255)
            {
                Bytes[2 * index] = (byte)(value >> 8);
                Bytes[(2 * index) + 1] = (byte)value;
            }
            else
            {
                Bytes[index] = (byte)value;
            }
        }
    }

    public Span<byte> Row(int y) => Bytes.AsSpan(y * Width * PixelBytes, Width * PixelBytes);

    /// <summary>The same picture with another <see cref="White"/>.</summary>
    public Raster Stretched(int white = 255)
    {
        Raster result = white == White ? this : new Raster(Width, Height, Channels, white);
        for (int i = 0; result != this && i < Width * Height * Channels; i++)
        {
            result[i] = (int)((((long)Math.Min(this[i], White) * white) + (White / 2)) / White);
        }

        return result;
    }

    public Picture ToGrey()
    {
        var picture = new Picture(Width, Height);
        Span<byte> from = Stretched().Bytes;
        Span<byte> to = picture.Samples;
        for (int i = 0; i < to.Length; i++)
        {
            to[i] = Channels == 1 ? from[i] : Colour.Luma(from[3 * i], from[(3 * i) + 1], from[(3 * i) + 2]);
        }

        return picture;
    }
}
