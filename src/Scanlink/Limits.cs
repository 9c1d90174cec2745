namespace Scanlink;

/// <summary>The sizes past which input is refused before memory is taken for it.</summary>
public static class Limits
{
    /// <summary>The longest side of a grey or colour picture, in pixels.</summary>
    public static int PictureSide => 32_768;

    /// <summary>The most pixels in a grey or colour picture.</summary>
    public static long PicturePixels => 1 << 27;

    /// <summary>The longest side of a bi-level picture, in pixels.</summary>
    public static int BilevelSide => 1 << 20;

    /// <summary>The most pixels in a bi-level picture.</summary>
    public static long BilevelPixels => 1 << 30;

    /// <summary>The most pages in a TIFF, PDF or raw fax file.</summary>
    public static int Pages => 65_535;

    /// <summary>The most strips, tiles or blocks in a TIFF page or a NITF image.</summary>
    public static int Blocks => 1 << 22;

    /// <summary>The most fields that are read of a TIFF page.</summary>
    public static int TiffFields => 4096;

    /// <summary>The most scans in a JPEG. Each costs a pass over the picture, however few its bytes.</summary>
    public static int JpegScans => 1000;

    /// <summary>The most tiles in an AVIF or HEIC picture.</summary>
    public static int HeifTiles => 1 << 12;

    /// <summary>The most entries in the index of an AVIF or HEIC file.</summary>
    public static int HeifEntries => 1 << 20;

    /// <summary>How deeply the objects of a PDF may lie inside each other.</summary>
    public static int Nesting => 64;

    /// <summary>
    /// The pixels that a grey or colour picture may declare, however short its file. For more, the file must be long
    /// enough for its coding to hold them.
    /// </summary>
    public static long UnbackedPixels => 1 << 24;

    /// <summary>The bytes of pages that a file may decode to, however short it is.</summary>
    public static long UnbackedBytes => 1 << 28;

    /// <summary>
    /// The further bytes of pages for each byte of a file. A blank A4 page at 600 dpi comes to a quarter of this.
    /// </summary>
    public static int Expansion => 1 << 14;

    /// <summary>The most channels in a WAV.</summary>
    public static int SoundChannels => 256;

    /// <summary>The highest sampling rate of a WAV, in Hz.</summary>
    public static int SampleRate => 1 << 22;

    /// <summary>The longest coded page in a fax call, in bytes.</summary>
    public static int FaxPageBytes => 1 << 24;

    /// <summary>The longest text header of a Y4M or PNM picture, in bytes.</summary>
    public static int HeaderBytes => 1 << 20;

    /// <summary>The longest file of a format that is read into memory whole, in bytes.</summary>
    public static int WholeFileBytes => 1 << 30;

    /// <summary>The longest that one picture of a video may last, in seconds.</summary>
    public static int SecondsPerPicture => 3600;

    /// <summary>
    /// The longest jump in a stream's own clock that is filled with repeated pictures, in seconds, if the bits between
    /// do not account for it. A longer one is a splice.
    /// </summary>
    public static int UnbackedSeconds => 120;

    /// <summary>The highest link rate that an encoder fills, in bits a second.</summary>
    public static long BitRate => 1_000_000_000;

    /// <summary>The most data lines in or after one HORACE page.</summary>
    public static int DataLinesPerPage => 1 << 19;

    /// <summary>The longest file that can be dropped into the monitor, in bytes.</summary>
    public static int UploadBytes => 1 << 29;

    /// <summary>Refuses a declared picture size that is empty or too large.</summary>
    /// <exception cref="ScanlinkException">The size cannot be used.</exception>
    public static void CheckPicture(long width, long height) => Check(width, height, PictureSide, PicturePixels);

    internal static void CheckBilevel(long width, long height) => Check(width, height, BilevelSide, BilevelPixels);

    /// <summary>
    /// The same for a picture in a file of so many bytes, whose coding cannot hold more than so many pixels in one.
    /// </summary>
    internal static void CheckPicture(long width, long height, long fileBytes, int pixelsPerByte)
    {
        CheckPicture(width, height);
        if (width * height > UnbackedPixels + (fileBytes * pixelsPerByte))
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"{fileBytes} bytes cannot hold a {width} x {height} picture; "
                    + "the header is damaged, or nearly all of the file is missing"
            );
        }
    }

    /// <summary>Blocks may overhang their picture, but not by a multiple of the largest.</summary>
    internal static void CheckBlocks(long count, long width, long height)
    {
        if (count > Blocks || (double)count * width * height > 4.0 * BilevelPixels)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"{count} blocks of {width} x {height} are over the limit of {Blocks} in a picture, "
                    + $"or of {4 * BilevelPixels} pixels in all"
            );
        }
    }

    internal static void CheckExpansion(long decodedBytes, long fileBytes)
    {
        if (decodedBytes > UnbackedBytes + (fileBytes * Expansion))
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"the pages are over the limit of {Expansion} times the size of their file; "
                    + "its headers are damaged or hostile"
            );
        }
    }

    internal static void CheckPages(long pages)
    {
        if (pages > Pages)
        {
            throw new ScanlinkException(ErrorKind.OverLimit, $"the file is over the limit of {Pages} pages; split it");
        }
    }

    private static void Check(long width, long height, int side, long pixels)
    {
        if (width <= 0 || height <= 0)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"the picture's size is given as {width} x {height}");
        }

        if (width > side || height > side || width * height > pixels)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"a {width} x {height} picture is over the limit of {side} pixels a side and {pixels} in all; "
                    + "scale it down first"
            );
        }
    }
}
