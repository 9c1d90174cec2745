using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Files;

namespace Scanlink.Cli;

/// <summary>Prints the result of <see cref="Job.Measure"/> as a table.</summary>
internal static class CheckTable
{
    public static void Print(JsonObject result, TextWriter output)
    {
        JsonNode[] checks = [.. result["checks"]!.AsArray().OfType<JsonNode>()];
        int width = checks.Max(check => ((string)check["name"]!).Length);
        foreach (IGrouping<int?, JsonNode> channel in checks.GroupBy(check => (int?)check["channel"]))
        {
            output.WriteLine(
                $"{(channel.Key is null ? "" : $"channel {channel.Key}").PadRight(width)}{"value", 9}{"least", 15}{"most", 8}"
            );
            foreach (JsonNode check in channel)
            {
                string numbers = string.Create(
                    CultureInfo.InvariantCulture,
                    $"{Math.Round((double)check["value"]!, 2) + 0.0, 9:0.00} {check["unit"], -6}{(double?)check["least"], 8}{(double?)check["most"], 8}"
                );
                output.WriteLine(
                    $"{((string)check["name"]!).PadRight(width)}{numbers}{((bool)check["passes"]! ? "" : "  missed")}".TrimEnd()
                );
            }

            output.WriteLine();
        }

        int missed = checks.Count(check => !(bool)check["passes"]!);
        output.WriteLine(
            missed == 0
                ? $"These limits of {result["standard"]} are all met."
                : $"{missed} of these limits of {result["standard"]} {(missed == 1 ? "is" : "are")} missed."
        );
    }
}
