using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>
/// Codes a macroblock in the ways that it is asked to, and keeps the one with the least squared error and bits
/// together.
/// </summary>
internal sealed unsafe class MacroblockTrial
{
    private const int CandidatesAt = Macroblock.PackedBytes + (64 * sizeof(short)),
        HeadsAt = CandidatesAt + (2 * Candidate.MemoryBytes);

    private readonly bool _isBest;
    private readonly Transform _transform;
    private readonly Predictor _predictor;
    private readonly Measures _measures;
    private readonly AlignedBuffer _memory = new(HeadsAt + (2 * sizeof(Candidate)));
    private Candidate* _best,
        _trial;
    private Macroblock _reference;
    private MotionVector _before;
    private int _addressBits,
        _runningQuantizer;

    public MacroblockTrial(bool isBest, VectorLevel level)
    {
        _isBest = isBest;
        _transform = new Transform(level);
        _predictor = new Predictor(level);
        _measures = new Measures(level);
        Quantizer = new BlockQuantizer(isBest, level);
        Source = _memory.Pointer;
        _best = (Candidate*)(Source + HeadsAt);
        _trial = _best + 1;
        *_best = new Candidate(Source + CandidatesAt);
        *_trial = new Candidate(Source + CandidatesAt + Candidate.MemoryBytes);
    }

    public BlockQuantizer Quantizer { get; }

    public ref Candidate Best => ref *_best;

    /// <summary>The packed macroblock.</summary>
    public byte* Source { get; }

    private ref Candidate Trial => ref *_trial;

    private short* Coefficients => (short*)(Source + Macroblock.PackedBytes);

    /// <summary>The flag for MQUANT, if the trial's quantizer needs it.</summary>
    private MacroblockType QuantizerFlag => Quantizer.Quantizer == _runningQuantizer ? 0 : MacroblockType.Quantizer;

