using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Takes the <see cref="Trellis"/>'s paths on by a pixel. Values are kept doubled, to compare with 8-bit pixels. A
/// survivor is a state's value, with the L-code before the state's own in its high byte.
/// </summary>
internal sealed unsafe class TrellisStep(VectorLevel level)
{
    public const int Codes = 8;
    public const int Residues = 8;
    public const int States = Codes * Residues;

    private const int White = 2 * Kernel.White;
    private const int ValueMask = 0xFF;

    private readonly int _lanes = level == VectorLevel.Plain ? 1 : Vector<ushort>.Count;

    /// <summary>The cost of each state's path, and after them the least.</summary>
    private readonly AlignedBuffer _costs = new((States + 1) * Vector<byte>.Count);
    private readonly AlignedBuffer _paths = new(States * sizeof(Path));

    /// <summary>For each L-code, its price after each other.</summary>
    private readonly ushort[] _prices = new ushort[Codes * Codes];
    private LineMode _mode;

    /// <summary>A kind of jump. Clipping a value is the same as bounding its error by that at white or black.</summary>
    private interface IJump
    {
        static abstract Vector<short> Bound(Vector<short> target);

        static abstract Vector<short> Error(Vector<short> excess, Vector<short> jump, Vector<short> bound);

        static abstract Vector<short> Step(Vector<short> value, Vector<short> jump);
    }

    /// <summary>
    /// The residue before a jump. Every maximum jump leads to the same one whether it rises or falls.
    /// </summary>
    public static int ResidueBefore(int residue, int jump) => (residue - jump) & (Residues - 1);

    public void Price(LineMode mode, int lambda)
    {
        _mode = mode;
        for (int i = 0; i < _prices.Length; i++)
        {
            // A subsampled line's error is shown twice.
            _prices[i] = (ushort)(Kernel.SymbolOf(i % Codes, i / Codes) * lambda / (mode.IsSubsampled() ? 2 : 1));
        }
    }

    /// <summary>Starts a line in every lane.</summary>
    public void Begin()
    {
        var costs = new Span<ushort>(_costs.Pointer, (States + 1) * _lanes);
        costs.Fill(ushort.MaxValue);
        costs.Slice(Kernel.FirstCode * Residues * _lanes, _lanes).Clear();
        costs[(States * _lanes)..].Clear();
    }

    /// <summary>
    /// Takes the two pixels that each lane's next sample is shown at, and writes the next survivors after those given.
    /// </summary>
    public void Advance(byte* pixels, byte* secondPixels, ushort* survivors)
    {
        // The upper half of the scale is shown one higher than twice its value.
        if (level == VectorLevel.Plain)
        {
            int mean = (*pixels + *secondPixels + 1) / 2;
            AdvancePlain(mean - (mean >> 7), survivors);
            return;
        }

        Vector<ushort> sums = Vector.WidenLower(Vector.Load(pixels)) + Vector.WidenLower(Vector.Load(secondPixels));
        Vector<ushort> means = (sums + Vector<ushort>.One) >> 1;
        AdvanceVector(Vector.AsVectorInt16(means - (means >> 7)), (Vector<short>*)survivors);
    }

    /// <summary>The state in which a lane's best path ends.</summary>
    public int Cheapest(int lane)
    {
        ushort* costs = (ushort*)_costs.Pointer + lane;
        int state = 0;
        while (costs[state * _lanes] != costs[States * _lanes])
        {
            state++;
        }

        return state;
    }

