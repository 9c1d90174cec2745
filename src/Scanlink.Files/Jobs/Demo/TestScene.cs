using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// A moving picture drawn from formulas: a rocket climbing past hills and cloud, over a grey scale and a frequency
/// sweep.
/// </summary>
/// <param name="pictures">How many to draw, at 30 a second.</param>
internal sealed class TestScene(int pictures) : IPictureSource
{
    private const int Width = 512;
    private const int Height = 384;
    private const double Horizon = 0.52;
    private const double ChartTop = 0.63;
    private const double SweepTop = ChartTop + 0.06;
    private const double Pixel = 1.0 / Width;

    private int _next;

    public VideoFormat Format { get; } = new(Width, Height) { Rate = new Ratio(30, 1) };

    public static void Draw(Picture picture, int index)
    {
        double time = index / 30.0;
        for (int y = 0; y < Height; y++)
        {
            Span<byte> row = picture.Row(y);
            if ((y - 1) * Pixel >= ChartTop && ((y - 1) * Pixel < SweepTop) == (y * Pixel < SweepTop))
            {
                picture.Row(y - 1).CopyTo(row);
                continue;
            }

            for (int x = 0; x < Width; x++)
            {
                row[x] = (byte)
                    Math.Round(
                        255
                            * Math.Clamp(
                                y * Pixel < ChartTop ? Range(x * Pixel, y * Pixel, time) : Chart(x * Pixel, y * Pixel),
                                0,
                                1
                            )
                    );
            }
        }
    }

    public bool TryRead(Picture picture)
    {
        if (_next == pictures)
        {
            return false;
        }

        Draw(picture, _next++);
        return true;
    }

    private static double Chart(double x, double y) =>
        y < SweepTop ? Math.Floor(x * 11) / 10 : 0.5 + (0.3 * Math.Sin(2 * Math.PI * x * (3 + (28 * x))));

    private static double Range(double x, double y, double time)
    {
        // Noise is most of the work, so none is made for what lies wholly behind something else, or out of its reach.
        double cloud =
            y > Horizon
                ? 0
                : Math.Max(
                    0,
                    Noise((5 * x) + (0.3 * time), 14 * y) + (0.5 * Noise((12 * x) + (0.6 * time), 30 * y)) - 0.75
                );
        double shade = 0.42 + (0.6 * y) + (0.45 * cloud);
        shade =
            y < Horizon - 0.11 - Pixel
                ? shade
                : Over(
                    shade,
                    0.47 + (0.08 * Noise(40 * x, 50 * y)),
                    Horizon - 0.11 + (0.08 * Noise(5 * x, 3)) + (0.015 * Noise(25 * x, 7)) - y
                );
        shade =
            y < Horizon - 0.02 - Pixel
                ? shade
                : Over(shade, 0.24 + (0.14 * Noise(30 * x, 120 * y)), Horizon - (0.02 * Noise(8 * x, 11)) - y);

        // A lattice tower, and beside it the rocket, its fins and its plume.
        double tower = Math.Max(Math.Abs(x - 0.36) - 0.02, Math.Abs(y - 0.42) - 0.13);
        double struts =
            Math.Min(
                Math.Abs(Math.Abs(x - 0.36) - 0.019),
                Math.Abs(Math.Abs(((y * 25) % 2) - 1) - ((x - 0.34) * 25)) / 35
            ) - 0.0018;
        shade = Over(shade, 0.12, Math.Max(tower, struts));
        double across = x - 0.44 - (0.02 * time * time);
        double along = y - 0.33 + (0.05 * time * time);
        double plume =
            along > 0.2 ? Math.Exp(-Math.Pow(across / (0.008 + (0.16 * (along - 0.2))), 2) - (5 * (along - 0.2))) : 0;
        shade += plume == 0 ? 0 : (1.05 - shade) * plume * (0.75 + (0.35 * Noise(60 * x, (40 * y) - (25 * time))));
        shade = Over(shade, 0.2, Math.Max(Math.Abs(across) - (0.7 * (along - 0.14)), along - 0.2));
        double body = (along is > 0.06 and < 0.08 ? 0.25 : 0.85) - (9 * across);
        return Over(
            shade,
            body,
            Math.Max(
                Math.Abs(across) - Math.Min(0.016, 0.075 * Math.Sqrt(Math.Max(0, along))),
                Math.Abs(along - 0.1) - 0.1
            )
        );
    }

    /// <summary>Paints where a distance is negative, with an edge a pixel soft.</summary>
    private static double Over(double under, double paint, double distance) =>
        double.Lerp(under, paint, Math.Clamp(0.5 - (distance / Pixel), 0, 1));

    /// <summary>Smooth noise from 0 to 1, with a new value at each whole point.</summary>
    private static double Noise(double x, double y)
    {
        int left = (int)Math.Floor(x);
        int top = (int)Math.Floor(y);
        double across = Ease(x - left);
        return double.Lerp(
            double.Lerp(At(left, top), At(left + 1, top), across),
            double.Lerp(At(left, top + 1), At(left + 1, top + 1), across),
            Ease(y - top)
        );

        static double Ease(double part) => part * part * (3 - (2 * part));

        static double At(int x, int y)
        {
            uint mixed = (uint)((x * 7919) + (y * 104_729) + 1) * 0x9E37_79B9u;
            return ((mixed ^ (mixed >> 15)) * 0x9E37_79B9u) / (double)uint.MaxValue;
        }
    }
}
