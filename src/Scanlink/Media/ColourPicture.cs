using Scanlink.Vectors;

namespace Scanlink.Media;

/// <summary>
/// A video picture in Rec. 601's 4:2:0: luma from 16 (black) to 235, and two planes of colour difference at half the
/// size each way.
/// </summary>
public sealed unsafe class ColourPicture
{
    /// <summary>Bytes before and after the samples that belong to nobody.</summary>
    internal const int Margin = 64;

    private readonly AlignedBuffer _buffer;

    /// <summary>Makes a mid-grey picture.</summary>
    /// <exception cref="ScanlinkException">The size is empty or over the <see cref="Limits"/>.</exception>
    public ColourPicture(int width, int height)
    {
        Limits.CheckPicture(width, height);
        (Width, Height) = (width, height);
        _buffer = new AlignedBuffer((width * height) + (2 * ChromaWidth * ChromaHeight) + (2 * Margin));
        Samples.Fill(128);
    }

    /// <summary>Luma samples in a row.</summary>
    public int Width { get; }

    /// <summary>Rows of luma.</summary>
    public int Height { get; }

    /// <summary>Luma, Cb and Cr, one after another with nothing between their rows.</summary>
    public Span<byte> Samples => _buffer.Span[Margin..^Margin];

    /// <summary>The luma plane.</summary>
    public Span<byte> Luma => Samples[..(Width * Height)];

    internal int ChromaWidth => (Width + 1) / 2;

    internal int ChromaHeight => (Height + 1) / 2;

    /// <summary>The first sample, which never moves.</summary>
    internal byte* Pointer => _buffer.Pointer + Margin;

    internal Span<byte> WithMargins => _buffer.Span;

    /// <summary>A copy that shares nothing with this picture.</summary>
    public ColourPicture Clone()
    {
        var copy = new ColourPicture(Width, Height);
        Samples.CopyTo(copy.Samples);
        return copy;
    }

    /// <summary>The luma alone, at full range.</summary>
    public Picture ToGrey()
    {
        var grey = new Picture(Width, Height);
        Span<byte> from = Luma;
        Span<byte> to = grey.Samples;
        for (int i = 0; i < to.Length; i++)
        {
            to[i] = (byte)((((Math.Clamp((int)from[i], 16, 235) - 16) * 255) + 109) / 219);
        }

        return grey;
    }

    internal static ColourPicture Reuse(ColourPicture? picture, int width, int height) =>
        picture is not null && picture.Width == width && picture.Height == height
            ? picture
            : new ColourPicture(width, height);

    /// <summary>Copies a rectangle, whose corners are on even samples, to a place in another picture.</summary>
    internal void CopyPart(int left, int top, ColourPicture target, int toLeft, int toTop, int width, int height)
    {
        for (int index = 0; index < 3; index++)
        {
            int step = index == 0 ? 1 : 2;
            int across = (width + step - 1) / step;
            int down = (height + step - 1) / step;
            Plane part = Plane(index).Part(left / step, top / step, across, down);
            part.CopyTo(target.Plane(index).Part(toLeft / step, toTop / step, across, down));
        }
    }

    /// <summary>0 is luma, 1 is Cb and 2 is Cr.</summary>
    internal Plane Plane(int index) =>
        index == 0
            ? new(Luma, Width, Height, Width)
            : new(
                Samples[((Width * Height) + ((index - 1) * ChromaWidth * ChromaHeight))..],
                ChromaWidth,
                ChromaHeight,
                ChromaWidth
            );
}

/// <summary>Colour pictures of one format, read in order.</summary>
public interface IColourSource
{
    /// <summary>What every picture is like.</summary>
    VideoFormat Format { get; }

    /// <summary>Reads the next picture into one of the format's size; false when there are no more.</summary>
    bool TryRead(ColourPicture picture);
}

/// <summary>Takes colour pictures in order.</summary>
public interface IColourSink
{
    /// <summary>Takes the next picture, which is lent for the call only.</summary>
    /// <param name="picture">The samples.</param>
    /// <param name="format">Their shape and timing.</param>
    /// <param name="isRepeat">Whether this is the picture before, shown for longer.</param>
    void Write(ColourPicture picture, VideoFormat format, bool isRepeat);
}
