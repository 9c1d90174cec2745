using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>What a search may assume and try.</summary>
/// <param name="Shape">The line, as it is to be read.</param>
/// <param name="FewestNet">The lowest number of codes that flips may have taken away or added, negative for away.</param>
/// <param name="MostNet">The highest; on a two-bit line, the most flips.</param>
/// <param name="IsOneWay">Whether flips may only move the count away from the one received.</param>
/// <param name="FillCost">The cost of leaving ones over after the last code.</param>
/// <param name="IsOpenEnded">Whether anything at all may be left over.</param>
internal readonly record struct SearchPlan(LineShape Shape, int FewestNet, int MostNet, bool IsOneWay, int FillCost, bool IsOpenEnded);

/// <summary>
/// Finds the bit flips that make a line likeliest, given a guess at it. Turning a zero into a one splits an entropy code
/// and the reverse joins two, so paths are grouped by the codes that they have gained, and the best few of each go on.
/// </summary>
internal sealed class FlipSearch
{
    public const int MostGroups = 12;

    private const int Beam = 6, Slots = MostGroups * Beam;

    private readonly Path[] _current = new Path[Slots], _next = new Path[Slots];
    private readonly int[] _counts = new int[MostGroups], _nextCounts = new int[MostGroups];
    private readonly (byte Value, byte Parent)[] _history = new (byte, byte)[Syntax.MaxWidth * Slots];
    private readonly LineCosts _costs;

    public FlipSearch(LineCosts costs) => _costs = costs;

