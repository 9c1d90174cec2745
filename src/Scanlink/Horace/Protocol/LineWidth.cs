using System.Runtime.CompilerServices;

namespace Scanlink.Horace;

/// <summary>A line's pixels, and the codes that it is sent with. All are 0 while they are unknown.</summary>
internal readonly record struct LineWidth(int Pixels, int FullCodes, int SubsampledCodes)
{
    public const int MostExtraCodes = 8;

    public static LineWidth[] Standard { get; } = [.. HoraceParameters.Widths.Select(Of)];

    public bool IsKnown => Pixels > 0;

    public static LineWidth Of(int pixels) => new(pixels, pixels, (pixels + 1) / 2);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Codes(LineMode mode) => mode.IsSubsampled() ? SubsampledCodes : FullCodes;
}
