using System.Globalization;
using Scanlink.Media;
using static Scanlink.ScanlinkException;

namespace Scanlink.Horace;

/// <summary>Checks an encoder's options and makes the choices that they leave open.</summary>
internal static class Planner
{
    private const int MostSkip = 16,
        MostDataLines = 256,
        UsualDataLines = 10;

    public static EncodingPlan Plan(VideoFormat source, HoraceEncoderOptions options)
    {
        Check(options);
        Limits.CheckPicture(source.Width, source.Height);
        bool picturesAreFields =
            source.Height == options.Lines
            && source.Rate is { } rate
            && IsFieldRate(rate.Value)
            && Syntax.Widths.Contains(source.Width)
            && (options.Width ?? source.Width) == source.Width;
        if (picturesAreFields || source.Height < 2)
        {
            source = source with { Scan = Scan.Progressive };
        }

        var parameters = new HoraceParameters(options.Width ?? WidthFor(source.Width), options.Lines)
        {
            Skipping = options.Skipping is { Ratio: not 1 } skipping ? skipping : Skipping.None,
            IsInterlaced = options.Interlaced ?? source.Scan != Scan.Progressive,
            Stagger = options.Stagger,
            PacketBits = options.Data?.PacketBits ?? 0,
            HasTailCodes = options.Tails is not null,
            Aspect =
                options.Lines == Syntax.StandardLines ? PageAspect.Standard : NearestAspect(source.DisplayAspect.Value),
        };
        var plan = new EncodingPlan(source, options, parameters, FieldRateFor(source.Rate), picturesAreFields)
        {
            Ladder = Ladder(options.Fallback),
        };
        if (options.Rate is not null)
        {
            plan = plan with { Parameters = ChooseForRate(plan) };
        }

        plan = plan with { DataPlaces = DataPlaces(plan), Parameters = WithBufferAndFlags(plan) };
        RequireSetting(
            options.Stagger != Stagger.Field || plan.Parameters.SendsBothFields,
            "field stagger needs both fields: use interlaced scan, and skip whole frames or an odd number of fields"
        );
        RequireSetting(
            options.Rate is not null || !plan.Parameters.Skipping.IsVariable,
            "variable skipping needs a rate"
        );
        RequireRate(plan);
        return plan with { MayOverflow = plan.HasPageBudget && !Fits(plan, plan.Parameters) };
    }

    private static void Check(HoraceEncoderOptions options)
    {
        RequireSetting(
            options.Width is null || Syntax.Widths.Contains(options.Width.Value),
            $"{options.Width} is not a HORACE width; use one of {string.Join(", ", HoraceParameters.Widths)}"
        );
        RequireSetting(
            options.Lines is Syntax.StandardLines or (>= Syntax.MinExtendedLines and <= Syntax.MaxLines),
            $"a page has 240 lines, or 256 to 4095, not {options.Lines}"
        );
        RequireSetting(
            options.Rate is null || (options.Rate >= Syntax.LowestRate && options.Rate <= Limits.BitRate),
            $"the rate must be from {Syntax.LowestRate} to {Limits.BitRate} bit/s"
        );
        RequireSetting(
            options.Skipping is null or { Ratio: >= 0 and <= MostSkip },
            "the skip ratio must be from 2 to 16, or variable"
        );
        RequireSetting(
            options.Fallback.All(step => step is LineMode.Coarse or LineMode.Subsampled or LineMode.TwoBit)
                && options.Fallback.Distinct().Count() == options.Fallback.Count,
            "the fallback order takes coarse, subsampled and two-bit, each at most once"
        );
        RequireSetting(
            options.Data is null or { PacketBits: >= 1 and <= Syntax.MaxPacketBits },
            "a data packet has 1 to 1024 bits"
        );
        RequireSetting(
            options.Data?.AfterLines is not { } places
                || (
                    places.Count is >= 1 and <= MostDataLines && places.All(line => line >= 1 && line <= options.Lines)
                ),
            $"a page takes 1 to {MostDataLines} data lines, each after one of lines 1 to {options.Lines}"
        );
        RequireSetting(
            options.Tails is null or { LongestBits: >= 0 and <= Syntax.MaxTailBits },
            $"a tail code has at most {Syntax.MaxTailBits} bits"
        );
    }

