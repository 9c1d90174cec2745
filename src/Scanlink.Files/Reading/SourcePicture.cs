using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>A picture on its way from a reader to an encoder, with samples of its own.</summary>
/// <param name="Format">Its shape, and for video its rate.</param>
/// <param name="Still">The picture, unless it is colour video.</param>
/// <param name="Colour">The picture, if it is.</param>
internal sealed record SourcePicture(VideoFormat Format, Still? Still, ColourPicture? Colour)
{
    /// <summary>Whether it is the one before, which is held on the screen.</summary>
    public bool IsRepeat { get; init; }

    public Still ToStill() => Still ?? new Still(VideoColour.ToRaster(Colour!)) { PixelAspect = Format.PixelAspect };

    public Picture ToGrey() => Still?.ToGrey() ?? Colour!.ToGrey();

    public ColourPicture ToColour() => Colour ?? VideoColour.FromStill(Still!);
}

/// <summary>Copies each picture that a reader lends, and hands it on.</summary>
internal sealed class SourcePictureOutput(Action<SourcePicture> give, bool takesStills) : PictureOutput
{
    private SourcePicture? _last;

    public override bool TakesStills => takesStills;

    public override void Write(Picture picture, VideoFormat format, bool isRepeat)
    {
        if (!TryRepeat(isRepeat))
        {
            Give(new SourcePicture(format, new Still(picture.Clone()) { PixelAspect = format.PixelAspect }, null));
        }
    }

    public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat)
    {
        if (!TryRepeat(isRepeat))
        {
            Give(new SourcePicture(format, null, picture.Clone()));
        }
    }

    public override void Write(Still still) => Give(new SourcePicture(still.Format, still.Copy(), null));

    private bool TryRepeat(bool isRepeat)
    {
        if (!isRepeat || _last is null)
        {
            return false;
        }

        give(_last with { IsRepeat = true });
        return true;
    }

    private void Give(SourcePicture picture)
    {
        _last = picture;
        give(picture);
    }
}
