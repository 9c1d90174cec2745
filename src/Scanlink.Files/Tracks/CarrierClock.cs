using System.Collections.Concurrent;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>When a bit came, by its carrier.</summary>
/// <param name="Elapsed">The carrier's own count, from any origin.</param>
/// <param name="Clock">What relates that to the time of day, if anything does.</param>
internal readonly record struct CarrierTime(TimeSpan Elapsed, RecorderClock? Clock)
{
    public (string Text, TimeSpan TimeOfDay)? Label =>
        Clock is { } clock
            ? (clock.Describe(Elapsed.Ticks), clock.Time.TimeOfDay + Elapsed - TimeSpan.FromTicks(clock.Counter))
            : null;
}

/// <summary>
/// The marks for time in a track of bits. One thread adds them, and another may ask, in the order of the bits.
/// </summary>
/// <param name="isExact">Whether they say when pictures are shown, and not only when their bits arrived.</param>
internal sealed class CarrierClock(bool isExact)
{
    private const int MostMarks = 1 << 16;

    private readonly ConcurrentQueue<Mark> _marks = new();
    private RecorderClock? _firstClock;
    private Mark? _latest;
    private Mark? _current;

    public bool IsExact => isExact;

    private (double Origin, double Scale) _inner = (0, 1);

    /// <summary>By the carrier's word; otherwise it is measured.</summary>
    public long? BitRate { get; init; }

    /// <summary>When the last picture ends, if the carrier says.</summary>
    public TimeSpan? End { get; set; }

    /// <param name="bit">The first bit of a packet.</param>
    /// <param name="ticks">When it came, in steps of 100 ns.</param>
    /// <param name="clock">What relates that to the time of day.</param>
    public void Add(long bit, long ticks, RecorderClock? clock = null)
    {
        double ticksPerBit = 0;
        if (BitRate is { } rate)
        {
            ticksPerBit = (double)TimeSpan.TicksPerSecond / rate;
        }
        else if (!isExact && _latest is { } last && bit > last.Bit)
        {
            ticksPerBit = (double)(ticks - last.Ticks) / (bit - last.Bit);
        }

        _latest = new Mark(bit, ticks, ticksPerBit, clock);
        _firstClock ??= clock;
        _marks.Enqueue(_latest.Value);
        if (_marks.Count > MostMarks)
        {
            _marks.TryDequeue(out _);
        }
    }

    /// <summary>
    /// From now on, bits are counted inside a form that starts at a bit and takes so many for each; 0 if unknown.
    /// </summary>
    public void Enter(long firstBit, double expansion) =>
        _inner = (_inner.Origin + (firstBit * _inner.Scale), _inner.Scale * expansion);

    /// <summary>Null if there is no mark, or for a time stamp that its neighbours do not bear out.</summary>
    public CarrierTime? TimeOf(long bit)
    {
        if (_inner.Scale == 0)
        {
            return null;
        }

        bit = (long)(_inner.Origin + (bit * _inner.Scale));
        Mark? before = _current;
        while (_marks.TryPeek(out Mark due) && (due.Bit <= bit || _current is null) && _marks.TryDequeue(out due))
        {
            _current = due;
        }

        if (_current is not { } mark)
        {
            return null;
        }

        bool hasNext = _marks.TryPeek(out Mark next);
        if (isExact && hasNext && before?.Ticks < next.Ticks && (mark.Ticks > next.Ticks || mark.Ticks < before?.Ticks))
        {
            _current = before;
            return null;
        }

        double ticksPerBit = mark.TicksPerBit == 0 && hasNext ? next.TicksPerBit : mark.TicksPerBit;
        long ticks = mark.Ticks + (long)((bit - mark.Bit) * ticksPerBit);
        return new CarrierTime(TimeSpan.FromTicks(ticks), mark.Clock ?? _firstClock);
    }

    private readonly record struct Mark(long Bit, long Ticks, double TicksPerBit, RecorderClock? Clock);
}
