using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// Grey pictures at another size. Interlaced ones are scaled a field at a time, which keeps the fields apart.
/// </summary>
internal sealed class ResizedSource(IPictureSource source, VideoFormat format, Fit fit) : IPictureSource
{
    private readonly Picture _whole = new(source.Format.Width, source.Format.Height);

    private readonly FittedScaler[] _scalers =
        format.Scan == Scan.Progressive || Math.Min(source.Format.Height, format.Height) < 2
            ? [new(source.Format, format, fit)]
            :
            [
                new(Field(source.Format, 0), Field(format, 0), fit),
                new(Field(source.Format, 1), Field(format, 1), fit),
            ];

    public VideoFormat Format => format;

    public bool TryRead(Picture picture)
    {
        if (!source.TryRead(_whole))
        {
            return false;
        }

        (_scalers[0].Pads || _scalers[^1].Pads ? picture.Samples : []).Clear();
        Plane from = new(_whole),
            to = new(picture);
        for (int field = 0; field < _scalers.Length; field++)
        {
            _scalers[field]
                .Scale(_scalers.Length == 1 ? from : from.Field(field), _scalers.Length == 1 ? to : to.Field(field));
        }

        return true;
    }

    private static VideoFormat Field(VideoFormat frame, int parity) =>
        frame with
        {
            Height = (frame.Height + 1 - parity) / 2,
        };
}
