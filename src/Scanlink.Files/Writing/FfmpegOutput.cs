using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Any video that ffmpeg writes, made to play anywhere: square pixels, 4:2:0, and little further loss. Sound is added
/// in a second run.
/// </summary>
internal sealed class FfmpegOutput(PictureTarget target, bool mayHaveSound) : PictureOutput
{
    private readonly OutputSet _spool = new();
    private Ffmpeg? _ffmpeg;
    private Y4mWriter? _writer;
    private string _target = "";
    private string _silent = "";
    private bool _hasEnded;

    public bool TakesSound => mayHaveSound;

    /// <summary>A WAV to go with the pictures, to be set before <see cref="Complete"/>.</summary>
    public string? SoundFile { get; set; }

    public override void Write(Picture picture, VideoFormat format, bool isRepeat) =>
        Send(format, writer => writer.Write(picture, format, isRepeat));

    public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat) =>
        Send(format, writer => writer.Write(picture, format, isRepeat));

    public override void Complete()
    {
        if (_ffmpeg?.FinishWriting(_silent) is (false, var complaint) && !WasInterrupted())
        {
            throw Failure(complaint);
        }

        if (_silent != _target && !TryAddSound())
        {
            CopySilent();
        }

        target.WarnOfResizing(_writer);
    }

    public override void Dispose()
    {
        _ffmpeg?.Dispose();
        _spool.Dispose();
        base.Dispose();
    }

    private void Send(VideoFormat format, Action<Y4mWriter> write)
    {
        if (_hasEnded)
        {
            return;
        }

        _ffmpeg ??= Start(format);
        try
        {
            _writer ??= new Y4mWriter(_ffmpeg.Input);
            write(_writer);
        }
        catch (IOException)
        {
            if (_ffmpeg.FinishWriting(_silent) is var (_, complaint) && !WasInterrupted())
            {
                throw Failure(complaint);
            }

            _hasEnded = true;
        }
    }

    /// <summary>
    /// A terminal's Ctrl-C reaches ffmpeg too, perhaps first. It then closes its file properly, but with a status of
    /// failure.
    /// </summary>
    private bool WasInterrupted() =>
        target.IsStreaming
        && target.Stop.WaitHandle.WaitOne(TimeSpan.FromSeconds(0.5))
        && File.Exists(_target)
        && new FileInfo(_target).Length > 0;

    private Ffmpeg Start(VideoFormat format)
    {
        var (width, height) = PictureTarget.SquareSize(format);

        // Fields of 4:2:0 need a multiple of four rows; ffmpeg's scaler corrupts its memory otherwise.
        bool isAsCoded = target.Options.AsCoded;
        int padding = format.Scan == Scan.Progressive ? 0 : -format.Height & 3;
        string pad = padding > 0 ? $"pad=iw:ih+{padding}," : "";
        int paddedHeight = height + (padding * height / format.Height);
        string scale = $"scale={(width + 1) & ~1}:{(paddedHeight + 1) & ~1}:interl=-1,setsar=1";
        string[] shape = isAsCoded ? [] : ["-vf", pad + scale, "-pix_fmt", "yuv420p"];
        string[] fields = format.Scan == Scan.Progressive || (isAsCoded && padding > 0) ? [] : FieldArguments();
        OutputSet.CheckNotReadOnly(target.File.Path);
        _target = target.IsStreaming ? target.File.Path : target.File.Files.Reserve(target.File.Path);
        _silent = mayHaveSound ? _spool.ReserveScratch("video" + Path.GetExtension(target.File.Path)) : _target;
        return new Ffmpeg(
            $"writing '{target.File.Path}'",
            [
                "-f",
                "yuv4mpegpipe",
                "-i",
                "-",
                .. shape,
                .. fields,
                .. target.IsStreaming ? LiveArguments() : IndexArguments(),
                "-crf",
                "16",
                "-q:v",
                "2",
                "-y",
                Ffmpeg.FileArgument(_silent),
            ]
        );
    }

    /// <summary>
    /// ffmpeg would put MPEG-1 in a programme stream, and that has no fields. Nor have the coders of Flash and Windows
    /// Media, which get whole pictures.
    /// </summary>
    private string[] FieldArguments() =>
        target.File.Ending switch
        {
            ".mpg" or ".mpeg" => ["-c:v", "mpeg2video", "-flags", "+ildct+ilme"],
            ".flv" or ".swf" or ".wmv" or ".asf" or ".m1v" => [],
            _ => ["-flags", "+ildct+ilme"],
        };

    /// <summary>With its index in front, an MP4 plays while it is still being fetched.</summary>
    private string[] IndexArguments() =>
        target.File.Ending is ".mp4" or ".mov" or ".m4v" ? ["-movflags", "+faststart"] : [];

    /// <summary>
    /// The coder has to keep up with the link, and an MP4 in fragments plays even if it is never closed.
    /// </summary>
    private string[] LiveArguments() =>
        target.File.Ending switch
        {
            ".mp4" or ".mov" or ".m4v" =>
            [
                "-preset",
                "veryfast",
                "-flush_packets",
                "1",
                "-movflags",
                "+empty_moov",
                "-frag_duration",
                "1000000",
            ],
            ".mkv" => ["-preset", "veryfast", "-flush_packets", "1", "-cluster_time_limit", "1000"],
            _ => [],
        };

    private bool TryAddSound()
    {
        if (SoundFile is null)
        {
            return false;
        }

        using var ffmpeg = new Ffmpeg(
            $"writing '{target.File.Path}'",
            [
                "-i",
                Ffmpeg.FileArgument(_silent),
                "-i",
                Ffmpeg.FileArgument(SoundFile),
                "-map",
                "0",
                "-map",
                "1",
                "-c:v",
                "copy",
                .. IndexArguments(),
                "-y",
                Ffmpeg.FileArgument(_target),
            ]
        );
        var (succeeded, complaint) = ffmpeg.FinishWriting(_target);
        if (!succeeded)
        {
            target.Log.Warn($"the sound is left out ({complaint}); --sound FILE.wav takes it");
        }

        return succeeded;
    }

    private void CopySilent()
    {
        try
        {
            File.Copy(_silent, _target, overwrite: true);
        }
        catch (Exception exception) when (OutputStream.IsFailure(exception))
        {
            throw OutputStream.Failure($"'{target.File.Path}'", exception);
        }
    }

    private IOException Failure(string? complaint)
    {
        bool isFull =
            complaint?.Contains("space", StringComparison.Ordinal) == true
            && !complaint.Contains("color", StringComparison.Ordinal);
        string advice = isFull ? "free some, or write to another disk" : "try a .mp4 or a .y4m";
        return new($"ffmpeg could not write '{target.File.Path}' ({complaint ?? "it stopped reading"}); {advice}");
    }
}