    /// <summary>2.1.1.1.</summary>
    private static bool IsFieldRate(double rate) => rate is >= 59.4 and <= 60.6;

    /// <summary>
    /// A whole multiple of the source's rate if one is allowed, so that no picture is held longer than the rest.
    /// </summary>
    private static Ratio FieldRateFor(Ratio? sourceRate) =>
        sourceRate is { } rate
        && (long)Math.Round(60 / rate.Value) is >= 1 and <= 60 and long times
        && IsFieldRate(rate.Value * times)
            ? rate.Times(times, 1)
            : new Ratio(60, 1);

    private static int WidthFor(int sourceWidth) =>
        HoraceParameters.Widths.FirstOrDefault(width => width >= sourceWidth, Syntax.MaxWidth);

    private static PageAspect NearestAspect(double aspect) =>
        aspect switch
        {
            < 1.155 => PageAspect.Square,
            < 1.54 => PageAspect.Standard,
            _ => PageAspect.Wide,
        };

    private static LineMode[] Ladder(IReadOnlyList<LineMode> steps)
    {
        List<LineMode> ladder = [LineMode.Normal];
        foreach (LineMode step in steps)
        {
            // Two-bit lines go with format bit 4 clear, so that they never read as a data line.
            LineMode next = ladder[^1] | step;
            ladder.Add(next.IsTwoBit() ? next & ~LineMode.Coarse : next);
        }

        return [.. ladder.Distinct()];
    }

    /// <summary>
    /// Takes the first choice, from best to worst, at which an ordinary scene is mostly normal and coarse lines.
    /// </summary>
    private static HoraceParameters ChooseForRate(EncodingPlan plan)
    {
        var (source, options, given, _, picturesAreFields) = plan;
        if (source.Rate is null && options.Skipping is null)
        {
            return given with { Skipping = Skipping.Variable with { WholeFrames = given.IsInterlaced } };
        }

        if (options.Width is not null || (picturesAreFields && (options.Skipping is not null || Fits(plan, given))))
        {
            return given;
        }

        // Steps are a fixed size, so sampling more finely than the source still follows its edges better.
        int[] widths = picturesAreFields
            ? [given.Width]
            : [.. HoraceParameters.Widths.Where(width => width <= WidthFor(2 * source.Width)).Reverse()];
        IEnumerable<HoraceParameters> Choices(IEnumerable<Skipping> skippings, int leastWidth) =>
            from skipping in skippings
            from width in widths
            where width >= Math.Min(leastWidth, given.Width)
            select given with
            {
                Width = width,
                Skipping = skipping,
            };

        if (options.Skipping is not null)
        {
            return given.Skipping.IsVariable
                ? given with
                {
                    Width = Math.Min(given.Width, 512),
                }
                : Choices([given.Skipping], 0)
                    .FirstOrDefault(choice => Suits(plan, choice), given with { Width = widths[^1] });
        }

        bool frames = options.Stagger == Stagger.Field;
        double sourceFields =
            source.Rate.GetValueOrDefault().Value * (source.Scan == Scan.Progressive && !given.IsInterlaced ? 1 : 2);
        int least = Math.Clamp((int)((plan.FieldRate.Value / sourceFields) + 0.01), 1, MostSkip);
        Skipping[] skippings =
        [
            .. Enumerable
                .Range(least, MostSkip + 1 - least)
                .Where(ratio => ratio % least == 0)
                .Select(ratio => new Skipping(ratio, frames && ratio > 1)),
        ];
        return Choices(skippings, 256)
            .Concat(picturesAreFields ? [] : Choices(skippings[^1..], 0))
            .FirstOrDefault(
                choice => Suits(plan, choice),
                given with
                {
                    Width = picturesAreFields ? given.Width : Math.Min(given.Width, 256),
                    Skipping = Skipping.Variable with { WholeFrames = frames },
                }
            );
    }

    private static bool Suits(EncodingPlan plan, HoraceParameters choice)
    {
        // Neighbouring pixels differ less in a wider line (2.2.5.2.2).
        double bitsPerPixel = choice.Width switch
        {
            <= 320 => 2.1,
            <= 640 => 1.8,
            _ => 1.55,
        };
        return Fits(plan, choice)
            && plan.BitsAfter(choice.Skipping.Ratio)
                >= PageBits(plan with { Parameters = choice }, (int)(bitsPerPixel * choice.Width));
    }

