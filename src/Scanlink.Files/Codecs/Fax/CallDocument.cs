using System.Text.Json.Nodes;
using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Fax;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>The pages that came in fax calls, live or captured.</summary>
internal sealed class CallDocument(string formatName, IEnumerable<IncomingPage> pages, Action<JsonObject> describe)
    : Document
{
    public override string FormatName => formatName;

    public override void Describe(JsonObject facts) => describe(facts);

    /// <summary>Writes the pages, if there is an output, and gives the summary.</summary>
    public JsonObject Deliver(string source, DecodeContext context, PictureOutput? output)
    {
        JsonObject facts = new PageFlow(
            this,
            context,
            null,
            output is null ? null : page => output.Write(page.Still!)
        ).Run(source);
        output?.Complete();
        return facts;
    }

    protected override IEnumerable<StoredPage> Pages() =>
        pages.Select(page => new StoredPage(page.Coding ?? "unstated", workspace => Read(page, workspace)));

    private static Still Read(IncomingPage page, PageWorkspace workspace)
    {
        if (page.Losses > 0 || !page.IsAccepted)
        {
            workspace.Depart(
                page.Losses > 0
                    ? $"{Words.Count(page.Losses, "packet")} of it did not arrive"
                    : "it is unfinished, or too damaged to confirm"
            );
        }

        if (page.IsFreezeFrame)
        {
            var (still, damage) = FreezeFrames.Decode(page.Data.ToArray());
            workspace.Departures.AddRange(damage is null ? [] : [damage]);
            return still;
        }

        FaxPage decoded = page.Decode(workspace.Decoder);
        foreach (int row in decoded.Result.DamagedRows)
        {
            workspace.DamagedRows.Add(row, row + 1);
        }

        var bilevel = new Still(decoded.Picture);
        return bilevel with { Resolution = page.Resolution ?? BilevelSettings.ResolutionOf(bilevel) };
    }
}
