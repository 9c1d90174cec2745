using Scanlink.Media;

namespace Scanlink.H120;

/// <summary>
/// How a graphics mode lays a picture out in its two field stores (annexes A and C). Each transmitted field has every
/// 19th unit of one store.
/// </summary>
/// <param name="Codec">The mode.</param>
/// <param name="Units">The units in a line: samples, or sets of four.</param>
/// <param name="Lines">The lines in a field.</param>
/// <param name="UnitBytes">The bytes in a unit.</param>
internal sealed record GraphicsLayout(H120Codec Codec, int Units, int Lines, int UnitBytes)
{
    public const int Step = 19,
        SyncBytes = 8,
        Fields = 2 * Step;
    public const byte SyncZero = 0b1111_0011,
        SyncOne = 0b1111_1100;

    /// <summary>Annex C: the 525-line picture within the 639 x 576 of the other.</summary>
    public const int Border = 51,
        LinesAbove = 19,
        Width525 = 537,
        Height525 = 494;

    /// <summary>
    /// A.2.3.2: a colour sample's first two bits come with the sample that is a line and 54 before its own three.
    /// </summary>
    private const int ColourLead = 639 + 54;

    /// <summary>Mode 1's white lies between 55 and 56, and 75% colour bars reach 28.</summary>
    private const double LumaGain = 55.5 / 219,
        ColourGain = 28 / 84.0;

    public static GraphicsLayout Mode1 { get; } = new(H120Codec.Graphics1, 639, 288, 1);

    public static GraphicsLayout Mode525 { get; } = new(H120Codec.Graphics525, 639, 247, 1);

    public static GraphicsLayout Mode2 { get; } = new(H120Codec.Graphics2, 360, 288, 4);

    public int Width => UnitBytes == 1 ? Units : 2 * Units;

    public int Count(int address) => ((Units * Lines) - address + Step - 1) / Step;

    /// <summary>The length of a transmitted field, without its synchronization.</summary>
    public int FieldBytes(int address) => Count(address) * UnitBytes;

    public byte[][] NewStores() =>
        [
            .. Enumerable
                .Range(0, 2)
                .Select(_ =>
                    Enumerable.Repeat((byte)(UnitBytes == 1 ? 28 << 2 : 128), Units * Lines * UnitBytes).ToArray()
                ),
        ];

    /// <summary>From a picture of the store's whole size.</summary>
    public byte[][] ToStores(Still still)
    {
        var luma = new Picture(Width, 2 * Lines);
        var (blues, reds) = VideoColour.Split(still, luma.Samples);
        Picture[] colours = [Resample(blues, narrows: true), Resample(reds, narrows: true)];
        byte[][] stores = NewStores();
        for (int y = 0; y < 2 * Lines; y++)
        {
            Span<byte> row = luma.Row(y);
            Span<byte> store = stores[y & 1];
            for (int x = 0, at = y / 2 * Units; x < Units; x++, at++)
            {
                if (UnitBytes == 1)
                {
                    // The dither alternates from sample to sample, by half a step.
                    store[at] = (byte)(
                        (int)Math.Clamp(((row[x] - 16) * LumaGain) + (x % 2 == 0 ? 0.25 : 0.75), 0, 59) << 2
                    );
                }
                else
                {
                    store[4 * at] = Limit(colours[0].Row(y)[x], 240);
                    store[(4 * at) + 1] = Limit(row[2 * x], 235);
                    store[(4 * at) + 2] = Limit(colours[1].Row(y)[x], 240);
                    store[(4 * at) + 3] = Limit(row[(2 * x) + 1], 235);
                }
            }

            for (int x = 0, at = (y / 2 * Units) - ColourLead; UnitBytes == 1 && x < Units / 3; x++, at += 3)
            {
                int colour = (int)Math.Clamp(Math.Round((colours[PlaneOf(y)].Row(y)[x] - 128) * ColourGain), -32, 31);
                for (int part = 0; part < 3 && at >= 0; part++)
                {
                    store[at + (Step * part)] |= (byte)((colour >> (4 - (2 * part))) & 3);
                }
            }
        }

        return stores;

        static byte Limit(byte value, byte most) => Math.Clamp(value, (byte)16, most);
    }

    public Raster ToRaster(byte[][] stores)
    {
        Picture luma = new(Width, 2 * Lines);
        Picture[] colours = [new(ColourWidth, 2 * Lines), new(ColourWidth, 2 * Lines)];
        for (int y = 0; y < 2 * Lines; y++)
        {
            Span<byte> row = luma.Row(y);
            Span<byte> store = stores[y & 1];
            for (int x = 0; x < Width; x++)
            {
                row[x] =
                    UnitBytes == 1
                        ? byte.CreateSaturating(Math.Round(16 + ((store[(y / 2 * Units) + x] >> 2) / LumaGain)))
                        : store[(y / 2 * Units * 4) + (2 * x) + 1];
            }

            for (int x = 0; x < ColourWidth; x++)
            {
                for (int plane = 0; plane < 2; plane++)
                {
                    colours[plane].Row(y)[x] =
                        UnitBytes == 1
                            ? ColourAt(stores, y, x, plane)
                            : store[(((y / 2 * Units) + x) * 4) + (2 * plane)];
                }
            }
        }

        return VideoColour.ToRaster(
            luma.Samples,
            Resample(colours[0], narrows: false),
            Resample(colours[1], narrows: false)
        );
    }

    private int ColourWidth => UnitBytes == 1 ? Units / 3 : Units;

    /// <summary>0 if a row of the picture has B-Y, and 1 if it has R-Y (A.2.2, C.3).</summary>
    private int PlaneOf(int y) => (y + (y / 2) + (this == Mode525 ? 0 : 1)) & 1;

    /// <summary>
    /// Rows have the same kind in pairs, so the nearest other kind is one and two rows away. The first rows have no
    /// colour of their own.
    /// </summary>
    private byte ColourAt(byte[][] stores, int y, int x, int plane)
    {
        double sum = 0;
        double weights = 0;
        for (int row = Math.Max(y - 2, 0), end = Math.Min(Math.Max(y, 4) + 3, 2 * Lines); row < end; row++)
        {
            int at = (row / 2 * Units) + (3 * x) - ColourLead;
            if (PlaneOf(row) == plane && at >= 0)
            {
                byte[] store = stores[row & 1];
                int bits = (store[at] << 6) | ((store[at + Step] & 3) << 4) | ((store[at + (2 * Step)] & 3) << 2);
                double weight = row == y ? 1e3 : 1.0 / Math.Abs(row - y);
                sum += weight * ((sbyte)bits >> 2);
                weights += weight;
            }
        }

        return byte.CreateSaturating(Math.Round(128 + (sum / weights / ColourGain)));
    }

    /// <summary>
    /// Colour lies on every third sample from the second in mode 1, and on every other from the first in mode 2.
    /// </summary>
    private Picture Resample(Picture plane, bool narrows)
    {
        (double first, double step) = UnitBytes == 1 ? (1, 3) : (0, 2);
        var result = new Picture(narrows ? ColourWidth : Width, plane.Height);
        new Scaler(
            new RowFilter(plane.Width, result.Width, narrows ? first : -first / step, narrows ? step : 1 / step),
            new RowFilter(plane.Height, plane.Height, 0, 1),
            Vectors.Simd.Best
        ).Scale(plane, result);
        return result;
    }
}
