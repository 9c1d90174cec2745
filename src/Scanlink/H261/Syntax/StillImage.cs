using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>
/// Annex D: a still of twice the size each way, as four sub-images. In figure D.1 its rows go 0 3 0 3 and 1 2 1 2.
/// </summary>
internal static class StillImage
{
    public const int Parts = 4;

    public static ColourPicture Join(ColourPicture[] parts)
    {
        var still = new ColourPicture(2 * parts[0].Width, 2 * parts[0].Height);
        for (int part = 0; part < Parts; part++)
        {
            Exchange(still, parts[part], part, isJoining: true);
        }

        return still;
    }

    public static void Split(ColourPicture still, int part, ColourPicture target) =>
        Exchange(still, target, part, isJoining: false);

    private static void Exchange(ColourPicture still, ColourPicture subImage, int part, bool isJoining)
    {
        for (int index = 0; index < 3; index++)
        {
            Plane whole = still.Plane(index);
            Plane small = subImage.Plane(index);
            for (int y = 0; y < small.Height; y++)
            {
                Span<byte> wide = whole.Row((2 * y) + (part is 1 or 2 ? 1 : 0))[(part / 2)..];
                Span<byte> narrow = small.Row(y);
                for (int x = 0; x < narrow.Length; x++)
                {
                    if (isJoining)
                    {
                        wide[2 * x] = narrow[x];
                    }
                    else
                    {
                        narrow[x] = wide[2 * x];
                    }
                }
            }
        }
    }
}
