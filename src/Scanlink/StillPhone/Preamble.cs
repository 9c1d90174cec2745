namespace Scanlink.StillPhone;

/// <summary>
/// The cycles before the first ID (JJ-40.10 3.3.1 and 3.3.2), as amplitudes: positive in phase 1 and negative in phase
/// 2.
/// </summary>
internal static class Preamble
{
    /// <summary>The carrier's frequency, which is also the pixel rate (4.2.1.1).</summary>
    public const double Carrier = 3_579_545.0 / 2048;

    public const float Full = 8;

    /// <summary>Where sections d and e and the parts of the calibration signal start.</summary>
    public const int SectionD = 64,
        SectionE = 112,
        Steady = 176,
        Ramp = 248,
        Length = 304;

    private const string E = "SSSPPPSSSPPPSPPP" + "SSSSPPPSSSSPPPSS" + "PPPPSPPPSSPPSSSS" + "SPSPPPSPSPPPSSSS";

    public static float[] Cycles { get; } =
    [
        .. Phases("P", 16),
        .. Phases("PS", 20),
        .. Phases("P", 8),
        .. Phases("PPPPSSSSPPSS", 4),
        .. Phases(E, 1),
        .. Phases("P", 72),
        .. new float[] { 8, 7, 6, 5, 4, 3, 2, 1, -1, -2, -3, -4, -5, -6, -7, -8 }.SelectMany(amplitude =>
            Enumerable.Repeat(amplitude, 3)
        ),
        .. Phases("S", 8),
    ];

    private static IEnumerable<float> Phases(string pattern, int times) =>
        Enumerable.Repeat(pattern, times).SelectMany(each => each).Select(phase => phase == 'P' ? Full : -Full);
}
