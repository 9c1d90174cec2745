using System.Text.Json.Nodes;
using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>A HORACE bit stream on its own.</summary>
internal sealed class HoraceFormat()
    : Format("horace", "HORACE video (IRIG 210), in any polarity, bit order and line code", ".hor")
{
    public override IReadOnlyList<Setting> DecodeSettings => HoraceSettings.ForDecoding;

    public override IReadOnlyList<Setting> EncodeSettings => HoraceSettings.ForEncoding;

    internal override bool IsVideo => true;

    internal override string UsualRate => "T1";

    internal override IEnumerable<Contender> Contenders => [new HoraceContender()];

    internal override bool Resembles(ReadOnlySpan<byte> head, Settings settings) => WiringFinder.LocksAtOnce(head);

    internal override void Decode(Input input, Job job) => Read(input, job, writesPictures: true);

    internal override JsonObject Inspect(Input input, Job job) => Read(input, job, writesPictures: false);

    internal override void Encode(Input input, Job job) =>
        HoraceEncoding.Run(input, job, (_, _) => (job.Outputs.Open(job.OutputPath), null));

    private static JsonObject Read(Input input, Job job, bool writesPictures)
    {
        using var reading = new HoraceReading(job, writesPictures);
        return reading.Run(
            new HoraceDecoder(HoraceSettings.Decoder(job.Settings) with { IsLive = job.IsStreaming }),
            input
        ) ?? throw NotRecognised(input);
    }
}
