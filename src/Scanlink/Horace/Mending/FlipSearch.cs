using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>What a search may assume and try.</summary>
/// <param name="Shape">The line, as it is to be read.</param>
/// <param name="FewestNet">The lowest number of codes that flips may have added, negative for taken away.</param>
/// <param name="MostNet">The highest; on a two-bit line, the most flips.</param>
/// <param name="IsOneWay">Whether flips may only move the count away from the one received.</param>
/// <param name="IsOpenEnded">Whether anything at all may be left over after the last code.</param>
/// <param name="FirstPixel">The first pixel whose code may be flipped.</param>
internal readonly record struct SearchPlan(
    LineShape Shape,
    int FewestNet,
    int MostNet,
    bool IsOneWay,
    bool IsOpenEnded,
    int FirstPixel = 0
);

/// <summary>
/// Finds the bit flips that make a line likeliest, given a guess at it. Turning a zero into a one splits an entropy code
/// and the reverse joins two, so paths are grouped by the codes that they have gained, and the best few of each go on.
/// </summary>
internal sealed unsafe class FlipSearch(LineCosts costs)
{
    private const int MostGroups = 12,
        Beam = 4,
        Slots = MostGroups * Beam;

    /// <summary>How far a path may fall behind the best of its group, and still be worth following.</summary>
    private const int Margin = 6 * LineCosts.Nat;

    /// <summary>A group that trails by this much has missed an error, and no flip from it can catch up.</summary>
    private const int Hopeless = 30 * LineCosts.Nat;

    private static readonly byte[] Codes = [.. Enumerable.Range(0, 64).Select(i => Kernel.CodeOf(i / 8, i % 8))];

    private readonly (byte Value, byte Parent)[] _history = new (byte, byte)[Syntax.MaxWidth * Slots];
    private readonly byte[]?[] _steps = new byte[8][];

    /// <summary>How the encoder starts its lines; it is the same for a whole stream.</summary>
    public HoraceDialect Dialect { get; set; } = HoraceDialect.Standard;

    /// <summary>What each bit adds to the cost of a flip, from a place in the page's store on; null for hard bits.</summary>
    public (int First, short[] Costs)? Sureness { get; set; }

