using Scanlink.Files;
using Scanlink.Media;

namespace Scanlink.Monitor;

/// <summary>A run of a feed's pictures, to be saved as they are shown.</summary>
/// <param name="feed">Has the pictures.</param>
/// <param name="first">The number of the first.</param>
/// <param name="last">The number of the last.</param>
internal sealed class Stretch(Feed feed, long first, long last)
{
    private const int MostVideoSeconds = 3600;
    private const int MostPicturesInPdf = 2000;

    /// <summary>A picture may be this share of a frame's time from its place in the video.</summary>
    private const double Tolerance = 0.02;

    private static readonly Ratio[] Rates =
    [
        new(25, 1),
        new(30_000, 1001),
        new(30, 1),
        new(24, 1),
        new(24_000, 1001),
        new(50, 1),
        new(60_000, 1001),
        new(60, 1),
    ];

    public void WritePdf(string path, CancellationToken cancel)
    {
        if (!feed.Index.IsDocument && last - first >= MostPicturesInPdf)
        {
            throw Settings.Wrong($"a PDF takes at most {MostPicturesInPdf} pictures; choose a shorter stretch");
        }

        Write(path, PictureKind.Stills, (output, _, info) => WritePage(output, info), cancel);
    }

    /// <summary>Each picture is held until the next is due, so the video lasts as long as the stretch did.</summary>
    public void WriteVideo(string path, CancellationToken cancel)
    {
        double[] times = Times();
        if (times[^1] > MostVideoSeconds)
        {
            throw Settings.Wrong("a video takes at most an hour; choose a shorter stretch");
        }

        Ratio rate = Rates.FirstOrDefault(each => times.All(time => IsOnFrame(time * each.Value)), Rates[^1]);
        long written = 0;
        Write(path, PictureKind.Video, WriteHeld, cancel);

        void WriteHeld(PictureOutput output, long number, FrameInfo info)
        {
            long due = (long)Math.Round(times[number - first + 1] * rate.Value);
            long until = number == last ? Math.Max(due, written + 1) : due;
            VideoFormat format = info.Format with { Rate = rate, Scan = Scan.Progressive };
            ColourPicture picture = info.Colour ?? VideoColour.FromStill(info.Still!);
            for (bool isRepeat = false; written < until; isRepeat = true)
            {
                cancel.ThrowIfCancellationRequested();
                output.Write(picture, format, isRepeat);
                written++;
            }
        }
    }

    private static bool IsOnFrame(double frames) => Math.Abs(frames - Math.Round(frames)) < Tolerance;

    private static void WritePage(PictureOutput output, FrameInfo info)
    {
        if (info.Still is { } still)
        {
            output.Write(still);
        }
        else
        {
            output.Write(info.Colour!, info.Format, isRepeat: false);
        }
    }

    /// <summary>When each picture starts, from the first, and then when the last one ends.</summary>
    private double[] Times()
    {
        List<double> times = [];
        for (long number = first; number <= last; number++)
        {
            times.Add(feed.Index[number]?.Seconds ?? throw Incomplete());
        }

        double lastGap = times[^1] - feed.Index[last - 1]?.Seconds ?? 1;
        times.Add(feed.Index[last + 1]?.Seconds ?? times[^1] + lastGap);
        return [.. times.Select(time => time - times[0])];
    }

    private static IOException Incomplete() => new("some pictures of that stretch can no longer be had");

    private void Write(
        string path,
        PictureKind kind,
        Action<PictureOutput, long, FrameInfo> write,
        CancellationToken cancel
    )
    {
        using var files = new OutputSet { Stop = cancel };
        var target = new PictureTarget(new OutputTarget(path, files), new ReadOptions(), new Journal(null));
        using (PictureOutput output = target.Open(kind))
        {
            long count = 0;
            feed.Play(first, last, Take, cancel);
            if (count != last - first + 1)
            {
                throw Incomplete();
            }

            output.Complete();

            void Take(long number, FrameInfo info)
            {
                write(output, number, info);
                count++;
            }
        }

        files.Commit();
    }
}
