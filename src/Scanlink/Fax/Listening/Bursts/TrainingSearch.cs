using System.Numerics;
using Scanlink.Media;
using Scanlink.Vectors;
using static Scanlink.Fax.Residual;

namespace Scanlink.Fax;

/// <summary>Finds, to half a symbol, where a burst's alternations turn into its training sequence.</summary>
internal static class TrainingSearch
{
    /// <summary>
    /// The samples before and after the onset that are tried. A lost packet makes the alternations end early.
    /// </summary>
    private const int Before = 240;
    private const int After = 400;

    /// <summary>
    /// The first block that is sought has this many alternations, so V.17's short training ends with the second.
    /// </summary>
    private const int Lead = 26;
    private const int MostBlocks = 6;

    /// <summary>The clock at the first symbol after the alternations; null if the training is not there.</summary>
    public static SymbolClock? Find(SampleWindow sound, BurstOnset onset, PageModem modem, Training training)
    {
        double period = TelephoneSound.Rate / (modem.Baud * (1 + onset.ClockError));
        var clock = new SymbolClock(
            onset.Time - Before,
            period,
            0,
            Downconverter.Turn(modem.Carrier + onset.CarrierOffset),
            1
        );
        ComplexRun known = Run(training.Symbols.AsSpan(training.Alternations - Lead));
        int blocks = Math.Min(known.Length / Block, MostBlocks);
        int places = ((int)((Before + After) / period) + ComplexFilter.Step) & -ComplexFilter.Step;
        var envelope = new Envelope(modem, places + (blocks * Block));
        envelope.Sample(sound, clock.After(Equalizer.Centre - Lead));

        (double Score, int Half, int Place) best = default;
        var coherence = new double[2][,];
        for (int half = 0; half < 2; half++)
        {
            coherence[half] = Coherence(known, envelope.Halves[half], blocks, places);
            for (int place = 0; place < places; place++)
            {
                double score = 0;
                for (int block = 0; block < blocks; block++)
                {
                    score += coherence[half][block, place];
                }

                best = score > best.Score ? (score, half, place) : best;
            }
        }

        IEnumerable<int> telling = Enumerable.Range(0, blocks).Skip(Math.Min(2, blocks - 1));
        if (telling.Average(block => coherence[best.Half][block, best.Place]) < 0.2)
        {
            return null;
        }

        ComplexRun heard = envelope.Halves[best.Half].Slice(best.Place, blocks * Block);
        double gain = Math.Sqrt(known.Slice(0, heard.Length).Energy / heard.Energy);
        return clock.After(best.Place + (best.Half / 2.0)) with { Gain = gain };
    }

    public static ComplexRun Run(ReadOnlySpan<SignalPoint> points)
    {
        var run = new ComplexRun(points.Length);
        for (int i = 0; i < points.Length; i++)
        {
            run[i] = (Complex)points[i];
        }

        return run;
    }

    /// <summary>
    /// Each block is matched by itself, as the carrier may turn from one to the next. Delay distortion changes the
    /// shape of alternations beyond recognition, so the first block has only to repeat every other symbol. That still
    /// tells the start of V.27 ter's and V.29's training from a later turn of its pattern.
    /// </summary>
    private static double[,] Coherence(ComplexRun known, ComplexRun samples, int blocks, int places)
    {
        var energyBefore = new double[samples.Length + 1];
        var repeatBefore = new Complex[places + Lead];
        for (int i = 0; i + 1 < repeatBefore.Length; i++)
        {
            repeatBefore[i + 1] = repeatBefore[i] + (samples[i + 2] * Complex.Conjugate(samples[i]));
        }
        for (int i = 0; i < samples.Length; i++)
        {
            energyBefore[i + 1] = energyBefore[i] + ComplexRun.Norm(samples[i]);
        }

        double floor = (1e-4 * energyBefore[^1]) + 1e-30;
        var coherence = new double[blocks, places];
        var sums = new ComplexRun(places);
        for (int place = 0; place < places; place++)
        {
            double energy = energyBefore[place + Lead - 1] - energyBefore[place + 1] + floor;
            double repeat = ComplexRun.Norm(repeatBefore[place + Lead - 2] - repeatBefore[place]) / (energy * energy);
            coherence[0, place] = Math.Min(repeat, 1) / 2;
        }

        for (int block = 1; block < blocks; block++)
        {
            ComplexRun sought = known.Slice(block * Block, Block);
            double soughtEnergy = sought.Energy;
            sums.Clear();
            ComplexFilter.Correlate(sought, samples.Slice(block * Block, places + Block), sums);
            for (int place = 0; place < places; place++)
            {
                int first = (block * Block) + place;
                double energy = energyBefore[first + Block] - energyBefore[first] + floor;
                coherence[block, place] = ComplexRun.Norm(sums[place]) / (soughtEnergy * energy);
            }
        }

        return coherence;
    }
}
