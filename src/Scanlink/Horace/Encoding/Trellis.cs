using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Vectors;
using Plane = Scanlink.Media.Plane;

namespace Scanlink.Horace;

/// <summary>
/// Searches each line for the entropy codes with the least squared error plus lambda times bits. At every pixel it keeps
/// the best path for each L-code and each pixel value modulo <see cref="Residues"/>. Those states have fixed
/// predecessors, so there is nothing to sort and a vector lane takes a line.
/// </summary>
internal sealed unsafe class Trellis(int width, VectorLevel level)
{
    private const int Codes = 8,
        Residues = 8,
        States = Codes * Residues;

    /// <summary>Values are kept doubled, to compare with 8-bit pixels; a survivor is one, with the previous L-code in its high byte.</summary>
    private const int White = 2 * Kernel.White,
        ValueMask = 0xFF;

    private readonly int _lanes = level == VectorLevel.Plain ? 1 : Vector<ushort>.Count;
    private readonly AlignedBuffer _survivors = new((width + 1) * States * Vector<byte>.Count);
    private readonly AlignedBuffer _targets = new(width * Vector<byte>.Count);
    private readonly AlignedBuffer _costs = new(4 * States * Vector<byte>.Count);
    private readonly ushort[] _prices = new ushort[Codes * Codes];

    /// <summary>Codes every row in one entropy-coded mode. A bit costs as much as <paramref name="lambda"/> of squared 8-bit error.</summary>
    public void Search(Plane pixels, LineMode mode, int lambda, SymbolRows symbols)
    {
        ReadOnlySpan<sbyte> jumps = Kernel.Jumps(mode);
        int count = mode.Samples(width);
        for (int i = 0; i < _prices.Length; i++)
        {
            // A subsampled line's error is shown twice.
            _prices[i] = (ushort)(Kernel.SymbolOf(i % Codes, i / Codes) * lambda / (mode.IsSubsampled() ? 2 : 1));
        }

        for (int top = 0; top < pixels.Height; top += _lanes)
        {
            int rows = Math.Min(_lanes, pixels.Height - top);
            for (int lane = 0; lane < rows; lane++)
            {
                LoadTargets(pixels.Row(top + lane), mode, lane);
            }

            ushort* costs = Advance(count, jumps);
            for (int lane = 0; lane < rows; lane++)
            {
                TraceBack(costs, lane, jumps, symbols.Row(top + lane)[..count]);
            }
        }
    }

    /// <summary>The residue before a jump. Every maximum jump leads to the same one whether it rises or falls.</summary>
    private static int ResidueBefore(int residue, int jump) => (residue - jump) & (Residues - 1);

    private void LoadTargets(ReadOnlySpan<byte> pixels, LineMode mode, int lane)
    {
        ushort* target = (ushort*)_targets.Pointer + lane;
        for (int x = 0, step = mode.IsSubsampled() ? 2 : 1; x < pixels.Length; x += step, target += _lanes)
        {
            int wanted = (pixels[x] + pixels[Math.Min(x + step - 1, pixels.Length - 1)] + 1) / 2;

            // The upper half of the scale is shown one higher than twice its value.
            *target = (ushort)(wanted - (wanted >> 7));
        }
    }

    /// <summary>Steps through the line and returns the costs of the last states.</summary>
    private ushort* Advance(int count, ReadOnlySpan<sbyte> jumps)
    {
        int size = States * _lanes;
        ushort* costs = (ushort*)_costs.Pointer,
            next = costs + size,
            survivors = (ushort*)_survivors.Pointer;
        new Span<ushort>(costs, size).Fill(ushort.MaxValue);
        new Span<ushort>(costs + (Kernel.FirstCode * Residues * _lanes), _lanes).Clear();
        fixed (ushort* prices = _prices)
        {
            for (int x = 0; x < count; x++, survivors += size)
            {
                ushort* target = (ushort*)_targets.Pointer + (x * _lanes);
                if (level == VectorLevel.Plain)
                {
                    StepPlain(*target, jumps, prices, costs, next, survivors);
                }
                else
                {
                    StepVector(
                        Vector.Load(target),
                        jumps,
                        prices,
                        (Vector<ushort>*)costs,
                        (Vector<ushort>*)next,
                        (Vector<ushort>*)survivors
                    );
                }
            }
        }

        return costs;
    }

