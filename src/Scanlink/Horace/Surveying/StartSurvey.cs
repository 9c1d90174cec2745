using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Tells the state that an encoder starts its lines in, and its two-bit codes, by how plausible the picture is. A wrong
/// reading shifts each line by a level of its own, and steps past black and white where no encoder would.
/// </summary>
internal sealed class StartSurvey
{
    /// <summary>The lines of a first look, which is all that a stream in our own reading pays for.</summary>
    private const int Glance = 64;

    private static readonly int[] LikelyValues = [0, 64, 63, 127, 32, 16, 8, 96];

    private readonly List<(LineMode Mode, Lazy<byte[]> Symbols, bool FollowsOn)> _lines = [];
    private readonly int _pixels;

    public StartSurvey(byte[] bytes, List<SurveyedLine> lines, LineWidth width, bool hasTails)
    {
        var bits = new BitSpan(bytes);
        _pixels = Math.Min(width.FullCodes, 2 * width.SubsampledCodes);
        int last = int.MinValue / 2;
        foreach (var (index, line) in lines.Index())
        {
            int surplus = line.Shape.Surplus(width);
            if (
                surplus == 0
                || (surplus > 0 && !line.Shape.OpensWithFill(bits) && (hasTails || line.Shape.Fits(bits, width)))
            )
            {
                _lines.Add(
                    (
                        line.Format.Mode,
                        new(() => Symbols(new BitSpan(bytes), line.Shape, width.Codes(line.Format.Mode))),
                        index - last <= 3
                    )
                );
                last = index;
            }
        }
    }

    public HoraceDialect Judge(HoraceDialect ours, Func<HoraceDialect, HoraceDialect> force)
    {
        if (_lines.Count < Glance / 2 || !IsInDoubt(ours, force))
        {
            return ours;
        }

        HoraceDialect found = Search(ours, force);
        if (found.StartValue != ours.StartValue && !EndsWaste(found))
        {
            return Search(ours, each => force(each with { StartValue = ours.StartValue }));
        }

        return found;
    }

    /// <summary>
    /// Whether lines that start from 0 keep stepping past the scale, and others do not. Clipping can make any picture
    /// smoother, so smoothness alone does not prove a start value.
    /// </summary>
    private bool EndsWaste(HoraceDialect other)
    {
        var row = new byte[_pixels & ~1];
        int Wasteful(HoraceDialect dialect) =>
            _lines.Count(line => Draw(dialect, line.Mode, line.Symbols.Value, row) > 0);
        int Clipped(HoraceDialect dialect) =>
            _lines.Sum(line =>
            {
                Draw(dialect, line.Mode, line.Symbols.Value, row);
                return row.AsSpan().Count((byte)0) + row.AsSpan().Count((byte)Kernel.White);
            });
        if (Clipped(other) > Clipped(other with { StartValue = 0 }) + (_lines.Count * row.Length / 10))
        {
            return false;
        }
        return Wasteful(other with { StartValue = 0 }) >= 8 + (_lines.Count / 50) + (4 * Wasteful(other));
    }

    private HoraceDialect Search(HoraceDialect ours, Func<HoraceDialect, HoraceDialect> force)
    {
        HoraceDialect best = ours;
        for (int round = 0; round < 2; round++)
        {
            best = Cheapest([best, best with { SwapsTwoBitCodes = !best.SwapsTwoBitCodes }], force, 2 * Glance);
            best = Cheapest(
                from value in LikelyValues.Prepend(best.StartValue)
                from code in Enumerable.Range(1, 8).Prepend(best.StartCode)
                select best with
                {
                    StartValue = value,
                    StartCode = code,
                },
                force,
                2 * Glance
            );
            best = Cheapest(
                Enumerable.Range(0, Kernel.White + 1).Select(value => best with { StartValue = value }),
                force,
                2 * Glance
            );
        }

        best = Cheapest(
            Enumerable.Range(1, 8).Prepend(ours.StartCode).Select(code => best with { StartCode = code }),
            force,
            _lines.Count
        );

        // Neighbouring values differ only where a maximum jump turns round, so all the lines are needed.
        IEnumerable<int> near = Enumerable
            .Range(best.StartValue - 6, 13)
            .Where(value => value is >= 0 and <= Kernel.White);
        best = Cheapest(
            LikelyValues.Concat(near).Select(value => best with { StartValue = value }),
            force,
            _lines.Count,
            margin: 0.003
        );

        if (!IsBetter(best, ours, isClearly: true))
        {
            return ours;
        }

        // Each departure must earn its place, though less is asked once the encoder is known to differ.
        Func<HoraceDialect, HoraceDialect>[] returns =
        [
            each => each with { StartValue = ours.StartValue },
            each => each with { StartCode = ours.StartCode },
            each => each with { SwapsTwoBitCodes = ours.SwapsTwoBitCodes },
        ];
        return returns.Aggregate(best, (other, back) =>
            IsBetter(other, back(other), isClearly: false) ? other : back(other)
        );
    }

    /// <summary>Whether lines are about as like their neighbours after so many pixels as before.</summary>
    public bool GoesOnAfter(int pixels)
    {
        double before = Costs(HoraceDialect.Standard, Glance, pixels, countsWaste: false).Sum();
        double after = Costs(HoraceDialect.Standard, Glance, _pixels, countsWaste: false).Sum() - before;
        return after / (_pixels - pixels) <= (1.4 * before / pixels) + Glance;
    }

