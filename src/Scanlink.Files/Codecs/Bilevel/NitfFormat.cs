using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>NITF and NSIF, written as NITF 2.1 with C1 images.</summary>
internal sealed class NitfFormat()
    : PagedFormat("nitf", "NITF 2.0, 2.1 and NSIF: bi-level (C1, M1), uncompressed and JPEG images", ".ntf", ".nitf")
{
    private static readonly Setting Marking = new(
        "classification",
        "U|R|C|S|T",
        "The NITF security classification; that of a NITF source, or else U."
    );

    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [.. BilevelSettings.ForEncoding, BilevelSettings.Fill, Marking];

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
        string marking = context.Settings.Choice(Marking, 'U', 'R', 'C', 'S', 'T')?.ToString()
            ?? (source.Classification is { Length: 1 } carried ? carried : "U");

        // The input's date, so that the same job always gives the same bytes.
        var writer = new NitfWriter(
            output,
            marking,
            input.Path is { } path and not "-" ? File.GetLastWriteTimeUtc(path) : DateTime.UtcNow
        );
        return new PageFile(
            page => writer.Write(page.Coded.WrittenSpan, page.Coding!, page.Still!.Width, StatedResolution(page.Still)),
            writer.Complete
        );
    }
}
