using Scanlink.Bilevel;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>
/// TIFF: any on reading, and Class F on writing. Each directory is a page, but for thumbnails and masks. Fax-coded and
/// uncompressed bi-level pages are read by <see cref="TiffBilevelPage"/>, which can repair them, and all others by
/// <see cref="LibTiffPage"/>.
/// </summary>
internal sealed class TiffFormat()
    : PagedFormat("tiff", "TIFF with fax coding, written as Class F; other TIFF is read too", ".tif", ".tiff")
{
    public override IReadOnlyList<Setting> EncodeSettings { get; } =
    [.. BilevelSettings.ForEncoding, BilevelSettings.K, BilevelSettings.Packing, BilevelSettings.Fill];

    internal override bool HasSignature(ReadOnlySpan<byte> head) => TiffDirectory.Recognises(head);

    internal override Document Open(Input input, ReadOptions options) =>
        HasSignature(input.Head) ? new TiffDocument(input.OpenSource()) : throw NotThis(input);

    /// <summary>In Group 3, Class F has EOLs that end on byte boundaries, and no RTC.</summary>
    internal static FaxParameters AsClassF(FaxParameters coding) =>
        coding with
        {
            EncodedByteAlign = coding.K >= 0,
            EndOfBlock = coding.K < 0,
        };

    protected override Func<Still, FaxParameters> Coding(EncodeContext context)
    {
        FaxParameters parameters = BilevelSettings.Parameters(context.Settings, defaultK: -1);
        bool isLeastFirst = BilevelSettings.IsLeastFirst(context.Settings) ?? false;
        return still => AsClassF(parameters) with { Columns = still.Width, LeastSignificantBitFirst = isLeastFirst };
    }

    protected override PageFile Create(Stream output, Document source, Input input, EncodeContext context)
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

        protected override IEnumerable<StoredPage> Pages()
        {
            int leftOut = 0;
            foreach (
                TiffDirectory page in TiffPages.Of(TiffDirectory.Chain(source, why => Damage = why), () => leftOut++)
            )
            {
                yield return new StoredPage(CodingOf(page), workspace =>
                    Orientation.Apply(Read(page, workspace) with { Resolution = page.Resolution }, page.Orientation)
                );
            }

            if (leftOut > 0)
            {
                string kinds = leftOut == 1 ? "thumbnail, overview or mask" : "thumbnails, overviews or masks";
                Remarks.Add((MessageKind.Note, $"leaving out {leftOut} {kinds}"));
            }
        }

        private static string CodingOf(TiffDirectory directory) =>
            directory.Compression switch
            {
                1 => "uncompressed",
                2 or 32771 => "1d without EOLs",
                3 => (directory[TiffTag.T4Options] & 1) == 1 ? "2d" : "1d",
                4 => "g4",
                _ => LibTiffPage.CompressionName(directory.Compression),
            };

        private Still Read(TiffDirectory directory, PageWorkspace workspace) =>
            directory.IsFaxCoded || (directory.IsBilevel && directory.Compression == 1)
                ? new Still(TiffBilevelPage.Read(source, directory, workspace))
                : LibTiffPage.Read(source, directory, workspace);
    }
}
