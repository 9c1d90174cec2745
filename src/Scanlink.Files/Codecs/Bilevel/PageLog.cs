using System.Text.Json.Nodes;
using Scanlink.Bilevel;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>Tells what became of each page of a document: in messages, in the report, and in a summary.</summary>
internal sealed class PageLog(Document document, DecodeContext context, bool keepsRows)
{
    private const int MostPagesTold = 10,
        MostRangesTold = 6;

    private readonly JsonArray _rows = [];
    private readonly List<(string Name, ScanlinkException Why)> _refusals = [];
    private long _pages,
        _troubledPages,
        _damagedRows,
        _missingRows,
        _repairedBits;

    private Report? Report => context.Report;

    public void Add(PageJob page)
    {
        _pages++;
        string name = page.Stored!.Name ?? $"{document.PageNoun} {_pages}";
        PageWorkspace found = page.Workspace;
        _damagedRows += found.DamagedRows.Count;
        _missingRows += found.MissingRows.Count;
        _repairedBits += found.Repairs.Count;
        if (page.Refusal is not null)
        {
            _refusals.Add((name, page.Refusal));
        }
        else
        {
            Tell(name, found);
        }

        found.Warnings.ForEach(warning => context.Log.Warn($"{name}: {warning}"));
        Report?.Add(Row(page, isBrief: false));
        if (keepsRows)
        {
            _rows.Add((JsonNode)Row(page, isBrief: true));
        }
    }

    public JsonObject Conclude(string source, bool needsPages)
    {
        if (needsPages && _pages == _refusals.Count)
        {
            throw _pages == 0
                ? new ScanlinkException(ErrorKind.Malformed, $"{source} holds no picture: {document.NothingFound}")
                : _refusals[0].Why;
        }

        foreach (var (name, why) in _refusals.Take(MostPagesTold))
        {
            context.Log.Damage(DamageKind.Loss, Remedy.LeftOut, $"{name} is left out: {why.Message}");
        }

        foreach (
            string? text in new[]
            {
                More(_refusals.Count, "left out"),
                More(_troubledPages, "damaged"),
                document.Damage,
            }
        )
        {
            if (text is not null)
            {
                context.Log.Damage(DamageKind.Loss, Remedy.LeftOut, text);
            }
        }

        document.Remarks.ForEach(remark => context.Log.Say(remark.Kind, remark.Text));
        var facts = new JsonObject
        {
            ["format"] = document.FormatName,
            ["pictures"] = _pages - _refusals.Count,
            ["damaged_rows"] = _damagedRows,
            ["missing_rows"] = _missingRows,
            ["repaired_bits"] = _repairedBits,
        };
        document.Describe(facts);
        context.Conclude(facts);
        facts["pages"] = _rows;
        return facts;
    }

    private static string Ranges(RowSet rows) =>
        string.Join(
            ", ",
            rows.Ranges.Take(MostRangesTold)
                .Select(range => range.From + 1 == range.To ? $"{range.From}" : $"{range.From}-{range.To - 1}")
        ) + (rows.Ranges.Count > MostRangesTold ? " and more" : "");

    private static string Places(List<RepairedBit> repairs) =>
        string.Join(", ", repairs.Take(MostRangesTold).Select(repair => $"bit {repair.Bit} in row {repair.Row}"))
        + (repairs.Count > MostRangesTold ? " and more" : "");

    private void Tell(string name, PageWorkspace found)
    {
        List<string> troubles = Troubles(found);
        if (troubles.Count + found.Repairs.Count == 0 || ++_troubledPages > MostPagesTold)
        {
            return;
        }

        if (found.Repairs.Count > 0)
        {
            string text =
                $"{name}: {Words.Count(found.Repairs.Count, "flipped bit")} repaired ({Places(found.Repairs)})";
            context.Log.Damage(DamageKind.Errors, Remedy.Concealed, text);
        }

        DamageKind kind = found.MissingRows.Count > 0 ? DamageKind.Loss : DamageKind.Errors;
        troubles.ForEach(trouble => context.Log.Damage(kind, context.Options.Remedy, $"{name}: {trouble}"));
    }

    private string? More(long count, string fate) =>
        count > MostPagesTold
            ? $"{Words.Count(count - MostPagesTold, "more " + document.PageNoun)} {fate}; --report lists them all"
            : null;

    private List<string> Troubles(PageWorkspace found)
    {
        List<string> troubles = [.. found.Departures];
        if (found.DamagedRows.Count > 0)
        {
            string remedy = context.Options.Conceal ? "concealed" : "left as received";
            troubles.Add(
                $"{Words.Count(found.DamagedRows.Count, "damaged row")} {remedy} ({Ranges(found.DamagedRows)})"
            );
        }

        if (found.MissingRows.Count > 0)
        {
            string rows = Words.Count(found.MissingRows.Count, "row");
            troubles.Add($"the data ends early, with {rows} missing ({Ranges(found.MissingRows)})");
        }

        return troubles;
    }

    private JsonObject Row(PageJob page, bool isBrief)
    {
        PageWorkspace found = page.Workspace;
        var row = new JsonObject
        {
            ["page"] = _pages,
            ["width"] = page.Still?.Width,
            ["height"] = page.Still?.Height,
            ["coding"] = page.Stored!.Coding,
            ["resolution"] = page.Still?.Resolution?.ToString(),
            ["damaged_rows"] = found.DamagedRows.Count,
            ["missing_rows"] = found.MissingRows.Count,
            ["repaired_bits"] = found.Repairs.Count,
            ["problem"] = page.Refusal?.Message
                ?? (found.Departures.Count > 0 ? string.Join("; ", found.Departures) : null),
        };
        if (!isBrief)
        {
            row["damaged_row_numbers"] = new JsonArray([
                .. found.DamagedRows.Rows.Select(number => JsonValue.Create(number)),
            ]);
            row["repairs"] = new JsonArray([
                .. found.Repairs.Select(repair => new JsonObject { ["bit"] = repair.Bit, ["row"] = repair.Row }),
            ]);
        }

        return row;
    }
}
