namespace Scanlink.Sound;

/// <summary>Levels, fades and ranges that the test signals and their meters share.</summary>
internal static class TestLevels
{
    public const int LeastRate = 16_000,
        MostRate = 192_000;

    /// <summary>In dBm0s. Full scale must leave room for the tones at +9.</summary>
    public const double LeastFullScale = 10,
        MostFullScale = 40,
        UsualFullScale = 12;

    /// <summary>A tone above this share of the sampling rate would not pass a converter's filter.</summary>
    public const double HighestShare = 0.47;

    /// <summary>What nothing at all is reported as, in dB.</summary>
    public const double Floor = -150;

    public static double Amplitude(double decibels) => Math.Pow(10, decibels / 20);

    public static double Decibels(double amplitude, double reference) =>
        Math.Max(20 * Math.Log10(amplitude / Math.Max(reference, 1e-20)), Floor);

    /// <summary>A raised cosine at each end of a stretch of time.</summary>
    public static double Fade(double time, double length, double edge) =>
        0.5 - (0.5 * Math.Cos(Math.PI * Math.Clamp(Math.Min(time, length - time) / edge, 0, 1)));

    public static void RequireRate(int rate) =>
        ScanlinkException.RequireSetting(
            rate is >= LeastRate and <= MostRate,
            "the sampling rate must be from 16 to 192 kHz"
        );

    public static void RequireFullScale(double level) =>
        ScanlinkException.RequireSetting(
            level is >= LeastFullScale and <= MostFullScale,
            "full scale must be from +10 to +40 dBm0s"
        );
}
