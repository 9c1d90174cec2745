namespace Scanlink.Conference;

/// <summary>The manual overrides of H.140 section 6.</summary>
public enum OverrideKind
{
    /// <summary>a) The site is the chairman, to whom requests for the floor go. Switching stays automatic.</summary>
    Chair,

    /// <summary>a) The site requests the floor, which it has once it is the speaker.</summary>
    Request,

    /// <summary>b) The speaker sees the site, in place of the speaker before.</summary>
    Second,

    /// <summary>c) One viewer sees the site, and nothing changes for the others.</summary>
    View,

    /// <summary>d) The chairman makes the site the speaker, and there is no voice detection.</summary>
    Select,

    /// <summary>e) The site forces the unit to take it as the speaker, over any other choice.</summary>
    Force,
}

/// <summary>A manual override. Of those of one kind that are in force, the one that began last counts.</summary>
/// <param name="Kind">What it does.</param>
/// <param name="Site">A place among the inputs, from 0.</param>
public sealed record ConferenceOverride(OverrideKind Kind, int Site)
{
    /// <summary>When it begins, from the start of the conference.</summary>
    public TimeSpan From { get; init; }

    /// <summary>When it ends; null if it lasts.</summary>
    public TimeSpan? Until { get; init; }

    /// <summary>The site that chooses, for <see cref="OverrideKind.View"/> alone.</summary>
    public int? Viewer { get; init; }
}

/// <summary>How a conference is controlled. The defaults are the automatic mode.</summary>
public sealed record ConferenceOptions
{
    /// <summary>The manual overrides, in any order.</summary>
    public IReadOnlyList<ConferenceOverride> Overrides { get; init; } = [];

    /// <summary>
    /// Whether bit 5 has H.140 8.1's interim use: a one from a site forces it on the others, and a one to a site says
    /// that it is seen.
    /// </summary>
    public bool SignalsOnAir { get; init; }
}
