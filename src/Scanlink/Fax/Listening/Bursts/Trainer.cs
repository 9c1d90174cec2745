using Scanlink.Media;
using Scanlink.Vectors;
using static Scanlink.Fax.Residual;

namespace Scanlink.Fax;

/// <summary>A burst whose training has been found.</summary>
/// <param name="Line">At the first of the scrambled ones before its data.</param>
/// <param name="Start">The sample at which its alternations began.</param>
/// <param name="Power">The sound's mean square.</param>
internal sealed record BurstOpening(Line Line, double Start, double Power)
{
    public bool HasLongTraining { get; init; }

    /// <summary>Whether the first of its data may have gone by unread.</summary>
    public bool IsInDoubt { get; init; }
}

/// <summary>
/// Learns the line from a burst's training, and which modem sends it.
/// </summary>
internal sealed class Trainer
{
    /// <summary>The blocks that vote on V.17's rate.</summary>
    private const int Voters = 10;

    private readonly SampleWindow _heard;
    private readonly Training _training;

    /// <summary>Whole blocks up to the end of the training, with a block or two of alternations in front.</summary>
    private readonly ComplexRun _known;
    private readonly int _alternations;
    private SampleWindow _sound;

    private Trainer(SampleWindow heard, Training training)
    {
        _heard = heard;
        _sound = heard;
        _training = training;
        int conditioning = training.Symbols.Length - training.Alternations;
        int length = (conditioning + Math.Min(training.Alternations, 2 * Block)) & -Block;
        _known = TrainingSearch.Run(training.Symbols.AsSpan(^length));
        _alternations = length - conditioning;
    }

    private bool IsShort => _known.Length < 4 * Block;

    /// <summary>The symbols from the first known one to the first of the data's constellation.</summary>
    private int Preamble => _known.Length + _training.Bridge;

    /// <summary>The sample up to which the sound should be held before <see cref="Open"/> is called.</summary>
    public static long Needs(BurstOnset onset)
    {
        var modem = PageModem.Of(onset.Modem);
        Training training = modem.Training(isLong: true);
        int symbols = training.Symbols.Length - training.Alternations + training.Bridge + (4 * Block);
        return onset.Time + (symbols * TelephoneSound.Rate / modem.Baud) + DecisionDirectedFit.Samples;
    }

    /// <summary>Null if no training follows the onset.</summary>
    /// <param name="sound">The sound.</param>
    /// <param name="onset">Where alternations ended.</param>
    /// <param name="earlier">The line as the last burst left it, if there was one.</param>
    public static BurstOpening? Open(SampleWindow sound, BurstOnset onset, Line? earlier)
    {
        var modem = PageModem.Of(onset.Modem);
        foreach (Training training in new[] { modem.Training(isLong: true), modem.Training(isLong: false) }.Distinct())
        {
            if (TrainingSearch.Find(sound, onset, modem, training) is { } clock)
            {
                modem = modem is V29 ? V29Rate(sound, clock) : modem;
                var trainer = new Trainer(sound, modem is V29 ? modem.Training(isLong: true) : training);
                return trainer.Train(new Line(modem, clock, new Equalizer()), earlier);
            }
        }

        return null;
    }

    /// <summary>The two rates train with one pattern, but on different points.</summary>
    private static PageModem V29Rate(SampleWindow sound, SymbolClock clock)
    {
        return new[] { FaxModem.V29At9600, FaxModem.V29At7200 }.Select(PageModem.Of).MinBy(Misfit)!;

        double Misfit(PageModem modem)
        {
            var trainer = new Trainer(sound, modem.Training(isLong: true));
            Line start = new Line(modem, clock, new Equalizer()).After(-trainer._alternations);
            Line? line = trainer.Fit(start);
            return line?.Noise / modem.Constellation.Power ?? double.MaxValue;
        }
    }

    private BurstOpening? Train(Line found, Line? earlier)
    {
        Line? line = IsShort && earlier?.Modem is V17 ? Recall(earlier, found.Clock) : null;
        bool isRecalled = line is not null;
        line ??= Fit(found.After(-_alternations));
        if (line is null || line.Noise > 0.4 * line.Modem.Constellation.Power)
        {
            return null;
        }

        // A short training needs the data's help, and so its rate. After a long one, the rate is told with a clean
        // signal.
        if (IsShort)
        {
            line = Improve(ChooseRate(line, isRecalled ? earlier!.Modem : null));
        }
        else
        {
            line = Improve(line);
            line = line.Modem is V17 ? ChooseRate(line, earlier: null) : line;
        }

        double start = found.Clock.After(-_training.Alternations).Time;
        return new BurstOpening(
            line.After(Preamble),
            start,
            Power(line.Clock.Time, line.After(_known.Length).Clock.Time)
        )
        {
            HasLongTraining = _training.Bridge > 0,
            IsInDoubt = !IsShort && HasSlipped(line),
        };
    }

