using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>The likeliest reading of a line.</summary>
internal readonly record struct Repair(int Cost, int Flips, LineMode Mode);

/// <summary>
/// Tries the ways in which a line's mode bits and fill may have been hit, and searches the codes of those that its
/// length allows.
/// </summary>
internal sealed class LineRepairer(LineCosts costs, SoftBits? soft)
{
    /// <summary>A line that needs more flips than this is better made up.</summary>
    private const int MostFlips = 5;

    private readonly FlipSearch _search = new(costs);
    private readonly List<(LineShape Shape, int Flips)> _readings = [];
    private readonly byte[] _trial = new byte[Syntax.MaxWidth],
        _best = new byte[Syntax.MaxWidth];

    /// <summary>The pixels of the last repair.</summary>
    public ReadOnlySpan<byte> Pixels => _best;

    /// <param name="store">The page's lines.</param>
    /// <param name="index">The line.</param>
    /// <param name="width">The page's width.</param>
    /// <param name="isOpenEnded">Whether the line may have anything after its codes.</param>
    /// <param name="soundUntil">
    /// To look only for the fewest errors that explain the count, the pixel before which there is none. Null to look also
    /// for errors that cancel in the count.
    /// </param>
    /// <param name="flipCost">The cost of assuming one more error.</param>
    public Repair? Run(LineStore store, int index, LineWidth width, bool isOpenEnded, int? soundUntil, int flipCost)
    {
        bool isThorough = soundUntil is null;
        BitSpan bits = store.Bits;
        _search.Dialect = store.Dialect;
        _search.Sureness = soft is null ? null : SurenessOf(store, index, soft, flipCost);
        ListReadings(bits, store.ShapeOf(index), store.Lines[index].Codes - Syntax.OverheadBits, width, isThorough);
        int fewest = _readings.Min(reading => reading.Flips + Needed(reading.Shape, width, isOpenEnded));
        Repair? best = null;
        foreach (var (shape, flips) in _readings)
        {
            int needed = Needed(shape, width, isOpenEnded),
                spare = Math.Min(fewest + (isThorough ? 2 : 0), MostFlips) - flips - needed;
            if (spare < 0)
            {
                continue;
            }

            int net = needed == 0 ? 0 : -shape.Surplus(width),
                slack = isOpenEnded || shape.Mode.IsTwoBit() ? spare : spare / 2;
            var plan = shape.Mode.IsTwoBit()
                ? new SearchPlan(shape, 0, slack, IsOneWay: false, IsOpenEnded: true)
                : new SearchPlan(
                    shape,
                    Math.Min(net, 0) - slack,
                    Math.Max(net, 0) + slack,
                    IsOneWay: slack == 0,
                    isOpenEnded,
                    flips == 0 ? soundUntil ?? 0 : 0
                );
            if (_search.Run(bits, plan, flipCost, _trial.AsSpan(0, width.Pixels), width) is var (cost, found))
            {
                // Half as many pixels are priced on a subsampled line.
                int total = (shape.Mode.IsSubsampled() ? (2 * cost) - (found * flipCost) : cost) + (flips * flipCost);
                if (best is null || total < best.Value.Cost)
                {
                    best = new Repair(total, flips + found, shape.Mode);
                    _trial.CopyTo(_best, 0);
                }
            }
        }

        return best;
    }

    /// <summary>
    /// A bit is as sure as the least sure of the levels that the line decoder and the derandomizer made it from.
    /// </summary>
    private static (int First, short[] Costs) SurenessOf(LineStore store, int index, SoftBits soft, int flipCost)
    {
        ReceivedLine line = store.Lines[index];
        ReadOnlySpan<int> taps = (store.Wiring.IsDifferential, store.Wiring.IsRandomized) switch
        {
            (true, true) => [0, 1, 14, 16],
            (true, false) => [0, 1],
            (false, true) => [0, 14, 15],
            _ => [0],
        };
        var added = new short[line.Length + Syntax.LongestCode];
        for (int bit = 0; bit < added.Length; bit++)
        {
            int least = byte.MaxValue;
            foreach (int tap in taps)
            {
                least = Math.Min(least, soft[line.Position + bit - tap]);
            }

            // In Gaussian noise a level of the usual size is about three times as sure, in nats, as a bit of unknown level.
            added[bit] = (short)Math.Min(short.MaxValue, (3 * flipCost * least / SoftBits.Usual) - flipCost);
        }

        return (line.Offset, added);
    }

    /// <summary>The flips among the codes that a reading's length needs.</summary>
    private static int Needed(LineShape shape, LineWidth width, bool isOpenEnded)
    {
        int surplus = shape.Surplus(width);
        return isOpenEnded && surplus >= 0 ? 0
            : shape.Mode.IsTwoBit() && surplus != 0 ? MostFlips + 1
            : Math.Abs(surplus);
    }

    private void ListReadings(BitSpan bits, LineShape received, int fill, LineWidth width, bool isThorough)
    {
        _readings.Clear();
        _readings.Add((received, 0));
        _readings.Add((received with { Mode = received.Mode ^ LineMode.Subsampled }, 1));
        _readings.Add((received with { Mode = received.Mode ^ LineMode.TwoBit }, 1));
        if (isThorough && !received.Mode.IsTwoBit())
        {
            _readings.Add((received with { Mode = received.Mode ^ LineMode.Coarse }, 1));
        }

        // Fill bits that became zeros: the terminator is a later zero.
        LineShape later = received;
        for (
            int flips = 1;
            flips <= 3 && bits.SkipOnes(later.Start, later.End) is int zero && zero + 1 < later.End;
            flips++
        )
        {
            later = later with { Start = zero + 1, Ones = later.Ones - (zero - later.Start) };
            _readings.Add((later, flips));
        }

        // The terminator became a one: the codes began inside what looked like fill, as far back as the count asks.
        if (fill > 0)
        {
            int back = Math.Clamp(-received.Surplus(width) - (received.Mode.IsTwoBit() ? 1 : 0), 0, fill - 1);
            _readings.Add((received with { Start = received.Start - 1 - back, Ones = received.Ones + back }, 1));
        }
    }
}
