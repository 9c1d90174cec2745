namespace Scanlink.Horace;

/// <summary>
/// Settles what a page says when it and its witnesses have many errors. Each bit counts by its page's error ratio, and
/// what is due stands unless the page itself speaks against it and the evidence is overwhelming.
/// </summary>
internal static class WeightedVote
{
    /// <summary>The evidence, in nats, that it takes to overturn what is due.</summary>
    private const float ChangeCost = 14;

    private const int Numbers = 64;

    public static bool IsNeeded(ReceivedPage page, ReadOnlySpan<ReceivedPage> later)
    {
        bool isNoisy = page.IsNoisy;
        foreach (ReceivedPage witness in later)
        {
            isNoisy |= witness.IsNoisy;
        }

        return isNoisy;
    }

    /// <param name="page">The page.</param>
    /// <param name="later">Those after it.</param>
    /// <param name="settled">The bits of the page before, if it is of the same stream.</param>
    public static VerticalChannel StaticBits(
        ReceivedPage page,
        ReadOnlySpan<ReceivedPage> later,
        VerticalChannel? settled
    )
    {
        // Most static bits of most streams are zeros.
        const float ZeroBias = 2;
        VerticalChannel voted = default;
        for (int line = 1; line <= VerticalChannel.Length; line++)
        {
            float own = Evidence(page, line);
            float evidence = own;
            foreach (ReceivedPage witness in later)
            {
                evidence += witness.Height == page.Height ? Evidence(witness, line) : 0;
            }

            if (settled?.Get(line) is not { } before)
            {
                voted.Set(line, evidence > ZeroBias);
                continue;
            }

            int change = before ? -1 : 1;
            voted.Set(line, before ^ (change * own > 0 && change * evidence > ChangeCost));
        }

        return voted & VerticalCodes.StaticBits;
    }

    /// <summary>For a stream whose fields alternate.</summary>
    public static bool IsFieldTwo(ReceivedPage page, ReadOnlySpan<ReceivedPage> later, bool? due)
    {
        float own = page.FieldTwoVotes * page.BitWeight;
        float evidence = own;
        for (int i = 0; i < RunningOn(page, later); i++)
        {
            evidence += (i % 2 == 0 ? -1 : 1) * later[i].FieldTwoVotes * later[i].BitWeight;
        }

        if (due is not { } expected)
        {
            return evidence > 0;
        }

        int change = expected ? -1 : 1;
        return expected ^ (change * own > 0 && change * evidence > ChangeCost);
    }

    /// <summary>
    /// The number that best explains those of the page and the ones that run on from it; null if none says any.
    /// </summary>
    public static int? FieldNumber(
        ReceivedPage page,
        ReadOnlySpan<ReceivedPage> later,
        PageTiming timing,
        int? due,
        bool isJoined
    )
    {
        later = later[..RunningOn(page, later)];
        float dueGain = isJoined ? ChangeCost : ChangeCost / 2;
        int? best = null;
        float most = 0;
        for (int number = 0; number < Numbers; number++)
        {
            float score = Agreement(page, number);
            if (isJoined && due is { } expected && number != expected && score <= Agreement(page, expected))
            {
                continue;
            }

            for (int i = 0; i < later.Length; i++)
            {
                score += Agreement(later[i], number + timing.FieldsOver(i + 1, page.IsFieldTwo));
            }

            score += number == due ? dueGain : 0;
            best = score > most ? number : best;
            most = Math.Max(most, score);
        }

        return best ?? due;
    }

    /// <summary>
    /// The same under variable skipping, where the bits between two pages give their fields apart to within one.
    /// </summary>
    /// <param name="page">The page.</param>
    /// <param name="later">Those after it.</param>
    /// <param name="bitsPerField">The link's rate.</param>
    /// <param name="due">The number that the bits since an earlier page give, not rounded.</param>
    public static int VariableFieldNumber(
        ReceivedPage page,
        ReadOnlySpan<ReceivedPage> later,
        double bitsPerField,
        double? due
    )
    {
        later = later[..RunningOn(page, later)];
        // On a slow link a small error in the rate is many fields.
        double step = later.IsEmpty ? 0 : (later[0].Position - page.Position) / bitsPerField;
        double steepness = 1.5 / (1 + (step * step / 256));
        int best = 0;
        double most = double.MinValue;
        for (int number = 0; number < Numbers; number++)
        {
            double off = due is { } expected ? Math.IEEERemainder(number - expected, Numbers) : 0;
            double score = Agreement(page, number) - Math.Min(steepness * off * off, ChangeCost);
            foreach (ReceivedPage witness in later)
            {
                int near = number + (int)Math.Round((witness.Position - page.Position) / bitsPerField % Numbers);
                score +=
                    Math.Max(
                        Agreement(witness, near) + 1,
                        Math.Max(Agreement(witness, near - 1), Agreement(witness, near + 1))
                    ) / 2;
            }

            best = score > most ? number : best;
            most = Math.Max(most, score);
        }

        return best;
    }

    /// <summary>The median of the rates that each page's number and the next one's give; 0 if there are none.</summary>
    public static double BitsPerField(ReceivedPage page, ReadOnlySpan<ReceivedPage> later)
    {
        List<(long Bits, int Fields)> steps = [];
        foreach (ReceivedPage next in later[..RunningOn(page, later)])
        {
            if (((next.SaysFieldNumber - page.SaysFieldNumber) & (Numbers - 1)) is > 0 and int fields)
            {
                steps.Add((next.Position - page.Position, fields));
            }

            page = next;
        }

        double median = steps
            .Select(step => (double)step.Bits / step.Fields)
            .Order()
            .ElementAtOrDefault(steps.Count / 2);
        int dropped = steps.RemoveAll(step => Math.Abs((step.Bits / median) - step.Fields) > 1.5);
        return steps.Count <= dropped ? 0 : (double)steps.Sum(step => step.Bits) / steps.Sum(step => step.Fields);
    }

    /// <summary>How many of the later pages follow with no break.</summary>
    private static int RunningOn(ReceivedPage page, ReadOnlySpan<ReceivedPage> later)
    {
        int count = 0;
        while (
            count < later.Length
            && !later[count].FollowsGap
            && (count == 0 ? page : later[count - 1]).Store is { Extent: not null } or { HasEnd: true }
        )
        {
            count++;
        }

        return count;
    }

    /// <summary>The log of the odds that a bit is a one.</summary>
    private static float Evidence(ReceivedPage page, int line)
    {
        if (!page.Known.Get(line))
        {
            return 0;
        }

        return page.Vertical.Get(line) ? page.BitWeight : -page.BitWeight;
    }

    private static float Agreement(ReceivedPage page, int number)
    {
        float sum = 0;
        for (int line = VerticalCodes.FieldNumber.Last; line >= VerticalCodes.FieldNumber.First; line--, number >>= 1)
        {
            sum += ((number & 1) - 0.5f) * Evidence(page, line);
        }

        return sum;
    }
}
