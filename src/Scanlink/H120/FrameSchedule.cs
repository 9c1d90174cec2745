using Scanlink.Media;

namespace Scanlink.H120;

/// <summary>Brings a source to a codec's size and frame rate. A source with a picture for each field gives each field its own.</summary>
internal sealed class FrameSchedule(IColourSource source, VideoFormat target, Fit fit)
{
    /// <summary>How many frames before the end an encoder hears of it.</summary>
    private const int Lookahead = 4;

    private readonly VideoFormat _format = source.Format;
    private ColourPicture _held = new(source.Format.Width, source.Format.Height),
        _incoming = new(source.Format.Width, source.Format.Height);
    private ColourPicture? _field,
        _scaled;
    private ColourScaler? _scaler;
    private bool _hasEnded;

    public long SourcePictures { get; private set; }

    /// <summary>Each frame is lent until the next.</summary>
    /// <param name="goesOn">Once the source has ended: whether to repeat its last frame again.</param>
    public IEnumerable<(ColourPicture Frame, int? Remaining)> Frames(Func<bool>? goesOn = null)
    {
        Queue<ColourPicture> ahead = [];
        ColourPicture? spare = null,
            last = null;
        for (long frame = 0; ; frame++)
        {
            ColourPicture picture = spare ?? new ColourPicture(target.Width, target.Height);
            if (!Compose(frame, picture))
            {
                break;
            }

            ahead.Enqueue(last = picture);
            if ((spare = ahead.Count > Lookahead ? ahead.Dequeue() : null) is not null)
            {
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

    private static void CopyField(ColourPicture from, int? fromParity, ColourPicture to, int? toParity)
    {
        for (int index = 0; index < 3; index++)
        {
            Plane source = fromParity is { } a ? from.Plane(index).Field(a) : from.Plane(index),
                rows = toParity is { } b ? to.Plane(index).Field(b) : to.Plane(index);
            for (int y = 0; y < rows.Height; y++)
            {
                source.Row(Math.Min(y, source.Height - 1)).CopyTo(rows.Row(y));
            }
        }
    }

    /// <summary>Stills last a second each.</summary>
    private bool Compose(long frame, ColourPicture picture)
    {
        double perFrame = (_format.Rate ?? Ratio.One).Value / target.Rate!.Value.Value;
        perFrame = Math.Abs(perFrame - 1) < 1e-5 ? 1 : perFrame;
        bool isInterlaced = _format.Scan != Scan.Progressive && _format.Height >= 4,
            keepsFields = perFrame == 1 && _format.Height == target.Height && _format.Scan != Scan.BottomFieldFirst;
        if (keepsFields || (!isInterlaced && perFrame < 1.5))
        {
            bool isThere = Reach((long)((frame + 0.499) * perFrame), frame == 0);
            if (isThere)
            {
                Scale(_held, _format, picture);
            }

            return isThere;
        }

        for (int parity = 0; parity < 2; parity++)
        {
            long field = (long)((frame + (parity / 2.0) + 0.249) * perFrame * 2);
            if (!Reach(field / 2, frame == 0) && parity == 0)
            {
                return false;
            }

            if (isInterlaced)
            {
                CopyField(
                    _held,
                    (int)(field & 1) ^ (_format.Scan == Scan.BottomFieldFirst ? 1 : 0),
                    _field ??= new ColourPicture(_format.Width, _format.Height / 2),
                    null
                );
            }

            Scale(
                _field ?? _held,
                _field is null
                    ? _format
                    : new VideoFormat(_field.Width, _field.Height) { PixelAspect = _format.PixelAspect.Times(1, 2) },
                _scaled ??= new ColourPicture(target.Width, target.Height)
            );
            CopyField(_scaled, parity, picture, parity);
        }

        return true;
    }

    /// <summary>Reads up to a picture. However short the source, it gives a first frame.</summary>
    private bool Reach(long number, bool isFirst)
    {
        while (SourcePictures <= number && !(_hasEnded = _hasEnded || !source.TryRead(_incoming)))
        {
            (_held, _incoming, SourcePictures) = (_incoming, _held, SourcePictures + 1);
        }

        return SourcePictures > (isFirst ? 0 : number);
    }

    private void Scale(ColourPicture from, VideoFormat format, ColourPicture to)
    {
        if ((from.Width, from.Height) == (to.Width, to.Height))
        {
            from.Samples.CopyTo(to.Samples);
            return;
        }

        (_scaler ??= new ColourScaler(format, target, fit)).Scale(from, to);
    }
}
