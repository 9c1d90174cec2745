using System.Runtime.CompilerServices;

namespace Scanlink.Horace;

/// <summary>How unlikely one pixel is: by its distance from the guess, and by how much that distance has changed since the last.</summary>
internal readonly record struct PixelCost(int Guess, int GuessBefore, int Weight)
{
    /// <summary>Past this, a miss is a feature that the guess did not have, and costs no more.</summary>
    private const int Most = 5 * LineCosts.Nat;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Of(int before, int value)
    {
        int miss = value - Guess, change = miss - (before - GuessBefore);
        return Math.Min(Most, Weight * (Magnitude(miss) + Magnitude(change)));

        static int Magnitude(int number) => (number ^ (number >> 31)) - (number >> 31);
    }
}

/// <summary>Prices readings of a line against a <see cref="LinePredictor"/>'s guess, as minus the logarithm of their likelihood.</summary>
internal sealed class LineCosts(LinePredictor predictor)
{
    /// <summary>The cost of being e times less likely.</summary>
    public const int Nat = 256;

    /// <summary>The coder's own noise, in levels.</summary>
    private const float LeastDoubt = 2.5f;

    /// <summary>Neighbouring misses are much alike, so each counts for a part of one.</summary>
    private const float Share = 0.45f;

    public PixelCost At(int x, int step)
    {
        ReadOnlySpan<byte> guess = predictor.Guess;

        // A line climbs from black for its first pixels, whatever the picture.
        return new PixelCost(Doubled(guess[x]), x == 0 ? 0 : Doubled(guess[x - step]), (int)(Share * Nat / (LeastDoubt + predictor.Doubt[x])));

        static int Doubled(int pixel) => pixel - (pixel >> 7);
    }

    /// <summary>The cost of a whole line, and that of its worst stretch for each pixel.</summary>
    public (int Total, int Worst) Of(ReadOnlySpan<byte> pixels, LineMode mode)
    {
        const int Stretch = 48;
        Span<int> recent = stackalloc int[Stretch];
        int step = mode.IsSubsampled() ? 2 : 1, total = 0, sum = 0, worst = 0;
        for (int x = 0, i = 0; x < pixels.Length; x += step, i = i + 1 == Stretch ? 0 : i + 1)
        {
            int cost = At(x, step).Of(x == 0 ? 0 : pixels[x - step] & ~1, pixels[x] & ~1);
            total += cost;
            sum += cost - recent[i];
            recent[i] = cost;
            worst = Math.Max(worst, sum);
        }

        return (total, worst / Stretch);
    }
}
