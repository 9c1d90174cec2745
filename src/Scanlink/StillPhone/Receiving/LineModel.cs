using System.Numerics;
using Scanlink.Media;
using Scanlink.Vectors;
using static Scanlink.StillPhone.Baseband;

namespace Scanlink.StillPhone;

/// <summary>
/// What the known cycles show of the line: the carrier's offset, the clock's, and the response to one cycle.
/// </summary>
internal sealed class LineModel
{
    /// <summary>The cycles before and after its own over which a cycle's response is followed.</summary>
    private const int Before = 10,
        After = 13,
        Span = Before + 1 + After;

    /// <summary>The cycle whose place is taken as known. It is in the middle of what the search matched.</summary>
    private const int Anchor = (Preamble.SectionD + Preamble.Steady) / 2;

    private readonly Baseband _signal;
    private readonly double _anchor;
    private readonly float[] _real = new float[PerCycle * Span],
        _imaginary = new float[PerCycle * Span];
    private LeastSquares _solver = new([]);
    private int _rows;

    private LineModel(Baseband signal, long sectionD, int firstKnown)
    {
        _signal = signal;
        _anchor = sectionD + (PerCycle * (Anchor - Preamble.SectionD + 0.5));
        FirstKnown = firstKnown;
    }

    /// <summary>The first cycle of the preamble that is taken to have come.</summary>
    public int FirstKnown { get; }

    /// <summary>The carrier's offset, as a fraction of its frequency.</summary>
    public double Carrier { get; private set; }

    /// <summary>The clock's offset, as a fraction.</summary>
    public double Clock { get; private set; }

    /// <summary>Null unless the preamble explains the signal, with section d at this place.</summary>
    public static LineModel? Acquire(Baseband signal, long sectionD)
    {
        const double WidestClock = 0.02,
            ClockStep = 0.0025;
        foreach (int firstKnown in (int[])[8, Preamble.SectionD])
        {
            var model = new LineModel(signal, sectionD, firstKnown);
            if (!model.MeasureCarrier())
            {
                break;
            }

            model.Know(Preamble.Cycles);
            model.Clock = Enumerable
                .Range(0, (int)(2 * WidestClock / ClockStep) + 1)
                .Select(i => (i * ClockStep) - WidestClock)
                .MinBy(clock => model.Fit(model.Carrier, clock));
            if (
                model.Refine(ClockStep) is var left
                && left
                    < (
                        firstKnown < Preamble.SectionD
                        && model.Energy(firstKnown) < 0.3 * model.Energy(Preamble.SectionE)
                            ? 0
                            : 0.25
                    )
            )
            {
                return model;
            }
        }

        return null;
    }

    /// <summary>The place in the baseband signal of the middle of a cycle.</summary>
    public double PlaceOf(double cycle) => _anchor + (PerCycle * (cycle - Anchor) / (1 + Clock));

    /// <summary>Learns again, now that the IDs are known too.</summary>
    public void Relearn(float[] known)
    {
        Know(known);
        double doubt = Math.Min(1.2e-4 + (0.008 * Math.Sqrt(Refine(1e-4))), 7e-4);

        // Unless the line shifts frequencies, the clock is the carrier, which can be measured far better.
        Clock = Math.Abs(Clock - Carrier) < doubt ? Carrier : Clock;
        Fit(Carrier, Clock);
    }

    /// <summary>
    /// The signal from cycle 0 on, through the filter that matches the line. That undoes the group delay, and leaves
    /// phase 1 along the real axis.
    /// </summary>
    public (float[] Real, float[] Imaginary) Filter(int cycles)
    {
        float[] real = new float[PerCycle * (cycles + Span)],
            imaginary = new float[real.Length];
        for (int i = 0; i < real.Length; i++)
        {
            Complex sample = Sample(i - (PerCycle * Before), Carrier, Clock);
            real[i] = (float)sample.Real;
            imaginary[i] = (float)sample.Imaginary;
        }

        // Steady amplitudes come out as they were sent.
        var gain = (float)(
            1
            / Enumerable
                .Range(0, PerCycle)
                .Sum(phase => Math.Pow(SumOf(_real, phase), 2) + Math.Pow(SumOf(_imaginary, phase), 2))
        );
        for (int i = 0; i < PerCycle * cycles; i++)
        {
            // Both parts are worked out before either is stored, since the filter runs in place.
            float inPhase = Dot.Product(_real, real.AsSpan(i)) + Dot.Product(_imaginary, imaginary.AsSpan(i));
            float quadrature = Dot.Product(_real, imaginary.AsSpan(i)) - Dot.Product(_imaginary, real.AsSpan(i));
            real[i] = gain * inPhase;
            imaginary[i] = gain * quadrature;
        }

        return (real[..(PerCycle * cycles)], imaginary[..(PerCycle * cycles)]);

        static double SumOf(float[] response, int phase) => response.Where((_, i) => i % PerCycle == phase).Sum();
    }

