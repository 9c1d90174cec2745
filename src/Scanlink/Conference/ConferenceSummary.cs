namespace Scanlink.Conference;

/// <summary>A moment from which a site is the one that the others see.</summary>
/// <param name="Time">From the start of the conference.</param>
/// <param name="Site">Its place among the inputs, from 0.</param>
public sealed record SpeakerChange(TimeSpan Time, int Site);

/// <summary>A moment from which one site is sent another's picture.</summary>
/// <param name="Time">From the start of the conference.</param>
/// <param name="Viewer">The site that sees, from 0.</param>
/// <param name="Site">The site that is seen.</param>
public sealed record ViewChange(TimeSpan Time, int Viewer, int Site);

/// <summary>A request for the floor, and what came of it.</summary>
/// <param name="Time">When it was made.</param>
/// <param name="Site">Who made it, from 0.</param>
/// <param name="Chair">The chairman to whom it went; null if it went to all rooms.</param>
/// <param name="Granted">From when the site was the speaker; null if it never was while the request stood.</param>
public sealed record FloorRequest(TimeSpan Time, int Site, int? Chair, TimeSpan? Granted);

/// <summary>What happened in a conference.</summary>
/// <param name="Length">The length of every output.</param>
/// <param name="Speakers">Who was seen when.</param>
/// <param name="DamagedSites">The inputs that had damage, from 0.</param>
public sealed record ConferenceSummary(
    TimeSpan Length,
    IReadOnlyList<SpeakerChange> Speakers,
    IReadOnlyList<int> DamagedSites
)
{
    /// <summary>What each site saw when.</summary>
    public IReadOnlyList<ViewChange> Views { get; init; } = [];

    /// <summary>The requests for the floor, in order.</summary>
    public IReadOnlyList<FloorRequest> Requests { get; init; } = [];
}