    private static bool Fits(EncodingPlan plan, HoraceParameters choice) =>
        plan.Options.Rate >= LowestRate(plan with { Parameters = choice });

    /// <summary>The rate at which any picture at all fits, on the rung whose longest line is shortest.</summary>
    private static long LowestRate(EncodingPlan plan)
    {
        int width = plan.Parameters.Width;

        // An entropy-coded line may need one fill bit to keep its header from imitating a start code.
        int longestLine = plan.Ladder.Min(mode =>
            mode.IsTwoBit() ? 2 * mode.Samples(width) : (Syntax.LongestCode * mode.Samples(width)) + 1
        );
        return RateFor(plan, longestLine);
    }

    /// <summary>The rate at which the cheapest legal line fits: a bit for each sample.</summary>
    private static long LeastRate(EncodingPlan plan)
    {
        LineMode cheapest = plan.CheapestMode;
        return RateFor(plan, cheapest.Samples(plan.Parameters.Width) + (cheapest == LineMode.Normal ? 1 : 0));
    }

    private static long RateFor(EncodingPlan plan, int codeBitsPerLine)
    {
        long divisor = plan.FieldRate.Denominator * plan.Parameters.Skipping.Ratio;
        return (long)((((Int128)PageBits(plan, codeBitsPerLine) * plan.FieldRate.Numerator) + divisor - 1) / divisor);
    }

    private static long PageBits(EncodingPlan plan, int codeBitsPerLine) =>
        ((long)plan.Parameters.Lines * (Syntax.OverheadBits + codeBitsPerLine + (plan.Options.Tails?.LongestBits ?? 0)))
        + ((long)DataPlaces(plan).Length * plan.DataLineBits);

    private static void RequireRate(EncodingPlan plan)
    {
        if (!plan.HasPageBudget || plan.Options.Rate >= LeastRate(plan))
        {
            return;
        }

        // A higher rate can bring more data lines with it, so look for the rate that holds its own.
        long needed = LeastRate(plan);
        long lowest;
        do
        {
            lowest = needed;
            needed = LeastRate(plan with { Options = plan.Options with { Rate = lowest } });
        } while (needed > lowest);

        HoraceParameters page = plan.Parameters;
        throw new ScanlinkException(
            ErrorKind.InvalidSettings,
            string.Create(
                CultureInfo.InvariantCulture,
                $"the lowest rate that works for {page.Width} x {page.Lines} pages "
                    + $"with {(page.Skipping.Ratio == 1 ? "no skipping" : page.Skipping)} is {lowest} bit/s; "
                    + $"raise the rate, or choose a smaller width or more skipping"
            )
        );
    }

    private static int[] DataPlaces(EncodingPlan plan)
    {
        if (plan.Options.Data is not { } data)
        {
            return [];
        }

        long room = plan.HasPageBudget
            ? plan.BitsAfter(plan.Parameters.Skipping.Ratio) / 10 / plan.DataLineBits
            : UsualDataLines;
        return
        [
            .. data.AfterLines?.Order()
                ?? Enumerable.Repeat(plan.Parameters.Lines, (int)Math.Clamp(room, 1, UsualDataLines)),
        ];
    }

    private static HoraceParameters WithBufferAndFlags(EncodingPlan plan)
    {
        HoraceParameters parameters = plan.Parameters with
        {
            HasVerticalData =
                plan.Options.StartTime is not null
                || plan.Options.Spares is not null
                || plan.Parameters.Skipping.IsVariable,
        };
        if (!plan.HasPageBudget)
        {
            return parameters;
        }

        // Half full between pages (2.2.3.4), with room for a whole page either way where 256K allows.
        const int Unit = 8192;
        long pageBytes = (plan.BitsAfter(parameters.Skipping.Ratio) / 8) + 1;
        int capacity = Unit * (int)Math.Min(((2 * pageBytes) + Unit - 1) / Unit, 32);
        int step = 128;
        while (step < 1024 && step * Syntax.StandardLines < capacity)
        {
            step *= 2;
        }

        return parameters with
        {
            BufferCapacity = capacity,
            BufferStep = step,
        };
    }
}
