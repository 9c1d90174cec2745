using System.Text.Json.Nodes;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>What can be chosen when reading HORACE. Times are time codes, or else the recorder's; both ends are included.</summary>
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

    /// <summary>Whether data lines have a length field; null to tell from the stream.</summary>
    public bool? VariableLengthData { get; init; }
}

/// <summary>A HORACE bit stream on its own.</summary>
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

    public override JsonObject Decode(Input input, DecodeContext context) =>
        new HoraceReading(context).Run(input) ?? throw NotRecognised(input);

    public override void Encode(Input input, EncodeContext context) => HoraceEncoding.Run(input, context);

    internal override FormatOptions ParseOptions(Settings settings) => HoraceSettings.Reading(settings);
}
