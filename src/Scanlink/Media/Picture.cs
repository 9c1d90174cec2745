namespace Scanlink.Media;

/// <summary>A grey picture: rows of 8-bit samples from the top down, 0 black and 255 white.</summary>
public sealed class Picture
{
    private const int CacheLine = 64;

    private readonly byte[] _samples;
    private readonly int _start;

    /// <summary>Makes a black picture.</summary>
    /// <exception cref="ScanlinkException">The size is empty or over the <see cref="Limits"/>.</exception>
    public Picture(int width, int height)
    {
        Limits.CheckPicture(width, height);
        Width = width;
        Height = height;
        _samples = new byte[(width * height) + (2 * CacheLine)];

        // Large arrays stay where they are, so this keeps vector stores inside cache lines. If one moves, only speed is
        // lost.
        _start = (int)(
            -System.Runtime.InteropServices.Marshal.UnsafeAddrOfPinnedArrayElement(_samples, 0) & (CacheLine - 1)
        );
    }

    /// <summary>Samples in a row.</summary>
    public int Width { get; }

    /// <summary>The number of rows.</summary>
    public int Height { get; }

    /// <summary>All rows, with nothing between them.</summary>
    public Span<byte> Samples => _samples.AsSpan(_start, Width * Height);

    /// <summary><see cref="Samples"/> and 64 bytes more, which belong to nobody.</summary>
    internal Span<byte> Padded => _samples.AsSpan(_start, (Width * Height) + CacheLine);

    /// <summary>One row, counted from 0.</summary>
    public Span<byte> Row(int y) => Samples.Slice(checked(y * Width), Width);

    /// <summary>A copy that shares nothing with this picture.</summary>
    public Picture Clone()
    {
        var copy = new Picture(Width, Height);
        Samples.CopyTo(copy.Samples);
        return copy;
    }

    /// <summary>The given picture if it has this size, or else a new one.</summary>
    internal static Picture Reuse(Picture? picture, int width, int height) =>
        picture is not null && picture.Width == width && picture.Height == height
            ? picture
            : new Picture(width, height);
}
