namespace Scanlink.Sound;

/// <summary>
/// The levels at which a circuit limits the two half-waves (3.3.2). Filters and coupling capacitors move the peaks of
/// a clipped sine, so the levels come from its spectrum: the loss of its fundamental gives their mean, and its second
/// harmonic their difference.
/// </summary>
internal static class Limitation
{
    /// <summary>A fundamental that keeps more of its amplitude than this has not been limited.</summary>
    private const double MostGain = 0.98;

    /// <summary>The unbalance in dB, or null if the tone was too weak to show whether it is within a limit.</summary>
    /// <param name="gain">The fundamental, as a share of what a linear circuit would give.</param>
    /// <param name="second">The second harmonic, as a share of the same.</param>
    /// <param name="limit">In dB.</param>
    public static double? Unbalance(double gain, double second, double limit)
    {
        if (!(gain < MostGain))
        {
            return null;
        }

        // As the lower level rises towards the higher, with the fundamental kept, the harmonic falls.
        double lower = Solve(level => level >= Higher(level) || Second(level) - Second(Higher(level)) < second);
        double unbalance = Math.Abs(TestLevels.Decibels(Higher(lower), Math.Max(lower, 1e-3)));

        // A half-wave that was not limited has its level somewhere above the tone's.
        return Higher(lower) > 0.99 && unbalance <= limit ? null : unbalance;

        double Higher(double other) => Solve(level => Fundamental(level) + Fundamental(other) >= gain);
    }

    /// <summary>What one half-wave of a unit sine, cut off at a level, adds to the fundamental.</summary>
    private static double Fundamental(double level) =>
        (Math.Asin(level) + (level * Math.Sqrt(1 - (level * level)))) / Math.PI;

    /// <summary>What the cut adds to the second harmonic. The two half-waves' shares have opposite signs.</summary>
    private static double Second(double level) => 2 * Math.Pow(1 - (level * level), 1.5) / (3 * Math.PI);

    /// <summary>The least level from 0 to 1 that is enough.</summary>
    private static double Solve(Func<double, bool> isEnough)
    {
        double level = 1;
        for (double step = 0.5; step > 1e-6; step /= 2)
        {
            level -= isEnough(level - step) ? step : 0;
        }

        return level;
    }
}
