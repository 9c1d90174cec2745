namespace Scanlink;

/// <summary>The sizes past which input is refused before memory is taken for it.</summary>
public static class Limits
{
    /// <summary>The longest side of a grey or colour picture, in pixels.</summary>
    public static int PictureSide => 32_768;

    /// <summary>The most pixels in a grey or colour picture.</summary>
    public static long PicturePixels => 1 << 27;

    /// <summary>The longest text header of a Y4M or PNM picture, in bytes.</summary>
    public static int HeaderBytes => 1 << 20;

    /// <summary>The longest file of a format that is read into memory whole, in bytes.</summary>
    public static int WholeFileBytes => 1 << 30;

    /// <summary>The longest that one picture of a video may last, in seconds.</summary>
    public static int SecondsPerPicture => 3600;

    /// <summary>The highest link rate that an encoder fills, in bits a second.</summary>
    public static long BitRate => 1_000_000_000;

    /// <summary>The most data lines in or after one HORACE page.</summary>
    public static int DataLinesPerPage => 1 << 19;

    /// <summary>Refuses a declared picture size that is empty or too large.</summary>
    /// <exception cref="ScanlinkException">The size cannot be used.</exception>
    public static void CheckPicture(long width, long height)
    {
        if (width <= 0 || height <= 0)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"the picture's size is given as {width} x {height}");
        }

        if (width > PictureSide || height > PictureSide || width * height > PicturePixels)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"a {width} x {height} picture is over the limit of {PictureSide} pixels a side and {PicturePixels} in all; scale it down first");
        }
    }
}
