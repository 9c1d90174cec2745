using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Gives a sample to an encoder, in colour or grey.</summary>
/// <param name="sample">The pictures.</param>
/// <param name="rate">The pictures to give a second, each the sample's nearest in time; null for one still.</param>
/// <param name="stop">Ends the encoding, with an exception.</param>
internal sealed class Camera(Sample sample, Ratio? rate, CancellationToken stop) : IPictureSource, IColourSource
{
    private long _next;

    public VideoFormat Format { get; } = sample.Format with { Rate = rate };

    /// <summary>The sample's picture that is given in a place.</summary>
    public long ShotAt(long place) =>
        rate is { } given ? (long)((place + 0.499) * sample.Clock.Value / given.Value) : place * sample.Length;

    public bool TryRead(Picture picture)
    {
        ColourPicture? next = Next();
        if (next is not null)
        {
            LumaRange.Widen(next.Luma, picture.Samples);
        }

        return next is not null;
    }

    public bool TryRead(ColourPicture picture)
    {
        ColourPicture? next = Next();
        next?.Samples.CopyTo(picture.Samples);
        return next is not null;
    }

    private ColourPicture? Next()
    {
        stop.ThrowIfCancellationRequested();
        return ShotAt(_next++) is var shot && shot < sample.Length ? sample.Shot(shot) : null;
    }
}
