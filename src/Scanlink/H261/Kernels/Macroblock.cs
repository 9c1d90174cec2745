using System.Runtime.CompilerServices;
using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>Where the six blocks of a macroblock are: in a picture, or packed into 24 rows of 16 bytes with Cb and Cr side by side.</summary>
internal readonly unsafe struct Macroblock
{
    public const int PackedBytes = 384;

    public readonly byte* Luma,
        Cb,
        Cr;
    public readonly nint Stride,
        ChromaStride;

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
    public static nint PackedOffset(int block) => ((block >> 1) * 128) + ((block & 1) * 8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public byte* Block(int block) =>
        block < 4 ? Luma + ((block >> 1) * 8 * Stride) + ((block & 1) * 8)
        : block == 4 ? Cb
        : Cr;

    public nint StrideOf(int block) => block < 4 ? Stride : ChromaStride;
}
