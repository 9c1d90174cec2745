using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Where decoded pictures go. Nothing is opened until the first one comes.</summary>
internal abstract class PictureOutput : IPictureSink, IColourSink, IDisposable
{
    public static PictureOutput Nowhere { get; } = new NoOutput();

    public virtual bool TakesSound => false;

    /// <summary>A WAV to go with the pictures, to be set before <see cref="Complete"/>.</summary>
    public string? SoundFile { get; set; }

    /// <summary>Chooses by the ending of the job's output name. With none, as for a pipe or device, video is Y4M and stills are PNM.</summary>
    public static PictureOutput Open(Job job, bool isVideo, bool mayHaveSound = false)
    {
        job.SuggestEnding(isVideo ? ".y4m" : ".tif");
        string extension = Path.GetExtension(job.OutputPath).ToLowerInvariant();
        return job.Pictures
            ?? extension switch
            {
                ".y4m" => new Y4mOutput(job),
                "" when isVideo => new Y4mOutput(job),
                "" or ".pnm" => new StillOutput(
                    job,
                    new(PnmWriter.Write, holdsMany: true, still => still.Bilevel is not null)
                ),
                ".pbm" => new StillOutput(
                    job,
                    new(
                        (still, output) => PnmWriter.Write(BilevelSettings.Halftoner(Settings.None)(still), output),
                        holdsMany: true,
                        _ => true
                    )
                ),
                ".pgm" => new StillOutput(job, new(PnmWriter.WriteGrey, holdsMany: true)),
                ".ppm" => new StillOutput(job, new(PnmWriter.WriteColour, holdsMany: true)),
                ".png" => new StillOutput(job, new(PngWriter.Write, holdsMany: false)),
                ".bmp" => new StillOutput(job, new(StbPictures.WriteBmp, holdsMany: false)),
                ".jpg" or ".jpeg" => new StillOutput(job, new(JpegPictures.Write, holdsMany: false)),
                ".tif" or ".tiff" => new StillOutput(job, TiffFormat.Uncompressed),
                ".pdf" => new StillOutput(job, PdfFormat.Lossless),
                _ when Format.All.Any(format => format.Extensions.Contains(extension)) => throw Settings.Wrong(
                    $"decode writes pictures, and '{extension}' is a coded format; use 'scanlink encode' to write it"
                ),
                _ => new FfmpegOutput(job, mayHaveSound),
            };
    }

    public static bool HoldsOne(string? extension) => extension is ".png" or ".bmp" or ".jpg" or ".jpeg";

    public abstract void Write(Picture picture, VideoFormat format, bool isRepeat);

    public abstract void Write(ColourPicture picture, VideoFormat format, bool isRepeat);

    public virtual void Write(Still still)
    {
        if (still.Channels == 1)
        {
            Write(still.ToGrey(), still.Format, isRepeat: false);
        }
        else
        {
            Write(VideoColour.FromStill(still), still.Format, isRepeat: false);
        }
    }

    /// <summary>Says that all pictures have come.</summary>
    public virtual void Complete() { }

    public virtual void Dispose() { }

    /// <summary>The size at which a picture has square pixels and has lost no sample. Rows are only ever multiplied, which keeps fields apart.</summary>
    protected static (int Width, int Height) SquareSize(VideoFormat format)
    {
        int times = (int)
            Math.Clamp(
                Math.Ceiling((1 / format.PixelAspect.Value) - 0.15),
                1,
                Math.Max(1, Limits.PictureSide / format.Height)
            );
        return (
            (int)Math.Clamp(Math.Round(format.Height * times * format.DisplayAspect.Value), 1, Limits.PictureSide),
            format.Height * times
        );
    }

    protected static void WarnOfResizing(Y4mWriter? writer, Job job)
    {
        if (writer?.ResizedPictures > 0)
        {
            job.Warn(
                $"the picture size changes, which video cannot hold, so {Words.Count(writer.ResizedPictures, "picture")} had to be scaled; a .pnm keeps every size"
            );
        }
    }

    private sealed class NoOutput : PictureOutput
    {
        public override void Write(Picture picture, VideoFormat format, bool isRepeat) { }

        public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat) { }
    }

    private sealed class Y4mOutput(Job job) : PictureOutput
    {
        private Y4mWriter? _writer;
        private WriteBehind? _behind;

        /// <summary>The grey codecs share their work among the threads themselves.</summary>
        public override void Write(Picture picture, VideoFormat format, bool isRepeat) =>
            (_writer ??= new Y4mWriter(job.Outputs.Open(job.OutputPath))).Write(picture, format, isRepeat);

        public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat)
        {
            _writer ??= new Y4mWriter(
                job.Outputs.Open(job.OutputPath) is var file
                && job.Threads > 1
                && !job.IsStreaming
                && file.CanSeek
                && Path.HasExtension(job.OutputPath)
                    ? _behind = new WriteBehind(file)
                    : file
            );
            _writer.Write(picture, format, isRepeat);
        }

        public override void Complete()
        {
            _behind?.Complete();
            WarnOfResizing(_writer, job);
        }

        public override void Dispose()
        {
            _behind?.Dispose();
            base.Dispose();
        }
    }
}
