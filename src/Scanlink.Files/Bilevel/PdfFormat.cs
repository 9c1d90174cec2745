using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>PDF whose pages are CCITT images.</summary>
internal sealed class PdfFormat()
    : PagedFormat("pdf", "PDF: its CCITT images are read, and pages are written as such", ".pdf")
{
    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [.. BilevelSettings.ForEncoding, BilevelSettings.K];

    /// <summary>What <c>decode</c> writes: bi-level pages in Group 4, and others without loss.</summary>
    public static StillKind Lossless { get; } =
        new(
            stream =>
            {
                var writer = new PdfWriter(stream);
                return new StillFile(still => Write(still, writer), writer.Complete);
            },
            HoldsMany: true,
            _ => true
        );

    /// <summary>Readers allow a kilobyte of anything before the header.</summary>
    internal override bool HasSignature(ReadOnlySpan<byte> head) =>
        head[..Math.Min(head.Length, 1024)].IndexOf("%PDF-"u8) >= 0;

    internal override Document Open(Input input, Settings settings) =>
        HasSignature(input.Head) ? new PdfImages(input.ReadAll()) : throw NotThis(input);

    protected override Func<Still, FaxParameters> Coding(Job job)
    {
        FaxParameters parameters = BilevelSettings.Parameters(job.Settings, defaultK: -1);
        return still => parameters with { Columns = still.Width };
    }

    protected override PageFile Create(Stream output, Document source, Input input, Job job)
    {
        var writer = new PdfWriter(output);
        return new PageFile(
            page => writer.WriteCoded(page.Coded.WrittenSpan, page.Coding!, BilevelSettings.ResolutionOf(page.Still!)),
            writer.Complete
        );
    }

    private static void Write(Still still, PdfWriter writer)
    {
        if (still.Bilevel is null)
        {
            writer.WriteSamples(still, BilevelSettings.ResolutionOf(still));
            return;
        }

        var coding = new FaxParameters
        {
            K = -1,
            Columns = still.Width,
            Rows = still.Height,
        };
        writer.WriteCoded(FaxEncoder.Encode(still.Bilevel, coding), coding, BilevelSettings.ResolutionOf(still));
    }
}
