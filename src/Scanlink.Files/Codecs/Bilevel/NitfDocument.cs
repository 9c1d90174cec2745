using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>The images of a NITF file, each as a picture of its own.</summary>
internal sealed class NitfDocument(NitfFile file) : Document
{
    private const string Ranks = "URCST";

    private readonly Dictionary<NitfSegment, NitfFields> _imageHeaders = [];

    public override string FormatName => "nitf";

    public override string PageNoun => "image";

    public override string NothingFound
    {
        get
        {
            string only = Others() is { Length: > 0 } others ? $", only {others}" : "";
            return $"it has no image segment{only}; 'scanlink inspect' shows its headers";
        }
    }

    public override string? Marking
    {
        get
        {
            IEnumerable<string> marks = Markings.SelectMany(marking => marking.Marks).Distinct();
            string all = string.Join(", ", Highest is "U" or "" ? marks : marks.Prepend($"classification {Highest}"));
            return all.Length == 0 ? null : all;
        }
    }

    /// <summary>The highest classification in the file header and the images found so far.</summary>
    public string Highest => Markings.Select(marking => marking.Classification).MaxBy(Rank)!;

    /// <summary>For a file that is to hold the same images.</summary>
    public NitfFileSecurity Security =>
        new(file.Header.Marking with { Classification = Highest })
        {
            IsOld = Markings.Any(marking => !marking.FitsNewLayout),
            Copy = (
                file.Header.Known.GetValueOrDefault("FSCOP", ""),
                file.Header.Known.GetValueOrDefault("FSCPYS", "")
            ),
        };

    private IEnumerable<NitfMarking> Markings =>
        _imageHeaders.Values.Prepend(file.Header).Select(header => header.Marking);

    public static int Rank(string classification) =>
        classification.Length == 0 ? -1 : Ranks.IndexOf(classification, StringComparison.Ordinal);

    public NitfMarking MarkingOf(StoredPage page) => _imageHeaders[file.Segments[page.Index]].Marking;

    public override void Describe(JsonObject facts)
    {
        facts["version"] = file.Version;
        facts["classification"] = ClassificationName(file.Header.Marking.Classification);
        facts["header"] = Describe(file.Header, []);
        foreach (IGrouping<string, NitfSegment> kind in file.Segments.GroupBy(segment => segment.Kind))
        {
            foreach (var (index, segment) in kind.Index())
            {
                NitfFields? fields =
                    kind.Key == NitfFile.Image ? _imageHeaders.GetValueOrDefault(segment) : file.ReadOther(segment);
                facts[$"{kind.Key.Replace(' ', '_')}_{index + 1}"] = fields is null
                    ? null
                    : Describe(
                        fields,
                        new()
                        {
                            ["classification"] = ClassificationName(fields.Marking.Classification),
                            ["bytes"] = segment.DataLength,
                        }
                    );
            }
        }
    }

    protected override IEnumerable<StoredPage> Pages()
    {
        NitfSegment[] images = [.. file.Segments.Where(segment => segment.Kind == NitfFile.Image)];
        StoredPage[] all = [.. images.Select((segment, index) => Find(segment) with { Index = index })];
        StoredPage[] pages = [.. all.Where(page => !IsOverview(images[page.Index]))];
        if (pages.Length == 0 || pages.Length == all.Length)
        {
            return all;
        }

        Remarks.Add((MessageKind.Note, $"leaving out {Words.Count(all.Length - pages.Length, "overview")}"));
        return pages;
    }

    private static JsonObject Describe(NitfFields fields, JsonObject facts)
    {
        foreach (var (name, text) in fields.Known)
        {
            facts[name] = text;
        }

        facts["extensions"] =
            fields.Extensions.Count == 0
                ? null
                : new JsonArray([.. fields.Extensions.Select(tag => JsonValue.Create(tag))]);
        return facts;
    }

    private static string ClassificationName(string letter) =>
        letter switch
        {
            "U" => "unclassified",
            "R" => "restricted",
            "C" => "confidential",
            "S" => "secret",
            "T" => "top secret",
            "" => "not stated",
            _ => letter,
        };

    private static Still Read(NitfImage image, PageWorkspace workspace) =>
        image.Compression switch
        {
            "C1" or "M1" => new Still(NitfBilevelImage.Read(image, workspace)),
            "NC" or "NM" => NitfPlainImage.Read(image, workspace),
            "C3" or "M3" => NitfJpegImage.Read(image, workspace),
            "C8" or "M8" => NitfJpeg2000Image.Read(image, workspace),
            _ => throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"NITF compression {image.Compression}{Meaning(image.Compression)} is not supported; "
                    + "Scanlink reads C1, M1, NC, NM, C3, M3, C8 and M8"
            ),
        };

    private static string Meaning(string compression) =>
        compression switch
        {
            "C2" => " (ARIDPCM)",
            "C4" or "M4" => " (vector quantization)",
            "C5" or "M5" => " (lossless JPEG)",
            "C7" or "M7" => " (complex SAR)",

            "I1" => " (downsampled JPEG)",
            _ => "",
        };

    /// <summary>No field says so outright. Producers name an overview, or state its reduction as in "/4".</summary>
    private bool IsOverview(NitfSegment segment)
    {
        if (!_imageHeaders.TryGetValue(segment, out NitfFields? header))
        {
            return false;
        }

        string names =
            $"{header.Known.GetValueOrDefault("IID1")} {header.Known.GetValueOrDefault("ICAT")}".ToUpperInvariant();
        bool isNamed =
            names.Contains("OVERVIEW", StringComparison.Ordinal) || names.Contains("THUMB", StringComparison.Ordinal);
        bool isReduced = header.Known.GetValueOrDefault("IMAG") is ['/', ..] and not "/1";
        return (isNamed || isReduced) && _imageHeaders.Values.Any(other => Columns(other) > 1.5 * Columns(header));

        static long Columns(NitfFields fields) =>
            long.Parse(fields.Known.GetValueOrDefault("NCOLS", "0"), CultureInfo.InvariantCulture);
    }

    private string Others() =>
        string.Join(
            ", ",
            file.Segments.CountBy(segment => segment.Kind)
                .Select(kind => Words.Count(kind.Value, kind.Key + " segment"))
        );

    private StoredPage Find(NitfSegment segment)
    {
        try
        {
            NitfImage image = file.ReadImage(segment);
            _imageHeaders[segment] = image.Fields;
            return new StoredPage($"{image.Compression} {image["COMRAT"]}".Trim(), workspace =>
                Read(image, workspace) with
                {
                    Resolution = image.Resolution,
                }
            );
        }
        catch (ScanlinkException exception)
        {
            return StoredPage.Refused(exception);
        }
    }
}
