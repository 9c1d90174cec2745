using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Scanlink.Horace;

/// <summary>
/// The error ratios that the tracker weighs side by side, one in each lane of a vector. Scores are log likelihood
/// ratios against random bits, in nats.
/// </summary>
internal static class FadeLevels
{
    public const int Count = 8;

    /// <summary>The highest level at which a line's ones and fill can still be counted closely.</summary>
    public const int Countable = 3;

    /// <summary>The highest level at which headers are still found at their very bit.</summary>
    public const int Legible = 5;

    /// <summary>The cost of a change of level from one line to the next.</summary>
    public const float ChangeCost = 6;

    /// <summary>The last two are a channel's 1e-1 after the derandomizer, without NRZ-M and with it.</summary>
    public static readonly Vector256<float> Ratios = Vector256.Create(
        0.001f,
        0.005f,
        0.015f,
        0.04f,
        0.08f,
        0.14f,
        0.22f,
        0.29f
    );

    /// <summary>What is left of a bias towards ones or zeros.</summary>
    public static readonly Vector256<float> Contrast = Vector256<float>.One - (2 * Ratios);

    private static readonly Vector256<float> Right = Each(ratio => Math.Log(2 * (1 - ratio)));
    private static readonly Vector256<float> Wrong = Each(ratio => Math.Log(ratio / (1 - ratio)));
    private static readonly Vector256<float> UsualRight = Each(ratio => Math.Log(2 * (1 - Unusual(ratio))));
    private static readonly Vector256<float> UsualWrong = Each(ratio =>
        Math.Log(Unusual(ratio) / (1 - Unusual(ratio)))
    );

    /// <summary>What one bit proves at an error ratio, which is taken to be no better than the first level's.</summary>
    public static float Weight(float ratio) => -Wrong[Math.Max(0, Vector256.IndexOf(Ratios, ratio))];

    /// <summary>The score of bits that are known beforehand.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Known(int bits, int errors) => (Right * bits) + (Wrong * errors);

    /// <summary>The score of bits that are only usual, and on some lines are quite different.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Usual(int bits, int errors) =>
        Vector256.ClampNative((UsualRight * bits) + (UsualWrong * errors), Vector256.Create(-2f), Vector256.Create(6f));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Best(Vector256<float> scores)
    {
        Vector128<float> four = Vector128.MaxNative(scores.GetLower(), scores.GetUpper());
        Vector128<float> two = Vector128.MaxNative(four, Vector128.Shuffle(four, Vector128.Create(2, 3, 0, 1)));
        return Vector128.MaxNative(two, Vector128.Shuffle(two, Vector128.Create(1, 0, 3, 2))).ToScalar();
    }

    public static int Likeliest(Vector256<float> scores) => Vector256.IndexOf(scores, Best(scores));

    /// <summary>To within 0.03, read off the exponent, so that every processor gives the same.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Log(Vector256<float> values) =>
        (Vector256.ConvertToSingle(values.AsInt32()) * (0.693147f / (1 << 23))) - Vector256.Create(88f);

    /// <summary>One usual bit in seven differs before the link has done anything.</summary>
    private static double Unusual(double ratio) => ratio + (0.15 * (1 - (2 * ratio)));

    public static Vector256<float> Each(Func<double, double> function) =>
        Vector256.Create([.. Enumerable.Range(0, Count).Select(level => (float)function(Ratios[level]))]);
}
