namespace Scanlink.Horace;

/// <summary>
/// How <see cref="LinePredictor"/> estimates the mean squared error of its guesses, in grey levels: a floor, and a
/// weight for each thing that it measures around the pixel. The figures are fitted: see docs/architecture.md.
/// </summary>
/// <param name="SpaceFloor">For the guess from the neighbours, for each row of the gap.</param>
/// <param name="Spread">The weight, for that guess, of the difference between two neighbours.</param>
/// <param name="SpreadAlone">The same where there is no other page.</param>
/// <param name="Change">
/// The weight, for the guess from another page, of how much the neighbours have changed since.
/// </param>
/// <param name="Carried">The share of that change which the line is likely to have too.</param>
internal sealed record GuessErrors(float SpaceFloor, float Spread, float SpreadAlone, float Change, float Carried)
{
    // The guess from the neighbours, beside that from another page.
    public const float Detail = 0.32f,
        SpaceDoubt = 1.5f,
        SpaceChange = 0.022f;

    /// <summary>The doubt in the other page at which only half of its detail is believed.</summary>
    public const float DetailDoubt = 94;

    /// <summary>
    /// Where the other page is in doubt, it may have lost a thin line that the neighbours know nothing of.
    /// </summary>
    public const float Disputed = 0.2f;

    /// <summary>The floor for an edge row.</summary>
    public const float Edge = 9000;

    // The guess from another page.
    public const float TimeFloor = 1.3f,
        TimeDoubt = 2;

    /// <summary>A change this small is as likely to be the coder's noise.</summary>
    public const float Noise = 12;

    /// <summary>The two guesses are partly wrong alike, so their mix is worse than if they were not.</summary>
    public const float Mixed = 1.17f;

    // The choice between the two neighbours, and between the earlier and the later page.
    public const float SideFloor = 17,
        PageFloor = 3.5f,
        PageDoubt = 5,
        PerPageAway = 25;

    /// <summary>What a line gains for each page that it is held with no neighbour to go by.</summary>
    public const float Held = 9;

    // The guess where there is no other page. It is blind if only one row is in reach.
    public const float AloneFloor = 1,
        AloneSideFloor = 10,
        AloneDoubt = 0.66f,
        Blind = 35;

    /// <summary>With nothing at all to go by.</summary>
    public const float Unknown = 3000;

    private static readonly GuessErrors TwoSided = new(3.2f, 0.083f, 0.29f, 0.44f, 0.5f);
    private static readonly GuessErrors OneSided = new(10.5f, 2.2f, 2.1f, 2.3f, 0.19f);

    public static GuessErrors For(Neighbours sides) => sides.Count == 2 ? TwoSided : OneSided;
}
