using Scanlink.Media;

namespace Scanlink.H120;

/// <summary>
/// Brings a source to a codec's size and frame rate. A source with a picture for each field gives each field its own.
/// </summary>
internal sealed class FrameSchedule
{
    /// <summary>How many frames before the end an encoder hears of it.</summary>
    private const int Lookahead = 4;

    private readonly IColourSource _source;
    private readonly VideoFormat _target;
    private readonly FieldScaler _scaler;
    private readonly double _picturesPerFrame;

    /// <summary>Whether the source's rows are the frame's already, so that both fields can be scaled at once.</summary>
    private readonly bool _keepsFields;

    private ColourPicture _held;
    private ColourPicture _incoming;
    private bool _hasEnded;

    public FrameSchedule(IColourSource source, VideoFormat target, Fit fit)
    {
        VideoFormat format = source.Format;
        _source = source;
        _target = target;
        _held = new ColourPicture(format.Width, format.Height);
        _incoming = new ColourPicture(format.Width, format.Height);

        // A source of the codec's own size is taken as it is, and stills last a second each.
        fit = format.Width == target.Width && format.Height == target.Height ? Fit.Stretch : fit;
        double perFrame = (format.Rate ?? Ratio.One).Value / target.Rate!.Value.Value;
        _scaler = new FieldScaler(format, target, fit);
        _picturesPerFrame = Math.Abs(perFrame - 1) < 1e-5 ? 1 : perFrame;
        _keepsFields =
            _picturesPerFrame == 1
            && format.Height == target.Height
            && format.Scan != Scan.BottomFieldFirst
            && fit == Fit.Stretch;
    }

    public long SourcePictures { get; private set; }

    /// <summary>Whether a frame's two fields show different moments.</summary>
    public bool HasFields => FieldScaler.HasFields(_source.Format) || _picturesPerFrame >= 1.5;

    /// <summary>Each frame is lent until the next.</summary>
    /// <param name="goesOn">Once the source has ended: whether to repeat its last frame again.</param>
    public IEnumerable<(ColourPicture Frame, int? Remaining)> Frames(Func<bool>? goesOn = null)
    {
        Queue<ColourPicture> ahead = [];
        ColourPicture? spare = null;
        ColourPicture? last = null;
        for (long frame = 0; ; frame++)
        {
            ColourPicture picture = spare ?? new ColourPicture(_target.Width, _target.Height);
            if (!Compose(frame, picture))
            {
                break;
            }

            last = picture;
            ahead.Enqueue(picture);
            if (ahead.Count > Lookahead)
            {
                spare = ahead.Dequeue();
                yield return (spare, null);
            }
        }

        while (ahead.TryDequeue(out ColourPicture? picture))
        {
            yield return (picture, ahead.Count + 1);
        }

        while (last is not null && goesOn?.Invoke() == true)
        {
            yield return (last, null);
        }
    }

    private bool Compose(long frame, ColourPicture picture)
    {
        if (_keepsFields || !HasFields)
        {
            bool isThere = Reach((long)((frame + 0.499) * _picturesPerFrame), frame == 0);
            if (isThere)
            {
                _scaler.Scale(_held, null, picture, null);
            }

            return isThere;
        }

        for (int parity = 0; parity < 2; parity++)
        {
            long field = (long)((frame + (parity / 2.0) + 0.249) * _picturesPerFrame * 2);
            if (!Reach(field / 2, frame == 0) && parity == 0)
            {
                return false;
            }

            _scaler.Scale(_held, FieldScaler.ParityOf(_source.Format, (int)(field & 1)), picture, parity);
        }

        return true;
    }

    /// <summary>Reads up to a picture. However short the source, it gives a first frame.</summary>
    private bool Reach(long number, bool isFirst)
    {
        while (SourcePictures <= number && !_hasEnded)
        {
            _hasEnded = !_source.TryRead(_incoming);
            if (!_hasEnded)
            {
                (_held, _incoming) = (_incoming, _held);
                SourcePictures++;
            }
        }

        return SourcePictures > (isFirst ? 0 : number);
    }
}
