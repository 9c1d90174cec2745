using Scanlink.Bilevel;
using Scanlink.Media;
using UglyToad.PdfPig;
using UglyToad.PdfPig.Filters;
using UglyToad.PdfPig.Tokens;

namespace Scanlink.Files;

/// <summary>
/// One image of a PDF, which is read if its last filter is CCITTFaxDecode. An inline image's keys are abbreviated.
/// </summary>
internal sealed class PdfFaxImage(PdfDocument pdf, DictionaryToken dictionary, Memory<byte> raw)
{
    public string[] Filters => [.. List(Get("Filter") ?? Get("F")).OfType<NameToken>().Select(name => name.Data)];

    public bool IsFaxCoded => Filters is [.., "CCITTFaxDecode" or "CCF"];

    public IToken? Get(string key) => Resolve(dictionary.Data.GetValueOrDefault(key));

    /// <summary>Takes all that is needed from the document, which serves only one thread.</summary>
    public StoredPage ToPage(Resolution? resolution, int orientation)
    {
        int width = Number(Get("Width") ?? Get("W")) ?? 0,
            height = Number(Get("Height") ?? Get("H")) ?? 0;
        DictionaryToken? given = List(Get("DecodeParms") ?? Get("DP")).LastOrDefault() as DictionaryToken;
        IToken? Parameter(string key) => Resolve(given?.Data.GetValueOrDefault(key));
        var parameters = new FaxParameters
        {
            K = Number(Parameter("K")) ?? 0,
            Columns = Number(Parameter("Columns")) is > 0 and int columns ? columns : 1728,
            Rows = height,
            EncodedByteAlign = Parameter("EncodedByteAlign") is BooleanToken { Data: true },
        };

        // Black runs are sample 0 unless BlackIs1, and sample 0 is the darker unless Decode or the colour space turns
        // that round.
        bool isNegative =
            Parameter("BlackIs1") is BooleanToken { Data: true }
            ^ (List(Get("Decode") ?? Get("D")) is [NumericToken low, NumericToken high, ..] && low.Double > high.Double)
            ^ IsZeroLighter(Get("ColorSpace") ?? Get("CS"));
        Memory<byte> data = Unwrap(raw);
        return new StoredPage(
            parameters.K switch
            {
                < 0 => "g4",
                0 => "1d",
                _ => "2d",
            },
            workspace =>
            {
                BilevelPicture page = workspace.NewPage(width, height);
                FaxResult result = workspace.Decoder.Decode(data.Span, parameters, page.Rows, width, height);
                workspace.Note(result, 0, height);
                BilevelPicture.Invert(
                    isNegative ? page.Rows[..((height - result.MissingRows) * page.Stride)] : [],
                    width
                );
                return Orientation.Apply(new Still(page) { Resolution = resolution }, orientation);
            }
        );
    }

    private static int? Number(IToken? token) =>
        token is NumericToken number ? (int)Math.Clamp(number.Double, int.MinValue, int.MaxValue) : null;

    private IToken? Resolve(IToken? token) =>
        token is IndirectReferenceToken reference ? pdf.Structure.GetObject(reference.Data)?.Data : token;

    private IToken?[] List(IToken? token) =>
        token is ArrayToken array ? [.. array.Data.Select(Resolve)]
        : token is null ? []
        : [token];

    /// <summary>Undoes the filters before the last, such as ASCII85.</summary>
    private Memory<byte> Unwrap(Memory<byte> data)
    {
        foreach (
            var (index, filter) in DefaultFilterProvider
                .Instance.GetNamedFilters([.. Filters[..^1].Select(NameToken.Create)])
                .Index()
        )
        {
            data = filter.Decode(data, dictionary, DefaultFilterProvider.Instance, index);
        }

        return data;
    }

    /// <summary>True of a tint, and of a palette that starts with its lighter colour.</summary>
    private bool IsZeroLighter(IToken? space)
    {
        IToken?[] parts = List(space);
        if (parts is not [NameToken { Data: "Indexed" or "I" }, var under, _, var table])
        {
            return parts is [NameToken { Data: "Separation" or "DeviceN" }, ..];
        }

        byte[] palette = table switch
        {
            HexToken hex => hex.Bytes.ToArray(),
            StringToken text => text.GetBytes(),
            StreamToken stream => Decoded(stream),
            _ => [],
        };
        int half = palette.Length / 2,
            lighter = palette[..half].Sum(value => value) - palette[half..].Sum(value => value);
        return under is NameToken { Data: "DeviceCMYK" or "CMYK" } ? lighter < 0 : lighter > 0;

        static byte[] Decoded(StreamToken stream) => stream.Decode(DefaultFilterProvider.Instance).ToArray();
    }
}
