namespace Scanlink.Media;

/// <summary>Between stills and Rec. 601 video pictures.</summary>
internal static class VideoColour
{
    public static Raster ToRaster(ColourPicture picture)
    {
        var scaler = new Scaler(picture.ChromaWidth, picture.ChromaHeight, picture.Width, picture.Height);
        Picture blues = new(picture.Width, picture.Height);
        Picture reds = new(picture.Width, picture.Height);
        scaler.Scale(picture.Plane(1), new Plane(blues));
        scaler.Scale(picture.Plane(2), new Plane(reds));
        return ToRaster(picture.Luma, blues, reds);
    }

    /// <summary>From colour differences at full size.</summary>
    public static Raster ToRaster(ReadOnlySpan<byte> lumas, Picture blues, Picture reds)
    {
        var raster = new Raster(blues.Width, blues.Height, 3);
        Span<byte> cb = blues.Samples;
        Span<byte> cr = reds.Samples;
        Span<byte> rgb = raster.Bytes;
        for (int i = 0; i < lumas.Length; i++)
        {
            int luma = (76309 * (lumas[i] - 16)) + 32768;
            int blue = cb[i] - 128;
            int red = cr[i] - 128;
            rgb[3 * i] = Clip(luma + (104597 * red));
            rgb[(3 * i) + 1] = Clip(luma - (25675 * blue) - (53279 * red));
            rgb[(3 * i) + 2] = Clip(luma + (132201 * blue));
        }

        return raster;
    }

    public static ColourPicture FromStill(Still still)
    {
        var picture = new ColourPicture(still.Width, still.Height);
        var (blues, reds) = Split(still, picture.Luma);
        var scaler = new Scaler(still.Width, still.Height, picture.ChromaWidth, picture.ChromaHeight);
        scaler.Scale(new Plane(blues), picture.Plane(1));
        scaler.Scale(new Plane(reds), picture.Plane(2));
        return picture;
    }

    /// <summary>Fills in the luma, and gives the colour differences at full size.</summary>
    public static (Picture Blues, Picture Reds) Split(Still still, Span<byte> lumas)
    {
        still = still.ToEightBits();
        Picture blues = new(still.Width, still.Height);
        Picture reds = new(still.Width, still.Height);
        Span<byte> rgb = still.Bytes;
        Span<byte> cb = blues.Samples;
        Span<byte> cr = reds.Samples;
        for (int i = 0, step = still.Channels / 3; i < lumas.Length; i++)
        {
            int at = i * still.Channels;
            int red = rgb[at];
            int green = rgb[at + step];
            int blue = rgb[at + (2 * step)];
            lumas[i] = Clip((16829 * red) + (33039 * green) + (6416 * blue) + (33 << 15));
            cb[i] = Clip((28784 * blue) - (9714 * red) - (19070 * green) + (257 << 15));
            cr[i] = Clip((28784 * red) - (24103 * green) - (4681 * blue) + (257 << 15));
        }

        return (blues, reds);
    }

    private static byte Clip(int scaled) => (byte)Math.Clamp(scaled >> 16, 0, 255);
}
