using System.Globalization;

namespace Scanlink.Containers;

/// <summary>What a Y4M stream's C tag says about its planes.</summary>
internal readonly record struct Y4mSampling(int Depth, int OtherPlanes, int PixelsAcross, int PixelsDown)
{
    private static readonly (string Name, int OtherPlanes, int Across, int Down)[] Layouts =
    [
        ("mono", 0, 1, 1),
        ("444alpha", 3, 1, 1),
        ("444", 2, 1, 1),
        ("440", 2, 1, 2),
        ("422", 2, 2, 1),
        ("420", 2, 2, 2),
        ("411", 2, 4, 1),
    ];

    public bool IsMono => OtherPlanes == 0;

    public static Y4mSampling Parse(string tag)
    {
        foreach (
            var (name, otherPlanes, across, down) in Layouts.Where(layout =>
                tag.StartsWith(layout.Name, StringComparison.Ordinal)
            )
        )
        {
            string rest = tag[name.Length..];
            int depth = 8;
            if (
                rest is "" or "jpeg" or "mpeg2" or "paldv"
                || (
                    int.TryParse(rest.TrimStart('p'), NumberStyles.None, CultureInfo.InvariantCulture, out depth)
                    && depth is >= 8 and <= 16
                )
            )
            {
                return new Y4mSampling(depth, otherPlanes, across, down);
            }
        }

        throw new ScanlinkException(
            ErrorKind.Unsupported,
            $"Y4M colour space '{tag[..Math.Min(tag.Length, 20)]}' is not supported; use mono, 411, 420, 422 or 444"
        );
    }

    public long BytesAfterLuma(int width, int height) =>
        (long)OtherPlanes
        * ((width + PixelsAcross - 1) / PixelsAcross)
        * ((height + PixelsDown - 1) / PixelsDown)
        * (Depth > 8 ? 2 : 1);
}
