using System.Runtime.CompilerServices;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// The ways that a page can be coded, from the best to the cheapest. A rung is worked out when it is first asked for,
/// and one that is searched, a batch of lines at a time.
/// </summary>
internal sealed class PageLadder
{
    /// <summary>The price of a bit when no rate sets one.</summary>
    private const int FreeLambda = 10;

    private const int Flat = int.MaxValue;

    /// <summary>
    /// Each saves about a twentieth of the bits. Past the last, subsampling loses less than a higher price would.
    /// </summary>
    private static readonly int[] Lambdas = [1, 3, 6, 10, 16, 25, 40, 64, 100, 160];

    /// <summary>
    /// The prices after the last rung, for a rate at which that may not fit. At the last, each code is the shortest.
    /// </summary>
    private static readonly int[] LastResorts = [10, 40, 160, 640, 2560, Flat];

    private readonly HoraceParameters _parameters;
    private readonly VectorLevel _level;
    private readonly ScanConverter _converter;
    private readonly Quantizer _quantizer;
    private readonly Trellis? _trellis;
    private readonly RungSelector? _selector;
    private readonly (LineMode Mode, int? Lambda)[] _rungs;
    private readonly CodedLines?[] _coded;

    /// <summary>
    /// Searched lines take their lanes in this order, so that those that fall back first share a batch.
    /// </summary>
    private readonly int[] _fallbackOrder;
    private readonly int[] _batchOfRow;
    private readonly int[] _firstRungs;
    private readonly int _batches;

    /// <summary>For each rung, whether each batch holds the current page.</summary>
    private readonly bool[] _isCoded;
    private PageTask? _task;
    private Picture? _picture;

    public PageLadder(EncodingPlan plan, ReadOnlySpan<int> fallbackOrder, VectorLevel level)
    {
        bool searches = plan.Options.BestEffort;
        _parameters = plan.Parameters;
        _level = level;
        _converter = new ScanConverter(plan, level);
        _quantizer = new Quantizer(level);
        _trellis = searches || plan.MayOverflow ? new Trellis(_parameters.Width, level) : null;
        _rungs = RungsOf(plan);
        if (searches && plan.HasPageBudget)
        {
            // Two-bit lines may be longer than the searched ones before them, so rate control alone goes that far.
            int steered = _rungs.TakeWhile(rung => rung.Lambda is not null).Count();
            _selector = new RungSelector(steered, _parameters.Lines, BatchBits);
        }

        if (plan.MayOverflow)
        {
            // A price below one that the mode already has would save nothing.
            int highest = _rungs.Where(rung => rung.Mode == plan.CheapestMode).Max(rung => rung.Lambda) ?? 0;
            IEnumerable<int> higher = LastResorts.Where(lambda => lambda > highest);
            _rungs = [.. _rungs, .. higher.Select(lambda => (plan.CheapestMode, (int?)lambda))];
        }

        _coded = new CodedLines?[_rungs.Length];
        _batches = Trellis.BatchesFor(_parameters.Lines);
        _isCoded = new bool[_rungs.Length * _batches];
        _firstRungs = new int[_parameters.Lines];
        _fallbackOrder = [.. fallbackOrder];
        _batchOfRow = new int[_parameters.Lines];
        for (int lane = 0; lane < fallbackOrder.Length; lane++)
        {
            _batchOfRow[fallbackOrder[lane]] = lane / Trellis.BatchLines;
        }
    }

    public int Count => _rungs.Length;

    /// <summary>The rung that each line starts on.</summary>
    public ReadOnlySpan<int> FirstRungs => _firstRungs;

    /// <summary>A rung's lines, of which only those that have been asked for are good.</summary>
    public CodedLines this[int rung] => _coded[rung]!;

    public LineMode ModeOf(int rung) => _rungs[rung].Mode;

    public void Load(Picture picture, bool isSamePicture, PageTask task)
    {
        if (!isSamePicture || _task is null || !_converter.SamplesAlike(_task, task))
        {
            _converter.Convert(picture, task);
            Array.Clear(_isCoded);
        }

        _picture = picture;
        _task = task;
    }

    /// <summary>Codes every line on the first rung, for a page that has no budget.</summary>
    public void CodeFirstRung()
    {
        for (int batch = 0; batch < _batches; batch++)
        {
            Require(0, batch);
        }
    }

    /// <summary>A rung's lines, with this one coded and counted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public CodedLines Measure(int rung, int row) => Require(rung, _batchOfRow[row]);

    /// <summary>
    /// When searching, starts the lines on rungs whose pixel codes just pass <paramref name="codeBits"/>.
    /// </summary>
    public void Steer(long codeBits)
    {
        if (_selector is null)
        {
            return;
        }

        ReadOnlySpan<int> rungOfBatch = _selector.Steer(codeBits);
        for (int row = 0; row < _firstRungs.Length; row++)
        {
            _firstRungs[row] = rungOfBatch[_batchOfRow[row]];
        }
    }

    private static (LineMode, int?)[] RungsOf(EncodingPlan plan)
    {
        if (!plan.Options.BestEffort)
        {
            return [.. plan.Ladder.Select(mode => (mode, (int?)null))];
        }

        return plan.HasPageBudget ? [.. plan.Ladder.SelectMany(SearchedRungs)] : [(LineMode.Normal, FreeLambda)];
    }

    private static IEnumerable<(LineMode, int?)> SearchedRungs(LineMode mode)
    {
        if (mode.IsTwoBit())
        {
            return [(mode, null)];
        }

        int count = mode switch
        {
            LineMode.Normal => Lambdas.Length,
            LineMode.Coarse => 1,
            _ => 3,
        };
        return Lambdas[^count..].Select(lambda => (mode, (int?)lambda));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private CodedLines Require(int rung, int batch)
    {
        if (!_isCoded[(rung * _batches) + batch])
        {
            Code(rung, batch);
        }

        return this[rung];
    }

    private void Code(int rung, int batch)
    {
        var (mode, lambda) = _rungs[rung];
        Plane pixels = _converter.Samples(_picture!);
        CodedLines lines = _coded[rung] ??= new CodedLines(
            pixels.Width,
            mode,
            lambda is null ? [.. Enumerable.Range(0, pixels.Height)] : _fallbackOrder
        );
        if (lambda is null)
        {
            _quantizer.Quantize(pixels, lines);
            lines.Count(0, _task!.Budget is null ? 0 : pixels.Height, _level);
            _isCoded.AsSpan(rung * _batches, _batches).Fill(true);
            return;
        }

        int firstLane = batch * Trellis.BatchLines;
        ReadOnlySpan<int> rows = RowsOf(batch);
        if (lambda == Flat)
        {
            _trellis!.Flatten(rows.Length, lines, firstLane);
        }
        else
        {
            _trellis!.Search(pixels, rows, lambda.Value, lines, firstLane);
        }

        lines.Count(firstLane, rows.Length, _level);
        _isCoded[(rung * _batches) + batch] = true;
    }

    private ReadOnlySpan<int> RowsOf(int batch)
    {
        ReadOnlySpan<int> rest = _fallbackOrder.AsSpan(batch * Trellis.BatchLines);
        return rest[..Math.Min(rest.Length, Trellis.BatchLines)];
    }

    private long BatchBits(int rung, int batch)
    {
        CodedLines lines = Require(rung, batch);
        long bits = 0;
        foreach (int row in RowsOf(batch))
        {
            bits += lines.CodeBits(row);
        }

        return bits;
    }
}
