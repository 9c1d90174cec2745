using System.Globalization;
using Scanlink.Bits;
using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>HORACE's settings, and their meaning as the library's options.</summary>
internal static class HoraceSettings
{
    public static readonly Setting DataOut = new("data", "file", "Write the packets of the data lines, end to end.")
    {
        IsOutput = true,
    };
    public static readonly Setting TailsOut = new(
        "tails",
        "file",
        "Write each line's tail code as a line of 0s and 1s."
    )
    {
        IsOutput = true,
    };
    public static readonly Setting From = Setting.From;
    public static readonly Setting To = Setting.To;
    public static readonly Setting DataIn = new("data", "file", "A file to carry in data lines.");

    private static readonly Setting MendingEffort = Setting.Effort with
    {
        Help = "How hard to mend damaged HORACE; fast by default.",
    };
    private static readonly Setting DataLength = new(
        "data-length",
        "fixed|variable",
        "Whether data lines have a length field."
    );
    private static readonly Setting Width = new(
        "width",
        "pixels",
        $"Pixels in a line: {string.Join(", ", HoraceParameters.Widths)}."
    );
    private static readonly Setting Lines = new("lines", "n", "Lines in a page: 240, or 256 to 4095.");
    private static readonly Setting Skip = new(
        "skip",
        "n|variable",
        "Send one field in 2 to 16, or as many as the rate allows; 1 sends all."
    );
    private static readonly Setting SkipType = new(
        "skip-type",
        "field|frame",
        "Whether skipping sends single fields or whole frames."
    );
    private static readonly Setting Scan = new(
        "scan",
        "progressive|interlaced",
        "The scan of the pages; that of the source by default."
    );
    private static readonly Setting Staggering = new(
        "stagger",
        "none|line|field",
        "Sample even lines, or field two, half a pixel late."
    );
    private static readonly Setting Fallback = new(
        "fallback",
        "order",
        "The fallback steps in order; coarse,subsampled,two-bit by default, or none."
    );
    private static readonly Setting Time = new(
        "time",
        "time",
        "The first picture's time: 13:47:02.5 (IRIG) or 13:47:02:15 (SMPTE); add Z for GMT."
    );
    private static readonly Setting Spares = new(
        "spares",
        "bits",
        "Up to 138 spare bits for every page, as 0s and 1s."
    );
    private static readonly Setting DataBits = new(
        "data-bits",
        "n",
        "The bits in a data packet, 1 to 1024; 1024 by default."
    );
    private static readonly Setting DataAfter = new(
        "data-after",
        "lines",
        "The picture lines that data lines follow, such as 100,240,240."
    );
    private static readonly Setting TailsIn = new(
        "tails",
        "file",
        "Tail codes: a line of 0s and 1s for each picture line, used round and round."
    );

    public static IReadOnlyList<Setting> ForDecoding { get; } =
    [From, To, Setting.Rate, MendingEffort, DataOut, DataLength, TailsOut, .. DialectSettings.All, .. LinkSettings.All];

    public static IReadOnlyList<Setting> ForEncoding { get; } =
    [
        Setting.Rate,
        Setting.Effort,
        Width,
        Lines,
        Skip,
        SkipType,
        Scan,
        Staggering,
        Setting.Fit,
        Fallback,
        Time,
        Spares,
        DataIn,
        DataBits,
        DataLength,
        DataAfter,
        TailsIn,
        .. LinkSettings.All,
    ];

    public static HoraceReadOptions Reading(Settings settings)
    {
        Excerpt? excerpt = Excerpt.Read(settings);
        return DialectSettings.Read(settings) with
        {
            BitRate = settings.Rate(Setting.Rate),
            BestEffort = settings.Choice(MendingEffort, false, true) ?? false,
            Excerpt = excerpt,
            VariableLengthData = settings.Choice(DataLength, false, true),
        };
    }

