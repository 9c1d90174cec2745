using System.Globalization;
using System.Text;
using Scanlink.Media;

namespace Scanlink.Containers;

/// <summary>
/// Writes YUV4MPEG2, as full-range grey or as 4:2:0 colour. The first picture sets the format, and one of another size
/// is scaled to it.
/// </summary>
/// <param name="output">Where the stream goes; it is left open.</param>
public sealed class Y4mWriter(Stream output) : IPictureSink, IColourSink
{
    private VideoFormat? _format;
    private bool _isColour;
    private (VideoFormat Source, Scaler Scaler, Picture Result)? _grey;
    private (VideoFormat Source, ColourScaler Scaler, ColourPicture Result)? _colour;

    /// <summary>How many pictures had to be scaled, since Y4M cannot change size.</summary>
    public long ResizedPictures { get; private set; }

    /// <inheritdoc/>
    public void Write(Picture picture, VideoFormat format, bool isRepeat)
    {
        ArgumentNullException.ThrowIfNull(format);
        format.CheckSize(picture);
        VideoFormat written = Start(format, isColour: false);
        if (_isColour)
        {
            Write(VideoColour.FromStill(new Still(picture)), format, isRepeat);
            return;
        }

        if (picture.Width != written.Width || picture.Height != written.Height)
        {
            _grey =
                _grey?.Source == format
                    ? _grey
                    : (
                        format,
                        new Scaler(picture.Width, picture.Height, written.Width, written.Height),
                        new Picture(written.Width, written.Height)
                    );
            _grey.Value.Scaler.Scale(picture, _grey.Value.Result);
            picture = _grey.Value.Result;
            ResizedPictures++;
        }

        output.Write("FRAME\n"u8);
        output.Write(picture.Samples);
    }

    /// <inheritdoc/>
    public void Write(ColourPicture picture, VideoFormat format, bool isRepeat)
    {
        ArgumentNullException.ThrowIfNull(format);
        format.CheckSize(picture);
        VideoFormat written = Start(format, isColour: true);
        if (!_isColour)
        {
            Write(picture.ToGrey(), format, isRepeat);
            return;
        }

        if (picture.Width != written.Width || picture.Height != written.Height)
        {
            _colour =
                _colour?.Source == format
                    ? _colour
                    : (format, new ColourScaler(format, written), new ColourPicture(written.Width, written.Height));
            _colour.Value.Scaler.Scale(picture, _colour.Value.Result);
            picture = _colour.Value.Result;
            ResizedPictures++;
        }

        // The mark goes in the picture's margin, which saves a system call.
        Span<byte> marked = picture.WithMargins[(ColourPicture.Margin - 6)..^ColourPicture.Margin];
        "FRAME\n"u8.CopyTo(marked);
        output.Write(marked);
    }

    private VideoFormat Start(VideoFormat format, bool isColour)
    {
        if (_format is null)
        {
            _format = format;
            _isColour = isColour;
            char scan = format.Scan switch
            {
                Scan.TopFieldFirst => 't',
                Scan.BottomFieldFirst => 'b',
                _ => 'p',
            };
            string colour = isColour ? "C420jpeg XCOLORRANGE=LIMITED" : "Cmono XCOLORRANGE=FULL";
            string header = string.Create(
                CultureInfo.InvariantCulture,
                $"YUV4MPEG2 W{format.Width} H{format.Height} F{format.Rate ?? Ratio.One} "
                    + $"I{scan} A{format.PixelAspect} {colour}\n"
            );
            output.Write(Encoding.ASCII.GetBytes(header));
        }

        return _format;
    }
}
