using System.Runtime.CompilerServices;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>Codes a macroblock in the ways that it is asked to, and keeps the one with the least squared error and bits together.</summary>
internal sealed unsafe class MacroblockTrial(bool isBest, VectorLevel level)
{
    private readonly Transform _transform = new(level);
    private readonly Predictor _predictor = new(level);
    private readonly Measures _measures = new(level);
    private readonly AlignedBuffer _memory = new(Macroblock.PackedBytes + (64 * sizeof(short)));
    private readonly Candidate _first = new(),
        _second = new();
    private ColourPicture _reference = null!;
    private int _column,
        _row,
        _addressBits,
        _runningQuantizer;
    private MotionVector _before;
    private bool _isSecondBest;

    public BlockQuantizer Quantizer { get; } = new(isBest, level);

    public Candidate Best => _isSecondBest ? _second : _first;

    /// <summary>The packed macroblock.</summary>
    public byte* Source => _memory.Pointer;

    private Candidate Trial => _isSecondBest ? _first : _second;

    private short* Coefficients => (short*)(_memory.Pointer + Macroblock.PackedBytes);

    public void Aim(ColourPicture reference) => _reference = reference;

    public void Start(
        ColourPicture source,
        int column,
        int row,
        int addressStep,
        MotionVector before,
        int runningQuantizer
    )
    {
        Predictor.Copy(new Macroblock(source, column, row), new Macroblock(Source));
        (_column, _row, _before, _runningQuantizer, _addressBits) = (
            column,
            row,
            before,
            runningQuantizer,
            H261Words.Addresses[addressStep].Length
        );
        Restart();
    }

    public void Restart() => (Best.Cost, Quantizer.Needed) = (long.MaxValue, 0);

    /// <summary>Forms a prediction, and gives its squared error with the cost of a typical header.</summary>
    [SkipLocalsInit]
    public long Estimate(MotionVector vector, bool isFiltered)
    {
        int* errors = stackalloc int[6];
        _predictor.Predict(
            new Macroblock(_reference, _column, _row, vector),
            new Macroblock(Trial.Prediction),
            isFiltered
        );
        return _measures.SquaredErrors(Source, Trial.Prediction, errors)
            + ((long)Quantizer.Lambda * HeaderBits(TypeOf(vector, isFiltered) | MacroblockType.Pattern, vector));
    }

    /// <summary>The absolute differences of the filtered luma.</summary>
    public int FilteredDifference(MotionVector vector)
    {
        _predictor.FilterLuma(new Macroblock(_reference, _column, _row, vector), new Macroblock(Trial.Prediction));
        return _measures.Difference(Source, Trial.Prediction, 16);
    }

    /// <summary>Not sending the macroblock at all.</summary>
    [SkipLocalsInit]
    public void TrySkip()
    {
        int* errors = stackalloc int[6];
        Candidate trial = Trial;
        Predictor.Copy(new Macroblock(_reference, _column, _row), new Macroblock(trial.Prediction));
        Offer(trial, MacroblockType.None, default, 0, _measures.SquaredErrors(Source, trial.Prediction, errors));
    }

