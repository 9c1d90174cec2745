namespace Scanlink.Files;

/// <summary>Turns the text of a job's settings into the options of a reading.</summary>
internal static class ReadSettings
{
    /// <summary>Those of any format.</summary>
    public static IReadOnlyList<Setting> OfFormats =>
        field ??= [.. Format.All.SelectMany(format => format.DecodeSettings).Distinct()];

    public static ReadOptions Parse(Settings settings, int threads) =>
        new()
        {
            Codec = settings.Text(Setting.Codec),
            Track = settings.Text(Setting.Track)?.Trim(),
            Link = LinkSettings.Read(settings),
            AsCoded = settings.Has(Setting.AsCoded),
            Conceal = !settings.Has(Setting.NoConceal),
            Strict = settings.Has(Setting.Strict),
            SplitScreen = SplitScreen.ChosenView(settings),
            Threads = threads,
            Form = FormSettings.Text(settings),
            Formats =
            [
                FormSettings.Frames(settings),
                .. Format.All.Select(format => format.ParseOptions(settings)).OfType<FormatOptions>(),
            ],
        };

    /// <summary>Those that do something for a codec inside these carriers.</summary>
    public static IEnumerable<Setting> Of(IReadOnlyList<Format> formats) =>
        formats.SelectMany(format =>
            format switch
            {
                Carrier carrier when formats[^1] is not RawBits => carrier.OwnSettings,
                Codec codec => codec.UsedSettings,
                _ => format.DecodeSettings,
            }
        );
}
