using static Scanlink.H120.FieldStore;

namespace Scanlink.H120;

/// <summary>
/// Chooses the PCM lines for systematic updating. An error spreads to the lines below by prediction, and from field 1
/// to the line above in field 2 by interpolation. So the cycle runs downwards with field 2 behind, and what it has
/// passed stays clean.
/// </summary>
internal sealed class RefreshCycle
{
    /// <summary>The share of the channel that it takes at least, and the most frames that it may last.</summary>
    private const double Share = 0.1,
        MostFrames = 120;

    private const int LongestLag = 12,
        MostExtra = 14;

    /// <summary>The lines done so far in each field, counted through all cycles.</summary>
    private readonly long[] _done = new long[2];

    private double _due;

    /// <summary>Whether field 2 has been omitted for so long that it must be sent.</summary>
    public bool NeedsSecondField => _done[0] - _done[1] > LongestLag;

    /// <summary>
    /// Starts a frame in which the channel could carry so many PCM lines, and gives about how many it will.
    /// </summary>
    public int Begin(double capacity)
    {
        double lines = Math.Min(Math.Max(Share * capacity, 2 * Lines / MostFrames), 0.4 * capacity);
        _due = Math.Min(_due, _done[0] + LongestLag) + (lines / 2);
        return (int)Math.Ceiling(lines);
    }

    /// <summary>Adds lines for which the picture has no use.</summary>
    public void Extend(int lines) => _due += Math.Clamp(lines / 2.0, 0, MostExtra);

    public bool Take(int parity, int line)
    {
        bool isDue = line == _done[parity] % Lines && _done[parity] + 1 <= (parity == 0 ? _due : _done[0] - 1);
        _done[parity] += isDue ? 1 : 0;
        return isDue;
    }
}
