using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// What it costs to end a picture line at a place. Ones count codes, so a line should have its codes and a surplus of
/// fill and tail: either as much as the lines before it, or the fill that it is seen to open with.
/// </summary>
internal readonly struct LineSpacing
{
    /// <summary>The cost of a length that nothing explains.</summary>
    public const float Unexplained = 9;

    /// <summary>The bits that <see cref="End"/> may be late by.</summary>
    public const int Step = 48;

    /// <summary>The further cost of a line that is as long as two, since paths are compared row by row.</summary>
    public const float SkipCost = 16;

    /// <summary>Twice what 2.1.9.3 allows.</summary>
    public const int LongestFill = 2 * Syntax.MaxLeadingFill;

    /// <summary>How far one line moves the surplus that is expected of the next.</summary>
    private static readonly Vector256<float> Gains = Vector256.Create(
        0.4f,
        0.3f,
        0.2f,
        0.15f,
        0.1f,
        0.08f,
        0.05f,
        0.03f
    );

    private readonly Vector256<float> _ratios;
    private readonly Vector256<float> _contrast;
    private readonly Vector256<float> _surplus;
    private readonly Gaussian _asBefore;
    private readonly Gaussian _asSeen;
    private readonly Vector256<float> _most;
    private readonly float _excessCost;

    /// <summary>Or a path that has skipped lines would come to expect that.</summary>
    private readonly float _mostSurplus;
    private readonly bool _isTwoBit;

    /// <param name="profile">The stream.</param>
    /// <param name="mode">The line's mode.</param>
    /// <param name="surplus">That of the lines before.</param>
    /// <param name="fill">The fill that it seems to open with.</param>
    /// <param name="mayIdle">Whether any amount of trailing fill is usual after it.</param>
    public LineSpacing(StreamProfile profile, LineMode mode, Vector256<float> surplus, int fill, bool mayIdle = false)
    {
        _isTwoBit = mode.IsTwoBit();
        _surplus = surplus;
        _ratios = _isTwoBit ? Vector256<float>.Zero : FadeLevels.Ratios;
        _contrast = _isTwoBit ? Vector256<float>.One : FadeLevels.Contrast;
        Codes = profile.Content(mode);
        Fill = fill;
        _most =
            (
                Vector256.MaxNative(surplus, Vector256.Create((float)fill))
                + Vector256.Create(Codes + (3 * profile.TailScatter))
            ) * _contrast;
        _mostSurplus = Math.Max(profile.Surplus, fill) + (3 * profile.TailScatter) + (profile.Width.Pixels / 4f);
        _excessCost = mayIdle ? 0 : 2 * SkipCost / profile.Width.Pixels;

        // Errors come in twos and threes, and their true ratio lies between two levels.
        float length = profile.UsualLength;
        Vector256<float> lean = _ratios * (0.2f * ((2 * (Codes + profile.Surplus)) - length));
        Vector256<float> noise = (_ratios * (Vector256<float>.One - _ratios) * (1.5f * length)) + (lean * lean);
        Vector256<float> fillError = Vector256.Create(0.6f) + (FadeLevels.Ratios * (30 + (0.2f * fill)));
        Vector256<float> surplusError = Vector256.Create(0.6f + profile.TailScatter) + (FadeLevels.Ratios * 10);
        _asBefore = new Gaussian(Vector256.Create((float)Codes) + surplus, noise, surplusError, _contrast, 0.2f);
        _asSeen = new Gaussian(Vector256.Create((float)Codes + fill), noise, fillError, _contrast, 1.5f);
    }

    /// <summary>The ones that its codes have, or the bits of two-bit codes.</summary>
    public int Codes { get; }

    public int Fill { get; }

    /// <summary>
    /// The leading fill, which may have errors: the run that is richest in ones, up to a cluster of zeros.
    /// </summary>
    public static int MeasureFill(BitSpan bits, int start, int end, int level)
    {
        const int Cluster = 28;
        ReadOnlySpan<int> zeroCosts = [8, 7, 6, 5, 3, 3, 2, 2];
        int zeroCost = zeroCosts[level];
        int limit = Math.Min(end, start + LongestFill);
        int fill = 0;
        int belowBest = 0;
        for (int at = start; at < limit && belowBest < Cluster; at++)
        {
            int zero = bits.SkipOnes(at, limit);
            belowBest = Math.Max(0, belowBest - (zero - at));
            fill = belowBest == 0 ? zero - start : fill;
            belowBest += zeroCost;
            at = zero;
        }

        return fill;
    }

    /// <summary>The same back from a header, with the ones of any flat picture before the fill.</summary>
    public static int MeasureTrailingFill(BitSpan bits, int start, int end)
    {
        const int Step = 16;
        const int MostZeros = 4;
        int at = end;
        while (at - Step >= Math.Max(start, end - LongestFill) && bits.CountOnes(at - Step, at) >= Step - MostZeros)
        {
            at -= Step;
        }

        return end - at + bits.OnesBefore(Math.Min(at, Math.Max(start, at - Step)), at);
    }

    /// <param name="length">The bits after the header.</param>
    /// <param name="ones">The ones among them.</param>
    /// <param name="trailingFill">How many of the last may be fill.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Vector256<float> Cost(int length, int ones, int trailingFill)
    {
        Vector256<float> count = Count(length, ones);
        Vector256<float> explained = Vector256.MinNative(_asBefore.Cost(count), _asSeen.Cost(count));
        if (trailingFill > 0)
        {
            const float TrailingCost = 2;
            Vector256<float> beyond = Vector256.MaxNative(count - (_contrast * (Codes + Fill)), Vector256<float>.Zero);
            Vector256<float> withoutFill = count - Vector256.MinNative(beyond, _contrast * trailingFill);
            explained = Vector256.MinNative(explained, _asSeen.Cost(withoutFill) + Vector256.Create(TrailingCost));
        }

        Vector256<float> lacking = Vector256.MaxNative((_contrast * Codes) - count, Vector256<float>.Zero);
        Vector256<float> excess = Vector256.MaxNative(count - _most, Vector256<float>.Zero) * _excessCost;
        Vector256<float> otherwise = (lacking * (1f / 32)) + Vector256.MinNative(excess, Vector256.Create(SkipCost));
        return Vector256.MinNative(explained, otherwise + Vector256.Create(Unexplained));
    }

    /// <summary>The surplus to expect of the line after one of this length.</summary>
    public Vector256<float> NextSurplus(int length, int ones)
    {
        Vector256<float> count = Count(length, ones);
        Vector256<float> shown = (count / _contrast) - Vector256.Create((float)Codes);
        Vector256<float> isAsBefore = Vector256.LessThan(_asBefore.Cost(count), Vector256.Create(Unexplained));
        Vector256<float> gains = Vector256.ConditionalSelect(isAsBefore, Gains, Vector256<float>.One);
        return Vector256.MinNative(_surplus + (gains * (shown - _surplus)), Vector256.Create(_mostSurplus));
    }

    /// <summary>
    /// Where the line ends if it has this surplus and as many errors as are usual; at most the limit.
    /// </summary>
    public int End(BitSpan bits, int start, int limit, float surplus, int level)
    {
        if (_isTwoBit)
        {
            return Math.Min(limit, start + 1 + Math.Max(0, Codes + (int)MathF.Round(surplus)));
        }

        float ratio = _ratios[level];
        float wanted = _contrast[level] * (Codes + surplus);
        for (int at = start; at < limit; at += Step)
        {
            float more = System.Numerics.BitOperations.PopCount(bits.Peek(at) >> (64 - Step)) - (ratio * Step);
            if (more >= wanted)
            {
                return Math.Min(limit, at + Step);
            }

            wanted -= more;
        }

        return limit;
    }

    /// <summary>
    /// The ones less those that errors would make of zeros alone, or the bits after the fill terminator.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Vector256<float> Count(int length, int ones) =>
        Vector256.Create((float)(_isTwoBit ? length - 1 : ones)) - (_ratios * length);

    /// <summary>A normal distribution of the count, as a cost for each place.</summary>
    private readonly struct Gaussian
    {
        private readonly Vector256<float> _mean;
        private readonly Vector256<float> _steepness;
        private readonly Vector256<float> _least;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Gaussian(
            Vector256<float> content,
            Vector256<float> noise,
            Vector256<float> error,
            Vector256<float> contrast,
            float prior
        )
        {
            const float LogOfPlacesPerDeviation = 1.4f;
            Vector256<float> variance = noise + (error * error);
            _mean = content * contrast;
            _steepness = Vector256.Create(0.5f) / variance;
            _least =
                (FadeLevels.Log(variance / (contrast * contrast)) * 0.5f)
                + Vector256.Create(LogOfPlacesPerDeviation + prior);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Vector256<float> Cost(Vector256<float> count) =>
            _least + ((count - _mean) * (count - _mean) * _steepness);
    }
}
