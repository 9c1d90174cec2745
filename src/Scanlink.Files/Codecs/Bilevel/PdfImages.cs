using System.Text.Json.Nodes;
using Scanlink.Media;
using UglyToad.PdfPig;
using UglyToad.PdfPig.Content;
using UglyToad.PdfPig.Core;
using UglyToad.PdfPig.Tokens;

namespace Scanlink.Files;

/// <summary>The CCITT images that a PDF's pages show, in their order, and the way up that they are shown.</summary>
internal sealed class PdfImages : Document
{
    private readonly PdfDocument _pdf;
    private readonly List<string> _others = [];

    public PdfImages(byte[] file)
    {
        try
        {
            _pdf = PdfDocument.Open(
                file,
                new ParsingOptions
                {
                    UseLenientParsing = true,
                    SkipMissingFonts = true,
                    MaxStackDepth = Limits.Nesting,
                }
            );
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"the PDF cannot be read ({exception.Message.Split('\n')[0]})"
            );
        }
    }

    public override string FormatName => "pdf";

    public override string PageNoun => "image";

    public override string NothingFound =>
        Damage ?? $"Scanlink reads a PDF's CCITT images, and it has {(_others.Count == 0 ? "none" : $"only {Others}")}";

    private string Others =>
        $"{Words.Count(_others.Count, "image")} of another kind ({string.Join(", ", _others.Distinct().Take(5))})";

    public override void Describe(JsonObject facts) =>
        (facts["pdf_pages"], facts["other_images"]) = (_pdf.NumberOfPages, _others.Count);

    public override void Dispose()
    {
        base.Dispose();
        _pdf.Dispose();
    }

    protected override IEnumerable<StoredPage> Pages()
    {
        Limits.CheckPages(_pdf.NumberOfPages);
        for (int number = 1; number <= _pdf.NumberOfPages; number++)
        {
            foreach (StoredPage image in ImagesOn(number))
            {
                yield return image;
            }
        }

        if (_others.Count > 0)
        {
            Remarks.Add((MessageKind.Warning, $"only CCITT images are read, which leaves out {Others}"));
        }
    }

    /// <summary>The library's corners are those of the image's own square, after the page's rotation.</summary>
    private static (Resolution? Resolution, int Orientation) Placement(IPdfImage image)
    {
        PdfRectangle box = image.BoundingBox;
        var (rowX, rowY, downX, downY) = (
            box.TopRight.X - box.TopLeft.X,
            box.TopRight.Y - box.TopLeft.Y,
            box.BottomLeft.X - box.TopLeft.X,
            box.BottomLeft.Y - box.TopLeft.Y
        );
        bool turns = Math.Abs(rowY) > Math.Abs(rowX);
        return (
            Resolution.IfSensible(
                Math.Round(72 * image.WidthInSamples / double.Hypot(rowX, rowY), 2),
                Math.Round(72 * image.HeightInSamples / double.Hypot(downX, downY), 2)
            ),
            Orientation.Of(turns, (turns ? downX : rowX) < 0, (turns ? rowY : downY) > 0)
        );
    }

    private List<StoredPage> ImagesOn(int number)
    {
        List<StoredPage> found = [];
        try
        {
            foreach (IPdfImage image in _pdf.GetPage(number).GetImages())
            {
                var (resolution, orientation) = Placement(image);
                var own = new PdfFaxImage(_pdf, image.ImageDictionary, image.RawMemory);
                if (!own.IsFaxCoded)
                {
                    _others.Add(own.Filters.LastOrDefault() ?? "uncompressed");
                }

                // A scanner's layered page keeps its text in the mask of a colour picture.
                IEnumerable<PdfFaxImage> masks = new[] { own.Get("Mask"), own.Get("SMask") }
                    .OfType<StreamToken>()
                    .Select(mask => new PdfFaxImage(_pdf, mask.StreamDictionary, mask.Data));
                found.AddRange(
                    masks
                        .Prepend(own)
                        .Where(each => each.IsFaxCoded)
                        .Select(each => each.ToPage(each == own ? resolution : null, orientation))
                );
            }
        }
        catch (Exception exception) when (exception is not OutOfMemoryException)
        {
            Damage ??= $"page {number} of the PDF cannot be read ({exception.Message.Split('\n')[0]})";
        }

        return found;
    }
}
