using Scanlink.Media;
using Scanlink.Vectors;
using static Scanlink.H120.FieldStore;
using static Scanlink.H120.ReplenishmentCodes;

namespace Scanlink.H120;

/// <summary>Between two fields and a 4:2:0 picture. Line n of one field has B-Y and of the other R-Y, and together they are row n of the picture's colour.</summary>
/// <param name="isAsCoded">Whether the picture holds coded samples, and not Rec. 601's levels. Luminance is the same either way.</param>
internal sealed class StoreConverter(bool isAsCoded)
{
    /// <summary>75% colour bars reach 111 steps here (1.4.2.1), and 84 in Rec. 601.</summary>
    private const double ColourGain = 111 / 84.0;

    private const int PictureColourWidth = Width / 2;

    private static readonly RowFilter Rows = new(2 * Lines, 2 * Lines, 0, 1);

    private readonly Picture _colour = new(ColourWidth, 2 * Lines);
    private readonly byte[] _toCoded = Gains(isAsCoded ? 1 : ColourGain, Black, White),
        _fromCoded = Gains(isAsCoded ? 1 : 1 / ColourGain, 0, 255);

    // Colour sample k lies on luminance sample 2 + 5k.
    private readonly Scaler _narrow = new(new RowFilter(PictureColourWidth, ColourWidth, 0.75, 2.5), Rows, Simd.Best),
        _widen = new(new RowFilter(ColourWidth, PictureColourWidth, -0.3, 0.4), Rows, Simd.Best);

    public static VideoFormat Format { get; } =
        new(Width, 2 * Lines)
        {
            Rate = new Ratio(25, 1),
            Scan = Scan.TopFieldFirst,
            PixelAspect = new Ratio(4 * 2 * Lines, 3 * Width),
        };

    /// <summary>The frame rate between 525-line terminals (2.4.1.2.2).</summary>
    public static Ratio Rate525 { get; } = new(30_000L * 3057, 1001L * 3088);

    public void ToFields(ColourPicture picture, FieldStore[] fields)
    {
        _narrow.Scale(BothColours(picture), new Plane(_colour));
        for (int y = 0; y < 2 * Lines; y++)
        {
            Span<byte> row = fields[y & 1].Row(y >> 1);
            Samples.Clamp(picture.Luma.Slice(y * Width, Width), row, Black, White);
            Samples.Map(ColourRow(y), row[ColourStart..], _toCoded);
            row[Width - 1] = Blanking;
        }
    }

    public void ToPicture(FieldStore first, FieldStore second, ColourPicture picture)
    {
        for (int y = 0; y < 2 * Lines; y++)
        {
            Span<byte> row = ((y & 1) == 0 ? first : second).Row(y >> 1),
                luma = picture.Luma.Slice(y * Width, Width);
            row[..Width].CopyTo(luma);
            luma[^1] = isAsCoded ? luma[^1] : luma[^2];
            Samples.Map(row[ColourStart..ColourEnd], ColourRow(y), _fromCoded);
        }

        _widen.Scale(new Plane(_colour), BothColours(picture));
    }

    private static byte[] Gains(double gain, int least, int most) =>
        [
            .. Enumerable
                .Range(0, 256)
                .Select(value => (byte)Math.Clamp(Math.Round(Blanking + ((value - Blanking) * gain)), least, most)),
        ];

    private static Plane BothColours(ColourPicture picture) =>
        new(picture.Samples[(Width * 2 * Lines)..], PictureColourWidth, 2 * Lines, PictureColourWidth);

    private Span<byte> ColourRow(int y) => _colour.Row((y >> 1) + (((y ^ (y >> 1)) & 1) * Lines));
}
