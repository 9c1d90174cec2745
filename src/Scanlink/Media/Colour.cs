namespace Scanlink.Media;

/// <summary>Rec. 601 colour at full range, as JPEG uses it.</summary>
internal static class Colour
{
    public static byte Luma(int red, int green, int blue) =>
        (byte)(((19595 * red) + (38470 * green) + (7471 * blue) + 32768) >> 16);

    /// <summary>Turns Y, Cb and Cr, side by side, into red, green and blue.</summary>
    public static void ToRgb(Span<byte> pixels)
    {
        for (int i = 0; i < pixels.Length; i += 3)
        {
            int luma = (pixels[i] << 16) + 32768;
            int blue = pixels[i + 1] - 128;
            int red = pixels[i + 2] - 128;
            pixels[i] = Clip(luma + (91881 * red));
            pixels[i + 1] = Clip(luma - (22554 * blue) - (46802 * red));
            pixels[i + 2] = Clip(luma + (116130 * blue));
        }
    }

    /// <summary>The reverse of <see cref="ToRgb"/>.</summary>
    public static void FromRgb(Span<byte> pixels)
    {
        const int Middle = (128 << 16) + 32768;
        for (int i = 0; i < pixels.Length; i += 3)
        {
            int red = pixels[i];
            int green = pixels[i + 1];
            int blue = pixels[i + 2];
            pixels[i] = Luma(red, green, blue);
            pixels[i + 1] = Clip(Middle + (32768 * blue) - (11059 * red) - (21709 * green));
            pixels[i + 2] = Clip(Middle + (32768 * red) - (27439 * green) - (5329 * blue));
        }
    }

    /// <summary>A sample that is partly transparent, laid over white as a viewer shows it.</summary>
    public static byte OverWhite(int sample, int opacity) => (byte)(255 - ((((255 - sample) * opacity) + 127) / 255));

    private static byte Clip(int scaled) => (byte)Math.Clamp(scaled >> 16, 0, 255);
}
