using System.Runtime.CompilerServices;
using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>
/// Where the six blocks of a macroblock are: in a picture, or packed into 24 rows of 16 bytes with Cb and Cr side by
/// side.
/// </summary>
internal readonly unsafe struct Macroblock
{
    public const int PackedBytes = 384;

    public readonly byte* Luma,
        Cb,
        Cr;
    public readonly nint Stride,
        ChromaStride;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Macroblock(byte* packed)
    {
        Luma = packed;
        Cb = packed + 256;
        Cr = packed + 264;
        Stride = ChromaStride = 16;
    }

    /// <summary>The colour difference moves by half the vector, rounded towards zero (3.2.2).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Macroblock(ColourPicture picture, int column, int row, MotionVector vector = default)
    {
        nint area = picture.Width * picture.Height;
        Stride = picture.Width;
        ChromaStride = Stride >> 1;
        Luma = picture.Pointer + (((16 * row) + vector.Y) * Stride) + (16 * column) + vector.X;
        Cb = picture.Pointer + area + (((8 * row) + (vector.Y / 2)) * ChromaStride) + (8 * column) + (vector.X / 2);
        Cr = Cb + (area >> 2);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Macroblock(in Macroblock other, nint lumaStep, nint chromaStep)
    {
        Luma = other.Luma + lumaStep;
        Cb = other.Cb + chromaStep;
        Cr = other.Cr + chromaStep;
        Stride = other.Stride;
        ChromaStride = other.ChromaStride;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint PackedOffset(int block) => ((block >> 1) * 128) + ((block & 1) * 8);

    /// <summary>Without branches, since the blocks that are coded come in no order that one could foresee.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Block(int block)
    {
        nint second = -(block & 1);
        byte* luma = Luma + ((block & 2) * 4 * Stride) + (second & 8);
        byte* chroma = Cb + ((Cr - Cb) & second);
        return luma + ((chroma - luma) & IsChroma(block));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public nint StrideOf(int block) => Stride + ((ChromaStride - Stride) & IsChroma(block));

    /// <summary>The macroblock so many to the right and below.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Macroblock Beyond(int columns, int rows) =>
        new(this, 16 * ((rows * Stride) + columns), 8 * ((rows * ChromaStride) + columns));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Macroblock Moved(MotionVector vector) =>
        new(this, (vector.Y * Stride) + vector.X, (vector.Y / 2 * ChromaStride) + (vector.X / 2));

    /// <summary>The same place in another picture of the same size, which lies so many bytes further on.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Macroblock InPictureAt(nint distance) => new(this, distance, distance);

    /// <summary>All ones for Cb and Cr.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint IsChroma(int block) => -(block >> 2);
}
