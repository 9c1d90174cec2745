using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Horace;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Puts a document's page in a monitor's terms.</summary>
internal static class PageFrameInfo
{
    public static FrameInfo Of(PageJob page, Document document, bool conceals)
    {
        Still still = page.Still!;
        PageWorkspace found = page.Workspace;
        return new FrameInfo(document.FormatName, still.Format)
        {
            Still = still,
            Damage = Math.Min(1, (double)(found.DamagedRows.Count + found.MissingRows.Count) / still.Height),
            LostLock = found.MissingRows.Count > 0,
            Modes = [page.Stored!.Coding],
            Row = y =>
                found.MissingRows.Contains(y)
                    ? new RowMark(null, LineStatus.Missing)
                    : new RowMark(0, StatusOf(y, found, conceals)),
            Facts = () =>
                new JsonObject
                {
                    ["resolution"] = still.Resolution?.ToString(),
                    ["problem"] = found.Departures.Count > 0 ? string.Join("; ", found.Departures) : null,
                    ["repaired_bits"] = found.Repairs.Count,
                },
        };
    }

    private static LineStatus StatusOf(int row, PageWorkspace found, bool conceals)
    {
        if (found.DamagedRows.Contains(row))
        {
            return conceals ? LineStatus.Concealed : LineStatus.Damaged;
        }

        return found.Repairs.Exists(repair => repair.Row == row) ? LineStatus.Repaired : LineStatus.Intact;
    }
}
