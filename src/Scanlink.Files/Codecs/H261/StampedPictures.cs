using Scanlink.H261;

namespace Scanlink.Files;

/// <summary>
/// Times pictures by their carrier's time stamps. Many encoders leave the temporal reference at 0, and it wraps in a
/// second, so it counts only where a stamp is missing, goes back, or jumps further than can be believed.
/// </summary>
internal sealed class StampedPictures(CarrierClock clock)
{
    private (TimeSpan Stamp, long Tick)? _anchor;
    private TimeSpan _lastStamp;
    private long _lastReference;
    private long? _lastTick;

    /// <summary>The tick at which the last picture ends, if the carrier says; otherwise 0.</summary>
    public long EndTick => clock.End is { } end && IsBelievable(end) ? TickAt(end) : 0;

    /// <param name="picture">The next picture, timed by its temporal reference.</param>
    /// <param name="bit">A place in the carrier's bits just inside it.</param>
    public long TickOf(H261Picture picture, long bit)
    {
        long tick = _lastTick + picture.Tick - _lastReference ?? picture.Tick;
        if (clock.TimeOf(bit)?.Elapsed is { } stamp && (_anchor is null || stamp != _lastStamp))
        {
            if (IsBelievable(stamp))
            {
                tick = Math.Max(TickAt(stamp), _lastTick.GetValueOrDefault() + 1);
            }
            else
            {
                _anchor = (stamp, tick);
            }

            _lastStamp = stamp;
        }

        _lastReference = picture.Tick;
        _lastTick = tick;
        return tick;
    }

    private bool IsBelievable(TimeSpan stamp) =>
        _anchor is not null && stamp > _lastStamp && (stamp - _lastStamp).TotalSeconds <= Limits.UnbackedSeconds;

    private long TickAt(TimeSpan stamp) =>
        _anchor!.Value.Tick + (long)Math.Round((stamp - _anchor.Value.Stamp).TotalSeconds * Layout.Clock.Value);
}
