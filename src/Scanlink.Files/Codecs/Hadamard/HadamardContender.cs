using Scanlink.Hadamard;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// The Hadamard codec. Its bits a pixel are fixed, so it meets a rate by its picture size and by leaving pictures out.
/// </summary>
internal sealed class HadamardContender() : Contender("hadamard", "Hadamard", 1200, 44_736_000)
{
    private const int LeastPixels = 64 * 48;

    private static readonly HadamardOptions[] Schedules = [new() { Differences = 3 }, new() { Differences = 0 }];

    protected override IEnumerable<Transmission> Candidates(Sample sample, long rate, CancellationToken stop)
    {
        if (sample.IsStill)
        {
            return [Encode(sample, sample.Format, Schedules[^1], rate, 1, stop)];
        }

        // At about a bit a pixel, this many pictures must share one for it to be worth looking at.
        int least = (int)
            Math.Ceiling(Math.Min(LeastPixels, sample.Format.Width * sample.Format.Height) * sample.Clock.Value / rate);
        return from step in (int[])[least, 2 * least]
            from options in Schedules
            let format = Largest(sample, options, rate, step)
            where
                format is not null
                && (
                    step == least
                    || Largest(sample, options, rate, least) is not { } faster
                    || faster.Width * faster.Height < format.Width * format.Height
                )
            select Encode(sample, format, options, rate, step, stop);
    }

    /// <summary>
    /// The largest picture of about the sample's shape that the rate carries, in whole subpictures, up to the sample's
    /// own.
    /// </summary>
    private static VideoFormat? Largest(Sample sample, HadamardOptions options, long rate, int step)
    {
        VideoFormat whole = sample.Format with { Rate = sample.Clock.Times(1, step) };
        int frames = (sample.Count + step - 1) / step,
            references = (frames + options.Period - 1) / options.Period;
        bool Fits(VideoFormat format) =>
            new FrameHeader(format, options, 0) is var header
            && ((long)references * header.Length) + ((long)(frames - references) * header.Step(1).Length)
                <= rate * frames / whole.Rate!.Value.Value;

        for (int height = whole.Height; height > 0; height = (height - 1) / 8 * 8)
        {
            for (
                int width = whole.Width;
                width > 0 && width >= 0.9 * whole.Width * height / whole.Height;
                width = (width - 1) / 4 * 4
            )
            {
                if (whole with { Width = width, Height = height } is var format && Fits(format))
                {
                    return format;
                }
            }
        }

        return null;
    }

    private static Transmission Encode(
        Sample sample,
        VideoFormat format,
        HadamardOptions options,
        long rate,
        int step,
        CancellationToken stop
    )
    {
        var encoder = new HadamardEncoder(format, options);
        var scaler = new Scaler(sample.Format.Width, sample.Format.Height, format.Width, format.Height);
        var picture = new Picture(format.Width, format.Height);
        using var stream = new MemoryStream();
        int frames = 0;
        for (; frames * step < sample.Count; frames++)
        {
            stop.ThrowIfCancellationRequested();
            scaler.Scale(sample[frames * step].Plane(0), new Plane(picture));
            LumaRange.Widen(picture.Samples, picture.Samples);
            stream.Write(encoder.Encode(picture));
        }

        string differencing =
            options.Differences == 0 ? "no differencing" : Words.Count(options.Differences, "differencing frame");
        string skipping = step == 1 ? "" : $", one picture in {step}";
        string schedule = sample.IsStill ? "sent once" : differencing + skipping;
        double seconds = sample.IsStill ? 8.0 * stream.Length / rate : frames / format.Rate!.Value.Value;
        return new Transmission(
            Transmission.Written(stream),
            seconds,
            $"{format.Width} x {format.Height} grey, {schedule}",
            (reception, screen) =>
            {
                // A frame comes out once the next header is in, which is soon enough to time it by.
                long count = 0;
                var decoder = new HadamardDecoder(frame => screen.Show(frame.Picture, reception.Now, step * count++));
                reception.Feed(decoder.Write);
                decoder.Complete();
            }
        );
    }
}