    /// <summary>Finds the best path into each state of one L-code.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void Choose<TJump>(
        Path* paths,
        ushort* prices,
        int jumpSize,
        Vector<short>* target,
        Vector<ushort>* costs,
        Vector<short>* survivors
    )
        where TJump : struct, IJump
    {
        var jump = new Vector<short>((short)(2 * jumpSize));
        Vector<short> bound = TJump.Bound(*target);
        var price0 = new Vector<ushort>(prices[0]);
        var price1 = new Vector<ushort>(prices[1]);
        var price2 = new Vector<ushort>(prices[2]);
        var price3 = new Vector<ushort>(prices[3]);
        var price4 = new Vector<ushort>(prices[4]);
        var price5 = new Vector<ushort>(prices[5]);
        var price6 = new Vector<ushort>(prices[6]);
        var price7 = new Vector<ushort>(prices[7]);
        for (int residue = 0; residue < Residues; residue++)
        {
            Path* from = paths + ResidueBefore(residue, jumpSize);
            Vector<ushort> best = CostThrough<TJump>(from, 0, price0, jump, bound);
            Vector<short> chosen = from->Survivor;
            Offer<TJump>(from, 1, price1, jump, bound, ref best, ref chosen);
            Offer<TJump>(from, 2, price2, jump, bound, ref best, ref chosen);
            Offer<TJump>(from, 3, price3, jump, bound, ref best, ref chosen);
            Offer<TJump>(from, 4, price4, jump, bound, ref best, ref chosen);
            Offer<TJump>(from, 5, price5, jump, bound, ref best, ref chosen);
            Offer<TJump>(from, 6, price6, jump, bound, ref best, ref chosen);
            Offer<TJump>(from, 7, price7, jump, bound, ref best, ref chosen);
            Vector<short> value = chosen & new Vector<short>(ValueMask);
            survivors[residue] = (chosen ^ value) | TJump.Step(value, jump);
            costs[residue] = best;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Offer<TJump>(
        Path* from,
        nint previous,
        Vector<ushort> price,
        Vector<short> jump,
        Vector<short> bound,
        ref Vector<ushort> best,
        ref Vector<short> chosen
    )
        where TJump : struct, IJump
    {
        Vector<ushort> cost = CostThrough<TJump>(from, previous, price, jump, bound);
        best = Vector.Min(best, cost);
        chosen = Blend.Select(
            Vector.AsVectorInt16(Vector.Equals(best, cost)),
            from[previous * Residues].Survivor,
            chosen
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ushort> CostThrough<TJump>(
        Path* from,
        nint previous,
        Vector<ushort> price,
        Vector<short> jump,
        Vector<short> bound
    )
        where TJump : struct, IJump
    {
        Vector<short> error = TJump.Error(from[previous * Residues].Excess, jump, bound);
        return Vector.AddSaturate(
            Vector.AddSaturate(price, from[previous * Residues].Cost),
            Vector.AsVectorUInt16(error * error)
        );
    }

    private void AdvancePlain(int target, ushort* survivors)
    {
        ReadOnlySpan<sbyte> jumps = Kernel.Jumps(_mode);
        var costs = new Span<ushort>(_costs.Pointer, States + 1);
        Span<int> before = stackalloc int[States];
        for (int state = 0; state < States; state++)
        {
            before[state] = costs[state] - costs[States];
        }

        costs[States] = ushort.MaxValue;
        for (int state = 0; state < States; state++)
        {
            int code = state / Residues;
            int best = int.MaxValue;
            for (int previous = 0; previous < Codes; previous++)
            {
                int from = (previous * Residues) + ResidueBefore(state, jumps[code]);
                int value = 2 * Kernel.Step(jumps, (survivors[from] & ValueMask) / 2, code);
                int error = target - value;
                int cost = Math.Min(
                    before[from] + _prices[(code * Codes) + previous] + (error * error),
                    ushort.MaxValue
                );
                if (cost <= best)
                {
                    best = cost;
                    survivors[States + state] = (ushort)(value | (previous << 8));
                }
            }

            costs[state] = (ushort)best;
            costs[States] = Math.Min(costs[States], costs[state]);
        }
    }

    private void AdvanceVector(Vector<short> target, Vector<short>* survivors)
    {
        var costs = (Vector<ushort>*)_costs.Pointer;
        var paths = (Path*)_paths.Pointer;
        Vector<ushort> least = costs[States];
        Vector<short> code = Vector<short>.Zero;
        for (nint first = 0; first < States; first += Residues)
        {
            Path* path = paths + first;
            for (nint state = first; state < first + Residues; state++, path++)
            {
                Vector<short> value = survivors[state] & new Vector<short>(ValueMask);
                path->Cost = costs[state] - least;
                path->Excess = value - target;
                path->Survivor = value | code;
            }

            code += new Vector<short>(1 << 8);
        }

        ChooseAll(&target, costs, survivors + States);
        least = Vector<ushort>.AllBitsSet;
        for (Vector<ushort>* cost = costs; cost < costs + States; cost += 4)
        {
            least = Vector.Min(least, Vector.Min(Vector.Min(cost[0], cost[1]), Vector.Min(cost[2], cost[3])));
        }

        costs[States] = least;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void ChooseAll(Vector<short>* target, Vector<ushort>* costs, Vector<short>* survivors)
    {
        ReadOnlySpan<sbyte> jumps = Kernel.Jumps(_mode);
        var paths = (Path*)_paths.Pointer;
        fixed (ushort* allPrices = _prices)
        {
            for (int code = 0; code < Codes; code++, costs += Residues, survivors += Residues)
            {
                ushort* prices = allPrices + (code * Codes);
                if (code == Kernel.MaximumJump)
                {
                    Choose<Maximum>(paths, prices, jumps[code], target, costs, survivors);
                }
                else if (jumps[code] > 0)
                {
                    Choose<Rise>(paths, prices, jumps[code], target, costs, survivors);
                }
                else if (jumps[code] < 0)
                {
                    Choose<Fall>(paths, prices, jumps[code], target, costs, survivors);
                }
                else
                {
                    Choose<None>(paths, prices, jumps[code], target, costs, survivors);
                }
            }
        }
    }

    /// <summary>What a state offers to those after it.</summary>
    private struct Path
    {
        /// <summary>Over that of the best path, so that costs stay within 16 bits.</summary>
        public Vector<ushort> Cost;

        /// <summary>Its value less the next pixel.</summary>
        public Vector<short> Excess;

        /// <summary>Its value, under its L-code.</summary>
        public Vector<short> Survivor;
    }

    private readonly struct None : IJump
    {
        public static Vector<short> Bound(Vector<short> target) => default;

        public static Vector<short> Error(Vector<short> excess, Vector<short> jump, Vector<short> bound) => excess;

        public static Vector<short> Step(Vector<short> value, Vector<short> jump) => value;
    }

    private readonly struct Rise : IJump
    {
        public static Vector<short> Bound(Vector<short> target) => new Vector<short>(White) - target;

        public static Vector<short> Error(Vector<short> excess, Vector<short> jump, Vector<short> bound) =>
            Vector.Min(jump + excess, bound);

        public static Vector<short> Step(Vector<short> value, Vector<short> jump) =>
            Vector.Min(value + jump, new Vector<short>(White));
    }

    private readonly struct Fall : IJump
    {
        public static Vector<short> Bound(Vector<short> target) => -target;

        public static Vector<short> Error(Vector<short> excess, Vector<short> jump, Vector<short> bound) =>
            Vector.Max(jump + excess, bound);

        public static Vector<short> Step(Vector<short> value, Vector<short> jump) =>
            Vector.Max(value + jump, Vector<short>.Zero);
    }

    /// <summary>It goes towards the other half of the scale, and so never clips.</summary>
    private readonly struct Maximum : IJump
    {
        /// <summary>The excess from which a value is in the upper half, less one.</summary>
        public static Vector<short> Bound(Vector<short> target) =>
            new Vector<short>((2 * Kernel.UpperHalf) - 1) - target;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<short> Error(Vector<short> excess, Vector<short> jump, Vector<short> bound) =>
            Jump(excess, jump, Vector.GreaterThan(excess, bound));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Vector<short> Step(Vector<short> value, Vector<short> jump) =>
            Jump(value, jump, Vector.GreaterThan(value, new Vector<short>((2 * Kernel.UpperHalf) - 1)));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private static Vector<short> Jump(Vector<short> value, Vector<short> jump, Vector<short> isUpper) =>
            value + (jump ^ isUpper) - isUpper;
    }
}
