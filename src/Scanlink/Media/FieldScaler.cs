using Scanlink.Vectors;

namespace Scanlink.Media;

/// <summary>
/// Scales colour pictures without mixing their fields. In interlaced 4:2:0 the rows of colour alternate between the
/// fields as those of luma do, so one field is first made a whole picture, in which each row keeps its place.
/// </summary>
internal sealed class FieldScaler(VideoFormat from, VideoFormat to, Fit fit)
{
    private readonly RowFilter?[,] _doublers = new RowFilter?[3, 2];
    private ColourScaler? _scaler;
    private ColourPicture? _doubled;
    private ColourPicture? _scaled;

    /// <summary>Fewer than four rows have no colour for the second field.</summary>
    public static bool HasFields(VideoFormat format) => format.Scan != Scan.Progressive && format.Height >= 4;

    /// <summary>
    /// The parity of the rows that are taken first (0) or second (1); null if they are taken together.
    /// </summary>
    public static int? ParityOf(VideoFormat format, int field)
    {
        int first = format.Scan == Scan.BottomFieldFirst ? 1 : 0;
        return HasFields(format) ? field ^ first : null;
    }

    /// <summary>A null parity stands for all the rows of a picture.</summary>
    public void Scale(ColourPicture source, int? sourceParity, ColourPicture target, int? targetParity)
    {
        ColourPicture whole = sourceParity is { } taken ? Doubled(source, taken) : source;
        if (targetParity is not { } parity)
        {
            Resize(whole, target);
            return;
        }

        _scaled ??= new ColourPicture(to.Width, to.Height);
        Resize(whole, _scaled);
        for (int plane = 0; plane < 3; plane++)
        {
            _scaled.Plane(plane).Field(parity).CopyTo(target.Plane(plane).Field(parity));
        }
    }

    private ColourPicture Doubled(ColourPicture source, int parity)
    {
        _doubled ??= new ColourPicture(from.Width, from.Height);
        for (int plane = 0; plane < 3; plane++)
        {
            Plane field = source.Plane(plane).Field(parity);
            Plane whole = _doubled.Plane(plane);
            ref RowFilter? doubler = ref _doublers[plane, parity];
            doubler ??= new RowFilter(field.Height, whole.Height, -parity / 2.0, 0.5);
            doubler.Apply(field, whole, Simd.Best);
        }

        return _doubled;
    }

    private void Resize(ColourPicture source, ColourPicture target)
    {
        if (from.Width == to.Width && from.Height == to.Height && fit == Fit.Stretch)
        {
            source.Samples.CopyTo(target.Samples);
            return;
        }

        _scaler ??= new ColourScaler(from, to, fit);
        _scaler.Scale(source, target);
    }
}