    /// <summary>Writes the best line into <paramref name="pixels"/> and gives its cost and flips; null if no path ends where it must.</summary>
    public (int Cost, int Flips)? Run(BitSpan bits, SearchPlan plan, int flipCost, Span<byte> pixels)
    {
        LineMode mode = plan.Shape.Mode;
        int samples = mode.Samples(pixels.Length), step = mode.IsSubsampled() ? 2 : 1, groups = plan.MostNet - plan.FewestNet + 1, home = -plan.FewestNet;
        Array.Clear(_counts);
        _counts[home] = 1;
        _current[home * Beam] = new Path { Position = plan.Shape.Start, Code = Kernel.FirstCode };
        for (int i = 0; i < samples; i++)
        {
            var pixel = new Step(_costs.At(i * step, step), Kernel.Jumps(mode), _next, _nextCounts);
            _nextCounts.AsSpan(0, groups).Clear();
            for (int group = 0; group < groups; group++)
            {
                bool maySplit = group + 1 < groups && (!plan.IsOneWay || group >= home), mayJoin = group > 0 && (!plan.IsOneWay || group <= home);
                for (int slot = group * Beam, end = slot + _counts[group]; slot < end; slot++)
                {
                    if (mode.IsTwoBit())
                    {
                        ExtendTwoBit(ref pixel, bits, plan.Shape.End, slot, maySplit, flipCost);
                    }
                    else
                    {
                        Extend(ref pixel, bits, plan.Shape.End, slot, maySplit, mayJoin, flipCost);
                    }
                }
            }

            Keep(i, groups, flipCost);
        }

        return Finish(bits, plan, groups, samples, pixels);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Extend(ref Step pixel, BitSpan bits, int end, int slot, bool maySplit, bool mayJoin, int flipCost)
    {
        Path path = _current[slot];
        ulong word = bits.Peek(path.Position);
        int zeros = BitOperations.LeadingZeroCount(word), group = slot / Beam, room = Math.Min(Syntax.LongestCode, end - path.Position);
        if (zeros < room)
        {
            pixel.Offer(path, slot, group, Kernel.CodeOf(path.Code, zeros), zeros + 1, 0);
        }

        for (int symbol = 0; maySplit && symbol < Math.Min(zeros, room); symbol++)
        {
            pixel.Offer(path, slot, group + 1, Kernel.CodeOf(path.Code, symbol), symbol + 1, flipCost);
        }

        if (mayJoin && zeros < room && BitOperations.LeadingZeroCount(word ^ (1UL << (63 - zeros))) is int joined && joined < room)
        {
            pixel.Offer(path, slot, group - 1, Kernel.CodeOf(path.Code, joined), joined + 1, flipCost);
        }
    }

    private void ExtendTwoBit(ref Step pixel, BitSpan bits, int end, int slot, bool mayFlip, int flipCost)
    {
        Path path = _current[slot];
        for (int flip = 0; path.Position + 2 <= end && flip < (mayFlip ? 3 : 1); flip++)
        {
            pixel.Offer(path, slot, (slot / Beam) + Math.Min(flip, 1), bits.Read(path.Position, 2) ^ flip, 2, flip == 0 ? 0 : flipCost);
        }
    }

    /// <summary>Makes the new paths current, less those that are so far behind their group's best that they never catch up.</summary>
    private void Keep(int sample, int groups, int flipCost)
    {
        for (int group = 0; group < groups; group++)
        {
            int first = group * Beam, count = _nextCounts[group];
            while (count > 1 && _next[first + count - 1].Cost > _next[first].Cost + (5 * flipCost / 2))
            {
                count--;
            }

            _counts[group] = count;
            for (int slot = first; slot < first + count; slot++)
            {
                _current[slot] = _next[slot];
                _history[(sample * groups * Beam) + slot] = (_next[slot].Value, _next[slot].Parent);
            }
        }
    }

    private (int Cost, int Flips)? Finish(BitSpan bits, SearchPlan plan, int groups, int samples, Span<byte> pixels)
    {
        int best = -1, least = int.MaxValue, end = plan.Shape.End;
        for (int slot = 0; slot < groups * Beam; slot++)
        {
            Path path = _current[slot];
            if (slot % Beam < _counts[slot / Beam] && (plan.IsOpenEnded || path.Position == end || bits.SkipOnes(path.Position, end) == end))
            {
                int cost = path.Cost + (plan.IsOpenEnded || path.Position == end ? 0 : plan.FillCost);
                (best, least) = cost < least ? (slot, cost) : (best, least);
            }
        }

        if (best < 0)
        {
            return null;
        }

        int flips = _current[best].Flips, step = plan.Shape.Mode.IsSubsampled() ? 2 : 1;
        for (int i = samples - 1; i >= 0; i--)
        {
            (byte value, best) = _history[(i * groups * Beam) + best];
            pixels[i * step] = pixels[Math.Min((i * step) + step, pixels.Length) - 1] = Kernel.ToEightBits(value);
        }

        return (least, flips);
    }

    private struct Path
    {
        public int Cost, Position;
        public byte Value, Code, Flips, Parent;
    }

    /// <summary>The paths that reach one pixel, each group's in order of cost.</summary>
    private readonly ref struct Step(PixelCost pixel, ReadOnlySpan<sbyte> jumps, Span<Path> paths, Span<int> counts)
    {
        private readonly ReadOnlySpan<sbyte> _jumps = jumps;
        private readonly Span<Path> _paths = paths;
        private readonly Span<int> _counts = counts;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Offer(Path from, int parent, int group, int code, int length, int flipCost)
        {
            int value = Kernel.Step(_jumps, from.Value, code), cost = from.Cost + flipCost + pixel.Of(2 * from.Value, 2 * value);
            if (_counts[group] < Beam || cost < _paths[(group * Beam) + Beam - 1].Cost)
            {
                Insert(group, new Path
                {
                    Cost = cost,
                    Position = from.Position + length,
                    Value = (byte)value,
                    Code = (byte)code,
                    Flips = (byte)Math.Min(from.Flips + Math.Sign(flipCost), byte.MaxValue),
                    Parent = (byte)parent,
                });
            }
        }

        private void Insert(int group, Path path)
        {
            Span<Path> paths = _paths.Slice(group * Beam, Beam);
            int count = _counts[group], free = 0;
            while (free < count && (paths[free].Value != path.Value || paths[free].Code != path.Code || paths[free].Position != path.Position))
            {
                free++;
            }

            if (free < count && paths[free].Cost <= path.Cost)
            {
                return;
            }

            _counts[group] = Math.Min(Beam, Math.Max(count, free + 1));
            for (free = Math.Min(free, Beam - 1); free > 0 && paths[free - 1].Cost > path.Cost; free--)
            {
                paths[free] = paths[free - 1];
            }

            paths[free] = path;
        }
    }
}
