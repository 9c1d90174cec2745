namespace Scanlink.H120;

/// <summary>
/// The layout of section 3's time-multiplexed signal (3.5.3, 3.6.2.5). Lines and pels count from 0, and samples are
/// held with 128 added.
/// </summary>
internal static class Tdm
{
    public const int Width = 455,
        Lines = 525,
        Zero = 128;

    /// <summary>A line has 3 clamped pels, 4 more of burst, 64 of colour and 384 of luminance.</summary>
    public const int Clamped = 3,
        Burst = 7,
        LumaStart = 71,
        ColourWidth = 64,
        LumaWidth = 384;

    public const int BlockLines = 64,
        Rows = 8,
        Blocks = 29,
        BlockWidth = 16,
        MostPels = (Width - Clamped) * Rows;

    /// <summary>Room before and after a frame for a vector to point into.</summary>
    public const int Margin = 10 * Width,
        FrameBytes = (Lines * Width) + (2 * Margin);

    public const double FrameSeconds = 1001 / 30_000.0;

    public static int Start(int line) => Margin + (line * Width);

    /// <summary>Figure 12: seven reset lines come before the first field's block-lines, and six more between.</summary>
    public static int FirstLine(int blockLine) => (blockLine < BlockLines / 2 ? 7 : 13) + (Rows * blockLine);

    /// <summary>The block-line that holds a line, and its row there.</summary>
    public static (int BlockLine, int Row) Locate(int line) =>
        Math.DivRem(line - (line < FirstLine(BlockLines / 2) ? 7 : 13), Rows);

    /// <summary>Block 0 is the burst.</summary>
    public static int Left(int block) => block == 0 ? Clamped : Burst + (BlockWidth * (block - 1));

    public static byte[] NewFrame() => [.. Enumerable.Repeat((byte)Zero, FrameBytes)];
}
