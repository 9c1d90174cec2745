using System.Numerics;
using Scanlink.Media;
using Scanlink.Vectors;
using static Scanlink.StillPhone.Baseband;

namespace Scanlink.StillPhone;

/// <summary>
/// Recovers the amplitude of each cycle of a transmission: follows the carrier, then the clock, and equalizes.
/// </summary>
internal sealed class Demodulator
{
    private const int EqualizerTaps = 24,
        Lead = EqualizerTaps / 2,
        CarrierBlock = 16,
        ClockBlock = 64;

    private readonly float[] _inPhase,
        _quadrature;

    /// <param name="line">The line, as learnt from the known cycles.</param>
    /// <param name="known">The transmission's first cycles.</param>
    /// <param name="count">How many cycles to recover, those included.</param>
    public Demodulator(LineModel line, float[] known, int count)
    {
        // There is room for the clock to wander, and for the equalizer to look ahead.
        var (real, imaginary) = line.Filter(count + (count / 200) + EqualizerTaps);
        double noise = Noise(real, imaginary);

        // Squaring removes the sign of the amplitude, and leaves twice the carrier's phase.
        var carrier = new PhaseTrack(
            i =>
            {
                var sample = new Complex(real[i], imaginary[i]);
                return sample * sample;
            },
            real.Length,
            PerCycle * CarrierBlock,
            1,
            2 * PerCycle * noise * Math.Sqrt(2 * CarrierBlock)
        );
        (real, imaginary) = OnCarrier(real, imaginary, carrier);

        // Changes from cycle to cycle are largest when the cycles are sampled in the middle.
        Complex[] turn = [1, -Complex.ImaginaryOne, -1, Complex.ImaginaryOne];
        Complex TurnedChange(int i)
        {
            if (i < PerCycle * (line.FirstKnown + 4))
            {
                return 0;
            }

            float change = real[i] - real[i - PerCycle];
            return change * change * turn[i % PerCycle];
        }

        var clock = new PhaseTrack(
            TurnedChange,
            PerCycle * count,
            PerCycle * ClockBlock,
            4,
            2 * PerCycle * noise * Math.Sqrt(ClockBlock)
        );
        _inPhase = new float[count + EqualizerTaps];
        _quadrature = new float[count + EqualizerTaps];
        for (int cycle = 0; cycle < count + Lead; cycle++)
        {
            double place = PerCycle * (cycle - (clock.At(PerCycle * cycle) / (2 * Math.PI)));
            _inPhase[cycle + Lead] = Between(real, place);
            _quadrature[cycle + Lead] = Between(imaginary, place);
        }

        int first = line.FirstKnown + 4;
        var fit = new LeastSquares([
            .. Enumerable.Range(0, EqualizerTaps).Select(tap => _inPhase[(first + tap)..(known.Length + tap)]),
        ]).Solve(known[first..]);
        float[] taps = Array.ConvertAll(fit.Weights, weight => (float)weight);
        Amplitudes = [.. Enumerable.Range(0, count).Select(cycle => Dot.Product(taps, _inPhase.AsSpan(cycle)))];
        SignalToNoise =
            10
            * Math.Log10(
                Preamble.Full * Preamble.Full / Math.Max(fit.Left / (known.Length - first - EqualizerTaps), 1e-6)
            );
        Calibrate();
    }

    public float[] Amplitudes { get; }

    public double SignalToNoise { get; }

    /// <summary>
    /// Near 1 where the cycles are in phase 1 or 2, and near 0 for silence, noise and speech. It is judged in short
    /// parts, so that a loud one does not speak for the rest.
    /// </summary>
    public double Coherence(int first, int count) =>
        Enumerable
            .Range(first + Lead, count)
            .Chunk(2 * CarrierBlock)
            .Average(part =>
            {
                double inPhase = part.Sum(i => _inPhase[i] * _inPhase[i]),
                    quadrature = part.Sum(i => _quadrature[i] * _quadrature[i]);
                return (inPhase - quadrature) / (inPhase + quadrature + (2e-4 * part.Length));
            });

    /// <summary>The variance of each part of a sample, from the steady cycles.</summary>
    private static double Noise(float[] real, float[] imaginary) =>
        4e-4
        + Enumerable
            .Range(Preamble.Steady + 14, 44)
            .Average(cycle =>
                (
                    Math.Pow(real[PerCycle * cycle] - real[PerCycle * (cycle + 1)], 2)
                    + Math.Pow(imaginary[PerCycle * cycle] - imaginary[PerCycle * (cycle + 1)], 2)
                ) / 4
            );

    /// <summary>
    /// Turns the signal back by the carrier's phase, and moves it in time by as much: a tape's wow moves carrier and
    /// clock together.
    /// </summary>
    private static (float[] Real, float[] Imaginary) OnCarrier(float[] real, float[] imaginary, PhaseTrack carrier)
    {
        float[] inPhase = new float[real.Length],
            quadrature = new float[real.Length];
        double place = 0;
        for (int i = 0; i < real.Length; i++, place++)
        {
            double phase = carrier.At(place) / 2;
            place = i - (PerCycle * phase / (2 * Math.PI));
            Complex sample =
                new Complex(Between(real, place), Between(imaginary, place)) * Complex.FromPolarCoordinates(1, -phase);
            inPhase[i] = (float)sample.Real;
            quadrature[i] = (float)sample.Imaginary;
        }

        return (inPhase, quadrature);
    }

    /// <summary>
    /// Straightens the grey scale by the calibration ramp (4.2.1.2), where that is bent by more than noise explains.
    /// </summary>
    private void Calibrate()
    {
        float[] seen = Amplitudes[(Preamble.Ramp - 8)..(Preamble.Length - 4)],
            sent = Preamble.Cycles[(Preamble.Ramp - 8)..(Preamble.Length - 4)];
        var bent = new LeastSquares([
            seen,
            Array.ConvertAll(seen, amplitude => amplitude * amplitude * amplitude),
        ]).Solve(sent);
        if (bent.Left < 0.5 * new LeastSquares([seen]).Solve(sent).Left)
        {
            foreach (ref float amplitude in Amplitudes.AsSpan())
            {
                amplitude *= (float)(
                    bent.Weights[0] + (bent.Weights[1] * Math.Min(amplitude * amplitude, Preamble.Full * Preamble.Full))
                );
            }
        }
    }
}
