using Scanlink.H120;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>What can be chosen when reading H.120, alone or in a line.</summary>
public sealed record H120ReadOptions : FormatOptions
{
    /// <summary>
    /// Whether to be a 525-line terminal: frames come at 29.67 a second, and 625-line graphics lose their edges.
    /// </summary>
    public bool Is525Lines { get; init; }

    /// <summary>Where conditional replenishment has its colour.</summary>
    public H120ColourLayout ColourLayout { get; init; }
}

/// <summary>The settings of H.120 and its lines.</summary>
internal static class H120Settings
{
    public const string Predictive = "h120-mc";

    public static readonly Setting Lines = new(
        "lines",
        "625|525|525-625",
        "H.120's television standard; 525-625 is a 525-line terminal that calls a 625-line one."
    );
    public static readonly Setting ColourLayout = new(
        "colour-layout",
        "standard|old",
        "Read H.120's colour by the text, or as Scanlink 1.0 wrote it; by default the stream shows which."
    );
    public static readonly Setting Graphics = new(
        "graphics",
        "1|2",
        "Send each picture as a still, in one of H.120's graphics modes."
    );
    public static readonly Setting Correction = new(
        "fec",
        null,
        "Add H.120's BCH (4095,4035) error correction to a line of section 1 or 2."
    );
    public static readonly Setting Switched = new(
        "switched",
        null,
        "Leave time slot 16 of a 2048 kbit/s line clear for signalling."
    );
    public static readonly Setting DataRate = new(
        "data-rate",
        "32k|64k|96k|128k|160k",
        "In H.130 it is 32k, 64k (the default), 96k, 128k or 160k."
    );

    public static IReadOnlyList<Setting> ForVideo { get; } =
    [
        Setting.Rate,
        Setting.Effort,
        Setting.Fit,
        Lines,
        Graphics,
        Setting.Grey,
        SplitScreen.Source,
        SplitScreen.Right,
        .. LinkSettings.All,
    ];

    /// <summary>Those for reading video, alone or in a line.</summary>
    public static IReadOnlyList<Setting> ForReading { get; } =
    [Lines, ColourLayout, SplitScreen.View, .. LinkSettings.All];

    public static bool IsPredictive(Settings settings) =>
        Predictive.Equals(settings.Text(Setting.Codec), StringComparison.OrdinalIgnoreCase);

    /// <summary>Whether the source, and the far end, have 525 lines.</summary>
    public static (bool Near, bool Far) Is525(Settings settings, bool byDefault = false) =>
        settings.Choice(Lines, (false, false), (true, true), (true, false)) ?? (byDefault, byDefault);

    public static H120EncoderOptions Options(Settings settings, bool is525ByDefault, long? rate)
    {
        if (
            IsPredictive(settings)
            && new[] { Lines, Graphics, Correction, Switched }.FirstOrDefault(settings.Has) is { } other
        )
        {
            throw Settings.Wrong($"--{other.Name} belongs to sections 1 and 2 of H.120, not to {Predictive}");
        }

        ScanlinkException.RequireSetting(
            !settings.Has(Graphics) || !SplitScreen.IsAsked(settings),
            "graphics have no split screen"
        );
        H120Codec mode1 = Is525(settings, is525ByDefault).Far ? H120Codec.Graphics525 : H120Codec.Graphics1;
        H120Codec moving = IsPredictive(settings) ? H120Codec.Predictive : H120Codec.Replenishment;
        return new()
        {
            Codec = settings.Choice(Graphics, mode1, H120Codec.Graphics2) ?? moving,
            Rate = rate is { } given ? int.CreateSaturating(given) : null,
            Is525Lines = Is525(settings, is525ByDefault).Far,
            IsMonochrome = settings.Has(Setting.Grey),
            BestEffort = settings.Choice(Setting.Effort, false, true) ?? false,
            Fit = settings.ChosenFit(),
        };
    }

    public static H120ReadOptions Reading(Settings settings) =>
        new()
        {
            Is525Lines = Is525(settings).Far,
            ColourLayout = settings.Choice(ColourLayout, H120ColourLayout.Standard, H120ColourLayout.Old)
                ?? H120ColourLayout.Detected,
        };

    public static H120DecoderOptions DecoderOptions(ReadOptions options) =>
        new()
        {
            IsAsCoded = options.AsCoded,
            Conceals = options.Conceal,
            Is525Lines = options.For<H120ReadOptions>().Is525Lines,
            ColourLayout = options.For<H120ReadOptions>().ColourLayout,
        };

    public static H130Mode Mode(Settings settings, H130Structure structure) =>
        DataMode(settings, structure)
        | RateMode(settings, structure)
        | (settings.Has(Switched) ? H130Mode.Slot16Clear : 0)
        | (settings.Has(Correction) ? H130Mode.Corrected : 0)
        | (settings.Has(Graphics) ? H130Mode.Graphics : 0);

    private static H130Mode DataMode(Settings settings, H130Structure structure)
    {
        if (!settings.Has(H221Format.DataIn))
        {
            ScanlinkException.RequireSetting(!settings.Has(DataRate), "--data-rate needs --data");
            return H130Mode.None;
        }

        return settings.Rate(DataRate) switch
        {
            null or 64_000 => H130Mode.DataInSlot17,
            _ when structure == H130Structure.StuffedT1 => throw Settings.Wrong("section 3's data channel has 64k"),
            32_000 => H130Mode.DataInSlot2,
            96_000 => H130Mode.DataInSlot2 | H130Mode.DataInSlot17,
            128_000 => H130Mode.DataInSlot17 | H130Mode.DataInSlot18,
            160_000 => H130Mode.AllData,
            _ => throw Settings.Wrong("--data-rate takes 32k, 64k, 96k, 128k or 160k"),
        };
    }

    private static H130Mode RateMode(Settings settings, H130Structure structure) =>
        (settings.Rate(Setting.Rate), structure) switch
        {
            (null or 2_048_000 or 1_920_000, H130Structure.E1)
            or (null or 1_544_000 or 1_536_000, H130Structure.StuffedT1) => H130Mode.None,
            (_, H130Structure.StuffedT1) => throw Settings.Wrong(
                $"{Predictive} fills a 1544 kbit/s line; leave --rate out"
            ),
            (null or 1_544_000 or 1_536_000, _) => H130Mode.FourTimes384,
            (1_152_000, _) => H130Mode.ThreeTimes384,
            (768_000, _) => H130Mode.TwoTimes384,
            _ => throw Settings.Wrong(
                $"this line works at {(structure == H130Structure.E1 ? "2048k, " : "")}1536k, 1152k or 768k"
            ),
        };
}
