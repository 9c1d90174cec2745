namespace Scanlink.Bilevel;

/// <summary>
/// The places where damage leaves the number of rows in doubt. One walk lists them, the known height settles them, and
/// the next walk follows that, so that what lies below the damage stays where it belongs.
/// </summary>
internal sealed class RowGaps
{
    private readonly List<Gap> _gaps = [];
    private int[]? _settled;
    private int _met;

    public void Clear()
    {
        _gaps.Clear();
        _settled = null;
        _met = 0;
    }

    /// <summary>How many rows to add here, or to drop if negative.</summary>
    public int Meet(Gap gap)
    {
        if (_settled is not null)
        {
            return _met < _settled.Length ? _settled[_met++] : 0;
        }

        _gaps.Add(gap);
        return 0;
    }

    /// <summary>
    /// Lost rows go to the longest gaps, and surplus rows are taken from fragments and then from the shortest.
    /// </summary>
    public void Settle(int missingRows, bool hasEndMark)
    {
        _settled = new int[_gaps.Count];
        if (!hasEndMark && missingRows > _gaps.Sum(gap => (long)gap.Most))
        {
            return;
        }

        long Rank(Gap gap)
        {
            if (missingRows > 0)
            {
                return -gap.Bits;
            }

            return gap.IsFragment ? -1 : gap.Bits;
        }

        int[] order = [.. Enumerable.Range(0, _gaps.Count).OrderBy(index => Rank(_gaps[index]))];
        foreach (int index in order)
        {
            _settled[index] = Math.Clamp(missingRows, _gaps[index].Fewest, _gaps[index].Most);
            missingRows -= _settled[index];
        }

        if (
            missingRows > 0
            && Array.FindIndex(order, index => _gaps[index] is { Fewest: < -1 } or { Fewest: -1, Most: > 0 })
                is >= 0
                    and int widest
        )
        {
            _settled[order[widest]] += missingRows;
        }
    }
}

/// <summary>A place where the number of rows is in doubt.</summary>
/// <param name="Fewest">
/// The most rows that may be dropped here, as a negative number; 0 if nothing here was taken for a row.
/// </param>
/// <param name="Most">The most rows that are likely to have been lost here.</param>
/// <param name="Bits">How long the doubtful stretch is.</param>
/// <param name="IsFragment">
/// Whether it follows a short row, as the rest of a row does that a false EOL has split.
/// </param>
internal readonly record struct Gap(int Fewest, int Most, long Bits, bool IsFragment = false);
