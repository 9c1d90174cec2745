using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Monitor;

/// <summary>What is kept of every picture.</summary>
/// <param name="Place">How much of the file had been read when it came.</param>
/// <param name="BitOffset">Where it starts in its track, if that is known.</param>
/// <param name="Seconds">When it is shown. Pages and stills count as a second each.</param>
/// <param name="Bits">Its share of the stream.</param>
/// <param name="Damage">The share of it that is damaged.</param>
/// <param name="LostLock">Whether lock was lost before or in it.</param>
/// <param name="TimeOfDay">Its time code.</param>
/// <param name="Buffer">The encoder's buffer.</param>
internal readonly record struct Entry(
    long Place,
    long? BitOffset,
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
    /// <summary>The most seconds by which a time code may miss the one that is sought.</summary>
    private const double TimeCodeReach = 2;

    /// <summary>After so many seconds without a picture, the time line shows a gap.</summary>
    private const double Silence = 1.5;

    private readonly Lock _lock = new();
    private readonly List<Entry> _entries = [];
    private long _first;
    private bool _isTimed;
    private bool _hasVideo;

    /// <summary>The first picture that reports the encoder's buffer, and the buffer's size.</summary>
    private (long Number, int Capacity)? _firstBuffer;

    /// <summary>The number of the next picture to come.</summary>
    public long End => Locked(() => _first + _entries.Count);

    /// <summary>Whether it has pages or stills, and no video.</summary>
    public bool IsDocument => Locked(() => _entries.Count > 0 && !_hasVideo);

    /// <summary>Null for a number that has not come, or has been dropped.</summary>
    public Entry? this[long number]
    {
        get
        {
            lock (_lock)
            {
                bool isHeld = number >= _first && number - _first < _entries.Count;
                return isHeld ? _entries[(int)(number - _first)] : null;
            }
        }
    }

    public void Add(FrameInfo info, long place, double? seconds)
    {
        lock (_lock)
        {
            double last = _entries.Count == 0 ? -1 : _entries[^1].Seconds;
            _isTimed |= seconds is not null;
            _hasVideo |= info.Seconds is not null;
            if (info.Buffer is { } buffer)
            {
                _firstBuffer ??= (End, buffer.Capacity);
            }

            _entries.Add(
                new Entry(
                    place,
                    info.BitOffset,
                    Math.Max(seconds ?? last + 1, last),
                    info.Bits,
                    (float)info.Damage,
                    info.LostLock,
                    info.Time?.TimeOfDay,
                    info.Buffer
                )
            );
        }
    }

    public void DropBefore(long number)
    {
        lock (_lock)
        {
            _entries.RemoveRange(0, (int)(number - _first));
            _first = number;
        }
    }

    /// <summary>The nearest number that is held; null if none is.</summary>
    public long? Nearest(long number)
    {
        lock (_lock)
        {
            return _entries.Count == 0 ? null : Math.Clamp(number, _first, End - 1);
        }
    }

    /// <summary>The picture that is on the screen at a moment.</summary>
    public long ShownAt(double seconds) =>
        Locked(() => _first + Math.Max(0, CountWhile(entry => entry.Seconds <= seconds) - 1));

    /// <summary>The first picture that came with exactly so much of the file read.</summary>
    public long? FirstAt(long place)
    {
        lock (_lock)
        {
            int at = CountWhile(entry => entry.Place < place);
            return at < _entries.Count && _entries[at].Place == place ? _first + at : null;
        }
    }

    /// <summary>
    /// The picture that stands for one of another reading of the same track, which may have found more or fewer; null
    /// if this reading has not come so far.
    /// </summary>
    public long? Matching(long number, Entry other)
    {
        lock (_lock)
        {
            if (other.BitOffset is not { } offset || this[number]?.BitOffset == offset)
            {
                return number < End ? number : null;
            }

            // A start that is a little later is the same picture, whose start code was mended differently.
            long latest = offset + (other.Bits / 8);
            int count = CountWhile(entry => entry.BitOffset <= latest);
            return count < _entries.Count ? _first + Math.Max(0, count - 1) : null;
        }
    }

    /// <summary>
    /// The picture with the nearest time code, or with no time codes the one shown that long after the start; null if
    /// none is near.
    /// </summary>
    public long? Find(TimeSpan time)
    {
        lock (_lock)
        {
            if (!_entries.Exists(entry => entry.TimeOfDay is not null))
            {
                bool isInside = _entries.Count > 0 && time.TotalSeconds <= _entries[^1].Seconds + 1;
                return isInside ? ShownAt(time.TotalSeconds) : null;
            }

            long? best = null;
            double least = TimeCodeReach;
            for (int i = 0; i < _entries.Count; i++)
            {
                double distance = Math.Abs(Since(time, _entries[i].TimeOfDay) ?? double.MaxValue);
                if (distance < least && IsBelievable(i))
                {
                    best = _first + i;
                    least = distance;
                }
            }

            return best;
        }
    }

    /// <summary>What the panel shows beside a picture. Rates are over the second before it, or the first.</summary>
    public JsonObject Describe(long number)
    {
        lock (_lock)
        {
            int at = (int)Math.Clamp(number - _first, 0, _entries.Count - 1);
            Entry entry = _entries[at];
            var (bits, pictures) = _isTimed ? RatesUpTo(at) : default;
            return new JsonObject
            {
                ["number"] = number,
                ["seconds"] = entry.Seconds,
                ["timed"] = _isTimed,
                ["next_seconds"] = this[_first + at + 1]?.Seconds,
                ["bit_rate"] = bits,
                ["picture_rate"] = pictures,
                ["locked"] = !entry.LostLock,
                ["damage"] = entry.Damage,
                ["buffer"] = BufferOf(number, entry) is { } buffer ? Describe(buffer) : null,
            };
        }
    }

    /// <summary>The whole feed in equal columns of time: each one's rate, and the worst damage in it.</summary>
    public JsonObject Timeline(int columns)
    {
        lock (_lock)
        {
            double start = _entries.FirstOrDefault().Seconds;
            double between = _entries.LastOrDefault().Seconds - start;
            double span = between == 0 ? 1 : between * _entries.Count / (_entries.Count - 1);
            JsonArray rates = [];
            JsonArray damage = [];
            for (int column = 0; column < columns && _entries.Count > 0; column++)
            {
                var (rate, worst) = Column(start + (span * column / columns), start + (span * (column + 1) / columns));
                rates.Add((JsonNode)Math.Round(rate));
                damage.Add((JsonNode)Math.Round(worst, 4));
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
        }
    }

    private static JsonObject Describe(BufferReading buffer) =>
        new()
        {
            ["bytes"] = buffer.Bytes,
            ["capacity"] = buffer.Capacity,
            ["misread"] = buffer.IsMisread,
            ["mismatched"] = buffer.IsMismatched,
        };

    /// <summary>In seconds, the shorter way round the clock.</summary>
    private static double? Since(TimeSpan? mark, TimeSpan? time) =>
        time - mark is { } span ? Math.IEEERemainder(span.TotalSeconds, TimeSpan.SecondsPerDay) : null;

    /// <summary>
    /// A page whose level is 0, or is lost in its damage, looks like one from an encoder that reports no level. Only a
    /// later page tells the two apart.
    /// </summary>
    private BufferReading? BufferOf(long number, Entry entry)
    {
        if (_firstBuffer is { } first && number < first.Number)
        {
            return new BufferReading(0, first.Capacity, IsMisread: entry.Damage > 0, IsMismatched: false);
        }

        return entry.Buffer;
    }

    private (double Rate, double Damage) Column(double from, double until)
    {
        int middle = (int)(ShownAt((from + until) / 2) - _first);
        int first = Math.Min(middle, CountWhile(entry => entry.Seconds < from));
        int last = Math.Max(middle, CountWhile(entry => entry.Seconds < until) - 1);
        if (_isTimed && from > _entries[last].Seconds + Silence)
        {
            return (0, 0);
        }

        return (RatesUpTo(last, first).Bits ?? 0, _entries[first..(last + 1)].Max(entry => entry.Damage));
    }

    /// <summary>Nothing protects a time code, so a damaged picture's must fit a neighbour's.</summary>
    private bool IsBelievable(int at) => _entries[at].Damage == 0 || Agree(at, at - 1) || Agree(at, at + 1);

    private bool Agree(int at, int other)
    {
        if (other < 0 || other >= _entries.Count)
        {
            return false;
        }

        double? byTimeCode = Since(_entries[at].TimeOfDay, _entries[other].TimeOfDay);
        double byClock = _entries[other].Seconds - _entries[at].Seconds;
        return byTimeCode is { } seconds && Math.Abs(seconds - byClock) < 0.04;
    }

    /// <summary>The window has an even number of pictures, since the fields of a skipped frame come in pairs.</summary>
    private (double? Bits, double? Pictures) RatesUpTo(int last, int first = int.MaxValue)
    {
        int inFirstSecond = CountWhile(entry => entry.Seconds < _entries[0].Seconds + 1);
        last = Math.Min(Math.Max(last, inFirstSecond), _entries.Count - 1);
        first = Math.Clamp(CountWhile(entry => entry.Seconds <= _entries[last].Seconds - 1) - 1, 0, first);
        if (last - first > 2 && (last - first) % 2 == 1)
        {
            first += first > 0 ? -1 : 1;
        }

        double seconds = _entries[last].Seconds - _entries[first].Seconds;
        if (seconds <= 0)
        {
            return default;
        }

        long bits = _entries[(first + 1)..(last + 1)].Sum(entry => entry.Bits);
        return (bits / seconds, (last - first) / seconds);
    }

    /// <summary>The length of the run at the start for which something holds, by halving.</summary>
    private int CountWhile(Predicate<Entry> holds)
    {
        int low = 0;
        int high = _entries.Count;
        while (low < high)
        {
            int middle = (low + high) / 2;
            if (holds(_entries[middle]))
            {
                low = middle + 1;
            }
            else
            {
                high = middle;
            }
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
