using System.Runtime.CompilerServices;
using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>The two picture formats of H.261.</summary>
public enum H261Size
{
    /// <summary>176 x 144.</summary>
    Qcif,

    /// <summary>352 x 288.</summary>
    Cif,
}

/// <summary>A motion vector in whole luma samples, right and down.</summary>
internal readonly record struct MotionVector(int X, int Y)
{
    public const int Reach = 15;

    public bool IsZero => (X | Y) == 0;
}

/// <summary>Where the groups of blocks and macroblocks of a format lie (figures 6 and 8).</summary>
internal sealed class Layout
{
    public const int GroupColumns = 11,
        GroupRows = 3,
        GroupMacroblocks = 33;

    private Layout(H261Size size, int width, int height, int[] groups)
    {
        Size = size;
        Width = width;
        Height = height;
        Groups = groups;
        Columns = width / 16;
        Rows = height / 16;
    }

    public static Layout Qcif { get; } = new(H261Size.Qcif, 176, 144, [1, 3, 5]);

    public static Layout Cif { get; } = new(H261Size.Cif, 352, 288, [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12]);

    /// <summary>Pictures come at multiples of one tick of this clock (3.1).</summary>
    public static Ratio Clock { get; } = new(30_000, 1001);

    public H261Size Size { get; }

    public int Width { get; }

    public int Height { get; }

    /// <summary>The numbers of the groups of blocks, in order.</summary>
    public int[] Groups { get; }

    public int Columns { get; }

    public int Rows { get; }

    /// <summary>5.2.</summary>
    public int MostPictureBits => Size == H261Size.Cif ? 256 * 1024 : 64 * 1024;

    public VideoFormat Format => new(Width, Height) { Rate = Clock, PixelAspect = new Ratio(12, 11) };

    public static Layout Of(H261Size size) => size == H261Size.Cif ? Cif : Qcif;

    /// <summary>The column and row of a group's macroblock, which is counted from 0.</summary>
    public static (int Column, int Row) Place(int group, int address) =>
        (
            (((group - 1) & 1) * GroupColumns) + (int)((uint)address % GroupColumns),
            (((group - 1) >> 1) * 3) + (int)((uint)address / GroupColumns)
        );

    /// <summary>The group after this one, or 0 after the last.</summary>
    public int After(int group)
    {
        if (group >= Groups[^1])
        {
            return 0;
        }

        return Size == H261Size.Cif ? group + 1 : (group + 1) | 1;
    }

    public bool Has(int group) => group >= 1 && group <= Groups[^1] && (Size == H261Size.Cif || group % 2 == 1);

    /// <summary>Whether a vector is in range and points inside the picture (3.2.2).</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Allows(int column, int row, MotionVector vector) =>
        (uint)(vector.X + MotionVector.Reach) <= 2 * MotionVector.Reach
        && (uint)(vector.Y + MotionVector.Reach) <= 2 * MotionVector.Reach
        && (uint)((16 * column) + vector.X) <= (uint)(Width - 16)
        && (uint)((16 * row) + vector.Y) <= (uint)(Height - 16);
}
