using System.Text.Json.Nodes;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>
/// The pages of a PDF, each as one picture of its images; or as coded, each image by itself. <see cref="PdfFile"/>
/// finds the objects and <see cref="PdfPageTree"/> the pages. <see cref="PdfPageReader"/> follows a page's content to
/// learn where its images lie, and <see cref="PdfComposition"/> lays them together. If pages are lost, the images that
/// no page shows are given after the rest.
/// </summary>
internal sealed class PdfDocument : Document
{
    private readonly PdfFile _file;
    private readonly List<PdfDictionary?> _pages;
    private readonly PdfPageReader _reader;
    private readonly bool _isAsCoded;

    /// <summary>The numbers of the pages that give no picture, by the reason.</summary>
    private readonly Dictionary<string, RowSet> _empty = [];
    private readonly List<string> _damage = [];

    /// <summary>The pixels that may still be painted. A small file can lay one image over a page without end.</summary>
    private double _allowance;
    private int _otherImages;
    private bool _hasLosses;

    public PdfDocument(byte[] bytes, bool isAsCoded)
    {
        _file = new PdfFile(bytes);
        _pages = PdfPageTree.Pages(_file);
        _reader = new PdfPageReader(_file);
        _isAsCoded = isAsCoded;
        _allowance = Limits.BilevelPixels + (4.0 * Limits.Expansion * bytes.Length);
    }

    public override string FormatName => "pdf";

    public override string PageNoun => _isAsCoded ? "image" : "page";

    public override void Describe(JsonObject facts)
    {
        IEnumerable<int> empty = _empty.Values.SelectMany(numbers => numbers.Rows).Order();
        facts["pdf_pages"] = _pages.Count;
        facts["other_images"] = _otherImages;
        facts["pages_without_picture"] = new JsonArray([.. empty.Select(number => JsonValue.Create(number))]);
    }

    public override void Dispose()
    {
        base.Dispose();
        _file.Dispose();
    }

    protected override IEnumerable<StoredPage> Pages()
    {
        foreach (var (index, source) in _pages.Index())
        {
            foreach (StoredPage picture in Pictures(source, $"page {index + 1}", index + 1))
            {
                yield return picture;
            }
        }

        bool hasTree = _file.Catalogue?.Child("Pages") is not null;
        foreach (var (index, image) in (_hasLosses || !hasTree ? LooseImages() : []).Index())
        {
            foreach (StoredPage picture in Pictures(image, $"loose image {index + 1}", null))
            {
                yield return picture;
            }
        }

        if (!hasTree)
        {
            _damage.Add("the PDF's list of pages is lost, so pages may be missing or out of order");
        }
        else if (_file.IsRebuilt)
        {
            Remarks.Add((MessageKind.Warning, "the PDF's cross-reference table is absent or wrong, and was rebuilt"));
        }

        _damage.InsertRange(0, _empty.Select(pair => $"{Name(pair.Value)} no picture: {pair.Key}"));
        Damage = _damage.Count > 0 ? string.Join("; ", _damage) : null;
    }

    private static string Name(RowSet pages)
    {
        IEnumerable<string> ranges = pages.Ranges.Select(range =>
            range.From + 1 == range.To ? $"{range.From}" : $"{range.From}-{range.To - 1}"
        );
        return pages.Count == 1 ? $"page {ranges.First()} gives" : $"pages {string.Join(", ", ranges)} give";
    }

    /// <summary>The images of a damaged file that no page has drawn, other than masks and thumbnails.</summary>
    private List<PdfDictionary> LooseImages()
    {
        if (_file.IsSpent)
        {
            return [];
        }

        List<PdfDictionary> images = [.. _file.All("Subtype", "Image").Where(image => image.Data is not null)];
        HashSet<PdfDictionary?> taken =
        [
            .. _reader.Drawn,
            .. images.SelectMany(image => new[] { image.Stream("Mask"), image.Stream("SMask") }),
            .. _pages.Select(page => page?.Stream("Thumb")),
        ];
        images.RemoveAll(taken.Contains);
        Limits.CheckPages(images.Count);
        if (images.Count > 0)
        {
            _damage.Add($"the output ends with {Words.Count(images.Count, "image")} whose page is not known");
        }

        return images;
    }

    /// <param name="source">A page or a loose image; null for a page that is lost.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="number">Its number, if it is a page.</param>
    private List<StoredPage> Pictures(PdfDictionary? source, string name, int? number)
    {
        PdfPage page = ReadPage(source);
        _hasLosses |= page.Losses.Count > 0;
        _otherImages += page.Images.Count(each => !each.Image.IsFaxCoded);
        if (page.Layers.Count == 0)
        {
            string why = page.Losses.FirstOrDefault() ?? "there is no image, and text and drawings are not rendered";
            if (number is { } known)
            {
                _empty.TryAdd(why, new RowSet());
                _empty[why].Add(known, known + 1);
            }

            return [];
        }

        List<StoredPage> pictures = _isAsCoded ? Apart(page, name) : [Together(page, name)];

        // Nothing says how large a loose image was.
        return number is not null
            ? pictures
            : pictures.ConvertAll(each =>
                each with
                {
                    Read = workspace => each.Read(workspace) with { Resolution = null },
                }
            );
    }

    private PdfPage ReadPage(PdfDictionary? source)
    {
        try
        {
            return source is null ? new PdfPage { Losses = { "it is not in the file" } } : _reader.Read(source);
        }
        catch (ScanlinkException exception)
        {
            return new PdfPage { Losses = { exception.Message } };
        }
    }

    private static List<StoredPage> Apart(PdfPage page, string name) =>
        [.. page.Images.Select((placed, index) => new StoredPage(placed.Image.Coding, workspace =>
                    {
                        page.Losses.ForEach(workspace.Depart);
                        return PdfComposition.Read(placed, workspace);
                    }) { Name = $"image {index + 1} of {name}" })];

    private StoredPage Together(PdfPage page, string name)
    {
        var composition = new PdfComposition(page);
        double work = composition.Work;
        if (!(work <= _allowance))
        {
            const string Why = "the page's layers are over the limit for the size of the PDF; try --as-coded";
            return StoredPage.Refused(new ScanlinkException(ErrorKind.OverLimit, Why)) with { Name = name };
        }

        _allowance -= work;
        return new StoredPage(composition.Coding, composition.Read) { Name = name };
    }
}
