using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>TIFF: any on reading, and Class F on writing.</summary>
internal sealed class TiffFormat()
    : PagedFormat("tiff", "TIFF with fax coding, written as Class F; other TIFF is read too", ".tif", ".tiff")
{
    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [.. BilevelSettings.ForEncoding, BilevelSettings.K, BilevelSettings.Packing, BilevelSettings.Fill];

    /// <summary>What <c>decode</c> writes.</summary>
    public static StillKind Uncompressed { get; } =
        new(
            stream =>
            {
                var writer = new TiffWriter(stream);
                return new StillFile(
                    still => writer.WriteUncompressed(still, BilevelSettings.ResolutionOf(still)),
                    writer.Complete
                );
            },
            HoldsMany: true,
            still => still.Bilevel is not null || still.Resolution is not null
        );

    /// <summary>What a fax call is written as: Group 4, and any freeze frame uncompressed.</summary>
    public static StillKind Faxes { get; } =
        Uncompressed with
        {
            Create = stream =>
            {
                var writer = new TiffWriter(stream);
                return new StillFile(
                    still =>
                    {
                        var coding = new FaxParameters
                        {
                            K = -1,
                            Columns = still.Width,
                            Rows = still.Height,
                        };
                        if (still.Bilevel is { } page)
                        {
                            writer.WriteCoded(
                                FaxEncoder.Encode(page, coding),
                                coding,
                                BilevelSettings.ResolutionOf(still)
                            );
                        }
                        else
                        {
                            writer.WriteUncompressed(still, BilevelSettings.ResolutionOf(still));
                        }
                    },
                    writer.Complete
                );
            },
        };

    internal override bool HasSignature(ReadOnlySpan<byte> head) => TiffDirectory.Recognises(head);

    internal override Document Open(Input input, Settings settings) =>
        HasSignature(input.Head) ? new TiffDocument(input.OpenSource()) : throw NotThis(input);

    /// <summary>In Group 3, Class F has EOLs that end on byte boundaries, and no RTC.</summary>
    protected override Func<Still, FaxParameters> Coding(Job job)
    {
        FaxParameters parameters = BilevelSettings.Parameters(job.Settings, defaultK: -1);
        return still =>
            parameters with
            {
                Columns = still.Width,
                EncodedByteAlign = parameters.K >= 0,
                EndOfBlock = parameters.K < 0,
            };
    }

    protected override PageFile Create(Stream output, Document source, Input input, Job job)
    {
        var writer = new TiffWriter(output);
        return new PageFile(
            page => writer.WriteCoded(page.Coded.WrittenSpan, page.Coding!, BilevelSettings.ResolutionOf(page.Still!)),
            writer.Complete
        );
    }

    private sealed class TiffDocument(ByteSource source) : Document
    {
        public override string FormatName => "tiff";

        protected override IEnumerable<StoredPage> Pages() =>
            TiffDirectory
                .Chain(source, why => Damage = why)
                .Select(directory => new StoredPage(
                    directory.Compression switch
                    {
                        1 => "uncompressed",
                        2 or 32771 => "1d without EOLs",
                        3 => (directory[TiffTag.T4Options] & 1) == 1 ? "2d" : "1d",
                        4 => "g4",
                        _ => OtherTiff.CompressionName(directory.Compression),
                    },
                    workspace =>
                        Orientation.Apply(
                            Read(directory, workspace) with
                            {
                                Resolution = directory.Resolution,
                            },
                            directory.Orientation
                        )
                ));

        private Still Read(TiffDirectory directory, PageWorkspace workspace) =>
            directory.IsFaxCoded || (directory.IsBilevel && directory.Compression == 1)
                ? new Still(TiffBilevelPage.Read(source, directory, workspace))
                : OtherTiff.Read(source, directory, workspace);
    }
}
