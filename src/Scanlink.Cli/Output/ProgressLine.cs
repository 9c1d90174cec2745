using System.Globalization;

namespace Scanlink.Cli;

/// <summary>Puts progress into words: the share done, the speed, the time left and what is being done.</summary>
internal sealed class ProgressLine
{
    private const int Width = 79,
        BarWidth = 12;

    /// <summary>Speed is taken over this long, so that it follows a job whose parts differ.</summary>
    private static readonly TimeSpan Window = TimeSpan.FromSeconds(8);

    private readonly Queue<Reading> _recent = [];
    private Reading _last;

    public void Note(TimeSpan elapsed, double? share, long bytes)
    {
        // A job that starts again, as after a search, has no past to judge by.
        if (share < _last.Share || bytes < _last.Bytes || share.HasValue != _last.Share.HasValue)
        {
            _recent.Clear();
        }

        _last = new Reading(elapsed, share, bytes);
        _recent.Enqueue(_last);
        while (elapsed - _recent.Peek().Elapsed > Window)
        {
            _recent.Dequeue();
        }
    }

    public string Describe(string? subject, string? activity)
    {
        Reading first = _recent.Peek();
        double seconds = (_last.Elapsed - first.Elapsed).TotalSeconds;
        List<string> parts = [];
        if (_last.Share is { } share)
        {
            int filled = (int)(BarWidth * Math.Clamp(share, 0, 1));
            parts.Add(
                $"{Math.Clamp((int)(100 * share), 0, 100), 3}% [{new string('#', filled).PadRight(BarWidth, '.')}]"
            );
        }

        if (_last.Bytes > first.Bytes && seconds > 0)
        {
            parts.Add(Speed((_last.Bytes - first.Bytes) / seconds));
        }

        double? left = seconds * (1 - _last.Share) / (_last.Share - first.Share);
        parts.Add(
            left is >= 0 and < 360_000
                ? $"{Clock(Math.Ceiling(left.Value))} left"
                : $"{Clock(_last.Elapsed.TotalSeconds)} so far"
        );
        string doing = string.Join(": ", new[] { Path.GetFileName(subject), activity }.OfType<string>());
        string line = $"{string.Join("  ", parts)}  {doing}".TrimEnd();
        return line.Length > Width ? line[..(Width - 3)] + "..." : line;
    }

    private static string Speed(double bytesPerSecond)
    {
        var (amount, unit) = bytesPerSecond switch
        {
            >= 1e9 => (bytesPerSecond / 1e9, "GB/s"),
            >= 1e6 => (bytesPerSecond / 1e6, "MB/s"),
            _ => (bytesPerSecond / 1e3, "kB/s"),
        };
        return $"{amount.ToString(amount < 10 ? "0.0" : "0", CultureInfo.InvariantCulture), 3} {unit}";
    }

    private static string Clock(double seconds)
    {
        long whole = (long)seconds;
        return whole < 3600 ? $"{whole / 60}:{whole % 60:00}" : $"{whole / 3600}:{whole / 60 % 60:00}:{whole % 60:00}";
    }

    private readonly record struct Reading(TimeSpan Elapsed, double? Share, long Bytes);
}
