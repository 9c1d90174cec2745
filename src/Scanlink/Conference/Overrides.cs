namespace Scanlink.Conference;

/// <summary>Says which manual overrides are in force at a time.</summary>
internal sealed class Overrides
{
    private readonly ConferenceOverride[] _byStart;

    /// <exception cref="ScanlinkException">An override cannot be used.</exception>
    public Overrides(IReadOnlyList<ConferenceOverride> overrides, int sites)
    {
        foreach (ConferenceOverride each in overrides)
        {
            ScanlinkException.RequireSetting(
                Enum.IsDefined(each.Kind) && each.Viewer.HasValue == (each.Kind == OverrideKind.View),
                "a view needs its viewer, and no other override has one"
            );
            ScanlinkException.RequireSetting(
                (uint)each.Site < sites && (uint)(each.Viewer ?? 0) < sites,
                $"an override names a site that is not among the {sites}"
            );
            ScanlinkException.RequireSetting(
                each.From >= TimeSpan.Zero && (each.Until is null || each.Until > each.From),
                "an override cannot begin before the conference, and must end after it begins"
            );
        }

        _byStart = [.. overrides.OrderBy(each => each.From)];
    }

    public IEnumerable<ConferenceOverride> InForce(OverrideKind kind, TimeSpan time) =>
        _byStart.Where(each => each.Kind == kind && each.From <= time && time < (each.Until ?? TimeSpan.MaxValue));

    public int? Site(OverrideKind kind, TimeSpan time, int? viewer = null) =>
        InForce(kind, time).LastOrDefault(each => each.Viewer == viewer)?.Site;

    /// <summary>Finds what came of each request for the floor.</summary>
    public FloorRequest[] Requests(List<SpeakerChange> speakers) =>
        [
            .. _byStart
                .Where(each => each.Kind == OverrideKind.Request)
                .Select(request => new FloorRequest(
                    request.From,
                    request.Site,
                    Site(OverrideKind.Chair, request.From),
                    Granted(request, speakers)
                )),
        ];

    private static TimeSpan? Granted(ConferenceOverride request, List<SpeakerChange> speakers)
    {
        if (speakers.FindLast(change => change.Time <= request.From)?.Site == request.Site)
        {
            return request.From;
        }

        TimeSpan? next = speakers.Find(change => change.Time > request.From && change.Site == request.Site)?.Time;
        return next >= request.Until ? null : next;
    }
}
