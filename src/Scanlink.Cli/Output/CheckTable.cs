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
        int width = checks.Max(check => Name(check).Length);
        foreach (IGrouping<int?, JsonNode> channel in checks.GroupBy(check => (int?)check["channel"]))
        {
            string heading = channel.Key is null ? "" : $"channel {channel.Key}";
            output.WriteLine($"{heading.PadRight(width)}{"value", 9}{"least", 15}{"most", 8}");
            foreach (JsonNode check in channel)
            {
                output.WriteLine(Row(check, width));
            }

            output.WriteLine();
        }

        IEnumerable<JsonNode> omissions = result["not_measured"]!.AsArray().OfType<JsonNode>();
        foreach (IGrouping<string, JsonNode> group in omissions.GroupBy(omission => (string)omission["reason"]!))
        {
            output.WriteLine($"Not measured: {string.Join(", ", group.Select(Name).Distinct())}; {group.Key}.");
        }

        int missed = checks.Count(check => !(bool)check["passes"]!);
        string verb = missed == 1 ? "is" : "are";
        output.WriteLine(
            missed == 0
                ? $"These limits of {result["standard"]} are all met."
                : $"{missed} of these limits of {result["standard"]} {verb} missed."
        );
    }

    private static string Name(JsonNode check) =>
        (double?)check["frequency"] is { } frequency
            ? string.Create(CultureInfo.InvariantCulture, $"{check["name"]} at {frequency:0} Hz")
            : (string)check["name"]!;

    private static string Row(JsonNode check, int width)
    {
        double value = Math.Round((double)check["value"]!, 2) + 0.0;
        string numbers = string.Create(
            CultureInfo.InvariantCulture,
            $"{value, 9:0.00} {check["unit"], -6}{(double?)check["least"], 8}{(double?)check["most"], 8}"
        );
        string verdict = (bool)check["passes"]! ? "" : "  missed";
        return $"{Name(check).PadRight(width)}{numbers}{verdict}".TrimEnd();
    }
}
