namespace Scanlink.Media;

/// <summary>How the rows of a picture were taken in time.</summary>
public enum Scan
{
    /// <summary>All at once.</summary>
    Progressive,

    /// <summary>In two fields, the one with the top row first.</summary>
    TopFieldFirst,

    /// <summary>In two fields, the one with the top row second.</summary>
    BottomFieldFirst,
}

/// <summary>The shape and timing of a run of pictures.</summary>
/// <param name="Width">Samples in a row.</param>
/// <param name="Height">Rows in a picture, both fields together.</param>
public sealed record VideoFormat(int Width, int Height)
{
    /// <summary>Pictures a second, or null for stills, which have no timing.</summary>
    public Ratio? Rate { get; init; }

    /// <summary>Whether a picture is two fields, and their order.</summary>
    public Scan Scan { get; init; }

    /// <summary>A sample's width over its height.</summary>
    public Ratio PixelAspect { get; init; } = Ratio.One;

    /// <summary>The whole picture's width over its height, as it should be shown.</summary>
    public Ratio DisplayAspect => PixelAspect.Times(Width, Height);

    internal void CheckSize(Picture picture)
    {
        ArgumentNullException.ThrowIfNull(picture);
        CheckSize((picture.Width, picture.Height));
    }

    internal void CheckSize(ColourPicture picture)
    {
        ArgumentNullException.ThrowIfNull(picture);
        CheckSize((picture.Width, picture.Height));
    }

    private void CheckSize((int Width, int Height) picture)
    {
        if (picture != (Width, Height))
        {
            throw new ArgumentException($"The picture must be {Width} x {Height}.", nameof(picture));
        }
    }
}
