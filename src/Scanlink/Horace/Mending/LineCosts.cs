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
        int miss = value - Guess,
            change = miss - (before - GuessBefore);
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

    private readonly PixelCost[] _pixels = new PixelCost[Syntax.MaxWidth];

    /// <summary>Takes the predictor's latest guess.</summary>
    public void Load()
    {
        ReadOnlySpan<byte> guess = predictor.Guess;
        for (int x = 0; x < guess.Length; x++)
        {
            _pixels[x] = new PixelCost(
                guess[x] - (guess[x] >> 7),
                0,
                (int)(Share * Nat / (LeastDoubt + predictor.Doubt[x]))
            );
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public PixelCost At(int x, int step) =>
        new(_pixels[x].Guess, x == 0 ? 0 : _pixels[x - step].Guess, _pixels[x].Weight);

    /// <summary>The cost of a whole line, that of its worst stretch for each pixel, and the pixels before it clearly goes wrong.</summary>
    public (int Total, int Worst, int SoundUntil) Of(ReadOnlySpan<byte> pixels, LineMode mode)
    {
        const int Stretch = 48,
            Usual = 3 * Nat / 4,
            Clearly = 30 * Nat,
            Lead = 12;
        Span<int> recent = stackalloc int[Stretch];
        int step = mode.IsSubsampled() ? 2 : 1,
            total = 0,
            sum = 0,
            worst = 0,
            excess = 0,
            onset = 0,
            soundUntil = 0;
        for (int x = 0, i = 0; x < pixels.Length; x += step, i = i + 1 == Stretch ? 0 : i + 1)
        {
            int cost = At(x, step).Of(x == 0 ? 0 : pixels[x - step] & ~1, pixels[x] & ~1);
            total += cost;
            sum += cost - recent[i];
            recent[i] = cost;
            worst = Math.Max(worst, sum);
            excess = Math.Max(0, excess + cost - Usual);
            onset = excess == 0 ? x : onset;
            soundUntil = soundUntil == 0 && excess > Clearly ? Math.Max(1, onset - Lead) : soundUntil;
        }

        return (total, worst / Stretch, Math.Max(0, soundUntil - 1));
    }
}
