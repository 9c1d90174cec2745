using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Grey pictures at another size. Interlaced ones are scaled a field at a time, which keeps the fields apart.</summary>
internal sealed class ResizedSource(IPictureSource source, VideoFormat format, Fit fit) : IPictureSource
{
    private readonly Picture _whole = new(source.Format.Width, source.Format.Height);

    public VideoFormat Format => format;

    public bool TryRead(Picture picture)
    {
        if (!source.TryRead(_whole))
        {
            return false;
        }

        int fields = format.Scan == Scan.Progressive || Math.Min(_whole.Height, format.Height) < 2 ? 1 : 2;
        for (int field = 0; field < fields; field++)
        {
            var part = new Picture(_whole.Width, (_whole.Height + fields - 1 - field) / fields);
            for (int y = 0; y < part.Height; y++)
            {
                _whole.Row((fields * y) + field).CopyTo(part.Row(y));
            }

            VideoFormat target = format with { Height = (format.Height + fields - 1 - field) / fields };
            Picture scaled = StillScaler.Scale(new Still(part) { PixelAspect = source.Format.PixelAspect }, target, fit).ToGrey();
            for (int y = 0; y < scaled.Height; y++)
            {
                scaled.Row(y).CopyTo(picture.Row((fields * y) + field));
            }
        }

        return true;
    }
}