    private static byte[] Symbols(BitSpan bits, LineShape shape, int count)
    {
        var symbols = new byte[count];
        for (int i = 0, at = shape.Start; i < count; i++)
        {
            int zeros = BitOperations.LeadingZeroCount(bits.Peek(at));
            symbols[i] = (byte)(shape.Mode.IsTwoBit() ? bits.Read(at, 2) : Math.Min(zeros, Syntax.LongestCode - 1));
            at += shape.Mode.IsTwoBit() ? 2 : zeros + 1;
        }

        return symbols;
    }

    private bool IsInDoubt(HoraceDialect ours, Func<HoraceDialect, HoraceDialect> force)
    {
        // Every other L-code has the row of table 2-2 of one of these, or nearly.
        HoraceDialect[] probes =
        [
            ours with
            {
                SwapsTwoBitCodes = !ours.SwapsTwoBitCodes,
            },
            .. Enumerable.Range(1, 7).Select(code => ours with { StartCode = code }),
            .. ((int[])[8, 16, 32, 64, 96, 127]).Select(value => ours with { StartValue = value }),
            ours with
            {
                StartCode = 1,
                StartValue = 64,
            },
        ];
        long own = Costs(ours, Glance, Glance).Sum();
        return probes.Select(force).Any(probe => probe != ours && Costs(probe, Glance, Glance).Sum() < 0.97 * own);
    }

    private HoraceDialect Cheapest(
        IEnumerable<HoraceDialect> candidates,
        Func<HoraceDialect, HoraceDialect> force,
        int lines,
        double margin = 0
    )
    {
        var priced = candidates
            .Select(force)
            .Distinct()
            .Select(each => (Dialect: each, Cost: Costs(each, lines, 512).Sum()))
            .ToList();
        long least = priced.Min(each => each.Cost);
        return priced.First(each => each.Cost <= least * (1 + margin)).Dialect;
    }

    /// <summary>Whether one reading is better than a plainer: in all, and on line after line.</summary>
    private bool IsBetter(HoraceDialect other, HoraceDialect plainer, bool isClearly)
    {
        long[] theirs = Costs(other, _lines.Count, _pixels, countsWaste: !isClearly);
        long[] ours = Costs(plainer, _lines.Count, _pixels, countsWaste: !isClearly);
        int wins = theirs.Zip(ours).Count(pair => 1.5 * (pair.First + _pixels) < pair.Second);
        int losses = theirs.Zip(ours).Count(pair => 1.5 * (pair.Second + _pixels) < pair.First);
        if (isClearly)
        {
            // A blank picture has nothing to judge by, and one that is rough in every reading is no camera's.
            bool isPicture = ours.Order().ElementAt(ours.Length / 2) > _pixels / 8 && theirs.Average() < 6 * _pixels;
            return isPicture && theirs.Sum() < 0.95 * ours.Sum() && wins >= 8 + (4 * losses);
        }

        return theirs.Sum() < ours.Sum() && wins >= 4 + (2 * losses);
    }

    /// <summary>For each of some lines, taken in runs from all over, how unlike the lines before it is.</summary>
    private long[] Costs(HoraceDialect dialect, int count, int mostPixels, bool countsWaste = true)
    {
        const int Run = 8;
        count = Math.Min(count, _lines.Count);
        int pixels = Math.Min(_pixels, mostPixels) & ~1;
        var costs = new long[count];
        var row = new byte[pixels];
        var above = new byte[pixels];
        var further = new byte[pixels];
        for (int i = 0, last = -2, run = 0; i < count; i++)
        {
            int index = (int)((long)i / Run * Run * _lines.Count / count) + (i % Run);
            var (mode, symbols, followsOn) = _lines[Math.Min(index, _lines.Count - 1)];
            byte[] oldest = further;
            further = above;
            above = row;
            row = oldest;
            int waste = Draw(dialect, mode, symbols.Value, row);
            costs[i] = countsWaste ? waste : 0;
            run = followsOn && index == last + 1 ? run + 1 : 0;

            // Lines may differ in turn by design, as in a test card or between fields.
            costs[i] += run < 2 ? 0 : Math.Min(Distance(row, above), Distance(row, further));

            last = index;
        }

        return costs;
    }

    private static int Distance(byte[] row, byte[] other)
    {
        int sum = 0;
        for (int x = 0; x < row.Length; x++)
        {
            sum += Math.Abs(row[x] - other[x]);
        }

        return sum;
    }

    /// <summary>
    /// Decodes a line, and gives the cost of the jumps that end well past the scale, where a shorter code would do.
    /// </summary>
    private static int Draw(HoraceDialect dialect, LineMode mode, byte[] symbols, Span<byte> row)
    {
        const int WasteCost = 8;
        ReadOnlySpan<sbyte> jumps = Kernel.Jumps(mode, dialect);
        int step = mode.IsSubsampled() ? 2 : 1;
        int value = dialect.StartValue;
        int code = dialect.StartCode - 1;
        int waste = 0;
        for (int i = 0; step * i < row.Length; i++)
        {
            bool isDear = !mode.IsTwoBit() && symbols[i] > Kernel.SymbolOf(code, 0);
            code = mode.IsTwoBit() ? symbols[i] : Kernel.CodeOf(code, symbols[i]);
            int next = Kernel.Step(jumps, value, code);
            if (next is 0 or Kernel.White && code != Kernel.MaximumJump && isDear)
            {
                waste += Math.Max(0, Math.Abs(jumps[code]) - (3 * Math.Abs(next - value)));
            }

            value = next;
            row[step * i] = (byte)value;
            row[(step * i) + step - 1] = (byte)value;
        }

        return WasteCost * waste;
    }
}
