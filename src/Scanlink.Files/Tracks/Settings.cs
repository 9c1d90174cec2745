using System.Globalization;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Reads the settings of a job from text, in the same way in any locale.</summary>
internal sealed class Settings(IReadOnlyDictionary<string, string> given)
{
    private static readonly Dictionary<string, long> NamedRates = new(StringComparer.OrdinalIgnoreCase)
    {
        ["T1"] = 1_544_000,
        ["E1"] = 2_048_000,
        ["T2"] = 6_312_000,
        ["E2"] = 8_448_000,
        ["E3"] = 34_368_000,
        ["T3"] = 44_736_000,
    };

    private static readonly string[] RateUnits = ["bit/s", "bits/s", "b/s", "bps", "bit"];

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
            ? parse(text.Trim()) ?? throw Wrong($"--{setting.Name} takes {expected}, not '{text}'")
            : null;

    public long? Number(Setting setting, long least, long most) =>
        Read(
            setting,
            text => ParseAmount(text) is { } number && number >= least && number <= most ? number : (long?)null,
            $"a whole number from {least} to {most}"
        );

    public double? Real(Setting setting, double least, double most, string expected) =>
        Read(
            setting,
            text => ParseReal(text) is { } number && number >= least && number <= most ? number : (double?)null,
            expected
        );

    public double? Ratio(Setting setting) => Real(setting, 0, 1, "a ratio from 0 to 1, such as 1e-4");

    public TimeSpan? Seconds(Setting setting) =>
        Real(setting, 0, 1e9, "a time in seconds, such as 30 or 0.5") is { } seconds
            ? TimeSpan.FromSeconds(seconds)
            : null;

    public long? Rate(Setting setting) =>
        Read(
            setting,
            text =>
                NamedRates.TryGetValue(text, out long named)
                    ? named
                    : ParseAmount(
                        text[
                            ..^(
                                RateUnits
                                    .FirstOrDefault(unit => text.EndsWith(unit, StringComparison.OrdinalIgnoreCase))
                                    ?.Length
                                ?? 0
                            )
                        ]
                            .Trim()
                    ),
            "a rate such as 9600, 1544k, 1.544M or T1"
        );

    /// <summary>The value in the same place as the word given has in the setting's <c>a|b|c</c>.</summary>
    public T? Choice<T>(Setting setting, params T[] values)
        where T : struct
    {
        string[] words = setting.Value!.Split('|');
        return Read(
            setting,
            text =>
                Array.FindIndex(words, word => word.Equals(text, StringComparison.OrdinalIgnoreCase))
                    is >= 0
                        and int index
                    ? values[index]
                    : (T?)null,
            $"{string.Join(", ", words[..^1])} or {words[^1]}"
        );
    }

    public Fit ChosenFit() => Choice(Setting.Fit, Fit.Stretch, Fit.Pad, Fit.Crop) ?? Fit.Stretch;

    /// <summary>A whole number, which may be written with k, M or G.</summary>
    private static long? ParseAmount(string text)
    {
        int scale =
            text.Length == 0
                ? 1
                : char.ToUpperInvariant(text[^1]) switch
                {
                    'K' => 1_000,
                    'M' => 1_000_000,
                    'G' => 1_000_000_000,
                    _ => 1,
                };
        return
            decimal.TryParse(
                scale == 1 ? text : text[..^1],
                NumberStyles.Float,
                CultureInfo.InvariantCulture,
                out decimal number
            )
            && Math.Abs(number) <= long.MaxValue / scale
            && decimal.IsInteger(number * scale)
            ? (long)(number * scale)
            : null;
    }
}
