namespace Scanlink.Horace;

/// <summary>
/// Searches a line in the mode that its header and length speak for, and in others if that fits badly.
/// </summary>
internal sealed class ModeSearch
{
    private const int Modes = 8,
        MostTried = 3;

    /// <summary>A line that is like its guess costs less than this a sample.</summary>
    private const int UsualCost = LineEstimate.Bit / 2;

    /// <summary>A mode that is less likely than the first by no more than this is always tried.</summary>
    private const int Close = 8 * LineEstimate.Bit;

    private const float Impossible = 1e-30f;

    private readonly LineEvidence _line;
    private readonly LineOpenings _openings;
    private readonly LineSearch _search;
    private LineEstimate _best = new(),
        _trial = new();

    public ModeSearch(LineEvidence line, LinePrior prior)
    {
        _line = line;
        _openings = new LineOpenings(line);
        _search = new LineSearch(line, _openings, prior);
    }

    /// <summary>
    /// The best mode's outcome, which lasts until the next run; null if the line has no place where codes could start.
    /// </summary>
    public LineEstimate? Run(MendingPass pass, int row)
    {
        _line.Load(pass.Page, row, pass.Pattern, pass.Effort.Boldness);
        _openings.List(pass.Page, row);
        Span<float> promise = stackalloc float[Modes];
        foreach (ref readonly LineOpening opening in _openings.All)
        {
            promise[(int)opening.Mode] += opening.Promise;
        }

        var (mode, first) = TakeLikeliest(promise);
        if (first < Impossible)
        {
            return null;
        }

        _search.Run(mode, pass, null, _best);
        for (int tried = 1; tried < MostTried; tried++)
        {
            (mode, float chance) = TakeLikeliest(promise);
            int mostToGain = Math.Max(Close, _best.Cost - (UsualCost * _best.Count));
            if (chance < Impossible || LineEstimate.CostOf(chance / first) > mostToGain)
            {
                break;
            }

            if (_search.Run(mode, pass, _best.Cost, _trial) && _trial.Cost < _best.Cost)
            {
                (_best, _trial) = (_trial, _best);
            }
        }

        return _best;
    }

    private static (LineMode Mode, float Chance) TakeLikeliest(Span<float> promise)
    {
        int likeliest = 0;
        for (int mode = 1; mode < promise.Length; mode++)
        {
            likeliest = promise[mode] > promise[likeliest] ? mode : likeliest;
        }

        float chance = promise[likeliest];
        promise[likeliest] = 0;
        return ((LineMode)likeliest, chance);
    }
}
