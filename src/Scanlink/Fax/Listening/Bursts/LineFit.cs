using Scanlink.Media;
using Scanlink.Vectors;
using static Scanlink.Fax.Residual;

namespace Scanlink.Fax;

/// <summary>
/// Fits the clock, the carrier and the equalizer to symbols that are known. It starts on a few, over which the clock
/// cannot drift far, and takes in more as the clock gets better. Blocks that a lost packet has spoilt are left out.
/// </summary>
/// <param name="sound">The sound.</param>
/// <param name="sent">Whole blocks from the line's first symbol on, with zeros for a block that is not known.</param>
/// <param name="dataBlock">The block at which the gain is to be right, since a recorder may be changing it.</param>
internal sealed class LineFit(SampleWindow sound, ComplexRun sent, int dataBlock)
{
    private const int FirstBlocks = 8;
    private const int Growth = 4;

    /// <summary>Fewer blocks than this say less about drift than was known before.</summary>
    private const int LeastForDrift = 6;

    /// <summary>A jump of the carrier, in radians, that only samples going missing would make.</summary>
    private const double Slip = 0.5;

    /// <summary>Null if the symbols are not there.</summary>
    public Line? Run(Line start)
    {
        int all = sent.Length / Block;
        Line? line = start;
        for (int blocks = FirstBlocks; blocks < all && line is not null; blocks *= Growth)
        {
            line = Refine(line, blocks);
        }

        line = line is null ? null : Refine(line, all);
        return line is null || start.Experience > 0 ? line : Refine(line, all);
    }

    /// <summary>The value that a share of them lie under; 0 if there are none.</summary>
    public static double Quantile(IEnumerable<double> values, double share) =>
        Media.Quantiles.Of<double>([.. values], share);

    /// <summary>The slope of the straight line that comes nearest to some weighted points.</summary>
    private static double Slope(List<(double X, double Y, double Weight)> points)
    {
        double weight = points.Sum(point => point.Weight);
        double middle = points.Sum(point => point.Weight * point.X) / weight;
        double spread = points.Sum(point => point.Weight * (point.X - middle) * (point.X - middle));
        return spread > 0 ? points.Sum(point => point.Weight * (point.X - middle) * point.Y) / spread : 0;
    }

    /// <summary>The longest stretch of sound blocks in which the carrier does not jump, each with its phase.</summary>
    private static List<(int Block, double Phase)> Steady(Residual[] residuals, double noiseFloor)
    {
        double best = residuals.Max(residual => residual.Coherence);
        int[] heard =
        [
            .. Enumerable.Range(0, residuals.Length).Where(i => residuals[i].Coherence > Math.Max(0.2, best / 4)),
        ];
        double worst = (3 * Quantile(heard.Select(i => residuals[i].Misfit), 0.5)) + noiseFloor;
        int[] sound = [.. heard.Where(i => residuals[i].Misfit <= worst)];
        double drift = Quantile(
            sound.Zip(sound.Skip(1)).Where(pair => pair.Second == pair.First + 1).Select(Turn),
            0.5
        );

        List<(int Block, double Phase)> longest = [];
        List<(int Block, double Phase)> stretch = [];
        foreach (int block in sound)
        {
            double phase = 0;
            if (stretch is [.., var last])
            {
                double due = drift * (block - last.Block);
                double jump = Math.IEEERemainder(Turn((last.Block, block)) - due, Math.Tau);
                phase = last.Phase + due + jump;
                stretch = Math.Abs(jump) > Slip ? [] : stretch;
            }

            stretch.Add((block, phase));
            longest = stretch.Count > longest.Count ? stretch : longest;
        }

        return longest;

        double Turn((int First, int Second) pair) =>
            (residuals[pair.Second].Factor / residuals[pair.First].Factor).Phase;
    }

    /// <summary>One pass over the first blocks.</summary>
    private Line? Refine(Line line, int blocks)
    {
        var envelope = new Envelope(line.Modem, blocks * Block);
        envelope.Sample(sound, line.Clock);
        Residual[] residuals = Compare(line.Equalizer, envelope, blocks);
        double power = line.Modem.Constellation.Power;
        List<(int Block, double Phase)> steady = Steady(residuals, 1e-3 * power);
        int[] fitted = [.. steady.Select(each => each.Block)];
        if (fitted.Length < 2)
        {
            return null;
        }

        SymbolClock clock = line.Clock;
        if (fitted.Length >= LeastForDrift)
        {
            // Until there is an equalizer, distortion would pass for lateness.
            double turn = Slope([.. steady.Select(each => ((double)each.Block, each.Phase, 1.0))]);
            double lateness =
                line.Experience == 0
                    ? 0
                    : Slope([
                        .. fitted.Select(block => ((double)block, residuals[block].Lateness, residuals[block].Slope)),
                    ]);
            clock = clock with
            {
                Frequency = clock.Frequency + (turn / (Block * clock.Period)),
                Period = clock.Period * (1 - (Math.Clamp(lateness, -0.1, 0.1) / Block)),
            };
            envelope.Sample(sound, clock);
        }

        Equalizer equalizer =
            line.Experience == 0
                ? Solve(envelope, sent, fitted, 0.003 * power)
                : Solve(envelope, Levelled(residuals, fitted), fitted, line.Noise);
        residuals = Compare(equalizer, envelope, blocks);

        // The taps have fitted some of the noise, and would not do so again.
        int symbols = fitted.Length * Block;
        double noise =
            fitted.Average(block => residuals[block].Misfit / ComplexRun.Norm(residuals[block].Factor))
            * (symbols + (Equalizer.Span / 2))
            / symbols;
        return line with { Clock = clock, Equalizer = equalizer, Noise = noise, Experience = symbols };
    }

    /// <summary>The symbols, each block as loud as it was heard.</summary>
    private ComplexRun Levelled(Residual[] residuals, int[] fitted)
    {
        const int Neighbours = 3;
        var levelled = new ComplexRun(residuals.Length * Block);
        double usual = fitted.OrderBy(block => Math.Abs(block - dataBlock)).Take(Neighbours).Average(Gain);
        foreach (int block in fitted)
        {
            ComplexRun target = levelled.Slice(block * Block, Block);
            ComplexRun source = sent.Slice(block * Block, Block);
            ComplexFilter.AddScaled(target.Real, (float)(Gain(block) / usual), source.Real);
            ComplexFilter.AddScaled(target.Imaginary, (float)(Gain(block) / usual), source.Imaginary);
        }

        return levelled;

        double Gain(int block) => residuals[block].Factor.Magnitude;
    }

    private static Equalizer Solve(Envelope envelope, ComplexRun targets, int[] fitted, double noise)
    {
        var solver = new EqualizerSolver();
        for (int first = 0, end = 1; first < fitted.Length; first = end++)
        {
            while (end < fitted.Length && fitted[end] == fitted[end - 1] + 1)
            {
                end++;
            }

            solver.Add(envelope, targets, fitted[first] * Block, (end - first) * Block);
        }

        return solver.Solve(noise);
    }

    private Residual[] Compare(Equalizer equalizer, Envelope envelope, int blocks)
    {
        var received = new ComplexRun(blocks * Block);
        equalizer.Apply(envelope, received);
        return
        [
            .. Enumerable
                .Range(0, blocks)
                .Select(i => Of(received.Slice(i * Block, Block), sent.Slice(i * Block, Block))),
        ];
    }
}
