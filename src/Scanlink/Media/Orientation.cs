namespace Scanlink.Media;

/// <summary>The eight orientations of TIFF and Exif, numbered from 1. Any other number is taken as 1.</summary>
internal static class Orientation
{
    /// <summary>Whether stored rows are columns of the picture as it is shown.</summary>
    public static bool Turns(int orientation) => orientation is >= 5 and <= 8;

    /// <summary>The picture as it is to be shown.</summary>
    public static Picture Apply(Picture stored, int orientation)
    {
        if (orientation is < 2 or > 8)
        {
            return stored;
        }

        Picture shown = Turns(orientation) ? new Picture(stored.Height, stored.Width) : stored.Clone();
        if (Turns(orientation))
        {
            Scaler.Transpose(new Plane(stored), new Plane(shown), Vectors.Simd.Best);
        }

        // Reversing all the samples mirrors both ways at once.
        bool mirrorsAcross = orientation is 2 or 3 or 6 or 7, mirrorsDown = orientation is 3 or 4 or 7 or 8;
        if (mirrorsDown)
        {
            shown.Samples.Reverse();
        }

        for (int y = 0; mirrorsAcross != mirrorsDown && y < shown.Height; y++)
        {
            shown.Row(y).Reverse();
        }

        return shown;
    }
}
