namespace Scanlink.Bilevel;

/// <summary>
/// The places where damage leaves the number of rows in doubt. One walk lists them, the known height settles them, and the
/// next walk follows that, so that what lies below the damage stays where it belongs.
/// </summary>
internal sealed class RowGaps
{
    private readonly List<Gap> _gaps = [];
    private int[]? _settled;
    private int _met;

    public void Clear()
    {
        _gaps.Clear();
        (_settled, _met) = (null, 0);
    }

    /// <summary>How many rows to add here, or to drop if negative.</summary>
    /// <param name="fewest">The most negative answer that makes sense.</param>
    /// <param name="most">The most that the lost bits are likely to have held.</param>
    /// <param name="weight">Heavier gaps are settled first.</param>
    /// <param name="isOpen">Whether it may have held any number, if the page's end shows that no rows are cut off.</param>
    public int Meet(int fewest, int most, long weight, bool isOpen)
    {
        if (_settled is not null)
        {
            return _met < _settled.Length ? _settled[_met++] : 0;
        }

        _gaps.Add(new Gap(fewest, most, weight, isOpen));
        return 0;
    }

    public void Settle(int missingRows, bool hasEndMark)
    {
        _settled = new int[_gaps.Count];
        int[] order = [.. Enumerable.Range(0, _gaps.Count).OrderByDescending(index => _gaps[index].Weight)];
        foreach (int index in order)
        {
            missingRows -= _settled[index] = Math.Clamp(missingRows, _gaps[index].Fewest, _gaps[index].Most);
        }

        if (hasEndMark && missingRows > 0 && Array.FindIndex(order, index => _gaps[index].IsOpen) is >= 0 and int widest)
        {
            _settled[order[widest]] += missingRows;
        }
    }

    private readonly record struct Gap(int Fewest, int Most, long Weight, bool IsOpen);
}
