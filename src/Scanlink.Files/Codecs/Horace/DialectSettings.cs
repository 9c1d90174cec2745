using System.Globalization;
using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>The settings that force each reading of IRIG 210, and the words for those that were found.</summary>
internal static class DialectSettings
{
    private static readonly Setting StartValue = new(
        "start-value",
        "0-127",
        "The value that a HORACE line starts from; ours is 0."
    );
    private static readonly Setting StartCode = new(
        "start-code",
        "1-8",
        "The L-code that a HORACE line starts from; ours is 6."
    );
    private static readonly Setting TwoBit = new(
        "two-bit-codes",
        "normal|exchanged",
        "Whether the two-bit codes 01 and 10 are exchanged."
    );
    private static readonly Setting Width = new(
        "line-width",
        "pixels",
        "The pixels in a HORACE line, whatever the stream says."
    );
    private static readonly Setting ExtraCodes = new(
        "extra-codes",
        "n",
        "The codes that a line has more than pixels, from -8 to 8."
    );
    private static readonly Setting Subsampled = new("subsampled", "up|down", "How half of an odd width is rounded.");
    private static readonly Setting Counter = new(
        "line-counter",
        "order",
        "standard, binary, none, or format bits 8 and 9 of lines 1 to 4, such as 00,01,11,10."
    );
    private static readonly Setting Lines = new("page-lines", "n", "The lines in a HORACE page, from 239.");
    private static readonly Setting Vertical = new(
        "vertical-channel",
        "early|on-time|late",
        "Whether the vertical channel is a line off."
    );
    private static readonly Setting Length = new(
        "length-field",
        "minus-one|itself",
        "How a data line's length is sent."
    );
    private static readonly Setting Tails = new(
        "tail-codes",
        "off|on",
        "Whether lines have tail codes, whatever bit 99 says."
    );

    public static IReadOnlyList<Setting> All { get; } =
    [StartValue, StartCode, TwoBit, Width, ExtraCodes, Subsampled, Counter, Lines, Vertical, Length, Tails];

    public static HoraceReadOptions Read(Settings settings) =>
        new()
        {
            StartValue = (int?)settings.Number(StartValue, 0, Kernel.White),
            StartCode = (int?)settings.Number(StartCode, 1, 8),
            SwapsTwoBitCodes = settings.Choice(TwoBit, false, true),
            Width = (int?)settings.Number(Width, 64, Syntax.MaxWidth),
            ExtraCodes = (int?)settings.Number(ExtraCodes, -LineWidth.MostExtraCodes, LineWidth.MostExtraCodes),
            RoundsSubsampledDown = settings.Choice(Subsampled, false, true),
            Counter = settings.Read(Counter, ParseCounter, "standard, binary, none, or an order such as 00,01,11,10"),
            Lines = (int?)settings.Number(Lines, Syntax.FewestLines, Syntax.MaxLines),
            VerticalShift = settings.Choice(Vertical, -1, 0, 1),
            IsDataLengthPlain = settings.Choice(Length, false, true),
            HasTailCodes = settings.Choice(Tails, false, true),
        };

    /// <summary>What has been found, with what is stated in its place.</summary>
    public static HoraceDialect Force(HoraceDialect found, HoraceReadOptions stated)
    {
        HoraceDialect dialect = found with
        {
            StartValue = stated.StartValue ?? found.StartValue,
            StartCode = stated.StartCode ?? found.StartCode,
            SwapsTwoBitCodes = stated.SwapsTwoBitCodes ?? found.SwapsTwoBitCodes,
            Width = stated.Width ?? found.Width,
            Counter = stated.Counter ?? found.Counter,
            Lines = stated.Lines,
            VerticalShift = stated.VerticalShift ?? found.VerticalShift,
            IsDataLengthPlain = stated.IsDataLengthPlain,
            HasTailCodes = stated.HasTailCodes ?? found.HasTailCodes,
        };
        if (dialect.Width is not { } width || stated is { ExtraCodes: null, RoundsSubsampledDown: null })
        {
            return dialect;
        }

        int extra = stated.ExtraCodes ?? dialect.ExtraCodes;
        int rounding = stated.RoundsSubsampledDown == true ? width % 2 : 0;
        return dialect with
        {
            ExtraCodes = extra,
            ExtraSubsampledCodes = Math.Max(-LineWidth.MostExtraCodes, extra - rounding),
        };
    }

    /// <summary>Each reading that is not ours, as the option that forces it.</summary>
    public static IEnumerable<string> Describe(HoraceDialect dialect)
    {
        bool roundsDown = dialect.Width % 2 == 1 && dialect.ExtraSubsampledCodes == dialect.ExtraCodes - 1;
        (bool Differs, Setting Setting, object? Value)[] readings =
        [
            (dialect.StartValue != 0, StartValue, dialect.StartValue),
            (dialect.StartCode != HoraceDialect.Standard.StartCode, StartCode, dialect.StartCode),
            (dialect.SwapsTwoBitCodes, TwoBit, "exchanged"),
            (dialect.Width is { } width && !HoraceParameters.Widths.Contains(width), Width, dialect.Width),
            (dialect.ExtraCodes != 0, ExtraCodes, dialect.ExtraCodes),
            (roundsDown, Subsampled, "down"),
            (dialect.Counter != LineCounter.Standard, Counter, dialect.Counter),
            (dialect.Lines is not (null or Syntax.StandardLines or >= Syntax.MinExtendedLines), Lines, dialect.Lines),
            (dialect.VerticalShift != 0, Vertical, dialect.VerticalShift < 0 ? "early" : "late"),
            (dialect.IsDataLengthPlain == true, Length, "itself"),
            (dialect.HasTailCodes == true, Tails, "on"),
        ];
        return readings
            .Where(each => each.Differs)
            .Select(each => FormattableString.Invariant($"--{each.Setting.Name} {each.Value}"));
    }

    private static LineCounter? ParseCounter(string text)
    {
        string digits = text.ToLowerInvariant() switch
        {
            "standard" => $"{LineCounter.Standard.Codes:b8}",
            "binary" => "00011011",
            "none" => "00000000",
            _ => text.Replace(",", "", StringComparison.Ordinal),
        };
        if (
            digits.Length != 8
            || !byte.TryParse(digits, NumberStyles.BinaryNumber, CultureInfo.InvariantCulture, out byte codes)
        )
        {
            return null;
        }

        return codes == 0 || new LineCounter(codes).Counts ? new LineCounter(codes) : null;
    }
}