    /// <param name="vector">The motion.</param>
    /// <param name="isFiltered">Whether the loop filter is on.</param>
    /// <param name="hasFilteredLuma">Whether <see cref="FilteredDifference"/> has just formed that part of the prediction.</param>
    [SkipLocalsInit]
    public void TryInter(MotionVector vector, bool isFiltered, bool hasFilteredLuma = false)
    {
        Candidate trial = Trial;
        Macroblock from = new(_reference, _column, _row, vector),
            to = new(trial.Prediction);
        if (hasFilteredLuma)
        {
            _predictor.FilterChroma(from, to);
        }
        else
        {
            _predictor.Predict(from, to, isFiltered);
        }

        int* errors = stackalloc int[6];
        long* profits = stackalloc long[6];
        long error = _measures.SquaredErrors(Source, trial.Prediction, errors),
            lambda = Quantizer.Lambda,
            total = 0;
        long least = isBest ? 6 * lambda : Math.Max(8 * lambda, 28 * Quantizer.Quantizer * Quantizer.Quantizer);
        int paying = 0,
            promising = 0;
        for (int block = 0; block < 6; block++)
        {
            promising |= (int)((least - errors[block]) >>> 63) << block;
        }

        for (; promising != 0; promising &= promising - 1)
        {
            int block = int.TrailingZeroCount(promising);
            _transform.Forward(
                Source + Macroblock.PackedOffset(block),
                trial.Prediction + Macroblock.PackedOffset(block),
                Coefficients
            );

            // A block costs its end code, and about a bit in the pattern's code.
            long profit =
                    profits[block] =
                        Quantizer.Quantize(Coefficients, isIntra: false, trial.Levels(block), out trial.Counts[block])
                        - (2 * lambda),
                pays = ((isBest ? 0 : lambda) - profit) >> 63;
            paying |= (32 >> block) & (int)pays;
            total += profit & pays;
        }

        MacroblockType bare = TypeOf(vector, isFiltered),
            coded =
                bare
                | MacroblockType.Pattern
                | (Quantizer.Quantizer == _runningQuantizer ? 0 : MacroblockType.Quantizer);
        var (pattern, gain) = isBest
            ? BestPattern(paying, profits, lambda)
            : (paying, total - (lambda * H261Words.Patterns[paying].Length));
        long bareCost = bare == MacroblockType.None ? 0 : lambda * HeaderBits(bare, vector),
            codedCost = (lambda * HeaderBits(coded, vector)) - gain;
        bool isCoded = pattern != 0 && codedCost < bareCost;
        Offer(trial, isCoded ? coded : bare, vector, isCoded ? pattern : 0, error + (isCoded ? codedCost : bareCost));
    }

    [SkipLocalsInit]
    public void TryIntra()
    {
        const int BitsPerBlock = 8 + 2;
        int* errors = stackalloc int[6];
        Candidate trial = Trial;
        Predictor.Clear(new Macroblock(trial.Prediction));
        MacroblockType type =
            MacroblockType.Intra | (Quantizer.Quantizer == _runningQuantizer ? 0 : MacroblockType.Quantizer);
        long cost =
            _measures.SquaredErrors(Source, trial.Prediction, errors)
            + ((long)Quantizer.Lambda * (HeaderBits(type, default) + (6 * BitsPerBlock)));
        for (int block = 0; block < 6; block++)
        {
            // The first coefficient is far larger than its rounding error, so the energy that it takes comes from the exact sum.
            byte* source = Source + Macroblock.PackedOffset(block);
            _transform.Forward(source, trial.Prediction, Coefficients);
            int sum = Measures.Sum(source),
                first = trial.FirstLevels[block] = Math.Clamp((sum + 32) >> 6, 1, 254);
            cost -=
                (first * ((2 * sum) - (64 * first)))
                + Quantizer.Quantize(Coefficients, isIntra: true, trial.Levels(block), out trial.Counts[block]);
        }

        Offer(trial, type, default, 63, cost);
    }

    private static MacroblockType TypeOf(MotionVector vector, bool isFiltered) =>
        isFiltered ? MacroblockType.Motion | MacroblockType.Filter
        : vector.IsZero ? MacroblockType.None
        : MacroblockType.Motion;

    /// <summary>Of the blocks that pay for themselves, the set that pays best once its own code is counted.</summary>
    private static (int Pattern, long Gain) BestPattern(int paying, long* profits, long lambda)
    {
        (int Pattern, long Gain) best = (0, long.MinValue / 2);
        for (int pattern = paying; pattern != 0; pattern = (pattern - 1) & paying)
        {
            long gain = -lambda * H261Words.Patterns[pattern].Length;
            for (int rest = pattern; rest != 0; rest &= rest - 1)
            {
                gain += profits[5 - int.TrailingZeroCount(rest)];
            }

            best = gain > best.Gain ? (pattern, gain) : best;
        }

        return best;
    }

    private int HeaderBits(MacroblockType type, MotionVector vector) =>
        _addressBits
        + H261Words.Types[(int)type].Length
        + ((type & MacroblockType.Quantizer) != 0 ? 5 : 0)
        + ((type & MacroblockType.Motion) != 0 ? H261Words.VectorBits(vector, _before) : 0);

    private void Offer(Candidate trial, MacroblockType type, MotionVector vector, int pattern, long cost)
    {
        if (cost < Best.Cost)
        {
            (trial.Type, trial.Vector, trial.Pattern, trial.Cost, trial.Quantizer) = (
                type,
                vector,
                pattern,
                cost,
                Quantizer.Quantizer
            );
            _isSecondBest = !_isSecondBest;
        }
    }
}
