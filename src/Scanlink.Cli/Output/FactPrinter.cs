using System.Text.Json;
using System.Text.Json.Nodes;

namespace Scanlink.Cli;

/// <summary>Prints what a job has found, for people or as JSON.</summary>
internal sealed class FactPrinter(TextWriter output)
{
    public void PrintJson(JsonObject facts) =>
        output.WriteLine(facts.ToJsonString(new JsonSerializerOptions { WriteIndented = true }));

    /// <summary>
    /// Prints a name and value a line, groups indented, and lists of groups a line each. What is null is left out.
    /// </summary>
    public void Print(JsonObject facts, string indent = "")
    {
        KeyValuePair<string, JsonNode?>[] known = [.. facts.Where(fact => fact.Value is not null)];
        int width = known.Select(fact => fact.Key.Length).DefaultIfEmpty().Max() + 2;
        foreach (var (key, value) in known)
        {
            string name = key.Replace('_', ' ') + ":";
            if (key == "tracks")
            {
                PrintTree(value!.AsArray(), indent);
            }
            else if (value is JsonObject group && group.Any(fact => fact.Value?.GetValueKind() != JsonValueKind.Number))
            {
                output.WriteLine(indent + name);
                Print(group, indent + "  ");
            }
            else if (value is JsonArray { Count: > 0 } list && list[0] is JsonObject)
            {
                output.WriteLine(indent + name);
                foreach (JsonNode? item in list)
                {
                    output.WriteLine($"{indent}  {Inline(item)}");
                }
            }
            else
            {
                output.WriteLine(indent + name.PadRight(width) + Inline(value));
            }
        }
    }

    /// <summary>A file that is one plain stream needs no tree.</summary>
    private void PrintTree(JsonArray roots, string indent)
    {
        if (roots[0] is { } file && (file["tracks"] ?? file["inside"]) is not null)
        {
            output.WriteLine(indent + "tracks:");
            PrintTrack(file, indent + "  ");
        }
    }

    private void PrintTrack(JsonNode track, string indent)
    {
        string inside = track["inside"] is { } wrapper ? $"{wrapper} > " : "";
        string holds = track["holds"] is { } format ? $": {inside}{format}" : "";
        string link = track["link"] is { } form ? $" ({form})" : "";
        string name = (string?)track["track"] == "file" ? "file" : $"{track["track"]}: {track["name"]}";
        output.WriteLine(indent + Terminal.Harmless(name + holds + link));
        foreach (JsonNode? child in track["tracks"]?.AsArray() ?? [])
        {
            PrintTrack(child!, indent + "  ");
        }
    }

    /// <summary>One signal of a fax call, with what was measured of it if it was heard as sound.</summary>
    private static string ExchangeLine(JsonObject line)
    {
        string call = line["call"] is { } number ? $"call {number}  " : "";
        string text = $"{call}{line["second"], 7} s  {line["from"]}  {line["end"], -8}  {line["signal"], -8} ";
        text += Inline(line["meaning"]);
        string?[] figures =
        [
            line["level_dbm0"] is { } level ? $"{level} dBm0" : null,
            line["carrier_offset_hz"] is { } offset ? $"{offset} Hz off" : null,
            line["snr_db"] is { } ratio ? $"signal to noise {ratio} dB" : null,
        ];
        string measured = string.Join(", ", figures.OfType<string>());
        return measured == "" ? text : $"{text} [{measured}]";
    }

    private static string Inline(JsonNode? node) =>
        node switch
        {
            JsonObject line when line["meaning"] is not null => ExchangeLine(line),
            JsonObject group => string.Join(
                ", ",
                group
                    .Where(fact => fact.Value is not null)
                    .Select(fact => $"{fact.Key.Replace('_', ' ')} {Inline(fact.Value)}")
            ),
            JsonArray list => list.Count == 0 ? "none" : string.Join("; ", list.Select(Inline)),
            _ => node?.GetValueKind() switch
            {
                JsonValueKind.True => "yes",
                JsonValueKind.False => "no",
                _ => Terminal.Harmless(node?.ToString() ?? ""),
            },
        };
}
