using Scanlink.Media;
using Scanlink.Vectors;
using static Scanlink.Fax.Residual;

namespace Scanlink.Fax;

/// <summary>
/// Demodulates a burst's first second for practice. If the line is poor, it fits the receiver to those symbols as well
/// as to the training, and looks for echoes, so that a page's first row has as good a receiver as its last.
/// </summary>
/// <param name="heard">The sound.</param>
/// <param name="known">The training, in whole blocks.</param>
/// <param name="usesData">False for V.17's long training, which is enough by itself.</param>
internal sealed class DecisionDirectedFit(SampleWindow heard, ComplexRun known, bool usesData)
{
    public const int Samples = TelephoneSound.Rate;

    private const int MostRounds = 6;

    /// <summary>With less error than this share of the free distance, no better receiver would save a row.</summary>
    private const double Ample = 0.006;

    /// <param name="line">At the first known symbol, as is the result.</param>
    public Line Improve(Line line)
    {
        Trial best = Run(line, new EchoCanceller(heard, line.Echoes).Sound);
        for (int round = 0; round < MostRounds && best.Error > Ample * line.Modem.FreeDistance; round++)
        {
            double before = best.Error;
            if (Refit(best.Line, best.Sound, best.Sent) is { } refitted && refitted.Error < 1.05 * best.Error)
            {
                best = refitted;
            }

            if (WithoutEcho(best) is { } cleaner && cleaner.Error < 0.97 * best.Error)
            {
                best = cleaner;
            }

            if (best.Error > 0.96 * before)
            {
                break;
            }
        }

        return best.Line with
        {
            Noise = best.Error,
        };
    }

    private Trial? Refit(Line line, SampleWindow sound, ComplexRun sent) =>
        new LineFit(sound, sent, known.Length / Block).Run(line) is { } fitted ? Run(fitted, sound) : null;

    private Trial? WithoutEcho(Trial trial)
    {
        if (LateEchoes.Find(trial.Sound, trial.Line, trial.Sent) is not { } echo)
        {
            return null;
        }

        Line line = trial.Line with { Echoes = trial.Line.Echoes.With(echo) };
        return Refit(line, new EchoCanceller(heard, line.Echoes).Sound, trial.Sent);
    }

    private Trial Run(Line line, SampleWindow sound)
    {
        int first = known.Length;
        int blocks = usesData ? (int)(Samples / line.Clock.Period) / Block : 0;
        var sent = new ComplexRun(first + (blocks * Block));
        known.CopyTo(sent);
        var demodulator = new Demodulator(line.After(first));
        List<double> errors = [];
        for (int block = 0; block < blocks; block++)
        {
            // Doubtful symbols are better than none.
            if (demodulator.Step(sound) != BlockState.Absent)
            {
                errors.Add(demodulator.Error);
                demodulator.Decided.CopyTo(sent.Slice(first + (block * Block), Block));
            }
        }

        // A late echo shows only in the later blocks, and symbols that are decided wrongly hide some of their error.
        double late = LineFit.Quantile(errors.Skip(errors.Count / 2), 0.5);
        return new Trial(line, sound, sent, Math.Max(late, line.Noise));
    }

    /// <param name="Line">What was tried.</param>
    /// <param name="Sound">Without the line's echoes.</param>
    /// <param name="Sent">The training, and the data as it was decided.</param>
    /// <param name="Error">The mean squared error to expect.</param>
    private sealed record Trial(Line Line, SampleWindow Sound, ComplexRun Sent, double Error);
}
