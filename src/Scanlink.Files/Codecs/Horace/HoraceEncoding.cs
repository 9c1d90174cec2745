using System.Globalization;
using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>Codes a file of pictures as HORACE, and says what was chosen.</summary>
internal static class HoraceEncoding
{
    public static void Run(Input input, EncodeContext context)
    {
        using Input? data = context.Settings.Text(HoraceSettings.DataIn) is { } path ? new Input(path) : null;
        HoraceEncoderOptions options = HoraceSettings.Encoder(context.Settings, data);
        using Footage footage = context.OpenFootage(input);
        var encoder = new HoraceEncoder(footage.Format, options);
        context.CodedRate = options.Rate;
        context.IdlesWithOnes = true;

        // A stream with no rate has no timing of its own, so a recorder's clock is set for two bits a pixel.
        HoraceParameters page = encoder.Parameters;
        long rate = options.Rate ?? (2L * page.Width * page.Lines * 60 / page.Skipping.Ratio);
        var timing = new BitTiming(rate, options.StartTime?.Instant ?? TimeSpan.Zero);
        encoder.Encode(footage, context.OpenBits(timing: timing), context.Threads);
        footage.Conclude(encoder.Pictures, input, context.Log);
        Describe(encoder, options, footage, context);
    }

    private static void Describe(
        HoraceEncoder encoder,
        HoraceEncoderOptions options,
        Footage footage,
        EncodeContext context
    )
    {
        HoraceParameters page = encoder.Parameters;
        string picked = options.Rate is null
            ? ""
            : (options.Width, options.Skipping) switch
            {
                (null, null) => " (width and skipping picked for the rate)",
                (null, _) => " (width picked for the rate)",
                _ => "",
            };
        string scan = page.IsInterlaced ? "interlaced" : "progressive";
        context.Log.Note($"width {page.Width}, {page.Lines} lines, {scan}, skipping {page.Skipping}{picked}");
        double lines = (double)encoder.Pages * page.Lines;
        IEnumerable<string> modes = HoraceSummary
            .Modes.Where(mode => encoder.LinesIn(mode.Mode) > 0)
            .Select(mode =>
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{100 * encoder.LinesIn(mode.Mode) / lines:0.#}% {mode.Name.Replace('_', ' ')}"
                )
            );
        string atRate = options.Rate is { } rate ? $" at {Words.Rate(rate)}" : "";
        context.Log.Note(
            string.Create(
                CultureInfo.InvariantCulture,
                $"{Words.Count(encoder.Pictures, "picture")} to {Words.Count(encoder.Pages, "page")}{atRate}, "
                    + $"{encoder.Bits / lines / page.Width:0.00} bit/pixel; lines: {string.Join(", ", modes)}"
            )
        );
        double stretch = page.DisplayAspect.Value / footage.Format.DisplayAspect.Value;
        if (!encoder.PicturesArePages && !context.Settings.Has(Setting.Fit) && Math.Abs(Math.Log(stretch)) > 0.1)
        {
            context.Log.Note(
                $"the source was stretched to {page.DisplayAspect}; --fit pad or --fit crop keeps its shape"
            );
        }

        if (encoder.PacketsAfterLastPage > 0)
        {
            context.Log.Note(
                $"{Words.Count(encoder.PacketsAfterLastPage, "data line")} did not fit beside the pictures, "
                    + "and follow the last page"
            );
        }
    }
}
