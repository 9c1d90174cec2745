using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>One end of an <see cref="Excerpt"/>: a number, or a time.</summary>
internal readonly record struct ExcerptBound
{
    /// <summary>Of a picture or page, from 0.</summary>
    public long? Number { get; init; }

    /// <summary>From the stream's start. Beside <see cref="TimeOfDay"/>, it is for a stream with no clock.</summary>
    public double? Seconds { get; init; }

    public TimeSpan? TimeOfDay { get; init; }

    public static ExcerptBound? Parse(string text)
    {
        if (TimeCode.TryParse(text, out TimeCode code))
        {
            return new ExcerptBound { TimeOfDay = code.Instant, Seconds = code.Instant.TotalSeconds };
        }

        // A number alone counts pictures, so 2.5 is refused and not taken for seconds.
        if (!text.Any(letter => letter == ':' || char.IsLetter(letter)))
        {
            bool isNumber = Quantity.Whole(text) >= 0 && !text.Contains('.');
            return isNumber ? new ExcerptBound { Number = Quantity.Whole(text) } : null;
        }

        return Quantity.Seconds(text) is { } seconds ? new ExcerptBound { Seconds = seconds } : null;
    }

    /// <summary>Where it lies from the stream's start, if it is a time.</summary>
    /// <param name="seconds">Some moment of the stream.</param>
    /// <param name="clock">The time of day at that moment, if the stream has one.</param>
    public double? SecondsBy(double seconds, TimeSpan? clock)
    {
        if (TimeOfDay - clock is not { } ahead)
        {
            return Seconds;
        }

        // The shorter way round the clock, so that a recording may pass midnight.
        return seconds + Math.IEEERemainder(ahead.TotalSeconds, TimeSpan.SecondsPerDay);
    }
}

/// <summary>The part of a stream from <c>--from</c> to <c>--to</c>, both included.</summary>
internal sealed record Excerpt(ExcerptBound? From, ExcerptBound? To)
{
    /// <summary>Covers the rounding of sums of times.</summary>
    private const double Slack = 1e-6;

    public bool HasTime => From?.Seconds is not null || To?.Seconds is not null;

    public bool HasNumber => From?.Number is not null || To?.Number is not null;

    /// <summary>Null if all of the stream is wanted.</summary>
    public static Excerpt? Read(Settings settings)
    {
        const string Expected = "a picture's or page's number from 0, or a time such as 2.5s, 0:02 or 13:47:02.5";
        ExcerptBound? from = settings.Read(Setting.From, ExcerptBound.Parse, Expected);
        ExcerptBound? to = settings.Read(Setting.To, ExcerptBound.Parse, Expected);
        bool areFromStart = from?.TimeOfDay is null && to?.TimeOfDay is null;
        bool isBackwards = from?.Number > to?.Number || (areFromStart && from?.Seconds > to?.Seconds);
        ScanlinkException.RequireSetting(!isBackwards, "--from lies after --to");
        return from is null && to is null ? null : new Excerpt(from, to);
    }

    /// <summary>Negative for a picture before the excerpt, 0 for one in it, and positive for one after it.</summary>
    /// <param name="number">Its number.</param>
    /// <param name="seconds">When it is first shown.</param>
    /// <param name="duration">For how long.</param>
    /// <param name="clock">Its time of day, if it has one.</param>
    public int Place(long number, double seconds, double duration, TimeSpan? clock)
    {
        if (number > To?.Number || seconds - Slack > To?.SecondsBy(seconds, clock))
        {
            return 1;
        }

        bool isEarly = number < From?.Number || seconds + duration - Slack <= From?.SecondsBy(seconds, clock);
        return isEarly ? -1 : 0;
    }
}
