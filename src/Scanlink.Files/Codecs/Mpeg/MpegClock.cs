using System.Buffers.Binary;
using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>
/// Times MPEG pictures by their own time stamps for as long as the recorder bears those out, and otherwise by the
/// recorder. One thread shows it the stream, and another asks.
/// </summary>
/// <param name="recorder">Null if the carrier has no times.</param>
/// <param name="firstBit">The place in the carrier's track of the stream's first bit.</param>
internal sealed class MpegClock(CarrierClock? recorder, long firstBit)
{
    private const double StampsPerSecond = 90_000;
    private const long StampMask = (1L << 33) - 1;
    private const int HeaderBytes = 14;
    private const int MostWaiting = 1 << 14;

    /// <summary>
    /// A picture may be recorded so many seconds before it is due, since it waits in the decoder's buffer.
    /// </summary>
    private const double Slack = 2;

    private readonly OrderedDictionary<long, CarrierTime> _arrivals = [];
    private readonly ByteWindow _window = new();
    private (CarrierTime Time, double Seconds)? _anchor;
    private long? _lastStamp;
    private double? _seconds;

    /// <summary>The time stamp of the first picture, in seconds.</summary>
    public double? FirstStamp { get; private set; }

    /// <summary>Notes when each picture's PES header was recorded.</summary>
    public void Observe(ReadOnlySpan<byte> bytes)
    {
        _window.Append(recorder is null ? [] : bytes);
        while (_window.Length >= HeaderBytes)
        {
            int found = _window.Span[..^(HeaderBytes - 3)].IndexOf([(byte)0, (byte)0, (byte)1]);
            if (found < 0)
            {
                _window.DropBefore(_window.End - HeaderBytes + 1);
                return;
            }

            _window.DropBefore(_window.Start + found);
            if (_window.Span is [_, _, _, >= 0xE0 and <= 0xEF, _, _, >= 0x80 and < 0xC0, >= 0x80, _, .. var stamp])
            {
                Arrive(StampOf(stamp), firstBit + (8 * _window.Start));
            }

            _window.DropBefore(_window.Start + 3);
        }
    }

    /// <summary>When the next picture is shown, from the first, and the recorder's time for that.</summary>
    /// <param name="stamp">Its time stamp, if it has one.</param>
    /// <param name="usualStep">The seconds that a picture lasts.</param>
    public (double Seconds, CarrierTime? Recorded) Next(long? stamp, double usualStep)
    {
        FirstStamp ??= stamp / StampsPerSecond;
        double? step = (stamp - _lastStamp) / StampsPerSecond;
        double seconds = _seconds + (step > 0 && step <= Limits.UnbackedSeconds ? step : usualStep) ?? 0;
        if (Arrival(stamp) is { } arrival)
        {
            double? recorded = _anchor?.Seconds + (arrival.Elapsed - _anchor?.Time.Elapsed)?.TotalSeconds;
            if (recorded is null || Math.Abs(recorded.Value - seconds) > Slack)
            {
                bool isBelievable = recorded > _seconds && recorded - _seconds <= Limits.UnbackedSeconds;
                seconds = isBelievable ? recorded!.Value : _seconds + usualStep ?? 0;
                _anchor = (arrival, seconds);
            }
        }

        _lastStamp = stamp;
        _seconds = seconds;
        return (
            seconds,
            _anchor is var (time, since)
                ? time with
                {
                    Elapsed = time.Elapsed + TimeSpan.FromSeconds(seconds - since),
                }
                : null
        );
    }

    /// <summary>33 bits, with a marker bit after the first 3, 18 and 33.</summary>
    private static long StampOf(ReadOnlySpan<byte> field) =>
        ((field[0] & 0x0EL) << 29)
        | ((BinaryPrimitives.ReadUInt16BigEndian(field[1..]) & 0xFFFEL) << 14)
        | ((long)BinaryPrimitives.ReadUInt16BigEndian(field[3..]) >> 1);

    private void Arrive(long stamp, long bit)
    {
        lock (_arrivals)
        {
            if (recorder!.TimeOf(bit) is { } time && _arrivals.TryAdd(stamp, time) && _arrivals.Count > MostWaiting)
            {
                _arrivals.RemoveAt(0);
            }
        }
    }

    private CarrierTime? Arrival(long? stamp)
    {
        lock (_arrivals)
        {
            return stamp is { } known && _arrivals.Remove(known & StampMask, out CarrierTime time) ? time : null;
        }
    }
}
