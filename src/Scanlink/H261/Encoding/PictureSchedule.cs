using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>A picture at the coded size, and the ticks that it lasts.</summary>
/// <param name="Picture">Its samples, lent until the next.</param>
/// <param name="From">Its tick.</param>
/// <param name="Until">That of the next.</param>
/// <param name="Remaining">The pictures from this one to the end, if that is in sight.</param>
internal readonly record struct ScheduledPicture(ColourPicture Picture, long From, long Until, int? Remaining);

/// <summary>Scales a source, and puts each picture on the nearest tick. One that would last no tick is dropped.</summary>
internal sealed class PictureSchedule(
    IColourSource source,
    VideoFormat target,
    H261EncoderOptions options,
    int lookahead
)
{
    public long SourcePictures { get; private set; }

    public IEnumerable<ScheduledPicture> Pictures()
    {
        VideoFormat format = source.Format;
        bool fits = (format.Width, format.Height) == (target.Width, target.Height);
        (ColourScaler? scaler, ColourPicture? unscaled) = fits
            ? default
            : (new ColourScaler(format, target, options.Fit), new ColourPicture(format.Width, format.Height));
        Queue<ScheduledPicture> ahead = [];
        ColourPicture? spare = null;
        for (bool hasMore = true; hasMore || ahead.Count > 0; )
        {
            if (!hasMore || ahead.Count > lookahead)
            {
                ScheduledPicture next = ahead.Dequeue();
                yield return next with
                {
                    Remaining = hasMore ? null : ahead.Count + 1,
                };
                spare = next.Picture;
            }
            else if (
                (hasMore = source.TryRead(unscaled ?? (spare ??= new ColourPicture(target.Width, target.Height))))
                && (TickOf(SourcePictures), TickOf(++SourcePictures)) is var (from, until)
                && until > from
            )
            {
                scaler?.Scale(unscaled!, spare ??= new ColourPicture(target.Width, target.Height));
                ahead.Enqueue(new ScheduledPicture(spare!, from, until, null));
                spare = null;
            }
        }
    }

    /// <summary>Stills last a second each.</summary>
    private long TickOf(long picture)
    {
        Ratio rate = source.Format.Rate ?? Ratio.One;
        double ticks = Layout.Clock.Value / rate.Value;
        ticks = !options.KeepsTime && Math.Abs((Math.Round(ticks) / ticks) - 1) < 0.002 ? Math.Round(ticks) : ticks;
        return picture == 0 ? 0 : Math.Max((long)((picture * ticks) + 0.5), 1);
    }
}
