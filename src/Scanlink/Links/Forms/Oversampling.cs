using System.Globalization;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>Several samples for each bit, as a logic analyser takes. The number need not be whole.</summary>
internal sealed record Oversampling(double Samples) : BitForm
{
    public const int Most = 64;

    public override string Name => string.Create(CultureInfo.InvariantCulture, $"samples={Samples:0.###}");

    public override double Expansion => Samples;

    /// <summary>By the lengths of runs, which are all near multiples of it; null if they are not.</summary>
    public static Oversampling? Find(ReadOnlySpan<byte> samples)
    {
        List<int> runs = [];
        for (int at = 1, start = -1; at < 8 * samples.Length; at++)
        {
            if (Bit.At(samples, at) != Bit.At(samples, at - 1))
            {
                runs.AddRange(start < 0 ? [] : [at - start]);
                start = at;
            }
        }

        runs.Sort();
        if (runs.Count < 64 || runs[runs.Count / 8] is < 2 or > 2 * Most)
        {
            return null;
        }

        int low = runs[runs.Count / 8];
        double shortest = runs.Where(run => run > 0.6 * low && run <= 1.5 * low).Average();

        // Miller code's shortest run is two of its cells' halves.
        return Refined(runs, shortest) ?? Refined(runs, shortest / 2);
    }

    public override FormCoder NewReader(SoftBits? soft = null) => new Reader(Samples);

    public override FormCoder NewWriter()
    {
        double owed = 0.5;
        return new Expander(
            (bit, output) =>
            {
                for (owed += Samples; owed >= 1; owed--)
                {
                    output.Write((ulong)bit, 1);
                }
            }
        );
    }

    private static Oversampling? Refined(List<int> runs, double period)
    {
        int[] judged = [];
        foreach (int longest in (ReadOnlySpan<int>)[2, 4, 12])
        {
            judged = [.. runs.Where(run => run > period / 2 && run < (longest + 0.5) * period)];
            period = judged.Length == 0 ? period : judged.Sum() / judged.Sum(run => Math.Round(run / period));
        }

        int fitting = judged.Count(run => Math.Abs(Math.IEEERemainder(run, period)) <= Math.Max(1, period / 4));
        if (period is < 1.9 or > Most || fitting < 0.85 * judged.Length || 2 * judged.Length < runs.Count)
        {
            return null;
        }

        return new Oversampling(Math.Abs(period - Math.Round(period)) < 0.002 * period ? Math.Round(period) : period);
    }

    /// <summary>
    /// A bit synchronizer: each change of level pulls its clock, and each bit is the majority of its samples.
    /// </summary>
    private sealed class Reader(double nominal) : FormCoder
    {
        private const double PhaseGain = 0.25;
        private const double RateGain = 0.001;

        private double _drift;
        private double _phase;
        private int _sum;
        private int _last = -1;
        private bool _isLocked;

        protected override void Take(ReadOnlySpan<byte> bytes, bool isLast)
        {
            for (int i = 0; i < 8 * bytes.Length; i++)
            {
                int level = Bit.At(bytes, i);
                if (level != _last && _last >= 0)
                {
                    Pull();
                }

                _last = level;
                _sum += (2 * level) - 1;
                if (++_phase >= nominal + _drift - 0.5)
                {
                    EndBit();
                }
            }
        }

        private void Pull()
        {
            double error = Math.IEEERemainder(_phase, nominal + _drift);
            _phase -= _isLocked ? PhaseGain * error : error;
            _drift = Math.Clamp(_drift + (_isLocked ? RateGain * error : 0), -nominal / 50, nominal / 50);
            _isLocked = true;
            if (_phase >= nominal + _drift - 0.5)
            {
                EndBit();
            }
        }

        private void EndBit()
        {
            Output.Write(_sum > 0 || (_sum == 0 && _last == 1) ? 1UL : 0, 1);
            _phase -= nominal + _drift;
            _sum = 0;
        }
    }
}
