using Scanlink.Media;
using Scanlink.Vectors;
using static Scanlink.H120.FieldStore;
using static Scanlink.H120.ReplenishmentCodes;

namespace Scanlink.H120;

/// <summary>
/// Between two fields and a 4:2:0 picture. A field's lines have B-Y and R-Y in turn, field 1 starting with B-Y and
/// field 2 with R-Y, each at the height of its own luminance (1.4.2.1). The picture's colour row n lies between its
/// rows 2n and 2n + 1, and belongs to field 1 if n is even.
/// </summary>
/// <param name="isAsCoded">
/// Whether the picture holds coded samples, and not Rec. 601's levels. Luminance is the same either way.
/// </param>
internal sealed class StoreConverter(bool isAsCoded)
{
    /// <summary>75% colour bars reach 111 steps here (1.4.2.1), and 84 in Rec. 601.</summary>
    private const double ColourGain = 111 / 84.0;

    private const int PictureColourWidth = Width / 2;

    private static readonly RowFilter Rows = new(2 * Lines, 2 * Lines, 0, 1);
    private static readonly ColourLines[] Components = [new(0, 0), new(0, 1), new(1, 0), new(1, 1)];

    /// <summary>The picture's B-Y above its R-Y, at the coded width.</summary>
    private readonly Picture _colour = new(ColourWidth, 2 * Lines);

    private readonly Picture _scratch = new(ColourWidth, Lines);
    private readonly byte[] _toCoded = Gains(isAsCoded ? 1 : ColourGain, Black, White);
    private readonly byte[] _fromCoded = Gains(isAsCoded ? 1 : 1 / ColourGain, 0, 255);

    // Colour sample k lies on luminance sample 2 + 5k.
    private readonly Scaler _narrow = new(new RowFilter(PictureColourWidth, ColourWidth, 0.75, 2.5), Rows, Simd.Best);
    private readonly Scaler _widen = new(new RowFilter(ColourWidth, PictureColourWidth, -0.3, 0.4), Rows, Simd.Best);

    public static VideoFormat Format { get; } =
        new(Width, 2 * Lines)
        {
            Rate = new Ratio(25, 1),
            Scan = Scan.TopFieldFirst,
            PixelAspect = new Ratio(4 * 2 * Lines, 3 * Width),
        };

    /// <summary>The frame rate between 525-line terminals (2.4.1.2.2).</summary>
    public static Ratio Rate525 { get; } = new(30_000L * 3057, 1001L * 3088);

    /// <param name="picture">The frame.</param>
    /// <param name="fields">Get its samples.</param>
    /// <param name="hasFields">Whether its fields show different moments, so that each has only its own colour.</param>
    public void ToFields(ColourPicture picture, FieldStore[] fields, bool hasFields)
    {
        for (int y = 0; y < 2 * Lines; y++)
        {
            Span<byte> row = fields[y & 1].Row(y >> 1);
            Samples.Clamp(picture.Luma.Slice(y * Width, Width), row, Black, White);
            row[Width - 1] = Blanking;
        }

        _narrow.Scale(BothColours(picture), new Plane(_colour));
        foreach (ColourLines lines in Components)
        {
            Plane rows = RowsOf(lines);
            Plane sited = new(_scratch);
            if (hasFields)
            {
                lines.FromField.Apply(rows.Field(lines.Parity), sited, Simd.Best);
            }
            else
            {
                lines.FromFrame.Apply(rows, sited, Simd.Best);
                sited = sited.Field(0);
            }

            for (int i = 0; i < lines.Count; i++)
            {
                Samples.Map(sited.Row(i), lines.In(fields[lines.Parity], i), _toCoded);
            }
        }
    }

    /// <param name="first">Field 1.</param>
    /// <param name="second">Field 2.</param>
    /// <param name="picture">Gets the frame.</param>
    /// <param name="hasOldColour">Whether the fields hold <see cref="H120ColourLayout.Old"/>.</param>
    public void ToPicture(FieldStore first, FieldStore second, ColourPicture picture, bool hasOldColour)
    {
        for (int y = 0; y < 2 * Lines; y++)
        {
            Span<byte> luma = picture.Luma.Slice(y * Width, Width);
            FieldStore field = (y & 1) == 0 ? first : second;
            field.Row(y >> 1)[..Width].CopyTo(luma);
            luma[^1] = isAsCoded ? luma[^1] : luma[^2];
        }

        foreach (ColourLines lines in Components)
        {
            // In the old layout, line n of either field is the picture's colour row n.
            Plane rows = RowsOf(lines);
            Plane coded = hasOldColour
                ? rows.Field(lines.First)
                : new Plane(_scratch).Part(0, 0, ColourWidth, lines.Count);
            for (int i = 0; i < lines.Count; i++)
            {
                Samples.Map(lines.In(lines.Parity == 0 ? first : second, i), coded.Row(i), _fromCoded);
            }

            if (!hasOldColour)
            {
                lines.ToField.Apply(coded, rows.Field(lines.Parity), Simd.Best);
            }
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

    private Plane RowsOf(ColourLines lines) => new Plane(_colour).Part(0, lines.Component * Lines, ColourWidth, Lines);

    /// <summary>
    /// The lines of one field that carry one colour difference, which are every fourth row of the frame.
    /// </summary>
    private sealed class ColourLines
    {
        public ColourLines(int component, int parity)
        {
            Component = component;
            Parity = parity;

            // In rows of the frame: how far the first line lies below the picture's first colour, and its field's.
            double belowFrame = (2 * First) + parity - 0.5;
            double belowField = belowFrame - (2 * parity);
            int fieldRows = (Lines + 1 - parity) / 2;
            FromFrame = new RowFilter(Lines, Lines, belowFrame / 2, 1);
            FromField = new RowFilter(fieldRows, Count, belowField / 4, 1);
            ToField = new RowFilter(Count, fieldRows, -belowField / 4, 1);
        }

        /// <summary>0 for B-Y and 1 for R-Y.</summary>
        public int Component { get; }

        public int Parity { get; }

        public int First => Component ^ Parity;

        public int Count => (Lines + 1 - First) / 2;

        /// <summary>Its even rows are the lines.</summary>
        public RowFilter FromFrame { get; }

        public RowFilter FromField { get; }

        public RowFilter ToField { get; }

        public Span<byte> In(FieldStore field, int index) => field.Row(First + (2 * index))[ColourStart..ColourEnd];
    }
}
