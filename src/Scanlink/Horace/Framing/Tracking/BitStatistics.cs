using System.Numerics;
using System.Runtime.Intrinsics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// The bias of some bits towards ones, and how each goes with those just before it. Errors weaken both by a known law,
/// so they tell a stream in a deep fade from noise, and from other data, where no single header can.
/// </summary>
/// <param name="Moments">The mean of the bits as +1 and -1, and then their covariances at <see cref="Lags"/>.</param>
/// <param name="Bits">How many were looked at.</param>
internal readonly record struct BitStatistics(Vector256<float> Moments, int Bits)
{
    private const int Step = 40;

    private static ReadOnlySpan<int> Lags => [0, 1, 2, 3, 4, 6, 8, 12];

    /// <summary>
    /// Whether ones are commoner at some places in a byte than at others, as in most files and in no stream.
    /// </summary>
    public bool HasBytes { get; init; }

    /// <summary>
    /// Whether the bits are too regular to have come through a deep fade, as a link that is stuck is.
    /// </summary>
    public bool IsRegular =>
        HasBytes || Math.Abs(Moments[0]) > 0.75f || FadeLevels.Best(Vector256.Abs(Moments).WithElement(0, 0)) > 0.5f;

    /// <summary>Whether they are no more than chance makes of random bits.</summary>
    public bool IsWhite => Dot(Moments, Moments) * Bits < 40;

    public static BitStatistics Of(BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        Span<long> changes = stackalloc long[Lags.Length];
        Span<int> onesByPlace = stackalloc int[8];
        int count = 0;
        foreach (ref readonly TrackedLine line in lines)
        {
            int end = Math.Min(line.End, line.At + BitView.Reach);
            for (int at = line.At & ~7; at + 64 <= end; at += Step, count += Step)
            {
                ulong word = bits.Peek(at);
                changes[0] += BitOperations.PopCount(~word >> (64 - Step));
                for (int place = 0; place < onesByPlace.Length; place++)
                {
                    onesByPlace[place] += BitOperations.PopCount(word & (0x0101_0101_0100_0000UL << place));
                }

                for (int i = 1; i < Lags.Length; i++)
                {
                    changes[i] += BitOperations.PopCount((word ^ (word << Lags[i])) >> (64 - Step));
                }
            }
        }

        Span<float> moments = stackalloc float[Lags.Length];
        for (int i = 0; i < Lags.Length && count > 0; i++)
        {
            moments[i] = 1 - (2f * changes[i] / count) - (moments[0] * moments[0]);
        }

        onesByPlace.Sort();
        float bytes = count / 8f;
        return new BitStatistics(Vector256.Create<float>(moments), count)
        {
            HasBytes = onesByPlace[^1] - onesByPlace[0] > (0.04f * bytes) + (3 * MathF.Sqrt(bytes)),
        };
    }

    /// <summary>Those of a sample of lines that have few errors.</summary>
    public static BitStatistics AsSent(BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        const int Sample = 40;
        Span<TrackedLine> some = stackalloc TrackedLine[Math.Min(Sample, lines.Length)];
        for (int i = 0; i < some.Length; i++)
        {
            some[i] = lines[i * lines.Length / some.Length];
        }

        return Of(bits, some);
    }

    /// <summary>Whether these are the statistics of a stream that has many errors.</summary>
    /// <param name="sent">Those of the stream.</param>
    /// <param name="deviations">How far they must be from those of noise.</param>
    public bool IsFadeOf(BitStatistics sent, float deviations)
    {
        const float Contrast = 0.45f;
        Vector256<float> expected = sent.Moments * Vector256.Create(Contrast * Contrast).WithElement(0, Contrast);

        // Noise may be biased too, but it has no covariances.
        Vector256<float> covariances = expected.WithElement(0, 0);
        float size = MathF.Sqrt(Dot(covariances, covariances));
        if (Dot(Moments, covariances) < size * ((0.3f * size) - (2 / MathF.Sqrt(Bits))))
        {
            return false;
        }

        // The bias follows the scene more than the covariances do.
        return !IsRegular
            && (
                AreAlike(Moments, expected, deviations)
                || AreAlike(Moments.WithElement(0, 0), expected.WithElement(0, 0), deviations)
            );
    }

    private bool AreAlike(Vector256<float> seen, Vector256<float> expected, float deviations)
    {
        const float LeastCosine = 0.6f;
        const float LeastShare = 0.3f;
        float size = MathF.Sqrt(Dot(expected, expected));
        float along = Dot(seen, expected) / size;
        return along > LeastShare * size
            && along * MathF.Sqrt(Bits) > deviations
            && along > LeastCosine * MathF.Sqrt(Dot(seen, seen));
    }

    /// <summary>Summed in order, so that every processor gives the same.</summary>
    private static float Dot(Vector256<float> first, Vector256<float> second)
    {
        float sum = 0;
        for (int i = 0; i < Lags.Length; i++)
        {
            sum += first[i] * second[i];
        }

        return sum;
    }
}
