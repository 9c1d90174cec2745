using System.Numerics;

namespace Scanlink.Links;

/// <summary>The bits of the stream that one wrong level on the link turns over.</summary>
/// <param name="Taps">A one for each, the first in the top bit.</param>
internal readonly record struct ErrorPattern(uint Taps)
{
    /// <summary>The last bit of a pattern is at most this far after its first.</summary>
    public const int LongestDelay = 16;

    private static ErrorPattern Single { get; } = Of(0);

    private static ErrorPattern Differential { get; } = Of(0, 1);

    private static ErrorPattern Randomized { get; } = Of(0, 14, 15);

    private static ErrorPattern DifferentialRandomized { get; } = Of(0, 1, 14, 16);

    /// <summary>Those of a <see cref="Wiring"/>.</summary>
    public static ErrorPattern[] Wired { get; } = [Single, Randomized, Differential, DifferentialRandomized];

    /// <summary>Those of the line codes and of the 15-stage and 11-stage randomizers.</summary>
    public static ErrorPattern[] Known { get; } =
    [Single, Differential, Randomized, DifferentialRandomized, Of(0, 9, 11), Of(0, 1, 9, 10, 11, 12)];

    public int Weight => BitOperations.PopCount(Taps);

    /// <summary>The taps in the top of a word, as <see cref="Bits.BitSpan.Peek"/> gives bits.</summary>
    public ulong Word => (ulong)Taps << 32;

    /// <summary>How far after the first each bit is, in order.</summary>
    public int[] Delays()
    {
        uint taps = Taps;
        return [.. Enumerable.Range(0, LongestDelay + 1).Where(delay => (int)(taps << delay) < 0)];
    }

    public static ErrorPattern Of(Wiring wiring) =>
        (wiring.IsDifferential, wiring.IsRandomized) switch
        {
            (true, true) => DifferentialRandomized,
            (true, false) => Differential,
            (false, true) => Randomized,
            _ => Single,
        };

    private static ErrorPattern Of(params ReadOnlySpan<int> delays)
    {
        uint taps = 0;
        foreach (int delay in delays)
        {
            taps |= 0x8000_0000 >> delay;
        }

        return new ErrorPattern(taps);
    }
}
