using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Plain pictures or video, as pages to be coded.</summary>
internal sealed class PlainDocument(Input input, EncodeContext context) : Document
{
    public override string FormatName => "pictures";

    public override string PageNoun => "picture";

    protected override IEnumerable<StoredPage> Pages() =>
        (PnmReader.Recognises(input.Head) ? ReadPnm() : ReadFootage()).Select(still => new StoredPage(
            "uncompressed",
            _ => still
        ));

    private IEnumerable<Still> ReadPnm()
    {
        var reader = new PnmReader(input);
        while (reader.ReadStill(Workspace!.Page) is { } still)
        {
            Workspace.Page = still.Bilevel ?? Workspace.Page;
            yield return still;
        }

        Damage = reader.Damage;
    }

    private IEnumerable<Still> ReadFootage()
    {
        using Footage footage = context.OpenFootage(input);
        foreach (Still lent in footage.Stills())
        {
            yield return lent with
            {
                Grey = lent.Grey?.Clone(),
            };
        }

        Damage = footage.Damage;
    }
}