    private Line Improve(Line line)
    {
        line = new DecisionDirectedFit(_heard, _known, usesData: _training.Bridge == 0).Improve(line);
        _sound = new EchoCanceller(_heard, line.Echoes).Sound;
        return line;
    }

    private Line? Fit(Line start) => new LineFit(_sound, _known, _known.Length / Block).Run(start);

    /// <summary>If the training's end is not where it should be, then neither is the start of the data.</summary>
    private bool HasSlipped(Line line)
    {
        const int Last = 4 * Block;
        ComplexRun received = line.After(_known.Length - Last).Receive(_sound, Last);
        ComplexRun sent = _known.Slice(_known.Length - Last, Last);
        return Enumerable
            .Range(0, Last / Block)
            .All(i => Of(received.Slice(i * Block, Block), sent.Slice(i * Block, Block)).Coherence < 0.4);
    }

    private double Power(double from, double to)
    {
        int first = (int)Math.Clamp(from - _heard.Start, 0, _heard.Samples.Length);
        int end = (int)Math.Clamp(to - _heard.Start, first, _heard.Samples.Length);
        ReadOnlySpan<float> samples = _heard.Samples.Slice(first, (end - first) & -Dot.Step);
        return Dot.Product(samples, samples) / Math.Max(samples.Length, 1);
    }

    /// <summary>
    /// V.17's short training only sets the clock and the carrier. Null if the line is no longer as it was.
    /// </summary>
    private Line? Recall(Line earlier, SymbolClock found)
    {
        const int Reach = 12;
        const double Coarse = 0.25;
        SampleWindow sound = new EchoCanceller(_heard, earlier.Echoes).Sound;
        SymbolClock clock = earlier.Clock with { Time = found.Time };
        Line line = (earlier with { Clock = clock }).After(-_alternations);
        line = Best(line, Reach, Coarse);
        line = Best(line, 2, Coarse / 4);
        line = Best(line, 2, Coarse / 16);
        line = line with { Clock = line.Clock.Undoing(Compare(line).Factor) };
        if (!(Compare(line).Error < (2 * earlier.Noise) + (0.003 * line.Modem.Constellation.Power)))
        {
            return null;
        }

        _sound = sound;
        return line;

        Line Best(Line around, int steps, double step) =>
            Enumerable
                .Range(-steps, (2 * steps) + 1)
                .Select(i => around.After(i * step))
                .MaxBy(trial => Compare(trial).Coherence)!;

        Residual Compare(Line trial) => Of(trial.Receive(sound, _known.Length), _known);
    }

    /// <summary>V.17 trains alike at every rate, but no two rates share a point.</summary>
    private Line ChooseRate(Line line, PageModem? earlier)
    {
        PageModem[] modems =
        [
            .. Modem.ForPages.Where(modem => modem.HasLongTraining).Select(modem => PageModem.Of(modem.Kind)),
        ];
        ComplexRun symbols = line.After(Preamble).Receive(_sound, Voters * Block);
        double noise = Math.Max(line.Noise, 0.1);
        PageModem likeliest = Enumerable
            .Range(0, Voters)
            .Select(block => symbols.Slice(block * Block, Block))
            .Where(block => Demodulator.IsPresent(block, line))
            .Select(block => modems.MinBy(modem => Surprise(modem, block)))
            .CountBy(modem => modem!)
            .DefaultIfEmpty(new(earlier ?? modems[0], 0))
            .MaxBy(votes => votes.Value)
            .Key;

        // Nonsense always comes nearest to the finest constellation, so that has to bear itself out.
        Line data = line.After(Preamble) with { Modem = likeliest };
        if (likeliest == modems[0] && line.Noise < Demodulator.WorstError(likeliest) && !Relock.Holds(_sound, data))
        {
            data = data.After(Relock.Symbols);
            PageModem? held = modems
                .Reverse()
                .FirstOrDefault(modem => Relock.Find(_sound, data with { Modem = modem }) is not null);
            likeliest = held ?? earlier ?? likeliest;
        }

        return line with
        {
            Modem = likeliest,
        };

        double Surprise(PageModem modem, ComplexRun block) =>
            (modem.Constellation.Error(block, 1) / noise) + Math.Log(modem.Constellation.Points.Length);
    }
}
