using System.Numerics;

namespace Scanlink.Media;

/// <summary>The eight orientations of TIFF and Exif, numbered from 1. Any other number is taken as 1.</summary>
internal static class Orientation
{
    public const int Transposed = 5;

    /// <summary>Whether stored rows are columns of the picture as it is shown.</summary>
    public static bool Turns(int orientation) => orientation is >= 5 and <= 8;

    /// <summary>The orientation that transposes or not, and then mirrors.</summary>
    public static int Of(bool turns, bool mirrorsAcross, bool mirrorsDown)
    {
        int mirrored = (mirrorsAcross, mirrorsDown) switch
        {
            (false, false) => 1,
            (true, false) => 2,
            (true, true) => 3,
            (false, true) => 4,
        };
        return turns ? mirrored + 4 : mirrored;
    }

    /// <summary>The picture as it is to be shown.</summary>
    public static Still Apply(Still stored, int orientation)
    {
        if (orientation is < 2 or > 8)
        {
            return stored;
        }

        Resolution? turned = stored.Resolution is { } known ? new(known.Down, known.Across) : null;
        Still shown = !Turns(orientation)
            ? stored.Blank(stored.Width, stored.Height)
            : stored.Blank(stored.Height, stored.Width) with
            {
                Resolution = turned,
                PixelAspect = new Ratio(stored.PixelAspect.Denominator, stored.PixelAspect.Numerator),
            };
        var map = new Map(
            Turns(orientation),
            orientation is 2 or 3 or 6 or 7 ? shown.Width - 1 : 0,
            orientation is 3 or 4 or 7 or 8 ? shown.Height - 1 : 0
        );
        if (stored.Bilevel is not null)
        {
            MoveBits(stored.Bilevel, shown.Bilevel!, map);
        }
        else
        {
            MoveBytes(stored, shown, map);
        }

        return shown;
    }

    private static void MoveBits(BilevelPicture stored, BilevelPicture shown, Map map)
    {
        for (int y = 0; y < stored.Height; y++)
        {
            Span<byte> row = stored.Row(y);
            for (int i = 0; i < row.Length; i++)
            {
                for (int black = row[i]; black != 0; black &= black - 1)
                {
                    var (across, down) = map.Place((8 * i) + 7 - BitOperations.TrailingZeroCount(black), y);
                    shown[across, down] = true;
                }
            }
        }
    }

    private static void MoveBytes(Still stored, Still shown, Map map)
    {
        int size = stored.Raster?.PixelBytes ?? 1;
        int width = stored.Width;
        int shownWidth = shown.Width;
        Span<byte> from = stored.Bytes;
        Span<byte> to = shown.Bytes;
        for (int y = 0, at = 0; at < from.Length; y++)
        {
            for (int x = 0; x < width; x++)
            {
                var (across, down) = map.Place(x, y);
                for (int i = 0; i < size; i++)
                {
                    to[(((down * shownWidth) + across) * size) + i] = from[at++];
                }
            }
        }
    }

    /// <summary>Where the first stored pixel goes; the others lie at their distance from it.</summary>
    private readonly record struct Map(bool Turns, int FirstAcross, int FirstDown)
    {
        public (int Across, int Down) Place(int x, int y) =>
            (Math.Abs(FirstAcross - (Turns ? y : x)), Math.Abs(FirstDown - (Turns ? x : y)));
    }
}
