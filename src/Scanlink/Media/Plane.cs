namespace Scanlink.Media;

/// <summary>A rectangle of samples inside a picture, such as one of its fields.</summary>
internal readonly ref struct Plane
{
    public Plane(Picture picture)
        : this(picture.Samples, picture.Width, picture.Height, picture.Width) { }

    public Plane(Span<byte> samples, int width, int height, int stride)
    {
        // The kernels go by pointer, so the rectangle is checked against the span here.
        Samples = samples[..(((height - 1) * stride) + width)];
        Width = width;
        Height = height;
        Stride = stride;
    }

    public Span<byte> Samples { get; }

    public int Width { get; }

    public int Height { get; }

    public int Stride { get; }

    public Span<byte> Row(int y) => Samples.Slice(y * Stride, Width);

    /// <summary>Every other row, from row <paramref name="parity"/> on.</summary>
    public Plane Field(int parity) => new(Samples[(parity * Stride)..], Width, (Height + 1 - parity) / 2, 2 * Stride);

    public Plane Part(int left, int top, int width, int height) =>
        new(Samples[((top * Stride) + left)..], width, height, Stride);

    public void CopyTo(Plane target)
    {
        for (int y = 0; y < Height; y++)
        {
            Row(y).CopyTo(target.Row(y));
        }
    }
}
