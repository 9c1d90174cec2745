using System.Text.Json.Nodes;
using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Fax;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>The pages that came in fax calls, live or recorded.</summary>
internal sealed class CallDocument(string formatName, IEnumerable<IncomingPage> pages, Action<JsonObject> describe)
    : Document
{
    public override string FormatName => formatName;

    /// <summary>What messages call the page at each place, if not by its number.</summary>
    public Func<int, string>? NameOf { get; init; }

    public override void Describe(JsonObject facts) => describe(facts);

    /// <summary>Writes the pages, if there is an output, and gives the summary.</summary>
    public JsonObject Deliver(string source, DecodeContext context, PictureOutput? output)
    {
        JsonObject facts = Deliver(source, context, output is null ? null : (_, still) => output.Write(still));
        output?.Complete();
        return facts;
    }

    /// <summary>
    /// Gives each page that can be read to <paramref name="write"/> with its place, and then the summary.
    /// </summary>
    public JsonObject Deliver(string source, DecodeContext context, Action<int, Still>? write)
    {
        Action<PageJob>? deliver = write is null ? null : page => write(page.Stored!.Index, page.Still!);
        return new PageFlow(this, context, null, deliver).Run(source);
    }

    protected override IEnumerable<StoredPage> Pages() =>
        pages.Select(
            (page, index) =>
                new StoredPage(page.FoundCoding ?? "unstated", workspace => Read(page, workspace))
                {
                    Index = index,
                    Name = NameOf?.Invoke(index),
                }
        );

    private static Still Read(IncomingPage page, PageWorkspace workspace)
    {
        if (page.Losses > 0)
        {
            workspace.Depart($"{Words.Count(page.Losses, "packet")} of it did not arrive");
        }
        else if (!page.IsAccepted)
        {
            workspace.Depart("it is unfinished, or too damaged to confirm");
        }

        if (page.Guesses > 0)
        {
            workspace.Depart(
                $"noise left {Words.Count(page.Guesses, "symbol")} in doubt; its rows are the likeliest reading"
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

        workspace.Repairs.AddRange(decoded.Result.RepairedBits);
        CheckEnd(page, decoded, workspace);
        var bilevel = new Still(decoded.Picture);
        if (page.StatedWidth is { } width && width != decoded.Picture.Width)
        {
            workspace.Depart($"it is {decoded.Picture.Width} pixels wide, and the last DCS says {width}");
            return bilevel with { Resolution = BilevelSettings.ResolutionOf(bilevel) };
        }

        return bilevel with
        {
            Resolution = page.Resolution ?? BilevelSettings.ResolutionOf(bilevel),
        };
    }

    private static void CheckEnd(IncomingPage page, FaxPage decoded, PageWorkspace workspace)
    {
        ReadOnlySpan<byte> tail = page.Data.Span[Math.Min(decoded.Result.BytesConsumed, page.Data.Length)..];
        if (page.IsAccepted && !page.HasEndMark)
        {
            workspace.Depart("its code has no end mark, so its last rows may be missing");
        }
        else if (PageBits.HoldsMoreRows(tail))
        {
            workspace.Depart($"{tail.Length} bytes of code after its last row could not be read");
        }
    }
}
