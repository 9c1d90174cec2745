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

    public override string NothingFound =>
        $"it has no image segment{(Others() is { Length: > 0 } others ? $", only {others}" : "")}; 'scanlink inspect' shows its headers";

    /// <summary>The highest in the file header and the images found so far.</summary>
    public override string? Classification =>
        _imageHeaders
            .Values.Append(file.Header)
            .Select(header => header.Classification)
            .MaxBy(letter => Ranks.IndexOf(letter, StringComparison.Ordinal));

    public override void Describe(JsonObject facts)
    {
        facts["version"] = file.Version;
        facts["classification"] = ClassificationName(file.Header.Classification);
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
                            ["classification"] = ClassificationName(fields.Classification),
                            ["bytes"] = segment.DataLength,
                        }
                    );
            }
        }
    }

    protected override IEnumerable<StoredPage> Pages() =>
        [.. file.Segments.Where(segment => segment.Kind == NitfFile.Image).Select(Find)];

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
            _ => throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"NITF compression {image.Compression}{Meaning(image.Compression)} is not supported; Scanlink reads C1, M1, NC, NM, C3 and M3"
            ),
        };

    private static string Meaning(string compression) =>
        compression switch
        {
            "C2" => " (ARIDPCM)",
            "C4" or "M4" => " (vector quantization)",
            "C5" or "M5" => " (lossless JPEG)",
            "C7" or "M7" => " (complex SAR)",
            "C8" or "M8" => " (JPEG 2000)",
            "I1" => " (downsampled JPEG)",
            _ => "",
        };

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
