using System.Diagnostics;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Tells how far ffmpeg has come in a file, by the time that its pictures so far take.</summary>
internal sealed class MeteredFootage(Footage footage, string path, InputMeter meter) : Footage
{
    /// <summary>Asking for the length takes a run of ffmpeg, which short work is spared.</summary>
    private static readonly TimeSpan ShortWork = TimeSpan.FromMilliseconds(500);

    private readonly long _started = Stopwatch.GetTimestamp();
    private double? _length;
    private long _pictures;

    public override VideoFormat Format => footage.Format;

    public override string? Damage => footage.Damage;

    public override bool TryRead(Picture picture) => Count(footage.TryRead(picture));

    public override bool TryRead(ColourPicture picture) => Count(footage.TryRead(picture));

    public override void Dispose()
    {
        footage.Dispose();
        base.Dispose();
    }

    private bool Count(bool hasRead)
    {
        _pictures++;
        if (_length is null && Stopwatch.GetElapsedTime(_started) > ShortWork)
        {
            _length = AskLength();
        }

        if (_length > 0 && Format.Rate is { } rate)
        {
            meter.ReachShare(_pictures / rate.Value / _length.Value);
        }

        return hasRead;
    }

    /// <summary>In seconds; 0 if the file states none.</summary>
    private double AskLength()
    {
        const string Label = "Duration: ";
        double? seconds = null;
        using var ffmpeg = new Ffmpeg("finding the input's length", Hear, Ffmpeg.Reading(Ffmpeg.FileArgument(path)));
        ffmpeg.Finish();
        return seconds ?? 0;

        void Hear(string line)
        {
            if (line.Split(Label) is [_, var rest])
            {
                seconds ??= Quantity.Seconds(rest.Split(',')[0]);
            }
        }
    }
}
