using BitMiracle.LibJpeg.Classic;
using Scanlink.Fax;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// The freeze frame of NCS TIB 90-10, section 4.3: JPEG of 512 x 480 in 64 levels, with 256 x 240 colour difference.
/// </summary>
internal static class FreezeFrames
{
    public static readonly Setting Progressive = new(
        "progressive",
        null,
        "Code freeze frames so that a coarse picture comes first."
    );

    private const int Width = 512,
        Height = 480;

    // csharpier-ignore
    /// <summary>Table 3.2.2-2, which serves all three components.</summary>
    private static readonly int[] VisibilityMatrix =
    [
        16, 11, 10, 16, 24, 40, 51, 61,
        12, 12, 14, 19, 26, 58, 60, 55,
        14, 13, 16, 24, 40, 57, 69, 56,
        14, 17, 22, 29, 51, 87, 80, 62,
        18, 22, 37, 56, 68, 109, 103, 77,
        24, 35, 55, 64, 81, 104, 113, 92,
        49, 64, 78, 87, 103, 121, 120, 101,
        72, 92, 95, 98, 112, 100, 103, 99,
    ];

    public static IReadOnlyList<Setting> Settings { get; } = [Progressive, Setting.Grey, Setting.Fit];

    /// <summary>Reads the settings, and gives what brings a picture to the format and chooses its form.</summary>
    public static Func<Still, (Still Frame, FreezeFrameForms Form)> Framer(Settings settings)
    {
        Fit fit = settings.ChosenFit();
        return still =>
        {
            // A stretched picture states its own shape, so the far end can restore it. Otherwise it has television's.
            Ratio shape =
                fit == Fit.Stretch && still.Format.DisplayAspect.Value is > 0.1 and < 10
                    ? still.Format.DisplayAspect
                    : new(4, 3);
            var format = new VideoFormat(Width, Height) { PixelAspect = shape.Times(Height, Width) };
            Fit keepingShape = fit == Fit.Crop ? Fit.Crop : Fit.Pad;
            Still frame = StillScaler.Scale(
                still,
                format,
                shape == still.Format.DisplayAspect ? Fit.Stretch : keepingShape
            );
            bool hasColour =
                !settings.Has(Setting.Grey)
                && frame.Raster is { } raster
                && raster.Bytes.Chunk(3).Any(pixel => pixel[0] != pixel[1] || pixel[1] != pixel[2]);
            return (
                frame,
                FreezeFrameForms.Basic
                    | (hasColour ? FreezeFrameForms.Colour : 0)
                    | (settings.Has(Progressive) ? FreezeFrameForms.Progressive : 0)
            );
        };
    }

    public static byte[] Encode(Still frame, FreezeFrameForms form)
    {
        bool hasColour = form.HasFlag(FreezeFrameForms.Colour);
        byte[] samples = hasColour ? frame.Bytes.ToArray() : frame.ToGrey().Samples.ToArray();
        if (hasColour)
        {
            Colour.FromRgb(samples);
        }

        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = hasColour && i % 3 > 0 ? (byte)(Math.Min(samples[i] + 2, 255) & ~3) : ToSixBits(samples[i]);
        }

        return JpegPictures.Compress(
            samples,
            Width,
            Height,
            hasColour ? J_COLOR_SPACE.JCS_YCbCr : J_COLOR_SPACE.JCS_GRAYSCALE,
            writer =>
            {
                writer.jpeg_add_quant_table(0, VisibilityMatrix, 100, true);
                Array.ForEach(writer.Component_info[..writer.Input_components], component =>
                    component.Quant_tbl_no = 0
                );
                writer.Optimize_coding = true;
                writer.X_density = (short)Math.Round(960 * frame.PixelAspect.Value);
                writer.Y_density = 960;
                if (form.HasFlag(FreezeFrameForms.Progressive))
                {
                    writer.jpeg_simple_progression();
                }
            }
        );
    }

    /// <summary>As much of the picture as the data holds.</summary>
    public static (Still Still, string? Damage) Decode(byte[] jpeg)
    {
        var (raster, damage) = JpegPictures.ReadRaster(jpeg, isRgb: false);
        for (int i = 0; i < raster.Bytes.Length && raster.Channels == 1; i++)
        {
            raster.Bytes[i] = ToSixBits(raster.Bytes[i]);
        }

        return (new Still(raster) { PixelAspect = JpegPictures.PixelAspectOf(jpeg) }, damage);
    }

    /// <summary>
    /// The picture for a plain fax machine, as large as fits on A4 at fine resolution. Dots of 2 x 2 pixels are still
    /// finer than a freeze frame, and take a third of the time of single ones.
    /// </summary>
    public static BilevelPicture Dither(Still frame)
    {
        const int PageWidth = 1728,
            DotsAcross = PageWidth / 2,
            DotsDown = 1100;
        double rowsPerDot = Resolution.Fine.PixelAspect.Value / frame.Format.DisplayAspect.Value;
        int width = (int)Math.Clamp(DotsDown / rowsPerDot, 1, DotsAcross),
            height = (int)Math.Clamp(Math.Round(width * rowsPerDot), 1, DotsDown);
        BilevelPicture dots = BilevelPicture.Dither(
                StillScaler.Scale(new Still(frame.ToGrey()), new VideoFormat(width, height)).Grey!
            ),
            page = new(PageWidth, 2 * height);
        for (int y = 0; y < page.Height; y++)
        {
            for (int x = 0; x < 2 * width; x++)
            {
                page[DotsAcross - width + x, y] = dots[x / 2, y / 2];
            }
        }

        return page;
    }

    private static byte ToSixBits(byte sample) => (byte)(((((sample * 63) + 127) / 255 * 255) + 31) / 63);
}
