using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>A picture at the coded size, and the ticks that it lasts.</summary>
/// <param name="Picture">Its samples, lent until the next.</param>
/// <param name="From">Its tick.</param>
/// <param name="Until">That of the next.</param>
/// <param name="Remaining">The pictures from this one to the end, if that is in sight.</param>
internal readonly record struct ScheduledPicture(ColourPicture Picture, long From, long Until, int? Remaining);

/// <summary>
/// Scales a source, and puts each picture on the nearest tick. One that would last no tick is dropped.
/// </summary>
internal sealed class PictureSchedule
{
    private readonly IColourSource _source;
    private readonly VideoFormat _target;
    private readonly double _ticksPerPicture;
    private readonly ColourScaler? _scaler;
    private readonly ColourPicture? _unscaled;
    private readonly Queue<ScheduledPicture> _ahead = [];
    private ColourPicture? _spare;

    public PictureSchedule(IColourSource source, VideoFormat target, H261EncoderOptions options)
    {
        _source = source;
        _target = target;
        VideoFormat format = source.Format;
        if (format.Width != target.Width || format.Height != target.Height)
        {
            _scaler = new ColourScaler(format, target, options.Fit);
            _unscaled = new ColourPicture(format.Width, format.Height);
        }

        // Stills last a second each.
        double ticks = Layout.Clock.Value / (format.Rate ?? Ratio.One).Value;
        bool isNearlyWhole = Math.Abs((Math.Round(ticks) / ticks) - 1) < 0.002;
        _ticksPerPicture = isNearlyWhole && !options.KeepsTime ? Math.Round(ticks) : ticks;
    }

    public long SourcePictures { get; private set; }

    /// <summary>The pictures that have been read after the one last given.</summary>
    public IEnumerable<ColourPicture> Ahead => _ahead.Select(picture => picture.Picture);

    /// <param name="readAhead">How many pictures to read after the one that is given.</param>
    /// <param name="endInSight">How many pictures before the end to start counting down; no more than those.</param>
    public IEnumerable<ScheduledPicture> Pictures(int readAhead, int endInSight)
    {
        bool hasMore = true;
        while (hasMore || _ahead.Count > 0)
        {
            if (hasMore && _ahead.Count <= readAhead)
            {
                hasMore = TryRead();
                continue;
            }

            int? remaining = !hasMore && _ahead.Count <= endInSight ? _ahead.Count : null;
            ScheduledPicture next = _ahead.Dequeue();
            yield return next with
            {
                Remaining = remaining,
            };
            _spare = next.Picture;
        }
    }

    private bool TryRead()
    {
        _spare ??= new ColourPicture(_target.Width, _target.Height);
        if (!_source.TryRead(_unscaled ?? _spare))
        {
            return false;
        }

        long from = TickOf(SourcePictures);
        long until = TickOf(++SourcePictures);
        if (until > from)
        {
            _scaler?.Scale(_unscaled!, _spare);
            _ahead.Enqueue(new ScheduledPicture(_spare, from, until, null));
            _spare = null;
        }

        return true;
    }

    private long TickOf(long picture) => picture == 0 ? 0 : Math.Max((long)((picture * _ticksPerPicture) + 0.5), 1);
}
