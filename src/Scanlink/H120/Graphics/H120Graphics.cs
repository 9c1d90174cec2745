using Scanlink.Media;
using static Scanlink.H120.GraphicsLayout;

namespace Scanlink.H120;

/// <summary>
/// Codes stills in the graphics modes of H.120's annexes A and C. <see cref="H120Decoder"/> reads them.
/// </summary>
/// <remarks>
/// The picture is scaled to the mode's store and sent as PCM. Each of 38 fields has a sync word that names it, and then
/// every 19th unit of one field's store, so that the whole picture builds up at once.
/// </remarks>
public static class H120Graphics
{
    /// <summary>
    /// A.2.3.1: an order of addresses that leaves no pattern behind a moving object. The fields alternate, from the
    /// second.
    /// </summary>
    private static ReadOnlySpan<byte> Addresses => [1, 13, 6, 18, 3, 10, 15, 4, 0, 8, 12, 5, 14, 9, 17, 2, 11, 7, 16];

    /// <summary>The 38 fields that replace a whole picture.</summary>
    /// <param name="picture">A picture of any size, which is stretched to the mode's.</param>
    /// <param name="mode">One of the three graphics modes.</param>
    /// <exception cref="ScanlinkException">The codec is no graphics mode.</exception>
    public static byte[] Encode(ColourPicture picture, H120Codec mode) =>
        Encode(
            new Still(VideoColour.ToRaster(picture ?? throw new ArgumentNullException(nameof(picture)))),
            mode,
            hasBorder: false,
            Fit.Stretch
        );

    /// <summary>
    /// With <paramref name="hasBorder"/>, mode 1 is as a 525-line terminal sends it to a 625-line one.
    /// </summary>
    internal static byte[] Encode(Still still, H120Codec mode, bool hasBorder, Fit fit)
    {
        GraphicsLayout layout = ((GraphicsLayout[])[Mode1, Mode525, Mode2]).FirstOrDefault(each => each.Codec == mode)
            ?? throw new ScanlinkException(ErrorKind.InvalidSettings, $"{mode} is no graphics mode");
        VideoFormat format = FormatOf(layout, hasBorder);
        still =
            (still.Width, still.Height) == (format.Width, format.Height)
                ? still.ToEightBits()
                : StillScaler.Scale(still, format, fit);
        Still whole = still.Blank(layout.Width, 2 * layout.Lines);
        int top = layout == Mode1 && hasBorder ? 2 * LinesAbove : 0;
        int left = (layout.Width - still.Width) / 2 * still.Channels;
        for (int y = 0; y < still.Height; y++)
        {
            still.Row(y).CopyTo(whole.Row(top + y)[left..]);
        }

        byte[][] stores = layout.ToStores(whole);
        using var stream = new MemoryStream();
        for (int field = 0; field < Fields; field++)
        {
            int address = Addresses[field % Step];
            int parity = 1 - (field % 2);
            int name = (2 * address) + 1 - parity;
            for (int bit = SyncBytes - 1; bit >= 0; bit--)
            {
                stream.WriteByte(((name >> bit) & 1) == 0 ? SyncZero : SyncOne);
            }
            for (int unit = address; unit < layout.Units * layout.Lines; unit += Step)
            {
                stream.Write(stores[parity], unit * layout.UnitBytes, layout.UnitBytes);
            }
        }

        return stream.ToArray();
    }

    /// <summary>The part of the store that is shown, which is 4:3.</summary>
    internal static VideoFormat FormatOf(GraphicsLayout layout, bool is525)
    {
        var (width, height) =
            layout == Mode525 || (layout == Mode1 && is525) ? (Width525, Height525) : (layout.Width, 2 * layout.Lines);
        return new VideoFormat(width, height) { PixelAspect = new Ratio(4 * height, 3 * width) };
    }
}
