using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Makes a source's pictures into a <see cref="Sample"/>'s. An interlaced one gives its first field, since two instants
/// in one picture suit no codec's scaler.
/// </summary>
internal sealed class SourceFitter
{
    private readonly VideoFormat _target;
    private readonly int? _field;
    private readonly Scaler[] _scalers = new Scaler[3];

    public SourceFitter(VideoFormat source, VideoFormat target)
    {
        _target = target;
        if (source.Scan != Scan.Progressive && source.Height >= 4)
        {
            _field = source.Scan == Scan.TopFieldFirst ? 0 : 1;
        }
    }

    public ColourPicture Fit(ColourPicture picture)
    {
        var fitted = new ColourPicture(_target.Width, _target.Height);
        for (int index = 0; index < _scalers.Length; index++)
        {
            Plane from = _field is { } parity ? picture.Plane(index).Field(parity) : picture.Plane(index);
            Plane to = fitted.Plane(index);
            _scalers[index] ??= new Scaler(from.Width, from.Height, to.Width, to.Height);
            _scalers[index]!.Scale(from, to);
        }

        LumaRange.Clip(fitted.Luma);
        return fitted;
    }
}
