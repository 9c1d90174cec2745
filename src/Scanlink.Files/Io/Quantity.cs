using System.Globalization;

namespace Scanlink.Files;

/// <summary>
/// Reads numbers as people type them, in the same way in any locale. The decimal mark is a point, and thousands may
/// be set apart. Each method gives null for text that it cannot use, or that has two meanings.
/// </summary>
internal static class Quantity
{
    private const double MostSeconds = 1e9;

    private static readonly char[] GroupMarks = [',', '_', '\'', ' ', '\u00A0', '\u2009', '\u202F'];

    private static readonly string[] RateUnits =
    [
        "bits/sec",
        "bit/sec",
        "bits/s",
        "bit/s",
        "bitps",
        "b/s",
        "bps",
        "bits",
        "bit",
    ];

    public static double? Real(string text)
    {
        string? digits = IsCommaInDoubt(text) ? null : Ungrouped(text);
        bool isNumber = double.TryParse(digits, NumberStyles.Float, CultureInfo.InvariantCulture, out double number);
        return isNumber && double.IsFinite(number) ? number : null;
    }

    /// <summary>A whole number, which may be written with k, M or G.</summary>
    public static long? Whole(string text)
    {
        int scale = char.ToUpperInvariant(text.LastOrDefault()) switch
        {
            'K' => 1_000,
            'M' => 1_000_000,
            'G' => 1_000_000_000,
            _ => 1,
        };
        string digits = scale == 1 ? text : text[..^1].TrimEnd();
        if (scale > 1 && IsCommaInDoubt(digits))
        {
            return null;
        }

        if (!decimal.TryParse(Ungrouped(digits), NumberStyles.Float, CultureInfo.InvariantCulture, out decimal number))
        {
            return null;
        }

        bool isWhole = Math.Abs(number) <= long.MaxValue / scale && decimal.IsInteger(number * scale);
        return isWhole ? (long)(number * scale) : null;
    }

    /// <summary>Bits a second, as a number or as the name of a line.</summary>
    public static long? Rate(string text)
    {
        if (LineRate(text) is { } named)
        {
            return named;
        }

        // A capital B stands for bytes.
        if (text.EndsWith("B/s", StringComparison.Ordinal) || text.EndsWith("Bps", StringComparison.Ordinal))
        {
            return null;
        }

        // 9,600 is a modem's rate, but 1,544 is more likely a line's without its unit.
        string amount = WithoutUnit(text, RateUnits);
        return IsCommaInDoubt(amount) && !amount.EndsWith("00", StringComparison.Ordinal) ? null : Whole(amount);
    }

    /// <summary>
    /// Reads <c>1e-4</c>, <c>10^-4</c>, <c>0.01%</c>, <c>100ppm</c>, <c>1/10000</c> and <c>1 in 10k</c>.
    /// </summary>
    public static double? Ratio(string text)
    {
        if (text.EndsWith('%'))
        {
            return Shifted(text[..^1], places: 2);
        }

        if (text.EndsWith("ppm", StringComparison.OrdinalIgnoreCase))
        {
            return Shifted(text[..^3], places: 6);
        }

        if (text.Split(["/", " in "], StringSplitOptions.TrimEntries) is [var part, var all])
        {
            return Whole(all) is > 0 and long count ? Real(part) / count : null;
        }

        return Real(text.StartsWith("10^", StringComparison.Ordinal) ? "1e" + text[3..] : text);
    }

    /// <summary>Reads <c>90</c>, <c>90s</c>, <c>500ms</c>, <c>1m30s</c>, <c>1:30</c> and <c>1:02:03.5</c>.</summary>
    public static double? Seconds(string text)
    {
        double? seconds = text.Contains(':', StringComparison.Ordinal) ? ClockSeconds(text) : Real(text);
        seconds ??= SecondsInUnits(text);
        return seconds is >= 0 and <= MostSeconds ? seconds : null;
    }

    /// <summary>The text without the first of these units that it ends in.</summary>
    public static string WithoutUnit(string text, params string[] units)
    {
        string? unit = Array.Find(units, each => text.EndsWith(each, StringComparison.OrdinalIgnoreCase));
        return text[..^(unit?.Length ?? 0)].TrimEnd();
    }

