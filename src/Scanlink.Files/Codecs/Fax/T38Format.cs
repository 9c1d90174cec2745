using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Fax;

namespace Scanlink.Files;

/// <summary>
/// Delivers and describes the fax calls of a capture. The capture's carrier has already found the calls and hands them
/// over with its channel, so this adds only what is known of their transport to what <see cref="CallDelivery"/> writes.
/// </summary>
internal sealed class T38Format()
    : Codec("t38", "Fax and freeze-frame calls over T.38, in a capture; 'send' and 'receive' make them")
{
    private const string InSound = "t30";

    public static readonly Setting Call = new(
        "call",
        "n",
        "The fax call to read from a capture, counted from 1; by default all."
    );

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [Call];

    public override IReadOnlyList<Setting> EncodeSettings => [];

    public override bool IsCarried => true;

    public override Evidence Examine(Channel channel) => channel.Calls.Count > 0 ? Evidence.Sure : Evidence.None;

    public override void Encode(Input input, EncodeContext context) =>
        throw Settings.Wrong("a call is not written to a file; use 'scanlink send'");

    internal override FormatOptions ParseOptions(Settings settings) =>
        new FaxCallReadOptions { Call = (int?)settings.Number(Call, 1, int.MaxValue) };

    /// <summary>A capture's calls are one track, whether they came as T.38 or as sound.</summary>
    internal override bool Carries(Format other) => other.Name == InSound;

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        List<CapturedCall> found = context.Source.Channel is { Calls.Count: > 0 } channel
            ? channel.Calls
            : throw NotThis(input);
        Dictionary<RecordedCall, CapturedCall> captured = found.ToDictionary(each => each.Call);
        return CallDelivery.Deliver(
            [.. found.Select(each => each.Call)],
            "pcap",
            found.Exists(each => each.HasT38) ? Name : InSound,
            _ => { },
            input,
            context,
            (call, row) => Describe(captured[call], row)
        );
    }

    private static void Describe(CapturedCall call, JsonObject row)
    {
        row["time"] ??= CallDelivery.Written(call.Time);
        row["directions"] = call.Directions;
        row["transport"] = call.Transport;
        row["from"] = call.Flow.From.ToString();
        row["to"] = call.Flow.To.ToString();
        row["legs"] = call.Legs > 1 ? call.Legs : null;
        row["packets"] = call.Counts.Packets;
        row["recovered"] = call.Counts.Recovered;
        row["lost"] = call.Counts.Lost;
        row["duplicates"] = call.Counts.Duplicates;
    }
}
