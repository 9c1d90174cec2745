using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// NITF and NSIF, written as NITF 2.1 with C1 images. A <see cref="NitfDocument"/> gives each image segment as a page.
/// On writing, rows are padded to whole bytes, and a NITF source's security marking is carried over unless another is
/// chosen.
/// </summary>
internal sealed class NitfFormat()
    : PagedFormat(
        "nitf",
        "NITF 2.0, 2.1 and NSIF: bi-level (C1, M1), uncompressed, JPEG and JPEG 2000 images",
        ".ntf",
        ".nitf"
    )
{
    private static readonly Setting Marking = new(
        "classification",
        "U|R|C|S|T",
        "The NITF security classification; that of a NITF source, or else U."
    );

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [.. BilevelSettings.ForEncoding, BilevelSettings.Fill, Marking];

    protected override bool CarriesMarking => true;

    internal override bool HasSignature(ReadOnlySpan<byte> head) => NitfFile.Recognises(head);

    internal override Document Open(Input input, ReadOptions options) =>
        HasSignature(input.Head) ? new NitfDocument(new NitfFile(input.OpenSource())) : throw NotThis(input);

    /// <summary>
    /// GDAL reads a C1 block only if its rows are whole bytes, and NITF lets a block be wider than its image.
    /// </summary>
    internal static FaxParameters InBlock(FaxParameters coding, Still still)
    {
        NitfWriter.CheckSize(still.Width, still.Height);
        return coding with { Columns = (still.Width + 7) & ~7 };
    }

    internal static Resolution? StatedResolution(Still still) =>
        still.PixelAspect == Ratio.One ? still.Resolution : BilevelSettings.ResolutionOf(still);

    protected override Func<Still, FaxParameters> Coding(EncodeContext context)
    {
        FaxParameters parameters = BilevelSettings.Parameters(context.Settings, defaultK: 4);
        ScanlinkException.RequireSetting(parameters.K >= 0, "NITF has no Group 4; use --mode 1d, 2ds or 2dh");
        return still => InBlock(parameters, still);
    }

    protected override PageFile Create(Stream output, Document source, Input input, EncodeContext context)
    {
        var marked = source as NitfDocument;
        string? chosen = context.Settings.Choice(Marking, 'U', 'R', 'C', 'S', 'T')?.ToString();
        if (chosen is not null && NitfDocument.Rank(chosen) < NitfDocument.Rank(marked?.Highest ?? ""))
        {
            context.Log.Warn(
                $"the input is marked with classification {marked!.Highest}, and the output with {chosen}"
            );
        }

        NitfFileSecurity security = marked?.Security ?? new NitfFileSecurity(new NitfMarking(""));
        security = security with { Marking = Lettered(security.Marking, "U") };

        // The input's date, so that the same job always gives the same bytes.
        DateTime made = input.Path is { } path and not "-" ? File.GetLastWriteTimeUtc(path) : DateTime.UtcNow;
        var writer = new NitfWriter(output, security, made);
        return new PageFile(Write, writer.Complete);

        void Write(PageJob page)
        {
            NitfMarking? own = marked is null
                ? null
                : Lettered(marked.MarkingOf(page.Stored!), security.Marking.Classification);
            writer.Write(page.Coded.WrittenSpan, page.Coding!, page.Still!.Width, StatedResolution(page.Still), own);
        }

        NitfMarking Lettered(NitfMarking marking, string unstated) =>
            marking with
            {
                Classification = chosen ?? (marking.Classification.Length == 0 ? unstated : marking.Classification),
            };
    }
}