    private static void StepPlain(
        int target,
        ReadOnlySpan<sbyte> jumps,
        ushort* prices,
        ushort* costs,
        ushort* next,
        ushort* survivors
    )
    {
        int least = ushort.MaxValue;
        for (int state = 0; state < States; state++)
        {
            int code = state / Residues,
                best = int.MaxValue;
            for (int previous = 0; previous < Codes; previous++)
            {
                int from = (previous * Residues) + ResidueBefore(state, jumps[code]);
                int value = 2 * Kernel.Step(jumps, (survivors[from] & ValueMask) / 2, code),
                    error = target - value;
                int cost = Math.Min(costs[from] + prices[(code * Codes) + previous] + (error * error), ushort.MaxValue);
                if (cost <= best)
                {
                    best = cost;
                    survivors[States + state] = (ushort)(value | (previous << 8));
                }
            }

            next[state] = (ushort)best;
            least = Math.Min(least, best);
        }

        for (int state = 0; state < States; state++)
        {
            costs[state] = (ushort)(next[state] - least);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void StepVector(
        Vector<ushort> target,
        ReadOnlySpan<sbyte> jumps,
        ushort* prices,
        Vector<ushort>* costs,
        Vector<ushort>* next,
        Vector<ushort>* survivors
    )
    {
        // The work space after the next costs holds each state's value, and that value after a maximum jump.
        Vector<short>* values = (Vector<short>*)next + States,
            afterMaximum = values + States;
        Vector<short> maximum = new((short)(2 * jumps[Kernel.MaximumJump])),
            mask = new(ValueMask);
        for (int state = 0; state < States; state++)
        {
            Vector<short> value = values[state] = Vector.AsVectorInt16(survivors[state]) & mask;
            afterMaximum[state] =
                value
                + Vector.ConditionalSelect(
                    Vector.LessThan(value, new Vector<short>(2 * Kernel.UpperHalf)),
                    maximum,
                    -maximum
                );
        }

        Vector<ushort> least = Vector<ushort>.AllBitsSet;
        Vector<short> wanted = Vector.AsVectorInt16(target),
            atWhite = wanted - new Vector<short>(White);
        for (int state = 0; state < States; state++)
        {
            int code = state / Residues;
            nint from = ResidueBefore(state, jumps[code]);
            Vector<short>* before = (code == Kernel.MaximumJump ? afterMaximum : values) + from;
            Vector<short> jump = new((short)(code == Kernel.MaximumJump ? 0 : 2 * jumps[code])),
                aim = wanted - jump,
                chosen = default;
            Vector<ushort> best = Vector<ushort>.AllBitsSet;
            ushort* price = prices + (code * Codes);
            Vector<ushort>* cost = costs + from;
            Offer(0, before, cost, price, aim, atWhite, wanted, ref best, ref chosen);
            Offer(1, before, cost, price, aim, atWhite, wanted, ref best, ref chosen);
            Offer(2, before, cost, price, aim, atWhite, wanted, ref best, ref chosen);
            Offer(3, before, cost, price, aim, atWhite, wanted, ref best, ref chosen);
            Offer(4, before, cost, price, aim, atWhite, wanted, ref best, ref chosen);
            Offer(5, before, cost, price, aim, atWhite, wanted, ref best, ref chosen);
            Offer(6, before, cost, price, aim, atWhite, wanted, ref best, ref chosen);
            Offer(7, before, cost, price, aim, atWhite, wanted, ref best, ref chosen);
            Vector<short> stepped = Vector.Min(
                Vector.Max((chosen & mask) + jump, Vector<short>.Zero),
                new Vector<short>(White)
            );
            survivors[States + state] = Vector.AsVectorUInt16(Vector.AndNot(chosen, mask) | stepped);
            next[state] = best;
            least = Vector.Min(least, best);
        }

        for (int state = 0; state < States; state++)
        {
            costs[state] = next[state] - least;
        }
    }

    /// <summary>Weighs the path through one previous L-code. Clipping the value is the same as bounding its error by those at white and black.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Offer(
        int previous,
        Vector<short>* values,
        Vector<ushort>* costs,
        ushort* prices,
        Vector<short> aim,
        Vector<short> atWhite,
        Vector<short> atBlack,
        ref Vector<ushort> best,
        ref Vector<short> chosen
    )
    {
        Vector<short> value = values[previous * Residues],
            error = Vector.Min(Vector.Max(aim - value, atWhite), atBlack);
        Vector<ushort> cost = Vector.AddSaturate(
            Vector.AddSaturate(costs[previous * Residues], new Vector<ushort>(prices[previous])),
            Vector.AsVectorUInt16(error * error)
        );
        best = Vector.Min(best, cost);
        chosen = Vector.ConditionalSelect(
            Vector.AsVectorInt16(Vector.Equals(best, cost)),
            value | new Vector<short>((short)(previous << 8)),
            chosen
        );
    }

    private void TraceBack(ushort* costs, int lane, ReadOnlySpan<sbyte> jumps, Span<byte> symbols)
    {
        int state = 0;
        while (costs[(state * _lanes) + lane] != 0)
        {
            state++;
        }

        ushort* survivors = (ushort*)_survivors.Pointer + lane;
        for (int x = symbols.Length - 1; x >= 0; x--)
        {
            int code = state / Residues,
                previous = x == 0 ? Kernel.FirstCode : survivors[(((x + 1) * States) + state) * _lanes] >> 8;
            symbols[x] = Kernel.SymbolOf(previous, code);
            state = (previous * Residues) + ResidueBefore(state, jumps[code]);
        }
    }
}
