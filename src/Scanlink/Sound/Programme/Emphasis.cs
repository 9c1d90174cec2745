using System.Numerics;

namespace Scanlink.Sound;

/// <summary>
/// J.17's pre-emphasis with 6.5 dB of loss at 800 Hz, or its exact inverse. One object serves one channel.
/// </summary>
internal sealed class Emphasis
{
    private const double Corner = 3000,
        Ratio = 75;

    private readonly double _b0,
        _b1,
        _b2,
        _a1,
        _a2;
    private double _first,
        _second;

    /// <summary>
    /// The network's zero and pole are mapped directly, and one more zero takes out the error that this leaves near
    /// half the sampling rate.
    /// </summary>
    public Emphasis(int rate, bool undoes)
    {
        double zero = Math.Exp(-Corner / rate);
        double pole = Math.Exp(-Corner * Math.Sqrt(Ratio) / rate);
        double[] Errors(double extra) =>
            [
                .. Enumerable
                    .Range(0, 16)
                    .Select(i => rate * i / 32.0)
                    .Select(frequency =>
                        Complex.FromPolarCoordinates(1, -2 * Math.PI * frequency / rate) is var delay
                            ? (
                                20
                                * Math.Log10(
                                    ((1 - (zero * delay)) * (1 - (extra * delay)) / (1 - (pole * delay))).Magnitude
                                )
                            )
                                + Loss(frequency)
                                - Loss(800)
                                + 6.5
                            : 0
                    ),
            ];
        double best = Enumerable
            .Range(-100, 201)
            .Select(i => i / 1000.0)
            .MinBy(extra => Errors(extra) is var errors ? errors.Max() - errors.Min() : 0);
        double gain = Math.Pow(10, -(Errors(best).Max() + Errors(best).Min()) / 40);
        if (undoes)
        {
            _b0 = 1 / gain;
            _b1 = -pole / gain;
            _a1 = -zero - best;
            _a2 = zero * best;
        }
        else
        {
            _b0 = gain;
            _b1 = -gain * (zero + best);
            _b2 = gain * zero * best;
            _a1 = -pole;
        }
    }

    /// <summary>J.17's formula, in decibels.</summary>
    public static double Loss(double frequency) =>
        Math.Pow(2 * Math.PI * frequency / Corner, 2) is var square
            ? 10 * Math.Log10((Ratio + square) / (1 + square))
            : 0;

    public float Next(float sample)
    {
        // The offset keeps silence from decaying into numbers that processors are slow with.
        double result = (_b0 * sample) + _first + 1e-20;
        _first = (_b1 * sample) + _second - (_a1 * result);
        _second = (_b2 * sample) - (_a2 * result);
        return (float)result;
    }
}
