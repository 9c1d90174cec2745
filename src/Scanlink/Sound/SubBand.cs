namespace Scanlink.Sound;

/// <summary>The adaptive scale and predictor of one of G.722's bands, which coder and decoder keep alike.</summary>
internal sealed class SubBand(bool isLow)
{
    // csharpier-ignore
    /// <summary>2^11 times the 32 steps of an octave.</summary>
    private static ReadOnlySpan<short> Octave =>
    [
        2048, 2093, 2139, 2186, 2233, 2282, 2332, 2383, 2435, 2489, 2543, 2599, 2656, 2714, 2774, 2834,
        2896, 2960, 3025, 3091, 3158, 3228, 3298, 3371, 3444, 3520, 3597, 3676, 3756, 3838, 3922, 4008,
    ];

    private readonly int[] _zeros = new int[6],
        _differences = new int[6];
    private int _logScale,
        _pole1,
        _pole2,
        _zeroPart,
        _signal;
    private bool _wasNegative,
        _wasNegativeBefore;

    public int Scale { get; private set; } = isLow ? 32 : 8;

    public int Prediction { get; private set; }

    /// <summary>A table's level at the present scale.</summary>
    public int Scaled(int level) => (level * Scale) >> 15;

    /// <param name="difference">The quantized difference.</param>
    /// <param name="logStep">What its code adds to the logarithm of the scale.</param>
    public void Update(int difference, int logStep)
    {
        _logScale = Math.Clamp(((_logScale * 127) >> 7) + logStep, 0, isLow ? 18432 : 22528);
        Scale = (int)(((long)Octave[(_logScale >> 6) & 31] << (_logScale >> 11)) >> (isLow ? 8 : 10)) << 2;

        bool isNegative = _zeroPart + difference < 0;
        int sameAsLast = isNegative == _wasNegative ? 1 : -1;
        int sameAsBefore = isNegative == _wasNegativeBefore ? 1 : -1;
        _wasNegativeBefore = _wasNegative;
        _wasNegative = isNegative;
        _pole2 = Math.Clamp(
            ((-sameAsLast * Math.Clamp(_pole1, -8191, 8191)) >> 5) + (128 * sameAsBefore) + ((_pole2 * 127) >> 7),
            -12288,
            12288
        );
        _pole1 = Math.Clamp((192 * sameAsLast) + ((_pole1 * 255) >> 8), _pole2 - 15360, 15360 - _pole2);

        _zeroPart = 0;
        for (int i = _zeros.Length - 1, step = difference == 0 ? 0 : 128; i >= 0; i--)
        {
            _zeros[i] = ((_zeros[i] * 255) >> 8) + ((_differences[i] ^ difference) < 0 ? -step : step);
            _differences[i] = i == 0 ? difference : _differences[i - 1];
            _zeroPart += (2 * _differences[i] * _zeros[i]) >> 15;
        }

        int signal = short.CreateSaturating(2 * (Prediction + difference));
        Prediction = short.CreateSaturating(_zeroPart + ((_pole1 * signal) >> 15) + ((_pole2 * _signal) >> 15));
        _signal = signal;
    }
}
