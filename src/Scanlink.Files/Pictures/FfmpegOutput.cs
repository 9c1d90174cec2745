using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Any video that ffmpeg writes, made to play anywhere: square pixels, 4:2:0, and little further loss.</summary>
internal sealed class FfmpegOutput(Job job) : PictureOutput
{
    private Ffmpeg? _ffmpeg;
    private Y4mWriter? _writer;

    public override void Write(Picture picture, VideoFormat format, bool isRepeat)
    {
        _ffmpeg ??= Start(format);
        try
        {
            (_writer ??= new Y4mWriter(_ffmpeg.Input)).Write(picture, format, isRepeat);
        }
        catch (IOException)
        {
            throw Failure(_ffmpeg.Finish().Complaint);
        }
    }

    public override void Complete()
    {
        if (_ffmpeg?.Finish() is (false, var complaint))
        {
            throw Failure(complaint);
        }

        WarnOfResizing(_writer, job);
    }

    public override void Dispose()
    {
        _ffmpeg?.Dispose();
        base.Dispose();
    }

    private Ffmpeg Start(VideoFormat format)
    {
        var (width, height) = SquareSize(format);
        string[] shape = job.Settings.Has(Setting.AsCoded) ? []
            : ["-vf", $"scale={(width + 1) & ~1}:{(height + 1) & ~1}:interl=-1,setsar=1", "-pix_fmt", "yuv420p"];
        string[] fields = format.Scan == Scan.Progressive ? [] : ["-flags", "+ildct+ilme"];
        string target = Ffmpeg.FileArgument(job.Outputs.Reserve(job.OutputPath));
        return new Ffmpeg($"writing '{job.OutputPath}'", ["-f", "yuv4mpegpipe", "-i", "-", .. shape, .. fields, "-crf", "16", "-q:v", "2", "-y", target]);
    }

    private IOException Failure(string? complaint) => new($"ffmpeg could not write '{job.OutputPath}' ({complaint ?? "it stopped reading"}); try a .mp4 or a .y4m");
}
