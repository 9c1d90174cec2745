namespace Scanlink.Sound;

/// <summary>
/// G.722's quadrature mirror filter, between 16 kHz samples and two bands of 15 bits at 8 kHz. One filter serves one
/// direction.
/// </summary>
internal sealed class MirrorFilter
{
    private const int Taps = 24;

    /// <summary>The even taps. The odd ones are the same, backwards.</summary>
    private static ReadOnlySpan<short> Even => [3, -11, 12, 32, -210, 951, 3876, -805, 362, -156, 53, -11];

    /// <summary>Each value is kept twice, so that the last 24 always lie in a row.</summary>
    private readonly int[] _history = new int[2 * Taps];
    private int _oldest;

    public (int Low, int High) Split(int first, int second)
    {
        var (even, odd) = Filter(first, second);
        return ((odd + even) >> 14, (odd - even) >> 14);
    }

    public void Join(int low, int high, Span<short> two)
    {
        var (even, odd) = Filter(low + high, low - high);
        two[0] = short.CreateSaturating(odd >> 11);
        two[1] = short.CreateSaturating(even >> 11);
    }

    private (int Even, int Odd) Filter(int first, int second)
    {
        _history[_oldest] = first;
        _history[_oldest + 1] = second;
        _history[_oldest + Taps] = first;
        _history[_oldest + Taps + 1] = second;
        _oldest = (_oldest + 2) % Taps;
        ReadOnlySpan<int> recent = _history.AsSpan(_oldest, Taps);
        int even = 0;
        int odd = 0;
        for (int i = 0; i < Even.Length; i++)
        {
            even += recent[2 * i] * Even[i];
            odd += recent[(2 * i) + 1] * Even[^(i + 1)];
        }

        return (even, odd);
    }
}
