using System.Text.Json.Nodes;
using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// What can be chosen when reading HORACE. Times are time codes, or else the recorder's; both ends are included. A
/// reading left null is found.
/// </summary>
public sealed record HoraceReadOptions : FormatOptions
{
    /// <summary>The first page to decode, from 0.</summary>
    public long? FirstPage { get; init; }

    /// <summary>The last page to decode.</summary>
    public long? LastPage { get; init; }

    /// <summary>The time of day of the first page to decode.</summary>
    public TimeSpan? From { get; init; }

    /// <summary>The time of day of the last page to decode.</summary>
    public TimeSpan? To { get; init; }

    /// <summary>What <c>--from</c> and <c>--to</c> ask for, in place of the four above.</summary>
    internal Excerpt? Excerpt { get; init; }

    /// <summary>Whether data lines have a length field; null to tell from the stream.</summary>
    public bool? VariableLengthData { get; init; }

    /// <summary>The link's bits a second, which times the pages where no time code does.</summary>
    public long? BitRate { get; init; }

    /// <inheritdoc cref="HoraceDecoderOptions.BestEffort"/>
    public bool BestEffort { get; init; }

    /// <inheritdoc cref="HoraceDialect.StartValue"/>
    public int? StartValue { get; init; }

    /// <inheritdoc cref="HoraceDialect.StartCode"/>
    public int? StartCode { get; init; }

    /// <inheritdoc cref="HoraceDialect.SwapsTwoBitCodes"/>
    public bool? SwapsTwoBitCodes { get; init; }

    /// <inheritdoc cref="HoraceDialect.Width"/>
    public int? Width { get; init; }

    /// <summary>The codes that a line has besides its pixels', from -8 to 8.</summary>
    public int? ExtraCodes { get; init; }

    /// <summary>Whether a subsampled line has half of an odd width rounded down.</summary>
    public bool? RoundsSubsampledDown { get; init; }

    /// <inheritdoc cref="HoraceDialect.Counter"/>
    public LineCounter? Counter { get; init; }

    /// <inheritdoc cref="HoraceDialect.Lines"/>
    public int? Lines { get; init; }

    /// <inheritdoc cref="HoraceDialect.VerticalShift"/>
    public int? VerticalShift { get; init; }

    /// <inheritdoc cref="HoraceDialect.IsDataLengthPlain"/>
    public bool? IsDataLengthPlain { get; init; }

    /// <inheritdoc cref="HoraceDialect.HasTailCodes"/>
    public bool? HasTailCodes { get; init; }
}

/// <summary>
/// A HORACE bit stream on its own. <see cref="HoraceReading"/> surveys the first lines to learn the stream's dialect,
/// and then decodes it and sends out its pages. <see cref="HoraceEncoding"/> codes footage, with the options that
/// <see cref="HoraceSettings"/> reads.
/// </summary>
internal sealed class HoraceFormat()
    : Codec("horace", "HORACE video (IRIG 210), in any polarity, bit order and line code", ".hor")
{
    public override IReadOnlyList<Setting> DecodeSettings => HoraceSettings.ForDecoding;

    public override IReadOnlyList<Setting> EncodeSettings => HoraceSettings.ForEncoding;

    internal override bool IsVideo => true;

    internal override string UsualRate => "T1";

    internal override IReadOnlyList<Detector> Detectors { get; } = [new HoraceDetector()];

    public override IEnumerable<Contender> Contenders => [new HoraceContender()];

    /// <summary>Its decoder follows a link whose wiring changes.</summary>
    public override bool Undoes(LinkForm form) => true;

    public override JsonObject Decode(Input input, DecodeContext context) => new HoraceReading(context).Run(input);

    public override Soundness Measure(ReadOnlySpan<byte> bytes)
    {
        var (sound, faulty) = new LineSurvey(bytes).CountLines();
        return new Soundness(sound, faulty);
    }

    public override string? DescribeFailure(ReadOnlySpan<byte> head)
    {
        string? seen = new LineSurvey(head).Describe()
            ?? new LineSurvey(
                LinkReader.ReadAll(new LinkLock(new LinkForm { IsInverted = true }), head).Span
            ).Describe();
        return seen is null ? null : HoraceReading.Misfit(seen);
    }

    public override void Encode(Input input, EncodeContext context) => HoraceEncoding.Run(input, context);

    internal override FormatOptions ParseOptions(Settings settings) => HoraceSettings.Reading(settings);
}