    /// <param name="source">The macroblock to be coded.</param>
    /// <param name="reference">Its place in the picture before.</param>
    /// <param name="addressStep">How far it is from the last one sent.</param>
    /// <param name="before">The vector that its own is sent as a difference from.</param>
    /// <param name="runningQuantizer">The quantizer that needs no MQUANT.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Start(
        in Macroblock source,
        in Macroblock reference,
        int addressStep,
        MotionVector before,
        int runningQuantizer
    )
    {
        _predictor.Pack(source, Source);
        _reference = reference;
        _before = before;
        _runningQuantizer = runningQuantizer;
        _addressBits = H261Words.Addresses[addressStep].Length;
        Restart();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Restart()
    {
        Best.Cost = long.MaxValue;
        Quantizer.Needed = 0;
    }

    /// <summary>Forms a prediction, and gives its squared error with the cost of a typical header.</summary>
    [SkipLocalsInit]
    public long Estimate(MotionVector vector, bool isFiltered)
    {
        int* errors = stackalloc int[6];
        Predict(vector, isFiltered, hasFilteredLuma: false, Trial.Prediction);
        long bits = HeaderBits(TypeOf(vector, isFiltered) | MacroblockType.Pattern, vector);
        return _measures.SquaredErrors(Source, Trial.Prediction, errors) + (Quantizer.Lambda * bits);
    }

    /// <summary>The absolute differences of the filtered luma.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    [SkipLocalsInit]
    public int FilteredDifference(MotionVector vector)
    {
        byte* prediction = Trial.Prediction;
        _predictor.FilterLuma(_reference.Moved(vector), new Macroblock(prediction));
        return _measures.Difference(Source, prediction, 16);
    }

    /// <summary>Not sending the macroblock at all.</summary>
    [SkipLocalsInit]
    public void TrySkip()
    {
        int* errors = stackalloc int[6];
        ref Candidate trial = ref Trial;
        _predictor.Pack(_reference, trial.Prediction);
        Offer(MacroblockType.None, default, 0, _measures.SquaredErrors(Source, trial.Prediction, errors));
    }

    /// <summary>Codes the best prediction so far with another quantizer, which stays set.</summary>
    public void TryAgain(int quantizer)
    {
        if (quantizer == Best.Quantizer)
        {
            return;
        }

        Quantizer.Quantizer = quantizer;
        if ((Best.Type & MacroblockType.Intra) != 0)
        {
            TryIntra();
        }
        else
        {
            TryInter(Best.Vector, (Best.Type & MacroblockType.Filter) != 0);
        }
    }

    /// <param name="vector">The motion.</param>
    /// <param name="isFiltered">Whether the loop filter is on.</param>
    /// <param name="hasFilteredLuma">Whether <see cref="FilteredDifference"/> has just formed that part.</param>
    [SkipLocalsInit]
    public void TryInter(MotionVector vector, bool isFiltered, bool hasFilteredLuma = false)
    {
        ref Candidate trial = ref Trial;
        Predict(vector, isFiltered, hasFilteredLuma, trial.Prediction);
        Unsafe.SkipInit(out BlockFigures<int> errors);
        long error = _measures.SquaredErrors(Source, trial.Prediction, (int*)&errors);
        long lambda = Quantizer.Lambda;
        MacroblockType bare = TypeOf(vector, isFiltered);
        long bareCost = bare == MacroblockType.None ? 0 : lambda * HeaderBits(bare, vector);

        // A block with less error than this has hardly ever a level that pays.
        long least = _isBest ? 6 * lambda : Math.Max(8 * lambda, 30 * Quantizer.Quantizer * Quantizer.Quantizer);
        int promising =
            Exceeds(errors[0], least)
            | (Exceeds(errors[1], least) << 1)
            | (Exceeds(errors[2], least) << 2)
            | (Exceeds(errors[3], least) << 3)
            | (Exceeds(errors[4], least) << 4)
            | (Exceeds(errors[5], least) << 5);
        if (promising != 0)
        {
            var (pattern, gain) = QuantizeBlocks(promising);
            MacroblockType coded = bare | MacroblockType.Pattern | QuantizerFlag;
            long codedCost = (lambda * HeaderBits(coded, vector)) - gain;
            if (pattern != 0 && codedCost < bareCost)
            {
                Offer(coded, vector, pattern, error + codedCost);
                return;
            }
        }

        Offer(bare, vector, 0, error + bareCost);
    }

    [SkipLocalsInit]
    public void TryIntra()
    {
        const int BitsPerBlock = 8 + 2;
        int* errors = stackalloc int[6];
        ref Candidate trial = ref Trial;
        Predictor.Clear(new Macroblock(trial.Prediction));
        MacroblockType type = MacroblockType.Intra | QuantizerFlag;
        long bits = HeaderBits(type, default) + (6 * BitsPerBlock);
        long cost = _measures.SquaredErrors(Source, trial.Prediction, errors) + (Quantizer.Lambda * bits);
        for (int block = 0; block < 6; block++)
        {
            byte* source = Source + Macroblock.PackedOffset(block);
            _transform.Forward(source, trial.Prediction, Coefficients);

            // The first coefficient is far larger than its rounding error, so its energy comes from the exact sum.
            int sum = Measures.Sum(source);
            int first = Math.Clamp((sum + 32) >> 6, 1, 254);
            trial.FirstLevels[block] = first;
            cost -= first * ((2 * sum) - (64 * first));
            cost -= Quantizer.Quantize(Coefficients, isIntra: true, trial.Levels(block), out trial.Counts[block]);
        }

        Offer(type, default, 63, cost);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Exceeds(int error, long least) => (int)((least - error) >>> 63);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static MacroblockType TypeOf(MotionVector vector, bool isFiltered)
    {
        if (isFiltered)
        {
            return MacroblockType.Motion | MacroblockType.Filter;
        }

        return vector.IsZero ? MacroblockType.None : MacroblockType.Motion;
    }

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

    /// <summary>Gives the blocks to be sent, and the error that they remove less the cost of their bits.</summary>
    [SkipLocalsInit]
    private (int Pattern, long Gain) QuantizeBlocks(int promising)
    {
        ref Candidate trial = ref Trial;
        Unsafe.SkipInit(out BlockFigures<long> profits);
        long lambda = Quantizer.Lambda;
        long total = 0;
        int paying = 0;
        for (; promising != 0; promising &= promising - 1)
        {
            int block = int.TrailingZeroCount(promising);
            nint offset = Macroblock.PackedOffset(block);
            _transform.Forward(Source + offset, trial.Prediction + offset, Coefficients);

            // A block costs its end code, and about a bit in the pattern's code.
            long profit = Quantizer.Quantize(
                Coefficients,
                isIntra: false,
                trial.Levels(block),
                out trial.Counts[block]
            );
            profit -= 2 * lambda;
            long pays = ((_isBest ? 0 : lambda) - profit) >> 63;
            ((long*)&profits)[block] = profit;
            paying |= (32 >> block) & (int)pays;
            total += profit & pays;
        }

        return _isBest
            ? BestPattern(paying, (long*)&profits, lambda)
            : (paying, total - (lambda * H261Words.Patterns[paying].Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Predict(MotionVector vector, bool isFiltered, bool hasFilteredLuma, byte* prediction)
    {
        var from = _reference.Moved(vector);
        if (!isFiltered)
        {
            _predictor.Pack(from, prediction);
            return;
        }

        if (!hasFilteredLuma)
        {
            _predictor.FilterLuma(from, new Macroblock(prediction));
        }

        _predictor.FilterChroma(from, new Macroblock(prediction));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private int HeaderBits(MacroblockType type, MotionVector vector)
    {
        int quantizerBits = 5 & (-(int)(type & MacroblockType.Quantizer) >> 31);
        int vectorBits = H261Words.VectorBits(vector, _before) & (-(int)(type & MacroblockType.Motion) >> 31);
        return _addressBits + H261Words.Types[(int)type].Length + quantizerBits + vectorBits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Offer(MacroblockType type, MotionVector vector, int pattern, long cost)
    {
        if (cost < Best.Cost)
        {
            Candidate* trial = _trial;
            trial->Type = type;
            trial->Vector = vector;
            trial->Pattern = pattern;
            trial->Cost = cost;
            trial->Quantizer = Quantizer.Quantizer;
            _trial = _best;
            _best = trial;
        }
    }

    /// <summary>One figure for each block. Unlike stackalloc it brings no guard into a short method.</summary>
    [InlineArray(6)]
    private struct BlockFigures<T>
    {
        private T _first;
    }
}
