using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>Prints the result of <see cref="CompareJob.Run"/> as a table.</summary>
internal static class ComparisonTable
{
    public static void Print(JsonObject result, TextWriter output)
    {
        JsonNode[] codecs = Rows(result, "codecs");
        JsonNode[] yardsticks = Rows(result, "yardsticks");
        JsonNode[] absent = Rows(result, "left_out");
        int width = codecs.Concat(yardsticks).Concat(absent).Max(row => Name(row).Length + 1);
        width = Math.Max(width, "codec ".Length);
        output.WriteLine($"source: {result["source"]!["description"]}");
        output.WriteLine($"link:   {result["link"]!["description"]}");
        output.WriteLine();
        output.WriteLine($"{"".PadRight(width)}{"clean", 31}{"damaged", 16}");
        string measures = $"{"PSNR", 8}{"SSIM", 7}";
        output.WriteLine($"{"codec".PadRight(width)}{"kbit/s", 8}{"pictures/s", 12}{measures}{measures}  settings");
        foreach (JsonNode row in codecs)
        {
            output.WriteLine($"{Name(row).PadRight(width)}{Figures(row)}  {row["settings"]}");
        }

        foreach (JsonNode row in yardsticks)
        {
            output.WriteLine($"{Name(row).PadRight(width)}{Figures(row)}  yardstick: {row["settings"]}");
        }

        foreach (JsonNode row in absent)
        {
            output.WriteLine($"{Name(row).PadRight(width)}  left out: {row["reason"]}");
        }
    }

    private static string Name(JsonNode row) => (string)row["codec"]!;

    private static JsonNode[] Rows(JsonObject result, string name) => [.. result[name]!.AsArray().OfType<JsonNode>()];

    private static string Figures(JsonNode row)
    {
        double rate = (long)row["bit_rate"]! / 1000.0;
        double pictures = (double)row["pictures_per_second"]!;
        string perSecond = pictures.ToString(pictures < 0.1 ? "0.000" : "0.00", CultureInfo.InvariantCulture);
        return string.Create(
            CultureInfo.InvariantCulture,
            $"{rate, 8:0.0}{perSecond, 12}{Measures(row["clean"]!)}{Measures(row["damaged"]!)}"
        );
    }

    private static string Measures(JsonNode outcome)
    {
        string psnr = ((double?)outcome["psnr"])?.ToString("0.00", CultureInfo.InvariantCulture) ?? "exact";
        return string.Create(CultureInfo.InvariantCulture, $"{psnr, 8}{(double)outcome["ssim"]!, 7:0.000}");
    }
}
