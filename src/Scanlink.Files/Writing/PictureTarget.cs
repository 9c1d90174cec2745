using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>A file for decoded pictures, and how they are to be written.</summary>
/// <param name="File">The file.</param>
/// <param name="Options">Those that they are read with.</param>
/// <param name="Log">Is told what happens.</param>
internal sealed record PictureTarget(OutputTarget File, ReadOptions Options, Journal Log)
{
    /// <summary>Whether the input is a link that runs on, so that each picture is due at once.</summary>
    public bool IsStreaming { get; init; }

    public CancellationToken Stop { get; init; }

    public static bool HoldsOne(string? ending) => ending is ".png" or ".bmp" or ".jpg" or ".jpeg";

    /// <summary>
    /// The size with square pixels that loses no sample. Rows are only multiplied, which keeps fields apart.
    /// </summary>
    public static (int Width, int Height) SquareSize(VideoFormat format)
    {
        int mostTimes = Math.Max(1, Limits.PictureSide / format.Height);
        int times = (int)Math.Clamp(Math.Ceiling((1 / format.PixelAspect.Value) - 0.15), 1, mostTimes);
        int height = format.Height * times;
        return ((int)Math.Clamp(Math.Round(height * format.DisplayAspect.Value), 1, Limits.PictureSide), height);
    }

    /// <summary>
    /// Chooses by the name's ending. With none, as for a pipe or device, video is Y4M and stills are PNM.
    /// </summary>
    public PictureOutput Open(PictureKind kind)
    {
        string ending = File.Ending;
        if (ending == ".y4m" || (ending == "" && kind is PictureKind.Video or PictureKind.VideoWithSound))
        {
            return new Y4mOutput(this);
        }

        if (StillKind.ByEnding(File, kind) is { } stills)
        {
            return new StillOutput(this, stills);
        }

        ScanlinkException.RequireSetting(
            Format.ByEnding(ending) is null,
            $"decode writes pictures, and '{ending}' is a coded format; use 'scanlink encode' to write it"
        );
        return new FfmpegOutput(this, mayHaveSound: kind == PictureKind.VideoWithSound);
    }

    public void WarnOfResizing(Y4mWriter? writer)
    {
        if (writer?.ResizedPictures > 0)
        {
            string pictures = Words.Count(writer.ResizedPictures, "picture");
            Log.Warn(
                $"the picture size changes, which video cannot hold, so {pictures} had to be scaled; "
                    + "a .pnm keeps every size"
            );
        }
    }
}
