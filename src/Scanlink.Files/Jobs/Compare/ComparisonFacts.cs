using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>A comparison as JSON, and its conditions in words.</summary>
internal static class ComparisonFacts
{
    public static JsonObject Of(Comparison comparison, string name, string? report)
    {
        Sample sample = comparison.Sample;
        Impairments channel = comparison.Channel;
        return new JsonObject
        {
            ["source"] = new JsonObject
            {
                ["name"] = name,
                ["width"] = sample.Format.Width,
                ["height"] = sample.Format.Height,
                ["pictures"] = sample.Count,
                ["pictures_per_second"] = sample.IsStill ? null : Math.Round(sample.Clock.Value, 3),
                ["is_cut"] = sample.IsCut,
                ["description"] = Describe(sample),
            },
            ["link"] = new JsonObject
            {
                ["bit_rate"] = comparison.Rate,
                ["error_ratio"] = channel.ErrorRatio,
                ["burst_ratio"] = channel.BurstRatio,
                ["slip_ratio"] = channel.SlipRatio,
                ["dropout_ratio"] = channel.DropoutRatio,
                ["seed"] = channel.Seed,
                ["description"] = DescribeLink(comparison),
            },
            ["codecs"] = Rows(comparison, comparison.Ranked),
            ["yardsticks"] = Rows(comparison, comparison.Standings.Except(comparison.Ranked)),
            ["left_out"] = new JsonArray([
                .. comparison.Absences.Select(absence => new JsonObject
                {
                    ["codec"] = absence.Name,
                    ["label"] = absence.Label,
                    ["reason"] = absence.Reason,
                }),
            ]),
            ["report"] = report,
        };
    }

    public static string Describe(Sample sample)
    {
        string size = $"{sample.Format.Width} x {sample.Format.Height}";
        if (sample.IsStill)
        {
            return $"a still of {size}";
        }

        string pictures = $"{(sample.IsCut ? "the first " : "")}{sample.Count} pictures";
        return string.Create(CultureInfo.InvariantCulture, $"{pictures} of {size}, {sample.Clock.Value:0.##} a second");
    }

    public static string DescribeLink(Comparison comparison)
    {
        Impairments channel = comparison.Channel;
        (double Ratio, string Name)[] others =
        [
            (channel.BurstRatio, $"bursts of {channel.BurstBits} bits"),
            (channel.SlipRatio, "slips"),
            (channel.DropoutRatio, $"dropouts of {channel.DropoutBits} bits"),
        ];
        string faults = string.Concat(
            others.Where(fault => fault.Ratio > 0).Select(fault => $", {fault.Name} at {InWords(fault.Ratio)}")
        );
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{Words.Rate(comparison.Rate)}, error ratio {InWords(channel.ErrorRatio)}{faults}, seed {channel.Seed}"
        );
    }

    public static string InWords(double ratio) =>
        ratio.ToString(ratio == 0 ? "0" : "0.##e0", CultureInfo.InvariantCulture);

    private static JsonArray Rows(Comparison comparison, IEnumerable<Standing> standings) =>
        new([.. standings.Select(standing => Row(comparison, standing))]);

    private static JsonObject Row(Comparison comparison, Standing standing) =>
        new()
        {
            ["codec"] = standing.Contender.Name,
            ["label"] = standing.Contender.Label,
            ["settings"] = standing.Trial.Description,
            ["bit_rate"] = (long)Math.Round(standing.Trial.BitRate),
            ["pictures_per_second"] = Math.Round(standing.Trial.PicturesPerSecond, 6),
            ["clean"] = Figures(standing.Trial.Clean, 0),
            ["damaged"] = Figures(comparison.Damaged(standing), comparison.Channel.ErrorRatio),
            ["curve"] = new JsonArray([.. standing.Curve.Zip(comparison.Ratios, Figures)]),
        };

    /// <summary>JSON has no infinity, so the PSNR of a perfect picture is null.</summary>
    private static JsonObject Figures(Outcome outcome, double ratio) =>
        new()
        {
            ["error_ratio"] = ratio,
            ["errors"] = outcome.Errors,
            ["psnr"] = double.IsFinite(outcome.Psnr) ? Math.Round(outcome.Psnr, 6) : null,
            ["ssim"] = Math.Round(outcome.Ssim, 6),
        };
}
