namespace Scanlink.Containers;

/// <summary>Row numbers, kept as ranges, since a few bytes can leave a million rows missing.</summary>
internal sealed class RowSet
{
    private readonly List<(int From, int To)> _ranges = [];

    public int Count { get; private set; }

    /// <summary>In order, none touching another, each up to but without its end.</summary>
    public IReadOnlyList<(int From, int To)> Ranges => _ranges;

    public IEnumerable<int> Rows => _ranges.SelectMany(range => Enumerable.Range(range.From, range.To - range.From));

    public bool Contains(int row) =>
        FirstEndingFrom(row + 1) is var index && index < _ranges.Count && _ranges[index].From <= row;

    public void Add(int from, int to)
    {
        if (from >= to)
        {
            return;
        }

        int first = FirstEndingFrom(from),
            last = first;
        for (; last < _ranges.Count && _ranges[last].From <= to; last++)
        {
            from = Math.Min(from, _ranges[last].From);
            to = Math.Max(to, _ranges[last].To);
            Count -= _ranges[last].To - _ranges[last].From;
        }

        _ranges.RemoveRange(first, last - first);
        _ranges.Insert(first, (from, to));
        Count += to - from;
    }

    public void Clear()
    {
        _ranges.Clear();
        Count = 0;
    }

    private int FirstEndingFrom(int row)
    {
        int low = 0;
        for (int high = _ranges.Count; low < high; )
        {
            int middle = (low + high) / 2;
            (low, high) = _ranges[middle].To < row ? (middle + 1, high) : (low, middle);
        }

        return low;
    }
}
