namespace Scanlink.Files;

/// <summary>
/// When each picture comes on a clean link, and which of the camera's it is. A receiver shows a picture as it arrives,
/// so one from a damaged link is timed by that, and neither a lost picture nor a wrong number puts the rest out of
/// step.
/// </summary>
internal sealed class Timetable
{
    private readonly List<long> _opens = [];
    private readonly List<long> _shots = [];
    private long _lastPlace;

    /// <summary>How many different pictures come.</summary>
    public int Shots => _shots.Distinct().Count();

    /// <summary>Takes the next picture of the clean link, and gives its shot back.</summary>
    public long Note(long place, long shot)
    {
        // Slips bring a picture a little early, and the loss of its start makes it seem much later.
        _opens.Add(_opens.Count == 0 ? long.MinValue : Math.Max(_opens[^1] + 1, place - ((place - _lastPlace) / 4)));
        _shots.Add(shot);
        _lastPlace = place;
        return shot;
    }

    public long ShotAt(long place)
    {
        if (_shots.Count == 0)
        {
            return 0;
        }

        int found = _opens.BinarySearch(place);
        return _shots[found >= 0 ? found : ~found - 1];
    }
}