    private Complex Sample(int index, double carrier, double clock)
    {
        double offset = (index - (PerCycle * Anchor)) / (1 + clock);
        return _signal.At(_anchor + offset)
            * Complex.FromPolarCoordinates(1, -2 * Math.PI * carrier * offset / PerCycle);
    }

    private double Energy(int cycle) =>
        Enumerable.Range(PerCycle * (cycle + 4), PerCycle * 12).Sum(i => Complex.Abs(Sample(i, 0, Clock)));

    /// <summary>From the steady part of the calibration signal. False if that is not one tone.</summary>
    private bool MeasureCarrier()
    {
        const int First = PerCycle * (Preamble.Steady + 12),
            Count = PerCycle * 52;
        foreach (int lag in (int[])[PerCycle * 4, Count / 2])
        {
            Complex[] steady = [.. Enumerable.Range(First, Count).Select(i => Sample(i, Carrier, 0))];
            Complex turn = steady
                .Skip(lag)
                .Zip(steady, (later, earlier) => later * Complex.Conjugate(earlier))
                .Aggregate(Complex.Add);
            if (!(turn.Magnitude / (Count - lag) > 0.6 * steady.Average(sample => sample.Magnitude * sample.Magnitude)))
            {
                return false;
            }

            Carrier += turn.Phase * PerCycle / (2 * Math.PI * lag);
        }

        return true;
    }

    private void Know(float[] known)
    {
        _rows = known.Length - FirstKnown - Span + 1;
        _solver = new LeastSquares([
            .. Enumerable.Range(0, Span).Select(tap => known.AsSpan(FirstKnown + Span - 1 - tap, _rows).ToArray()),
        ]);
    }

    /// <summary>Steps each offset to the bottom of a parabola through three fits, twice over.</summary>
    private double Refine(double step)
    {
        for (int round = 0; round < 2; round++, step /= 5)
        {
            Clock = Lowest(clock => Fit(Carrier, clock), Clock, step);
            Carrier = Lowest(carrier => Fit(carrier, Clock), Carrier, step / 10);
        }

        return Fit(Carrier, Clock);

        static double Lowest(Func<double, double> cost, double middle, double step)
        {
            double below = cost(middle - step),
                at = cost(middle),
                above = cost(middle + step),
                bend = below + above - (2 * at);
            return bend > 0 ? middle + (step * Math.Clamp((below - above) / (2 * bend), -4, 4)) : middle;
        }
    }

    /// <summary>Sets the response, and gives the share of the signal's energy that it leaves unexplained.</summary>
    private double Fit(double carrier, double clock)
    {
        double left = 0;
        double energy = 0;
        for (int phase = 0; phase < PerCycle; phase++)
        {
            Complex[] seen =
            [
                .. Enumerable
                    .Range(FirstKnown + After, _rows)
                    .Select(cycle => Sample((PerCycle * cycle) + phase, carrier, clock)),
            ];
            foreach (float[] response in (float[][])[_real, _imaginary])
            {
                var fit = _solver.Solve(
                    Array.ConvertAll(seen, sample => (float)(response == _real ? sample.Real : sample.Imaginary))
                );
                left += fit.Left;
                energy += fit.Energy;
                for (int tap = 0; tap < Span; tap++)
                {
                    response[(PerCycle * tap) + phase] = (float)fit.Weights[tap];
                }
            }
        }

        return left / energy;
    }
}
