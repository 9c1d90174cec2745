using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>The settings that the bi-level formats share.</summary>
internal static class BilevelSettings
{
    public static readonly Setting Mode = new(
        "mode",
        "1d|2ds|2dh|g4",
        "Fax coding: one-dimensional, two-dimensional with K of 2 or 4, or Group 4."
    );
    public static readonly Setting K = new(
        "k",
        "n",
        "Two-dimensional fax coding with a one-dimensional row in every n."
    );
    public static readonly Setting Packing = new(
        "packing",
        "msb|lsb",
        "Which end of a byte holds the first bit of fax data."
    );
    public static readonly Setting Fill = new("fill", "bits", "Add fill until each Group 3 row has this many bits.");
    public static readonly Setting Width = new("width", "pixels", "The width of raw fax data.");
    public static readonly Setting Resolution = new(
        "resolution",
        "dpi",
        "The pages' resolution, such as 300, 204x98, standard or fine."
    );

    private static readonly Setting Dither = new("dither", null, "Render greys as dots, rather than by a threshold.");
    private static readonly Setting Threshold = new(
        "threshold",
        "level",
        "Greys under this, from 1 to 255, become black; 128 by default."
    );

    public static IReadOnlyList<Setting> ForDecoding { get; } = [Resolution];

    public static IReadOnlyList<Setting> ForEncoding { get; } = [Mode, Dither, Threshold, Resolution];

    /// <summary>K as the settings or <c>--codec g3|g4</c> ask for it, or null.</summary>
    public static int? ChosenK(Settings settings)
    {
        int? byMode = settings.Choice(Mode, 0, 2, 4, -1),
            given = (int?)settings.Number(K, 1, Limits.BilevelSide);
        return given is not null && byMode <= 0
            ? throw Settings.Wrong("--k belongs to two-dimensional Group 3; leave --mode out")
            : given
                ?? byMode
                ?? settings.Text(Setting.Codec)?.ToLowerInvariant() switch
                {
                    "g3" => 0,
                    "g4" => -1,
                    _ => null,
                };
    }

    public static bool? IsLeastFirst(Settings settings) => settings.Choice(Packing, false, true);

    /// <summary>T.4 with EOLs and RTC, or T.6 with EOFB.</summary>
    public static FaxParameters Parameters(Settings settings, int defaultK)
    {
        int k = ChosenK(settings) ?? defaultK,
            fill = (int)(settings.Number(Fill, 0, 4096) ?? 0);
        return k < 0 && fill > 0
            ? throw Settings.Wrong("Group 4 has no fill; add --mode 1d, 2ds or 2dh")
            : new FaxParameters
            {
                K = k,
                EndOfLine = k >= 0,
                MinimumRowBits = fill,
            };
    }

    /// <summary>Null unless the user states one.</summary>
    public static Resolution? StatedResolution(Settings settings) =>
        settings.Read(
            Resolution,
            text =>
                text.ToLowerInvariant() switch
                {
                    "standard" => Media.Resolution.Standard,
                    "fine" => Media.Resolution.Fine,
                    _ => Media.Resolution.Parse(text),
                },
            "pixels an inch, such as 300, 204x98, standard or fine"
        );

    /// <summary>Gives a page the resolution that the user states, if any.</summary>
    public static Func<Still, Still> Relabeller(Resolution? stated) =>
        stated is null ? still => still : still => still with { Resolution = stated };

    public static Func<Still, BilevelPicture> Halftoner(Settings settings)
    {
        bool dithers = settings.Has(Dither);
        int? level = (int?)settings.Number(Threshold, 1, 255);
        return dithers && level is not null
            ? throw Settings.Wrong("choose one of --dither and --threshold")
            : still =>
                still.Bilevel
                ?? (
                    still.ToGrey() is var grey && dithers
                        ? Halftone.Diffuse(grey)
                        : Halftone.Threshold(grey, level ?? Halftone.NaturalThreshold(grey))
                );
    }

    /// <summary>
    /// The resolution to write. Where none is known, a page of fax width is taken as a fax, and any other picture as
    /// 200 pixels an inch.
    /// </summary>
    public static Resolution ResolutionOf(Still still) =>
        still.Resolution
        ?? (
            still.PixelAspect == Ratio.One
            && still.Bilevel is not null
            && FaxResolution(still.Width, still.Height) is { } fax
                ? fax
                : new(200, 200 * still.PixelAspect.Value)
        );

    /// <summary>
    /// Null unless the width is one of T.4's. A4 has some 1150 rows at standard resolution, and twice that at fine.
    /// </summary>
    public static Resolution? FaxResolution(int width, int height)
    {
        if (width is not (1728 or 2048 or 2432))
        {
            return null;
        }

        bool isStandard = height >= 0.5 * width && height <= 0.85 * width;
        return isStandard ? Media.Resolution.Standard : Media.Resolution.Fine;
    }
}