    /// <param name="settings">The settings.</param>
    /// <param name="data">The opened file of <see cref="DataIn"/>.</param>
    public static HoraceEncoderOptions Encoder(Settings settings, Stream? data)
    {
        var usual = new HoraceEncoderOptions();
        BitString? spares = settings.Read(Spares, ParseBits, "0s and 1s");
        bool frames = settings.Choice(SkipType, false, true) ?? false;
        Require(settings, Skip, SkipType);
        Require(settings, DataIn, DataBits, DataLength, DataAfter);
        int packetBits = (int)(settings.Number(DataBits, 1, 1024) ?? 1024);
        return new HoraceEncoderOptions
        {
            Rate = settings.Rate(Setting.Rate),
            BestEffort = settings.Choice(Setting.Effort, false, true) ?? false,
            Width = (int?)settings.Number(Width, 1, int.MaxValue),
            Lines = (int)(settings.Number(Lines, 1, int.MaxValue) ?? usual.Lines),
            Skipping = settings.Read(Skip, ParseSkip, "a ratio from 1 to 16, or variable") is { } ratio
                ? new Skipping(ratio, frames)
                : null,
            Interlaced = settings.Choice(Scan, false, true)
                ?? (frames || settings.Text(Staggering) == "field" ? true : null),
            Stagger = settings.Choice(Staggering, Stagger.None, Stagger.Line, Stagger.Field) ?? usual.Stagger,
            Fit = settings.ChosenFit(),
            Fallback = settings.Text(Fallback) is { } order
                ? [.. List(order).Where(word => word != "none").Select(ParseStep)]
                : usual.Fallback,
            StartTime = settings.Read(Time, ParseTime, "a time such as 13:47:02.5 or 13:47:02:15"),
            Spares = spares is { } bits ? _ => bits : null,
            Tails = settings.Text(TailsIn) is { } path
                ? ReadTails(path, (int)(settings.Number(Lines, 1, int.MaxValue) ?? usual.Lines))
                : null,
            Data = data is null ? null : DataLines(settings, data, packetBits),
        };
    }

    public static TimeCode? ParseTime(string text) => TimeCode.TryParse(text, out TimeCode time) ? time : null;

    public static int? ParseWhole(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int number) ? number : null;

    private static DataLineOptions DataLines(Settings settings, Stream data, int packetBits) =>
        new(DataLineOptions.Split(data, packetBits))
        {
            PacketBits = packetBits,
            IsFixedLength = settings.Choice(DataLength, true, false) ?? false,
            AfterLines = settings.Text(DataAfter) is { } places
                ? [.. List(places).Select(word => ParseWhole(word) ?? 0)]
                : null,
        };

    private static void Require(Settings settings, Setting needed, params Setting[] dependants)
    {
        if (!settings.Has(needed) && dependants.FirstOrDefault(settings.Has) is { } dependant)
        {
            throw Settings.Wrong($"--{dependant.Name} needs --{needed.Name}");
        }
    }

    private static string[] List(string text) => text.ToLowerInvariant().Split(',', StringSplitOptions.TrimEntries);

    private static int? ParseSkip(string text) =>
        text switch
        {
            "variable" => 0,
            "none" => 1,
            _ => ParseWhole(text) is >= 1 and <= 16 and int ratio ? ratio : null,
        };

    private static BitString? ParseBits(string text) =>
        text.AsSpan().ContainsAnyExcept("01 ") ? null : BitString.Parse(text);

    private static LineMode ParseStep(string word) =>
        word switch
        {
            "coarse" => LineMode.Coarse,
            "subsampled" => LineMode.Subsampled,
            "two-bit" => LineMode.TwoBit,
            _ => throw Settings.Wrong(
                $"--fallback takes coarse, subsampled and two-bit in any order, or none, not '{word}'"
            ),
        };

    private static TailCodeOptions ReadTails(string path, int lines)
    {
        using var text = new StreamReader(new Input(path));
        List<BitString> tails = [];
        while (text.ReadLine() is { } line)
        {
            tails.Add(
                ParseBits(line)
                    ?? throw new ScanlinkException(
                        ErrorKind.Malformed,
                        $"line {tails.Count + 1} of '{path}' is not made of 0s and 1s"
                    )
            );
        }

        // Blank lines at the end are an editor's, unless no line has a tail.
        int kept = Math.Max(tails.FindLastIndex(tail => tail.Length > 0) + 1, Math.Min(tails.Count, 1));
        tails.RemoveRange(kept, tails.Count - kept);
        return tails.Count == 0
            ? throw new ScanlinkException(ErrorKind.Malformed, $"'{path}' is empty")
            : new TailCodeOptions(tails.Max(tail => tail.Length), (page, row) =>
                tails[(int)(((page * lines) + row) % tails.Count)]
            );
    }
}
