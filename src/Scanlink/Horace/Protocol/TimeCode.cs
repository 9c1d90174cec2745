using System.Globalization;

namespace Scanlink.Horace;

/// <summary>
/// The time of day at which a page was taken (2.1.15): IRIG time to 10 microseconds, or SMPTE time with a frame number.
/// </summary>
public readonly record struct TimeCode
{
    private const int FramesPerSecond = 30;
    private const long TicksPerUnit = 10 * TimeSpan.TicksPerMicrosecond;

    private TimeCode(long ticks, int? frame, bool isGmt)
    {
        Time = TimeSpan.FromTicks((ticks - (ticks % TicksPerUnit)) % TimeSpan.TicksPerDay);
        Frame = frame;
        IsGmt = isGmt;
    }

    /// <summary>The time since midnight; whole seconds for SMPTE time.</summary>
    public TimeSpan Time { get; }

    /// <summary>The SMPTE frame number, which the standard counts from 1, or null for IRIG time.</summary>
    public int? Frame { get; }

    /// <summary>Whether the time is GMT rather than local or mission time.</summary>
    public bool IsGmt { get; }

    /// <summary>The time since midnight, with a SMPTE frame taken as a thirtieth of a second.</summary>
    public TimeSpan Instant =>
        Time + TimeSpan.FromTicks(Math.Max(0, (Frame ?? 1) - 1) * TimeSpan.TicksPerSecond / FramesPerSecond);

    /// <summary>IRIG time; what is finer than 10 microseconds is dropped, and 24 hours wrap.</summary>
    public static TimeCode Irig(TimeSpan time, bool isGmt)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(time.Ticks, nameof(time));
        return new TimeCode(time.Ticks, null, isGmt);
    }

    /// <summary>SMPTE time, from the whole seconds of <paramref name="time"/> and a frame number up to 30.</summary>
    public static TimeCode Smpte(TimeSpan time, int frame, bool isGmt)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(time.Ticks, nameof(time));
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)frame, (uint)FramesPerSecond, nameof(frame));
        return new TimeCode(time.Ticks - (time.Ticks % TimeSpan.TicksPerSecond), frame, isGmt);
    }

    /// <summary>Reads <c>13:47:02.12345</c> (IRIG) or <c>13:47:02:15</c> (SMPTE); a final <c>Z</c> means GMT.</summary>
    public static bool TryParse(string? text, out TimeCode timeCode)
    {
        timeCode = default;
        string trimmed = (text ?? "").Trim();
        bool isGmt = trimmed.EndsWith('Z') || trimmed.EndsWith('z');
        string[] parts = trimmed[..^(isGmt ? 1 : 0)].Split(':', ';');
        if (
            parts.Length is < 3 or > 4
            || !TimeSpan.TryParseExact(
                string.Join(':', parts[..3]),
                [@"h\:m\:s", @"h\:m\:s\.FFFFFFF"],
                CultureInfo.InvariantCulture,
                out TimeSpan time
            )
        )
        {
            return false;
        }

        if (parts.Length == 3)
        {
            timeCode = Irig(time, isGmt);
            return true;
        }

        bool valid =
            int.TryParse(parts[3], NumberStyles.None, CultureInfo.InvariantCulture, out int frame)
            && frame <= FramesPerSecond;
        timeCode = valid ? Smpte(time, frame, isGmt) : default;
        return valid;
    }

    /// <summary>The form that <see cref="TryParse"/> reads.</summary>
    public override string ToString()
    {
        CultureInfo culture = CultureInfo.InvariantCulture;
        string part = Frame is { } frame ? $":{frame:00}" : Time.ToString(@"\.fffff", culture);
        return string.Create(culture, $"{Time:hh\\:mm\\:ss}{part}{(IsGmt ? "Z" : "")}");
    }

    /// <summary>The time code so many fields later. SMPTE time counts 30 frames to its second and drops none.</summary>
    internal TimeCode After(long fields, Media.Ratio fieldRate)
    {
        if (Frame is not { } first)
        {
            long ticks = (long)((Int128)fields * fieldRate.Denominator * TimeSpan.TicksPerSecond / fieldRate.Numerator);
            return new TimeCode(Time.Ticks + ticks + (TicksPerUnit / 2), null, IsGmt);
        }

        var (seconds, frame) = Math.DivRem(Math.Max(first - 1, 0) + (fields / 2), FramesPerSecond);
        return Smpte(Time + TimeSpan.FromSeconds(seconds), (int)frame + 1, IsGmt);
    }
}
