namespace Scanlink.Horace;

/// <summary>
/// Picks a rung for each batch of a page's lines, so that most are searched only once and the page comes out just over
/// its budget. Every batch is spread down the whole picture, so those already coded tell what the rest will cost.
/// </summary>
/// <param name="rungs">The rungs to choose from.</param>
/// <param name="lines">The lines in a page.</param>
/// <param name="bitsOf">Gives the code bits of a batch on a rung.</param>
internal sealed class RungSelector(int rungs, int lines, Func<int, int, long> bitsOf)
{
    /// <summary>What a rung that has not been tried is taken to cost, against the one after it.</summary>
    private const double RungRatio = 1.05;

    private readonly int[] _rungOfBatch = new int[Trellis.BatchesFor(lines)];
    private readonly long[] _triedBits = new long[rungs];
    private readonly int[] _triedLines = new int[rungs];

    /// <summary>Gives the rung of each batch.</summary>
    public ReadOnlySpan<int> Steer(long budget)
    {
        Array.Clear(_triedBits);
        Array.Clear(_triedLines);
        int rung = Bisect((double)budget / lines);
        long left = budget;
        for (int batch = 0; batch < _rungOfBatch.Length; batch++)
        {
            rung = Nearest((double)left / (lines - (batch * Trellis.BatchLines)), rung);
            _rungOfBatch[batch] = rung;
            left -= Try(rung, batch);
        }

        // Rate control can take bits from single lines, but it cannot spend any.
        while (left >= 0 && _rungOfBatch.Max() > 0)
        {
            int worst = Array.LastIndexOf(_rungOfBatch, _rungOfBatch.Max());
            left += bitsOf(_rungOfBatch[worst], worst);
            _rungOfBatch[worst]--;
            left -= bitsOf(_rungOfBatch[worst], worst);
        }

        return _rungOfBatch;
    }

    /// <summary>The last rung on which the first batch is over its share, or else the first.</summary>
    private int Bisect(double bitsPerLine)
    {
        int low = 0;
        int high = rungs - 1;
        while (low < high)
        {
            int middle = (low + high + 1) / 2;
            if (Try(middle, 0) > bitsPerLine * Trellis.BatchLines)
            {
                low = middle;
            }
            else
            {
                high = middle - 1;
            }
        }

        return low;
    }

    private long Try(int rung, int batch)
    {
        long bits = bitsOf(rung, batch);
        _triedBits[rung] += bits;
        _triedLines[rung] += Math.Min(Trellis.BatchLines, lines - (batch * Trellis.BatchLines));
        return bits;
    }

    /// <summary>Of a rung and its neighbours, the one whose lines should cost nearest to so many bits.</summary>
    private int Nearest(double bitsPerLine, int rung)
    {
        if (_triedLines[rung] == 0)
        {
            return rung;
        }

        double here = (double)_triedBits[rung] / _triedLines[rung];
        int other = bitsPerLine > here ? rung - 1 : rung + 1;
        if (other < 0 || other == rungs)
        {
            return rung;
        }

        double guess = other < rung ? here * RungRatio : here / RungRatio;
        double there = _triedLines[other] == 0 ? guess : (double)_triedBits[other] / _triedLines[other];
        bool isNearer = other < rung ? bitsPerLine > (here + there) / 2 : bitsPerLine < (here + there) / 2;
        return isNearer ? other : rung;
    }
}
