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
    private const int Codes = 8, Residues = 4, States = Codes * Residues;

    /// <summary>An error counts as its square up to here and in proportion after, which keeps costs in 16 bits.</summary>
    private const int SquaredUpTo = 128;

    /// <summary>Values are kept doubled, to compare with 8-bit pixels; a survivor is one, with the previous L-code in its high byte.</summary>
    private const int White = 2 * Kernel.White, ValueMask = 0xFF;

    private readonly int _lanes = level == VectorLevel.Plain ? 1 : Vector<ushort>.Count;
    private readonly AlignedBuffer _survivors = new((width + 1) * States * Vector<byte>.Count);
    private readonly AlignedBuffer _targets = new(width * Vector<byte>.Count);
    private readonly AlignedBuffer _costs = new(2 * States * Vector<byte>.Count);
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
        ushort* costs = (ushort*)_costs.Pointer, next = costs + size, survivors = (ushort*)_survivors.Pointer;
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
                    StepVector(Vector.Load(target), jumps, prices, (Vector<ushort>*)costs, (Vector<ushort>*)next, (Vector<ushort>*)survivors);
                }
            }
        }

        return costs;
    }

    private static void StepPlain(int target, ReadOnlySpan<sbyte> jumps, ushort* prices, ushort* costs, ushort* next, ushort* survivors)
    {
        int least = ushort.MaxValue;
        for (int state = 0; state < States; state++)
        {
            int code = state / Residues, best = int.MaxValue;
            for (int previous = 0; previous < Codes; previous++)
            {
                int from = (previous * Residues) + ResidueBefore(state, jumps[code]);
                int value = 2 * Kernel.Step(jumps, (survivors[from] & ValueMask) / 2, code), error = Math.Abs(target - value);
                int cost = Math.Min(costs[from] + prices[(code * Codes) + previous] + (error * Math.Min(error, SquaredUpTo)), ushort.MaxValue);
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
    private static void StepVector(Vector<ushort> target, ReadOnlySpan<sbyte> jumps, ushort* prices, Vector<ushort>* costs, Vector<ushort>* next, Vector<ushort>* survivors)
    {
        Vector<ushort> least = Vector<ushort>.AllBitsSet;
        Vector<short> wanted = Vector.AsVectorInt16(target);
        for (int state = 0; state < States; state++)
        {
            int code = state / Residues;
            nint from = ResidueBefore(state, jumps[code]);
            Vector<short> jump = new((short)(2 * jumps[code])), tag = Vector<short>.Zero, survivor = tag;
            Vector<ushort> best = Vector<ushort>.AllBitsSet;
            for (ushort* price = prices + (code * Codes); from < States; from += Residues, price++, tag += new Vector<short>(1 << 8))
            {
                Vector<short> value = Vector.AsVectorInt16(survivors[from]) & new Vector<short>(ValueMask);
                value = code == Kernel.MaximumJump
                    ? value + Vector.ConditionalSelect(Vector.LessThan(value, new Vector<short>(2 * Kernel.UpperHalf)), jump, -jump)
                    : Vector.Min(Vector.Max(value + jump, Vector<short>.Zero), new Vector<short>(White));
                Vector<short> error = Vector.Abs(wanted - value);
                Vector<ushort> cost = Vector.AddSaturate(
                    costs[from],
                    Vector.AsVectorUInt16(error * Vector.Min(error, new Vector<short>(SquaredUpTo))) + new Vector<ushort>(*price));
                best = Vector.Min(best, cost);
                survivor = Vector.ConditionalSelect(Vector.AsVectorInt16(Vector.Equals(best, cost)), value | tag, survivor);
            }

            survivors[States + state] = Vector.AsVectorUInt16(survivor);
            next[state] = best;
            least = Vector.Min(least, best);
        }

        for (int state = 0; state < States; state++)
        {
            costs[state] = next[state] - least;
        }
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
            int code = state / Residues, previous = x == 0 ? Kernel.FirstCode : survivors[(((x + 1) * States) + state) * _lanes] >> 8;
            symbols[x] = Kernel.SymbolOf(previous, code);
            state = (previous * Residues) + ResidueBefore(state, jumps[code]);
        }
    }
}
