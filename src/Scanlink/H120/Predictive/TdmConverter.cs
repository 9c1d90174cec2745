using Scanlink.Media;
using Scanlink.Vectors;
using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>
/// Between the time-multiplexed signal and a 4:2:0 picture of 384 x 480. C1 is B-Y and C2 is R-Y, at their sizes in the
/// NTSC signal.
/// </summary>
internal sealed class TdmConverter
{
    /// <summary>3.5.1: 140 IRE span 196 levels, and white is 72. System M's black is 7.5 IRE above blanking.</summary>
    private const double PerIre = 1.4,
        White = 72,
        Blanking = White - (100 * PerIre),
        Swing = 92.5 * PerIre;

    private const int Height = 480,
        ColourRows = Height / 2,
        PictureColourWidth = LumaWidth / 2;

    private static readonly double[] Gains = [Swing / 219, Swing * 0.492 * 0.886 / 112, Swing * 0.877 * 0.701 / 112];
    private static readonly RowFilter SameRows = new(Height, Height, 0, 1);

    /// <summary>For each plane. The input is limited to 123, which keeps the loop within 8 bits (3.6.2.8).</summary>
    private static readonly byte[][] ToSignal = Tables(
            (plane, value) =>
                Math.Clamp(plane == 0 ? White + ((value - 235) * Gains[0]) : (value - 128) * Gains[plane], -124, 123)
                + Zero
        ),
        FromSignal = Tables(
            (plane, value) =>
                plane == 0 ? 235 + ((value - Zero - White) / Gains[0]) : 128 + ((value - Zero) / Gains[plane])
        );

    private readonly Picture _colour = new(ColourWidth, Height);
    private readonly Scaler _narrow =
            new(new RowFilter(PictureColourWidth, ColourWidth, -0.25, 3), SameRows, Simd.Best),
        _widen = new(new RowFilter(ColourWidth, PictureColourWidth, 1 / 12.0, 1 / 3.0), SameRows, Simd.Best);

    public static VideoFormat Format { get; } =
        new(LumaWidth, Height)
        {
            Rate = new Ratio(30_000, 1001),
            Scan = Scan.TopFieldFirst,
            PixelAspect = new Ratio(5, 3),
        };

    /// <summary>A frame with blanking and burst. The burst is 20 IRE along -(B-Y); its last pel is clamped.</summary>
    public static byte[] Blank(bool hasColour)
    {
        byte[] frame = NewFrame();
        for (int i = 0; i < BlockLines * Rows; i++)
        {
            int line = FirstLine(i / Rows) + (i % Rows);
            double burst = hasColour && line % 2 == 0 ? -20 * PerIre : 0;
            frame.AsSpan(Start(line) + Clamped, Burst - Clamped - 1).Fill((byte)(Zero + burst));
            frame.AsSpan(Start(line) + LumaStart + 1, LumaWidth - 1).Fill((byte)(Zero + Blanking));
        }

        return frame;
    }

    public void ToFrame(ColourPicture picture, byte[] frame, bool hasColour)
    {
        _narrow.Scale(BothColours(picture), new Plane(_colour));
        for (int y = 0; y < Height; y++)
        {
            int start = Start(LineOf(y));
            ReadOnlySpan<byte> luma = picture.Luma.Slice((y * LumaWidth) + 1, LumaWidth - 1);
            Samples.Map(luma, frame.AsSpan(start + LumaStart + 1), ToSignal[0]);
            if (hasColour)
            {
                Samples.Map(_colour.Row(ColourRowOf(y, false)), frame.AsSpan(start + Burst), ToSignal[PlaneOf(y)]);
            }
        }

        // The lines next to the picture are active too, and interpolation reaches into them.
        foreach (var (line, copied) in (ReadOnlySpan<(int, int)>)[(21, 23), (262, 260), (284, 286)])
        {
            frame.AsSpan(Start(copied), Width).CopyTo(frame.AsSpan(Start(line)));
        }
    }

    /// <summary>The first pel of luminance is clamped (3.6.2.5.4), and is shown as its neighbour.</summary>
    public void ToPicture(byte[] frame, ColourPicture picture, bool hasColour, bool isLegacy)
    {
        _colour.Samples.Fill(128);
        for (int y = 0; y < Height; y++)
        {
            int start = Start(LineOf(y));
            Span<byte> luma = picture.Luma.Slice(y * LumaWidth, LumaWidth);
            Samples.Map(frame.AsSpan(start + LumaStart, LumaWidth), luma, FromSignal[0]);
            if (hasColour)
            {
                Span<byte> colour = _colour.Row(ColourRowOf(y, isLegacy));
                Samples.Map(frame.AsSpan(start + Burst, ColourWidth), colour, FromSignal[PlaneOf(y)]);
            }

            if (isLegacy)
            {
                // Its encoder subsampled the end blocks, which spread the clamped pels to their neighbours.
                luma[1] = luma[2];
                luma[^1] = luma[^2];
            }

            luma[0] = luma[1];
        }

        if (!isLegacy)
        {
            // The frame ends before the line that would carry the last row of C2.
            _colour.Row(Height - 2).CopyTo(_colour.Row(Height - 1));
        }

        _widen.Scale(new Plane(_colour), BothColours(picture));
    }

    /// <summary>The picture is lines 23 to 262 and 286 to 525, counted from 1.</summary>
    public static int LineOf(int y) => (y / 2) + (y % 2 == 0 ? 22 : 285);

    /// <summary>Odd lines, counted from 1, carry C1.</summary>
    private static int PlaneOf(int y) => 1 + (LineOf(y) % 2);

    /// <summary>
    /// An even line carries C2 of the odd line before it (figure 8). The second field's picture starts on an even line,
    /// and the legacy layout paired that with the line after it.
    /// </summary>
    private static int ColourRowOf(int y, bool isLegacy)
    {
        int row = (y / 4 * 2) + (y % 2);
        if (PlaneOf(y) == 1)
        {
            return row;
        }

        bool isLate = y % 2 == 1 && y > 1 && !isLegacy;
        return ColourRows + (isLate ? row - 2 : row);
    }

    private static byte[][] Tables(Func<int, int, double> level) =>
        [
            .. Enumerable
                .Range(0, 3)
                .Select(plane =>
                    Enumerable
                        .Range(0, 256)
                        .Select(value => byte.CreateSaturating(Math.Round(level(plane, value))))
                        .ToArray()
                ),
        ];

    private static Plane BothColours(ColourPicture picture) =>
        new(picture.Samples[(LumaWidth * Height)..], PictureColourWidth, Height, PictureColourWidth);
}
