using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>What is kept of every picture.</summary>
/// <param name="Place">How much of the file had been read when it came.</param>
/// <param name="Seconds">When it is shown. Pages and stills count as a second each.</param>
/// <param name="Bits">Its share of the stream.</param>
/// <param name="Damage">The share of it that is damaged.</param>
/// <param name="LostLock">Whether lock was lost before or in it.</param>
/// <param name="TimeOfDay">Its time code.</param>
/// <param name="Buffer">The encoder's buffer.</param>
internal readonly record struct Entry(
    long Place,
    double Seconds,
    long Bits,
    float Damage,
    bool LostLock,
    TimeSpan? TimeOfDay,
    BufferReading? Buffer
);

/// <summary>The pictures of a feed, by number from 0. One thread adds while others ask.</summary>
internal sealed class PictureIndex
{
    private readonly Lock _lock = new();
    private readonly List<Entry> _entries = [];
    private long _first;
    private bool _isTimed;

    /// <summary>The number of the next picture to come.</summary>
    public long End => Locked(() => _first + _entries.Count);

    /// <summary>Null for a number that has not come, or has been dropped.</summary>
    public Entry? this[long number] =>
        Locked(() =>
            number >= _first && number - _first < _entries.Count ? _entries[(int)(number - _first)] : (Entry?)null
        );

    /// <summary>Gives the picture's number.</summary>
    public long Add(FrameInfo info, long place, double? seconds) =>
        Locked(() =>
        {
            double last = _entries.Count == 0 ? -1 : _entries[^1].Seconds;
            _isTimed |= seconds is not null;
            _entries.Add(
                new Entry(
                    place,
                    Math.Max(seconds ?? last + 1, last),
                    info.Bits,
                    (float)info.Damage,
                    info.LostLock,
                    info.Time?.TimeOfDay,
                    info.Buffer
                )
            );
            return _first + _entries.Count - 1;
        });

    public void DropBefore(long number)
    {
        lock (_lock)
        {
            _entries.RemoveRange(0, (int)(number - _first));
            _first = number;
        }
    }

    /// <summary>The nearest number that is held; null if none is.</summary>
    public long? Nearest(long number) =>
        Locked(() => _entries.Count == 0 ? (long?)null : Math.Clamp(number, _first, _first + _entries.Count - 1));

    /// <summary>The picture that is on the screen at a moment.</summary>
    public long ShownAt(double seconds) =>
        Locked(() => _first + Math.Max(0, CountWhile(entry => entry.Seconds <= seconds) - 1));

    /// <summary>The first picture that came with exactly so much of the file read.</summary>
    public long? FirstAt(long place) =>
        Locked(() =>
            CountWhile(entry => entry.Place < place) is var at && at < _entries.Count && _entries[at].Place == place
                ? _first + at
                : (long?)null
        );

    /// <summary>
    /// The picture with the nearest time code, or with no time codes the one shown that long after the start; null if
    /// none is near.
    /// </summary>
    public long? Find(TimeSpan time) =>
        Locked(() =>
        {
            if (!_entries.Exists(entry => entry.TimeOfDay is not null))
            {
                return _entries.Count > 0 && time.TotalSeconds <= _entries[^1].Seconds + 1
                    ? ShownAt(time.TotalSeconds)
                    : (long?)null;
            }

            (long? Number, double Distance) best = (null, 2);
            for (int i = 0; i < _entries.Count; i++)
            {
                double distance = Math.Abs(Since(time, _entries[i].TimeOfDay) ?? double.MaxValue);
                best = distance < best.Distance && IsBelievable(i) ? (_first + i, distance) : best;
            }

            return best.Number;
        });

    /// <summary>What the panel shows beside a picture. Rates are over the second before it, or the first second.</summary>
    public JsonObject Describe(long number) =>
        Locked(() =>
        {
            int at = (int)Math.Clamp(number - _first, 0, _entries.Count - 1);
            Entry entry = _entries[at];
            var (bits, pictures) = _isTimed ? RatesUpTo(at) : default;
            return new JsonObject
            {
                ["number"] = number,
                ["seconds"] = entry.Seconds,
                ["timed"] = _isTimed,
                ["next_seconds"] = at + 1 < _entries.Count ? _entries[at + 1].Seconds : null,
                ["bit_rate"] = bits,
                ["picture_rate"] = pictures,
                ["locked"] = !entry.LostLock,
                ["damage"] = entry.Damage,
                ["buffer"] = entry.Buffer is not { } buffer
                    ? null
                    : new JsonObject
                    {
                        ["bytes"] = buffer.Bytes,
                        ["capacity"] = buffer.Capacity,
                        ["misread"] = buffer.IsMisread,
                        ["mismatched"] = buffer.IsMismatched,
                    },
            };
        });

