namespace Scanlink.Horace;

/// <summary>What the lines of a page cost on each rung of the fallback ladder.</summary>
internal interface IRungCosts
{
    int Rungs { get; }

    /// <summary>The best rung that each line is offered.</summary>
    ReadOnlySpan<int> FirstRungs { get; }

    /// <summary>The bits of a line on a rung, whole but for optional fill.</summary>
    int Cost(int rung, int row);
}

/// <summary>
/// Fits a page to its share of the link exactly (2.1.18). The whole page is measured before a bit is sent, so there is
/// no servo to hunt (2.2.6.3.5), and the buffer is half full again at the start of every page.
/// </summary>
internal sealed class RateControl
{
    private readonly int[] _fallbackOrder;
    private readonly int[] _bits;
    private readonly long _halfBuffer;

    public RateControl(HoraceParameters parameters)
    {
        // Ordered by the golden ratio, any first part of the list is spread evenly down the picture.
        _fallbackOrder =
        [
            .. Enumerable.Range(0, parameters.Lines).OrderBy(row => unchecked((uint)(row + 1) * 0x9E37_79B9u)),
        ];
        _bits = new int[parameters.Lines];
        _halfBuffer = 8L * parameters.BufferCapacity / 2;
        Rung = new int[parameters.Lines];
        Fill = new int[parameters.Lines];
    }

    /// <summary>The rows in the order in which they move down the ladder.</summary>
    public ReadOnlySpan<int> FallbackOrder => _fallbackOrder;

    /// <summary>The rung chosen for each line.</summary>
    public int[] Rung { get; }

    /// <summary>The fill bits to add to each line.</summary>
    public int[] Fill { get; }

    /// <summary>The idle bits to add after the page (2.1.9.6).</summary>
    public long Idle { get; private set; }

    /// <param name="costs">The lines.</param>
    /// <param name="pageBits">The page's exact length.</param>
    /// <param name="dataBits">The part of it that data lines take.</param>
    public void Fit(IRungCosts costs, long pageBits, long dataBits)
    {
        Idle = 0;
        if (pageBits > _halfBuffer)
        {
            FitWithinSwing(costs, 0, Rung.Length, pageBits - dataBits, _halfBuffer - dataBits);
            return;
        }

        // Fill after the pixel codes would hide a damaged line's wrong count, so idle takes what cannot go before them.
        long spare = ChooseRungs(costs, 0, Rung.Length, pageBits - dataBits);
        Idle = Math.Max(0, spare - ((long)Rung.Length * (Syntax.MaxLeadingFill - 1)));
        SpreadFill(0, Rung.Length, spare - Idle);
    }

    /// <summary>
    /// A page longer than half the buffer may run too far ahead of the link or behind it; its halves then get a share
    /// each.
    /// </summary>
    private void FitWithinSwing(IRungCosts costs, int first, int count, long budget, long allowedSwing)
    {
        SpreadFill(first, count, ChooseRungs(costs, first, count, budget));
        long sent = 0;
        long swing = 0;
        for (int i = 0; i < count; i++)
        {
            sent += _bits[first + i] + Fill[first + i];
            swing = Math.Max(swing, Math.Abs(sent - (budget * (i + 1) / count)));
        }

        if (swing + (budget / count) > allowedSwing && count > 1)
        {
            int half = count / 2;
            FitWithinSwing(costs, first, half, budget * half / count, allowedSwing);
            FitWithinSwing(costs, first + half, count - half, budget - (budget * half / count), allowedSwing);
        }
    }

    /// <summary>Moves lines down the ladder until they fit, and returns the bits left over.</summary>
    private long ChooseRungs(IRungCosts costs, int first, int count, long budget)
    {
        ReadOnlySpan<int> firstRungs = costs.FirstRungs;
        long spare = budget;
        for (int row = first; row < first + count; row++)
        {
            Rung[row] = firstRungs[row];
            _bits[row] = costs.Cost(Rung[row], row);
            spare -= _bits[row];
        }

        for (int rung = 1; spare < 0 && rung < costs.Rungs; rung++)
        {
            for (int i = 0; spare < 0 && i < _fallbackOrder.Length; i++)
            {
                int row = _fallbackOrder[i];
                if ((uint)(row - first) >= (uint)count || rung <= Rung[row])
                {
                    continue;
                }

                int bits = costs.Cost(rung, row);
                if (bits < _bits[row])
                {
                    spare += _bits[row] - bits;
                    _bits[row] = bits;
                    Rung[row] = rung;
                }
            }
        }

        return spare >= 0
            ? spare
            : throw new System.Diagnostics.UnreachableException(
                "The planner allows only rates at which the last rung fits."
            );
    }

    private void SpreadFill(int first, int count, long bits)
    {
        var (each, extra) = Math.DivRem(bits, count);
        Fill.AsSpan(first, count).Fill((int)each);
        Fill.AsSpan(first, (int)extra).Fill((int)each + 1);
    }
}
