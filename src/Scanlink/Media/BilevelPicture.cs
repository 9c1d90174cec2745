using Scanlink.Bits;

namespace Scanlink.Media;

/// <summary>
/// A black and white picture, packed as in PBM: 1 is black, the leftmost pixel is the top bit, and zeros pad each row
/// to a byte.
/// </summary>
public sealed class BilevelPicture
{
    private readonly byte[] _bytes;

    /// <summary>Makes a white picture.</summary>
    /// <exception cref="ScanlinkException">The size is empty or over the <see cref="Limits"/>.</exception>
    public BilevelPicture(int width, int height)
        : this(width, height, []) { }

    private BilevelPicture(int width, int height, byte[] spare)
    {
        Limits.CheckBilevel(width, height);
        Width = width;
        Height = height;
        Stride = StrideOf(width);
        _bytes = spare.Length >= Stride * height ? spare : new byte[Stride * height];
    }

    /// <summary>Pixels in a row.</summary>
    public int Width { get; }

    /// <summary>The number of rows.</summary>
    public int Height { get; }

    /// <summary>Bytes in a row.</summary>
    public int Stride { get; }

    /// <summary>All rows, with nothing between them.</summary>
    public Span<byte> Rows => _bytes.AsSpan(0, Stride * Height);

    /// <summary>Whether a pixel is black.</summary>
    public bool this[int x, int y]
    {
        get => (Row(y)[x >> 3] & Mask(x)) != 0;
        set => Row(y)[x >> 3] = (byte)(value ? Row(y)[x >> 3] | Mask(x) : Row(y)[x >> 3] & ~Mask(x));
    }

    /// <summary>Makes black of every sample under <paramref name="level"/>.</summary>
    public static BilevelPicture Threshold(Picture picture, int level = 128) =>
        Halftone.Threshold(picture ?? throw new ArgumentNullException(nameof(picture)), level);

    /// <summary>Renders greys as dots, by error diffusion.</summary>
    public static BilevelPicture Dither(Picture picture) =>
        Halftone.Diffuse(picture ?? throw new ArgumentNullException(nameof(picture)));

    /// <summary>One row, counted from 0.</summary>
    public Span<byte> Row(int y) => Rows.Slice(checked(y * Stride), Stride);

    /// <summary>The same picture with samples of 0 and 255.</summary>
    public Picture ToGrey() => Halftone.Expand(this);

    internal static int StrideOf(int width) => (width + 7) >> 3;

    /// <summary>
    /// A picture of undefined content, which takes over the memory of <paramref name="spent"/> if that is enough.
    /// </summary>
    internal static BilevelPicture Reuse(BilevelPicture? spent, int width, int height) =>
        new(width, height, spent?._bytes ?? []);

    internal static void ClearPadding(Span<byte> rows, int width)
    {
        for (int stride = StrideOf(width), last = stride - 1; width % 8 != 0 && last < rows.Length; last += stride)
        {
            rows[last] &= (byte)(0xFF00 >> (width & 7));
        }
    }

    internal static void Invert(Span<byte> rows, int width)
    {
        BitOrder.Invert(rows);
        ClearPadding(rows, width);
    }

    /// <summary>
    /// Lays a tile on the picture, as far as it fits. Tiles side by side must come from left to right.
    /// </summary>
    internal void Place(BilevelPicture tile, int left, int top)
    {
        int shift = left & 7;
        int rows = Math.Min(tile.Height, Height - top);
        for (int y = 0; y < rows && left < Width; y++)
        {
            Span<byte> from = tile.Row(y);
            Span<byte> to = Row(top + y)[(left >> 3)..];
            int carried = to[0] >> (8 - shift);
            for (int i = 0; i < Math.Min(to.Length, StrideOf(shift + tile.Width)); i++)
            {
                carried = (carried << 8) | (i < from.Length ? from[i] : 0);
                to[i] = (byte)(carried >> shift);
            }

            ClearPadding(Row(top + y), Width);
        }
    }

    private int Mask(int x) => (uint)x < Width ? 0x80 >> (x & 7) : throw new ArgumentOutOfRangeException(nameof(x));
}
