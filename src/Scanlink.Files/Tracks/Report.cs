using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Scanlink.Files;

/// <summary>
/// Writes a row for each page as it comes: as JSON with a summary and the damage at the end, or as CSV.
/// </summary>
internal sealed class Report : IDisposable
{
    private readonly Stream _output;
    private readonly Utf8JsonWriter? _json;
    private bool _hasHeading;

    public Report(Stream output, bool isCsv)
    {
        _output = output;
        _json = isCsv ? null : new Utf8JsonWriter(output, new JsonWriterOptions { Indented = true, NewLine = "\n" });
        _json?.WriteStartObject();
        _json?.WriteStartArray("pages");
    }

    /// <summary>Every row has the same names in the same order.</summary>
    public void Add(JsonObject row)
    {
        if (_json is not null)
        {
            row.WriteTo(_json);
            _json.Flush();
            return;
        }

        (string Name, JsonNode? Value)[] cells =
        [
            .. row.SelectMany(pair =>
                pair.Value is JsonObject group
                    ? group.Select(inner => ($"{pair.Key}_{inner.Key}", inner.Value))
                    : [(pair.Key, pair.Value)]
            ),
        ];
        string heading = _hasHeading ? "" : string.Join(',', cells.Select(cell => cell.Name)) + "\n";
        _output.Write(
            Encoding.UTF8.GetBytes(heading + string.Join(',', cells.Select(cell => Cell(cell.Value))) + "\n")
        );
        _hasHeading = true;
    }

    /// <summary>Ends the rows.</summary>
    public void Summarise(JsonObject summary)
    {
        if (_json is not null)
        {
            _json.WriteEndArray();
            _json.WritePropertyName("summary");
            summary.WriteTo(_json);
        }
    }

    public void Complete(IEnumerable<Damage> damage)
    {
        if (_json is not null)
        {
            _json.WritePropertyName("damage");
            new JsonArray([.. damage.Select(record => record.ToJson())]).WriteTo(_json);
            _json.WriteEndObject();
            _json.Flush();
            _output.Write("\n"u8);
        }
    }

    public void Dispose() => _json?.Dispose();

    private static string Cell(JsonNode? value)
    {
        string text = value is JsonArray list ? string.Join(' ', list.Select(Plain)) : Plain(value);

        // A terminal would obey text from a file as an escape, and a spreadsheet would run it as a formula. Some of
        // those split rows at semicolons.
        text = string.Concat(text.Select(letter => char.IsControl(letter) ? ' ' : letter));
        text =
            value?.GetValueKind() == JsonValueKind.Number
                ? text
                : string.Join(
                    ';',
                    text.Split(';')
                        .Select(part => part.TrimStart(' ', '"') is ['=' or '+' or '-' or '@', ..] ? $"'{part}" : part)
                );
        return text.AsSpan().ContainsAny(",;\"") ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;

        static string Plain(JsonNode? node) =>
            node is JsonObject group
                ? $"({string.Join(' ', group.Select(pair => Plain(pair.Value)))})"
                : node?.ToString() ?? "";
    }
}
