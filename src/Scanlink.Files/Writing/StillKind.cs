using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>A file of stills that is being written.</summary>
internal sealed record StillFile(Action<Still> Write, Action? Complete = null);

/// <summary>A kind of file that stills are written to.</summary>
/// <param name="Create">Starts one.</param>
/// <param name="HoldsMany">Whether one file can take every picture.</param>
/// <param name="KeepsSamples">
/// Which pictures need no square pixels, as it states their shape or is meant for programs.
/// </param>
internal sealed record StillKind(Func<Stream, StillFile> Create, bool HoldsMany, Func<Still, bool>? KeepsSamples = null)
{
    /// <summary>Null unless the ending is that of stills.</summary>
    public static StillKind? ByEnding(OutputTarget file, PictureKind kind) =>
        file.Ending switch
        {
            "" or ".pnm" => new(Each(PnmWriter.Write), HoldsMany: true, still => still.Bilevel is not null),
            ".pbm" => new(Each(WriteBilevel), HoldsMany: true, _ => true),
            ".pgm" => new(Each(PnmWriter.WriteGrey), HoldsMany: true),
            ".ppm" => new(Each(PnmWriter.WriteColour), HoldsMany: true),
            ".png" => new(Each(PngWriter.Write), HoldsMany: false),
            ".bmp" => new(Each(StbPictures.WriteBmp), HoldsMany: false),
            ".jpg" or ".jpeg" => new(Each(JpegPictures.Write), HoldsMany: false),
            ".tif" or ".tiff" => new(
                Pages(file, DocumentKind.Tiff, isCoded: kind == PictureKind.FaxPages),
                HoldsMany: true,
                IsPage
            ),
            ".pdf" => new(Pages(file, DocumentKind.Pdf, isCoded: true), HoldsMany: true, _ => true),
            _ => null,
        };

    private static bool IsPage(Still still) => still.Bilevel is not null || still.Resolution is not null;

    private static void WriteBilevel(Still still, Stream output) =>
        PnmWriter.Write(BilevelSettings.Halftoner(Settings.None)(still), output);

    private static Func<Stream, StillFile> Each(Action<Still, Stream> write) =>
        output => new StillFile(still => write(still, output));

    private static Func<Stream, StillFile> Pages(OutputTarget file, DocumentKind kind, bool isCoded) =>
        output =>
        {
            // What came live cannot be decoded again, so it is not marked as fit to replace.
            var writer = new DocumentWriter(output, kind, new DocumentOptions { Uncompressed = !isCoded })
            {
                Mark = file.IsLive ? null : OldFiles.Mark,
            };
            return new StillFile(writer.Write, writer.Complete);
        };
}
