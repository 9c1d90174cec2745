using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>Prints the result of <see cref="CompareJob.Run"/> as a table.</summary>
internal static class ComparisonTable
{
    public static void Print(JsonObject result, TextWriter output)
    {
        JsonNode[] codecs = [.. result["codecs"]!.AsArray().OfType<JsonNode>()],
            absent = [.. result["left_out"]!.AsArray().OfType<JsonNode>()];
        int width = codecs.Concat(absent).Max(row => Name(row).Length + 1);
        width = Math.Max(width, "codec ".Length);
        output.WriteLine($"source: {result["source"]!["description"]}");
        output.WriteLine($"link:   {result["link"]!["description"]}");
        output.WriteLine();
        output.WriteLine($"{"".PadRight(width)}{"clean", 31}{"damaged", 16}");
        output.WriteLine(
            $"{"codec".PadRight(width)}{"kbit/s", 8}{"pictures/s", 12}{"PSNR", 8}{"SSIM", 7}{"PSNR", 8}{"SSIM", 7}  settings"
        );
        foreach (JsonNode row in codecs)
        {
            double pictures = (double)row["pictures_per_second"]!;
            output.WriteLine(
                string.Create(
                    CultureInfo.InvariantCulture,
                    $"{Name(row).PadRight(width)}{(long)row["bit_rate"]! / 1000.0, 8:0.0}{pictures.ToString(pictures < 0.1 ? "0.000" : "0.00", CultureInfo.InvariantCulture), 12}{Figures(row["clean"]!)}{Figures(row["damaged"]!)}  {row["settings"]}"
                )
            );
        }

        foreach (JsonNode row in absent)
        {
            output.WriteLine($"{Name(row).PadRight(width)}  left out: {row["reason"]}");
        }
    }

    private static string Name(JsonNode row) => (string)row["codec"]!;

    private static string Figures(JsonNode outcome) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{((double?)outcome["psnr"])?.ToString("0.00", CultureInfo.InvariantCulture) ?? "exact", 8}{(double)outcome["ssim"]!, 7:0.000}"
        );
}
