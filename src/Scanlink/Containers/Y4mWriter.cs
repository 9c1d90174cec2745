using System.Globalization;
using System.Text;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>Writes full-range grey YUV4MPEG2. The first picture sets the format, and one of another size is scaled to it.</summary>
/// <param name="output">Where the stream goes; it is left open.</param>
public sealed class Y4mWriter(Stream output) : IPictureSink
{
    private VideoFormat? _format;
    private Picture? _resized;

    /// <summary>How many pictures had to be scaled, since Y4M cannot change size.</summary>
    public long ResizedPictures { get; private set; }

    /// <inheritdoc/>
    public void Write(Picture picture, VideoFormat format, bool isRepeat)
    {
        ArgumentNullException.ThrowIfNull(format);
        format.CheckSize(picture);
        if (_format is null)
        {
            _format = format;
            char scan = format.Scan switch { Scan.TopFieldFirst => 't', Scan.BottomFieldFirst => 'b', _ => 'p' };
            output.Write(Encoding.ASCII.GetBytes(string.Create(
                CultureInfo.InvariantCulture,
                $"YUV4MPEG2 W{format.Width} H{format.Height} F{format.Rate ?? Ratio.One} I{scan} A{format.PixelAspect} Cmono XCOLORRANGE=FULL\n")));
        }

        if (picture.Width != _format.Width || picture.Height != _format.Height)
        {
            _resized ??= new Picture(_format.Width, _format.Height);
            new Scaler(picture.Width, picture.Height, _resized.Width, _resized.Height).Scale(picture, _resized);
            picture = _resized;
            ResizedPictures++;
        }

        output.Write("FRAME\n"u8);
        output.Write(picture.Samples);
    }
}