    /// <summary>
    /// Writes the best line into <paramref name="pixels"/> and gives its cost and flips; null if no path ends where it
    /// must.
    /// </summary>
    public (int Cost, int Flips)? Run(BitSpan bits, SearchPlan plan, int flipCost, Span<byte> pixels, LineWidth width)
    {
        LineMode mode = plan.Shape.Mode;
        int samples = width.Codes(mode),
            step = mode.IsSubsampled() ? 2 : 1,
            groups = plan.MostNet - plan.FewestNet + 1,
            home = -plan.FewestNet;
        ArgumentOutOfRangeException.ThrowIfGreaterThan(groups, MostGroups);
        Group* both = stackalloc Group[2 * MostGroups];
        Group* current = both,
            next = both + MostGroups;
        current[home].Count = 1;
        current[home].Paths[0] = new Path
        {
            Position = plan.Shape.Start,
            Value = (byte)Dialect.StartValue,
            Code = (byte)(Dialect.StartCode - 1),
        };
        fixed (short* sureness = Sureness?.Costs)
        fixed (
            byte* codes = Codes,
                steps =
                    _steps[(int)mode] ??= [
                        .. Enumerable
                            .Range(0, 128 * 8)
                            .Select(i =>
                                (byte)Kernel.Step(Kernel.Jumps(mode, Dialect), i / 8, i % Kernel.Jumps(mode).Length)
                            ),
                    ]
        )
        {
            for (int i = 0, least = 0; i < samples; i++)
            {
                var pixel = new Step(
                    costs.At(Math.Min(i * step, pixels.Length - 1), step),
                    codes,
                    steps,
                    flipCost,
                    plan.Shape.End,
                    sureness is null ? null : sureness - Sureness!.Value.First
                );
                for (int group = 0; group < groups; group++)
                {
                    next[group].Clear();
                }

                // Paths without a new flip go first, since they set the bar that most of the others fail.
                for (int group = 0; group < groups; group++)
                {
                    if (
                        !plan.IsOneWay
                        || group != home
                        || groups == 1
                        || current[group].Paths[0].Cost < least + Hopeless
                    )
                    {
                        pixel.Continue(bits, mode, current + group, group * Beam, next + group);
                    }
                }

                for (int group = 0; group < groups && i * step >= plan.FirstPixel; group++)
                {
                    if (current[group].Count > 0 && current[group].Paths[0].Cost < least + Hopeless)
                    {
                        Group* gained =
                            group + 1 < groups && (!plan.IsOneWay || group >= home) ? next + group + 1 : null;
                        pixel.Flip(
                            bits,
                            mode,
                            current + group,
                            group * Beam,
                            gained,
                            group > 0 && (!plan.IsOneWay || group <= home) ? next + group - 1 : null
                        );
                    }
                }

                least = Record(next, groups, _history.AsSpan(i * groups * Beam, groups * Beam));
                Group* spent = current;
                current = next;
                next = spent;
            }
        }

        return Finish(bits, plan, current, groups, 2 * flipCost, pixels, samples);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Record(Group* paths, int groups, Span<(byte, byte)> history)
    {
        int least = int.MaxValue / 2;
        for (int group = 0; group < groups; group++)
        {
            for (int i = 0; i < paths[group].Count; i++)
            {
                history[(group * Beam) + i] = (paths[group].Paths[i].Value, paths[group].Paths[i].Parent);
                least = Math.Min(least, paths[group].Paths[i].Cost);
            }
        }

        return least;
    }

    private (int Cost, int Flips)? Finish(
        BitSpan bits,
        SearchPlan plan,
        Group* last,
        int groups,
        int fillCost,
        Span<byte> pixels,
        int samples
    )
    {
        int best = -1,
            least = int.MaxValue,
            end = plan.Shape.End;
        for (int slot = 0; slot < groups * Beam; slot++)
        {
            Path path = last[slot / Beam].Paths[slot % Beam];
            if (slot % Beam < last[slot / Beam].Count && (plan.IsOpenEnded || bits.SkipOnes(path.Position, end) == end))
            {
                int cost = path.Cost + (plan.IsOpenEnded || path.Position == end ? 0 : fillCost);
                (best, least) = cost < least ? (slot, cost) : (best, least);
            }
        }

        if (best < 0)
        {
            return null;
        }

        int flips = last[best / Beam].Paths[best % Beam].Flips,
            step = plan.Shape.Mode.IsSubsampled() ? 2 : 1;
        for (int i = samples - 1; i >= 0; i--)
        {
            (byte value, best) = _history[(i * groups * Beam) + best];
            Span<byte> rest = pixels[Math.Min(i * step, pixels.Length)..];
            rest[..(i == samples - 1 ? rest.Length : Math.Min(step, rest.Length))].Fill(Kernel.ToEightBits(value));
        }

        return (least, flips);
    }

    private struct Path
    {
        public int Cost,
            Position;
        public byte Value,
            Code,
            Flips,
            Parent;
    }

    [InlineArray(Beam)]
    private struct Paths
    {
        private Path _first;
    }

    /// <summary>The paths that have gained the same number of codes, in order of cost.</summary>
    private struct Group
    {
        public Paths Paths;
        public int Count;

        /// <summary>The cost that a new path must stay under.</summary>
        public int Bar;

        public void Clear() => (Count, Bar) = (0, int.MaxValue);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Insert(int cost, int position, int value, int code, int flips, int parent)
        {
            Path* paths = (Path*)Unsafe.AsPointer(ref Paths);
            int count = Count,
                free = 0;
            while (
                free < count
                && ((paths[free].Value ^ value) | (paths[free].Code ^ code) | (paths[free].Position ^ position)) != 0
            )
            {
                free++;
            }

            if (free < count && paths[free].Cost <= cost)
            {
                return;
            }

            count = Math.Min(Beam, Math.Max(count, free + 1));
            for (free = Math.Min(free, Beam - 1); free > 0 && paths[free - 1].Cost > cost; free--)
            {
                paths[free] = paths[free - 1];
            }

            Path* path = paths + free;
            (path->Cost, path->Position, path->Value, path->Code, path->Flips, path->Parent) = (
                cost,
                position,
                (byte)value,
                (byte)code,
                (byte)Math.Min(flips, byte.MaxValue),
                (byte)parent
            );
            (Count, Bar) = (count, Math.Min(paths->Cost + Margin, count == Beam ? paths[Beam - 1].Cost : int.MaxValue));
        }
    }

    /// <summary>Extends paths by one pixel.</summary>
    private readonly struct Step(PixelCost pixel, byte* codes, byte* steps, int flipCost, int end, short* sureness)
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Continue(BitSpan bits, LineMode mode, Group* from, int slot, Group* to)
        {
            for (Path* path = (Path*)from, last = path + from->Count; path < last; path++, slot++)
            {
                ulong word = bits.Peek(path->Position);
                int length = mode.IsTwoBit() ? 2 : BitOperations.LeadingZeroCount(word) + 1;
                if (length <= Math.Min(Syntax.LongestCode, end - path->Position))
                {
                    Offer(
                        path,
                        slot,
                        to,
                        mode.IsTwoBit() ? (int)(word >> 62) : codes[(8 * path->Code) + length - 1],
                        length,
                        flipped: -1
                    );
                }
            }
        }

        /// <summary>Tries each flip in the next code. A group that is null may not be entered.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Flip(BitSpan bits, LineMode mode, Group* from, int slot, Group* gained, Group* lost)
        {
            int bar =
                Math.Max(gained is null ? 0 : gained->Bar, lost is null ? 0 : lost->Bar)
                - (sureness is null ? flipCost : 0);
            for (Path* path = (Path*)from, last = path + from->Count; path < last && path->Cost < bar; path++, slot++)
            {
                ulong word = bits.Peek(path->Position);
                int zeros = BitOperations.LeadingZeroCount(word),
                    room = Math.Min(Syntax.LongestCode, end - path->Position);
                for (
                    int choice = 0,
                        choices = mode.IsTwoBit()
                            ? room >= 2
                                ? 2
                                : 0
                            : Math.Min(zeros, room);
                    gained is not null && choice < choices;
                    choice++
                )
                {
                    Offer(
                        path,
                        slot,
                        gained,
                        mode.IsTwoBit() ? (int)(word >> 62) ^ (choice + 1) : codes[(8 * path->Code) + choice],
                        mode.IsTwoBit() ? 2 : choice + 1,
                        flipped: mode.IsTwoBit() ? 1 - choice : choice
                    );
                }

                if (
                    lost is not null
                    && !mode.IsTwoBit()
                    && zeros < room
                    && BitOperations.LeadingZeroCount(word ^ (1UL << (63 - zeros))) is int joined
                    && joined < room
                )
                {
                    Offer(path, slot, lost, codes[(8 * path->Code) + joined], joined + 1, flipped: zeros);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        private void Offer(Path* from, int slot, Group* to, int code, int length, int flipped)
        {
            int flips = flipped < 0 ? 0 : 1;
            int value = steps[(8 * from->Value) + code];
            int cost = from->Cost + (flips * flipCost) + pixel.Of(2 * from->Value, 2 * value);
            if (flipped >= 0 && sureness is not null)
            {
                cost += sureness[from->Position + flipped];
            }
            if (cost < to->Bar)
            {
                to->Insert(cost, from->Position + length, value, code, from->Flips + flips, slot);
            }
        }
    }
}
