namespace Scanlink.Horace;

/// <summary>When a <see cref="LineScout"/> calls for a search. Surprise is about a group's mean miss over that to be expected.</summary>
/// <param name="Usual">The surprise that each group may have for nothing.</param>
/// <param name="Limit">The sum of the rest at which it calls.</param>
/// <param name="CountedLimit">The same once the line's count is right, when it would take two more errors.</param>
/// <param name="Lead">The groups before the surprise began at which the search starts.</param>
/// <param name="Trail">The samples for which it goes on once the surprise is clear.</param>
internal sealed record Alarm(float Usual, float Limit, float CountedLimit, int Lead, int Trail);

/// <summary>How hard a pass over a page tries. The figures are fitted: see docs/architecture.md.</summary>
internal sealed record MendingEffort
{
    /// <summary>A reading is dropped once it is less likely than the best by one error and this factor.</summary>
    public required float Margin { get; init; }

    /// <summary>About how many readings are followed at once.</summary>
    public required int MostReadings { get; init; }

    public required Alarm Alarm { get; init; }

    /// <summary>Errors are taken to be so many times as likely as they are. A wide search finds more that only seem to fit.</summary>
    public required float Boldness { get; init; }

    /// <summary>A row whose mean squared error may be greater than this is gone over again.</summary>
    public required float Tolerance { get; init; }

    /// <summary>Whether errors are looked for everywhere, once there is another page to go by.</summary>
    public bool IsExhaustive { get; init; }

    /// <summary>A block that is out by no more than so many levels a pixel is matched no further.</summary>
    public float GoodMatch { get; init; } = 0.5f;

    /// <summary>One that is out by more than so many is looked for in long strides first.</summary>
    public float PoorMatch { get; init; } = 1.7f;

    /// <summary>Motion is judged by one row in so many.</summary>
    public int MatchedRows { get; init; } = 1;
}

/// <summary>The first pass over a page, and those over the rows that it leaves in doubt.</summary>
internal sealed record MendingPlan(MendingEffort First, MendingEffort Again, int Repeats)
{
    public static MendingPlan Usual { get; } =
        new(
            new MendingEffort
            {
                Margin = 1,
                MostReadings = 10,
                Alarm = new(0.78f, 4.5f, 20, 6, 3),
                Boldness = 0.26f,
                Tolerance = 7,
            },
            new MendingEffort
            {
                Margin = 0.0055f,
                MostReadings = 20,
                Alarm = new(0.56f, 2.4f, 8, 4, 3),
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
                Alarm = new(0.9f, 3, 44, 2, 0),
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
                Alarm = new(1.1f, 1.5f, 13, 3, 0),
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

    /// <summary>Soft bits leave few errors worth trying, so the search stays narrow, and finds those too that shift no level.</summary>
    public static MendingPlan Soft { get; } =
        new(
            Usual.First with
            {
                Margin = 0.02f,
                Tolerance = -1,
                MostReadings = 30,
                Alarm = Usual.Again.Alarm,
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
                Alarm = new(0.75f, 3, 4, 10, 2),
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
