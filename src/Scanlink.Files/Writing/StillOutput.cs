using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Writes each picture once, with square pixels unless it is wanted as coded.</summary>
internal sealed class StillOutput(PictureTarget target, StillKind kind) : PictureOutput
{
    private readonly NumberedFiles _files = new(target.File, target.Log, kind.HoldsMany);
    private readonly bool _asCoded = target.Options.AsCoded;
    private (VideoFormat Format, Scaler Scaler, Picture Picture)? _squared;
    private StillFile? _file;

    public override bool TakesStills => true;

    public override void Write(Picture picture, VideoFormat format, bool isRepeat)
    {
        if (!isRepeat)
        {
            Write(new Still(picture) { PixelAspect = format.PixelAspect });
        }
    }

    public override void Write(ColourPicture picture, VideoFormat format, bool isRepeat)
    {
        if (isRepeat)
        {
            return;
        }

        if (!_asCoded)
        {
            var (width, height) = PictureTarget.SquareSize(format);
            var squared = new ColourPicture(width, height);
            new ColourScaler(format, new VideoFormat(width, height)).Scale(picture, squared);
            picture = squared;
        }

        Write(new Still(VideoColour.ToRaster(picture)) { PixelAspect = _asCoded ? format.PixelAspect : Ratio.One });
    }

    public override void Write(Still still)
    {
        _files.Next(Complete, stream => _file = kind.Create(stream));
        _file!.Write(_asCoded || kind.KeepsSamples?.Invoke(still) == true ? still : Squared(still));
    }

    public override void Complete() => _file?.Complete?.Invoke();

    private Still Squared(Still still) =>
        still switch
        {
            { Grey: { } grey } => Scaled(still, grey),
            { Raster.White: 255, Resolution: null }
                when PictureTarget.SquareSize(still.Format) is var (width, height)
                    && (width, height) != (still.Width, still.Height) => StillScaler.Scale(
                still,
                new VideoFormat(width, height)
            ),
            _ => still.Squared(),
        };

    private Still Scaled(Still still, Picture picture)
    {
        VideoFormat format = still.Format;
        if (
            PictureTarget.SquareSize(format) is var (width, height)
            && (width, height) == (picture.Width, picture.Height)
        )
        {
            return still;
        }

        _squared =
            _squared?.Format == format
                ? _squared
                : (format, new Scaler(picture.Width, picture.Height, width, height), new Picture(width, height));
        _squared.Value.Scaler.Scale(picture, _squared.Value.Picture);
        return new Still(_squared.Value.Picture);
    }
}
