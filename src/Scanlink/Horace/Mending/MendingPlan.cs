namespace Scanlink.Horace;

/// <summary>The first pass over a page, and those over the rows that it leaves in doubt.</summary>
internal sealed record MendingPlan(MendingEffort First, MendingEffort Again, int Repeats)
{
    public static MendingPlan Usual { get; } =
        new(
            new MendingEffort
            {
                Margin = 1,
                MostReadings = 10,
                DivergenceLimits = new(0.78f, 4.5f, 20, 6, 3),
                Boldness = 0.26f,
                Tolerance = 7,
            },
            new MendingEffort
            {
                Margin = 0.0055f,
                MostReadings = 20,
                DivergenceLimits = new(0.56f, 2.4f, 8, 4, 3),
                Boldness = 0.26f,
                Tolerance = 7,
            },
            Repeats: 1
        );

    /// <summary>Where nearly every faulty line has one error and sound neighbours.</summary>
    public static MendingPlan Light { get; } =
        new(
            new MendingEffort
            {
                Margin = 0.78f,
                MostReadings = 6,
                DivergenceLimits = new(0.9f, 3, 44, 2, 0),
                Boldness = 2,
                Tolerance = 25,
                GoodMatch = 2.8f,
                PoorMatch = 20,
                MatchedRows = 2,
            },
            new MendingEffort
            {
                Margin = 0.16f,
                MostReadings = 10,
                DivergenceLimits = new(1.1f, 1.5f, 13, 3, 0),
                Boldness = 2,
                Tolerance = 25,
                GoodMatch = 50,
                MatchedRows = 2,
            },
            Repeats: 1
        );

    /// <summary>Where there are so few that care costs nothing.</summary>
    public static MendingPlan Sparse { get; } =
        new(Usual.Again with { Boldness = 1 }, Usual.Again with { Boldness = 1 }, Repeats: 1);

    /// <summary>
    /// Soft bits leave few errors worth trying, so the search stays narrow, and finds those too that shift no level.
    /// </summary>
    public static MendingPlan Soft { get; } =
        new(
            Usual.First with
            {
                Margin = 0.02f,
                Tolerance = -1,
                MostReadings = 30,
                DivergenceLimits = Usual.Again.DivergenceLimits,
            },
            Usual.Again with
            {
                Margin = 0.01f,
                MostReadings = 60,
                IsExhaustive = true,
            },
            Repeats: 2
        );

    public static MendingPlan Best { get; } =
        new(
            Usual.First with
            {
                Margin = 0.1f,
                MostReadings = 100,
                Boldness = 0.1f,
                Tolerance = 0.5f,
            },
            new MendingEffort
            {
                Margin = 0.002f,
                MostReadings = 100,
                DivergenceLimits = new(0.75f, 3, 4, 10, 2),
                Boldness = 0.37f,
                Tolerance = 0.5f,
            },
            Repeats: 3
        );

    /// <summary>The plan for a page of which so many rows are due.</summary>
    public static MendingPlan For(HoraceDecoderOptions options, int dueRows, int rows)
    {
        if (options.Soft is not null)
        {
            return options.BestEffort ? Soft with { Repeats = Best.Repeats } : Soft;
        }

        if (options.BestEffort)
        {
            return Best;
        }
        if (60 * dueRows <= rows)
        {
            return Sparse;
        }

        return 5 * dueRows < rows ? Light : Usual;
    }
}
