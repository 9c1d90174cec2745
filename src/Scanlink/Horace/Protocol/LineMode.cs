namespace Scanlink.Horace;

/// <summary>How a picture line is coded: format bits 2 to 4 (2.1.9.2.2 to 2.1.9.2.4).</summary>
[Flags]
public enum LineMode
{
    /// <summary>Every pixel, fine steps, entropy coded.</summary>
    Normal = 0,

    /// <summary>The high-level steps.</summary>
    Coarse = 1,

    /// <summary>The odd-numbered pixels only, each shown twice.</summary>
    Subsampled = 2,

    /// <summary>Four steps, two bits a sample, with no entropy coding.</summary>
    TwoBit = 4,
}

internal static class LineModes
{
    public static bool IsTwoBit(this LineMode mode) => (mode & LineMode.TwoBit) != 0;

    public static bool IsCoarse(this LineMode mode) => (mode & LineMode.Coarse) != 0;

    public static bool IsSubsampled(this LineMode mode) => (mode & LineMode.Subsampled) != 0;

    /// <summary>The number of pixel codes on a line.</summary>
    public static int Samples(this LineMode mode, int width) => mode.IsSubsampled() ? (width + 1) / 2 : width;
}
