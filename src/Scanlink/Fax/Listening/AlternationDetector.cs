using System.Numerics;

namespace Scanlink.Fax;

/// <summary>A place where a page modem's burst may start.</summary>
/// <param name="Time">The sample at which alternations ended, or broad sound began.</param>
/// <param name="Modem">The fastest with those alternations; V.21 if there were none.</param>
internal readonly record struct BurstOnset(long Time, FaxModem Modem)
{
    /// <summary>In hertz.</summary>
    public double CarrierOffset { get; init; }

    /// <summary>The share by which the symbols come too fast.</summary>
    public double ClockError { get; init; }
}

/// <summary>
/// Hears the alternations that open a burst: a line at half the baud each side of the carrier, and the carrier.
/// </summary>
internal sealed class AlternationDetector(FaxModem modem, int carrier, int baud)
{
    private readonly int _low = carrier - (baud / 2);
    private readonly int _high = carrier + (baud / 2);
    private int _blocks;
    private int _pairs;
    private (Complex Low, Complex High) _before;
    private (Complex Low, Complex High) _turns;

    public bool IsHearing => _blocks > 0;

    /// <summary>Takes a block that ends at a sample, and gives an onset if the alternations have just ended.</summary>
    public BurstOnset? Add(Spectrum spectrum, long end)
    {
        // A line may lose 15 dB at the top of the band.
        double low = spectrum.Power(_low);
        double high = spectrum.Power(_high);
        double lines = low + high + spectrum.Power(carrier);
        if (
            lines > 0.55 * spectrum.Total
            && Math.Min(low, high) > 0.004 * spectrum.Total
            && low + high > 0.15 * spectrum.Total
        )
        {
            _blocks++;
            Follow(
                Around(_low) + Around(carrier) + Around(_high) > 0.9 * spectrum.Total
                    ? (spectrum[_low], spectrum[_high])
                    : default
            );
            return null;
        }

        if (_blocks == 0)
        {
            return null;
        }

        // V.27 ter's last only 31 ms.
        BurstOnset? onset = _blocks >= 2 ? Onset(end - Spectrum.Samples) : null;
        _blocks = 0;
        _pairs = 0;
        _before = default;
        _turns = default;
        return onset;

        double Around(int hertz) => spectrum.Power(hertz - Spectrum.Spacing, hertz + Spectrum.Spacing);
    }

    private void Follow((Complex Low, Complex High) lines)
    {
        _pairs += lines.Low != 0 && _before.Low != 0 ? 1 : 0;
        _turns.Low += lines.Low * Complex.Conjugate(_before.Low);
        _turns.High += lines.High * Complex.Conjugate(_before.High);
        _before = lines;
    }

    private BurstOnset Onset(long time)
    {
        double low = Spectrum.Offset(_turns.Low);
        double high = Spectrum.Offset(_turns.High);

        // Clocks are nearly always better than a few blocks can tell.
        double error = (high - low) / baud;
        bool isClear = Math.Abs(error) * _pairs > 0.002;
        return new BurstOnset(time, modem)
        {
            CarrierOffset = (low + high) / 2,
            ClockError = isClear ? Math.Clamp(error, -0.02, 0.02) : 0,
        };
    }
}
