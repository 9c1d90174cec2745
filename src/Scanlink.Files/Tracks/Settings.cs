using System.Globalization;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Reads the settings of a job from text, in the same way in any locale.</summary>
internal sealed class Settings(IReadOnlyDictionary<string, string> given)
{
    public static Settings None { get; } = new(new Dictionary<string, string>());

    public static ScanlinkException Wrong(string message) => new(ErrorKind.InvalidSettings, message);

    public static double? ParseReal(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double number)
        && double.IsFinite(number)
            ? number
            : null;

    /// <summary>Refuses any setting but these.</summary>
    public void Allow(IEnumerable<Setting> known, string what)
    {
        if (given.Keys.FirstOrDefault(name => !known.Any(setting => setting.IsCalled(name))) is { } name)
        {
            throw Wrong($"--{name} does not apply to {what}");
        }
    }

    /// <summary>Whether it is given; a switch whose value is false, no, off or 0 is not.</summary>
    public bool Has(Setting setting)
    {
        string? text = Text(setting);
        if (setting.Value is null && text?.Trim().ToLowerInvariant() is "false" or "no" or "off" or "0")
        {
            return false;
        }

        return given.ContainsKey(setting.Name) || (setting.Synonym is { } synonym && given.ContainsKey(synonym));
    }

    public string? Text(Setting setting) =>
        given.GetValueOrDefault(setting.Name)
        ?? (setting.Synonym is { } synonym ? given.GetValueOrDefault(synonym) : null);

    /// <summary>A value read by <paramref name="parse"/>, which gives null for text that it cannot use.</summary>
    public T? Read<T>(Setting setting, Func<string, T?> parse, string expected)
        where T : struct =>
        Text(setting) is { } text
            ? parse(WithoutUnit(setting, text.Trim())) ?? throw Refusal(setting, text, expected)
            : null;

    public long? Number(Setting setting, long least, long most)
    {
        return Read(setting, Parse, $"a whole number from {least} to {most}");

        long? Parse(string text)
        {
            long? number = IsTime(setting) ? WholeSeconds(text) : Quantity.Whole(text);
            return number >= least && number <= most ? number : null;
        }
    }

    public double? Real(Setting setting, double least, double most, string expected)
    {
        return Read(setting, Parse, expected);

        double? Parse(string text)
        {
            double? number = IsTime(setting) ? Quantity.Seconds(text) : Quantity.Real(text);
            return number >= least && number <= most ? number : null;
        }
    }

    public double? Ratio(Setting setting)
    {
        return Read(setting, Parse, "a ratio from 0 to 1, such as 1e-4 or 0.01%");

        static double? Parse(string text) => Quantity.Ratio(text) is >= 0 and <= 1 and double ratio ? ratio : null;
    }

    public TimeSpan? Seconds(Setting setting)
    {
        double? seconds = Read(setting, Quantity.Seconds, "a time in seconds, such as 30 or 0.5, or as 2min or 1:30");
        return seconds is null ? null : TimeSpan.FromSeconds(seconds.Value);
    }

    public long? Rate(Setting setting) => Read(setting, Quantity.Rate, "a rate such as 9600, 1544k, 1.544M or T1");

    /// <summary>The value in the same place as the word given has in the setting's <c>a|b|c</c>.</summary>
    public T? Choice<T>(Setting setting, params T[] values)
        where T : struct
    {
        string[] words = setting.Value!.Split('|');
        return Read(setting, Parse, $"{string.Join(", ", words[..^1])} or {words[^1]}");

        T? Parse(string text)
        {
            int index = Array.FindIndex(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase));
            return index >= 0 ? values[index] : null;
        }
    }

    public Fit ChosenFit() => Choice(Setting.Fit, Fit.Stretch, Fit.Pad, Fit.Crop) ?? Fit.Stretch;

    private static bool IsTime(Setting setting) => setting.Value is "seconds" or "s";

    private static long? WholeSeconds(string text) =>
        Quantity.Seconds(text) is { } seconds && double.IsInteger(seconds) ? (long)seconds : null;

    /// <summary>A value may end in the unit that its setting is in, and in no other.</summary>
    private static string WithoutUnit(Setting setting, string text)
    {
        if (setting.Value == "dpi")
        {
            IEnumerable<string> sides = text.Split('x', 'X', '×')
                .Select(side => Quantity.WithoutUnit(side.TrimEnd(), "dpi", "ppi"));
            return string.Join('x', sides);
        }

        string[] units = (setting.Name, setting.Value) switch
        {
            ("sample-rate", _) => ["Hz"],
            ("full-scale", _) => ["dBm0s", "dBm0", "dB"],
            ("pace", _) => ["x"],
            ("datagram", _) => ["bytes"],
            ("lines" or "page-lines", _) => ["lines"],
            ("size" or "screen", _) or (_, "pixels") => ["pixels", "px"],
            ("fill" or "burst-bits" or "dropout-bits" or "data-bits" or "word-bits", _) => ["bits", "bit"],
            _ => [],
        };
        return Quantity.WithoutUnit(text.Replace('×', 'x'), units);
    }

    private static ScanlinkException Refusal(Setting setting, string text, string expected)
    {
        bool isChoice = setting.Value?.Contains('|') == true && !text.Any(char.IsAsciiDigit);
        string advice = isChoice ? Spelling.Suggestion(text, setting.Value!.Split('|')) : Quantity.CommaAdvice(text);
        return Wrong($"--{setting.Name} takes {expected}, not '{text}'{advice}");
    }
}
