namespace Scanlink.Horace;

/// <summary>
/// When a <see cref="DivergenceDetector"/> calls for a search. Surprise is about a group's mean miss over that to be
/// expected.
/// </summary>
/// <param name="Usual">The surprise that each group may have for nothing.</param>
/// <param name="Limit">The sum of the rest at which it calls.</param>
/// <param name="CountedLimit">The same once the line's count is right, when it would take two more errors.</param>
/// <param name="Lead">The groups before the surprise began at which the search starts.</param>
/// <param name="Trail">The samples for which it goes on once the surprise is clear.</param>
internal sealed record DivergenceLimits(float Usual, float Limit, float CountedLimit, int Lead, int Trail);

/// <summary>How hard a pass over a page tries. The figures are fitted: see docs/architecture.md.</summary>
internal sealed record MendingEffort
{
    /// <summary>A reading is dropped once it is less likely than the best by one error and this factor.</summary>
    public required float Margin { get; init; }

    /// <summary>About how many readings are followed at once.</summary>
    public required int MostReadings { get; init; }

    public required DivergenceLimits DivergenceLimits { get; init; }

    /// <summary>
    /// Errors are taken to be so many times as likely as they are. A wide search finds more that only seem to fit.
    /// </summary>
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
