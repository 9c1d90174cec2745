using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// The ways that a page can be coded, from the best to the cheapest. A rung is worked out when it is first asked for.
/// </summary>
internal sealed class PageLadder
{
    /// <summary>The price of a bit when no rate sets one.</summary>
    private const int FreeLambda = 10;

    private const int Flat = int.MaxValue;

    /// <summary>Every so many lines are tried to find the price that suits a page.</summary>
    private const int TrialLines = 16;

    /// <summary>
    /// Each saves about a twentieth of the bits. Past the last, subsampling loses less than a higher price would.
    /// </summary>
    private static readonly int[] Lambdas = [1, 3, 6, 10, 16, 25, 40, 64, 100, 160];

    /// <summary>
    /// The prices after the last rung, for a rate at which that may not fit. At the last, each code is the shortest.
    /// </summary>
    private static readonly int[] LastResorts = [10, 40, 160, 640, 2560, Flat];

    private readonly HoraceParameters _parameters;
    private readonly bool _isSteered;
    private readonly ScanConverter _converter;
    private readonly Quantizer _quantizer;
    private readonly SymbolPacker _packer;
    private readonly Trellis? _trellis;
    private readonly (LineMode Mode, int? Lambda)[] _rungs;
    private readonly CodedLines?[] _coded;
    private CodedLines? _trial;
    private PageTask? _task;
    private Picture? _picture;
    private int _first;

    public PageLadder(EncodingPlan plan, VectorLevel level)
    {
        _parameters = plan.Parameters;
        _converter = new ScanConverter(plan, level);
        _quantizer = new Quantizer(level);
        _packer = new SymbolPacker(level);
        _isSteered = plan.Options.BestEffort;
        _trellis = _isSteered || plan.MayOverflow ? new Trellis(_parameters.Width, level) : null;
        _rungs =
            !_isSteered ? [.. plan.Ladder.Select(mode => (mode, (int?)null))]
            : plan.HasPageBudget ? [.. plan.Ladder.SelectMany(SearchedRungs)]
            : [(LineMode.Normal, FreeLambda)];
        if (plan.MayOverflow)
        {
            _rungs = [.. _rungs, .. LastResorts.Select(lambda => (plan.CheapestMode, (int?)lambda)).Except(_rungs)];
        }

        _coded = new CodedLines?[_rungs.Length];
    }

    public int Count => _rungs.Length - _first;

    private Plane Pixels => _converter.Samples(_picture!);

    public CodedLines this[int rung]
    {
        get
        {
            CodedLines lines = _coded[_first + rung] ??= new CodedLines(_parameters.Width, _parameters.Lines);
            return lines.IsCurrent ? lines : Code(Pixels, _first + rung, lines);
        }
    }

    public void Load(Picture picture, bool isSamePicture, PageTask task)
    {
        if (!isSamePicture || _task is null || !_converter.SamplesAlike(_task, task))
        {
            _converter.Convert(picture, task);
            foreach (CodedLines? lines in _coded)
            {
                lines?.IsCurrent = false;
            }
        }

        (_picture, _task) = (picture, task);
    }

    /// <summary>
    /// When searching, starts the ladder at the highest price whose pixel codes still pass <paramref name="codeBits"/>.
    /// </summary>
    public void Steer(long codeBits)
    {
        if (!_isSteered)
        {
            return;
        }

        Plane page = Pixels;
        int step = page.Height / TrialLines,
            low = 0,
            high = Lambdas.Length - 1;
        var sample = new Plane(page.Samples[(step / 2 * page.Stride)..], page.Width, TrialLines, step * page.Stride);
        _trial ??= new CodedLines(page.Width, TrialLines);
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            (low, high) =
                Bits(Code(sample, middle, _trial)) * page.Height > codeBits * TrialLines
                    ? (middle, high)
                    : (low, middle - 1);
        }

        for (_first = low; _first > 0 && Bits(this[0]) <= codeBits; )
        {
            _first--;
        }
    }

    private static IEnumerable<(LineMode, int?)> SearchedRungs(LineMode mode) =>
        mode.IsTwoBit()
            ? [(mode, null)]
            : (
                mode == LineMode.Normal ? Lambdas
                : mode.IsSubsampled() ? Lambdas[^3..]
                : Lambdas[^1..]
            ).Select(lambda => (mode, (int?)lambda));

    private CodedLines Code(Plane pixels, int rung, CodedLines lines)
    {
        var (mode, lambda) = _rungs[rung];
        if (lambda == Flat)
        {
            SymbolRows symbols = lines.Begin(mode);
            for (int row = 0; row < symbols.Rows; row++)
            {
                symbols.Row(row).Clear();
            }
        }
        else if (lambda is { } price)
        {
            _trellis!.Search(pixels, mode, price, lines.Begin(mode));
        }
        else
        {
            _quantizer.Quantize(pixels, mode, lines.Begin(mode));
        }

        return lines;
    }

    private long Bits(CodedLines lines)
    {
        long total = 0;
        foreach (int bits in lines.CodeBits(_packer))
        {
            total += bits;
        }

        return total;
    }
}
