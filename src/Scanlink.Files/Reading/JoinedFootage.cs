using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Pictures of any sizes and rates as one clip in the shape of the first. Video at another rate has pictures repeated
/// or dropped, so that it lasts as long, and a still is one picture.
/// </summary>
internal sealed class JoinedFootage : Footage
{
    private readonly IEnumerator<SourcePicture> _pictures;
    private readonly Fit _fit;
    private bool _holdsOne = true;

    /// <summary>How many more of the clip's pictures the current one fills.</summary>
    private double _due;

    /// <param name="pictures">At least one.</param>
    /// <param name="fit">What is done with a picture of another shape.</param>
    /// <param name="laterRate">Gives the clip's rate if the first picture is a still.</param>
    public JoinedFootage(IEnumerable<SourcePicture> pictures, Fit fit, Func<Ratio?> laterRate)
    {
        _pictures = pictures.GetEnumerator();
        _fit = fit;
        try
        {
            _pictures.MoveNext();
            VideoFormat first = _pictures.Current.Format;
            Format = first with { Rate = first.Rate ?? laterRate() };
        }
        catch
        {
            _pictures.Dispose();
            throw;
        }
    }

    public override VideoFormat Format { get; }

    /// <summary>The readers report their own.</summary>
    public override string? Damage => null;

    public override bool TryRead(Picture picture)
    {
        if (Next() is not { } next)
        {
            return false;
        }

        Picture grey = next.ToGrey();
        if (!HasOwnShape(next))
        {
            grey = StillScaler.Scale(new Still(grey) { PixelAspect = next.Format.PixelAspect }, Format, _fit).ToGrey();
        }

        grey.Samples.CopyTo(picture.Samples);
        return true;
    }

    public override bool TryRead(ColourPicture picture)
    {
        if (Next() is not { } next)
        {
            return false;
        }

        if (HasOwnShape(next))
        {
            next.ToColour().Samples.CopyTo(picture.Samples);
        }
        else
        {
            new ColourScaler(next.Format, Format, _fit).Scale(next.ToColour(), picture);
        }

        return true;
    }

    public override IEnumerable<Still> Stills()
    {
        while (MoveNext())
        {
            if (!_pictures.Current.IsRepeat)
            {
                yield return _pictures.Current.ToStill();
            }
        }
    }

    public override void Dispose()
    {
        _pictures.Dispose();
        base.Dispose();
    }

    private bool HasOwnShape(SourcePicture picture) =>
        picture.Format.Width == Format.Width
        && picture.Format.Height == Format.Height
        && picture.Format.PixelAspect == Format.PixelAspect;

    private bool MoveNext()
    {
        bool hasOne = _holdsOne || _pictures.MoveNext();
        _holdsOne = false;
        return hasOne;
    }

    private SourcePicture? Next()
    {
        const double Slack = 1e-6;
        while (_due < Slack)
        {
            if (!MoveNext())
            {
                return null;
            }

            _due += Format.Rate?.Value / _pictures.Current.Format.Rate?.Value ?? 1;
        }

        _due--;
        return _pictures.Current;
    }
}