    /// <summary>Words to end a message with, for a refused value whose comma may be the reason.</summary>
    public static string CommaAdvice(string text)
    {
        string[] parts = text.Split(',');
        if (parts is not [[.., >= '0' and <= '9'] before, [>= '0' and <= '9', ..] after] || text.Contains('.'))
        {
            return "";
        }

        bool mayBeThousands = after.TakeWhile(char.IsAsciiDigit).Count() == 3 && before[0] != '0';
        return mayBeThousands
            ? $"; its comma can be read in two ways, so write {before}{after} or {before}.{after}, with any unit"
            : $"; the decimal mark is a point, as in {before}.{after}";
    }

    private static long? LineRate(string name) =>
        name.ToUpperInvariant() switch
        {
            "T1" => 1_544_000,
            "E1" => 2_048_000,
            "T2" => 6_312_000,
            "E2" => 8_448_000,
            "E3" => 34_368_000,
            "T3" => 44_736_000,
            _ => null,
        };

    /// <summary>One comma and no point: in much of the world that comma is the decimal mark.</summary>
    private static bool IsCommaInDoubt(string text) => text.AsSpan().Count(',') == 1 && !text.Contains('.');

    /// <summary>Null if there are marks that do not set thousands apart.</summary>
    private static string? Ungrouped(string text)
    {
        text = text.Trim();
        int point = text.IndexOf('.', StringComparison.Ordinal);
        string whole = point < 0 ? text : text[..point];
        string[] groups = whole.Split(GroupMarks);
        if (groups.Length == 1)
        {
            return text;
        }

        bool startsWell = groups[0].TrimStart('-', '+') is [not '0', ..] and { Length: <= 3 };
        bool areThousands = groups.Skip(1).All(group => group.Length == 3 && group.All(char.IsAsciiDigit));
        return startsWell && areThousands ? string.Concat(groups) + text[whole.Length..] : null;
    }

    /// <summary>Divides in decimal, so that 0.01% is the very number that 1e-4 is.</summary>
    private static double? Shifted(string text, int places)
    {
        double? number = Real(text);
        return Real(string.Create(CultureInfo.InvariantCulture, $"{number:0.####################}e-{places}"));
    }

    private static double? ClockSeconds(string text)
    {
        string[] fields = text.Split(':');
        if (fields.Length > 3)
        {
            return null;
        }

        double seconds = 0;
        foreach (var (index, field) in fields.Index())
        {
            NumberStyles style = index == fields.Length - 1 ? NumberStyles.AllowDecimalPoint : NumberStyles.None;
            if (!double.TryParse(field, style, CultureInfo.InvariantCulture, out double value))
            {
                return null;
            }

            if (index > 0 && value >= 60)
            {
                return null;
            }

            seconds = (60 * seconds) + value;
        }

        return seconds;
    }

    /// <summary>Numbers that each have a unit, the largest first.</summary>
    private static double? SecondsInUnits(string text)
    {
        double? seconds = null;
        double lastUnit = double.MaxValue;
        while (text.Length > 0)
        {
            int digits = text.TakeWhile(letter => !char.IsLetter(letter)).Count();
            int end = digits + text.Skip(digits).TakeWhile(char.IsLetter).Count();
            if (Real(text[..digits]) is not (>= 0 and double count) || SecondsIn(text[digits..end]) is not { } unit)
            {
                return null;
            }

            if (unit >= lastUnit)
            {
                return null;
            }

            seconds = (seconds ?? 0) + (count * unit);
            lastUnit = unit;
            text = text[end..];
        }

        return seconds;
    }

    private static double? SecondsIn(string unit) =>
        unit.ToLowerInvariant() switch
        {
            "ms" => 0.001,
            "s" or "sec" or "secs" or "second" or "seconds" => 1,
            "m" or "min" or "mins" or "minute" or "minutes" => 60,
            "h" or "hr" or "hour" or "hours" => 3600,
            _ => null,
        };
}