    /// <summary>The whole feed in equal columns of time: each one's rate, and the worst damage in it.</summary>
    public JsonObject Timeline(int columns) =>
        Locked(() =>
        {
            double start = _entries.FirstOrDefault().Seconds,
                span = _entries.LastOrDefault().Seconds - start;
            span = _entries.Count < 2 || span == 0 ? 1 : span * _entries.Count / (_entries.Count - 1);
            JsonArray rates = [],
                damage = [];
            for (int column = 0; column < columns && _entries.Count > 0; column++)
            {
                int first = (int)(ShownAt(start + (span * (column + 0.5) / columns)) - _first),
                    last = first;
                first = Math.Min(first, CountWhile(entry => entry.Seconds < start + (span * column / columns)));
                last = Math.Max(last, CountWhile(entry => entry.Seconds < start + (span * (column + 1) / columns)) - 1);
                bool isSilent = _isTimed && start + (span * column / columns) > _entries[last].Seconds + 1.5;
                rates.Add((JsonNode)(isSilent ? 0 : Math.Round(RatesUpTo(last, first).Bits ?? 0)));
                damage.Add(
                    (JsonNode)(isSilent ? 0 : Math.Round(_entries[first..(last + 1)].Max(entry => entry.Damage), 4))
                );
            }

            return new JsonObject
            {
                ["first"] = _first,
                ["count"] = _entries.Count,
                ["timed"] = _isTimed,
                ["start"] = start,
                ["span"] = span,
                ["rates"] = rates,
                ["damage"] = damage,
            };
        });

    /// <summary>In seconds, the shorter way round the clock.</summary>
    private static double? Since(TimeSpan? mark, TimeSpan? time) =>
        time - mark is { } span ? Math.IEEERemainder(span.TotalSeconds, TimeSpan.SecondsPerDay) : null;

    /// <summary>Nothing protects a time code, so a damaged picture's must fit a neighbour's.</summary>
    private bool IsBelievable(int at) =>
        _entries[at].Damage == 0
        || new[] { at - 1, at + 1 }.Any(other =>
            other >= 0
            && other < _entries.Count
            && Math.Abs(
                Since(_entries[at].TimeOfDay, _entries[other].TimeOfDay)
                    - (_entries[other].Seconds - _entries[at].Seconds)
                    ?? 1
            ) < 0.04
        );

    /// <summary>The window has an even number of pictures, since the fields of a skipped frame come in pairs.</summary>
    private (double? Bits, double? Pictures) RatesUpTo(int last, int first = int.MaxValue)
    {
        last = Math.Min(
            Math.Max(last, CountWhile(entry => entry.Seconds < _entries[0].Seconds + 1)),
            _entries.Count - 1
        );
        first = Math.Clamp(CountWhile(entry => entry.Seconds <= _entries[last].Seconds - 1) - 1, 0, first);
        first +=
            (last - first) % 2 == 0 || last - first < 2 ? 0
            : first > 0 ? -1
            : 1;
        double seconds = _entries[last].Seconds - _entries[first].Seconds;
        return seconds <= 0
            ? default
            : (_entries[(first + 1)..(last + 1)].Sum(entry => entry.Bits) / seconds, (last - first) / seconds);
    }

    /// <summary>The length of the run at the start for which something holds, by halving.</summary>
    private int CountWhile(Predicate<Entry> holds)
    {
        int low = 0;
        for (int high = _entries.Count; low < high; )
        {
            int middle = (low + high) / 2;
            (low, high) = holds(_entries[middle]) ? (middle + 1, high) : (low, middle);
        }

        return low;
    }

    private T Locked<T>(Func<T> work)
    {
        lock (_lock)
        {
            return work();
        }
    }
}
