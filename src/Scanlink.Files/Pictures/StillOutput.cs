using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>A file of stills that is being written.</summary>
internal sealed record StillFile(Action<Still> Write, Action? Complete = null);

/// <summary>A kind of file that stills are written to.</summary>
/// <param name="Create">Starts one.</param>
/// <param name="HoldsMany">Whether one file can take every picture.</param>
/// <param name="KeepsSamples">For which pictures it needs no square pixels: because it states their shape, or is meant for programs.</param>
internal sealed record StillKind(Func<Stream, StillFile> Create, bool HoldsMany, Func<Still, bool>? KeepsSamples = null)
{
    public StillKind(Action<Still, Stream> write, bool holdsMany, Func<Still, bool>? keepsSamples = null)
        : this(stream => new StillFile(still => write(still, stream)), holdsMany, keepsSamples) { }
}

/// <summary>Writes each picture once, with square pixels unless it is wanted as coded.</summary>
internal sealed class StillOutput(Job job, StillKind kind) : PictureOutput
{
    private readonly NumberedFiles _files = new(job, kind.HoldsMany);
    private readonly bool _asCoded = job.Settings.Has(Setting.AsCoded);
    private (VideoFormat Format, Scaler Scaler, Picture Picture)? _squared;
    private StillFile? _file;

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

        if (!_asCoded && SquareSize(format) is var (width, height))
        {
            new ColourScaler(format, new VideoFormat(width, height)).Scale(
                picture,
                picture = new ColourPicture(width, height)
            );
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
                when SquareSize(still.Format) is var (width, height)
                    && (width, height) != (still.Width, still.Height) => StillScaler.Scale(
                still,
                new VideoFormat(width, height)
            ),
            _ => still.Squared(),
        };

    private Still Scaled(Still still, Picture picture)
    {
        VideoFormat format = still.Format;
        if (SquareSize(format) is var (width, height) && (width, height) == (picture.Width, picture.Height))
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
