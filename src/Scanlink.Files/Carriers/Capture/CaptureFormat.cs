using System.Globalization;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>What can be chosen when reading a network capture.</summary>
public sealed record CaptureReadOptions : FormatOptions
{
    /// <summary>The RTP source (SSRC) to read; by default the first flow that holds a known stream.</summary>
    public uint? Source { get; init; }
}

/// <summary>A network capture, with RTP, T.38, Chapter 10 packets or bare bits in its UDP flows.</summary>
/// <param name="carriedSettings">Those of what only a capture carries.</param>
internal sealed class CaptureFormat(IReadOnlyList<Setting> carriedSettings)
    : Carrier(
        "pcap",
        "Captures in pcap and pcapng: H.261 over RTP (RFC 4587), fax over T.38 or G.711, and any stream over UDP"
    )
{
    private static readonly Setting Source = new(
        "ssrc",
        "id",
        "The RTP source to read from a capture, such as 0x1a2b3c4d; by default the first with a known stream."
    );

    public override IReadOnlyList<Setting> OwnSettings { get; } = [Source, .. carriedSettings];

    public override Demultiplexer Open(Input input, CarrierContext context) =>
        HasSignature(input.Head) ? new Capture(input, context) : throw NotThis(input);

    /// <summary>Whether a codec is one whose signals a telephone call carries.</summary>
    public static bool IsHeard(Format codec) => codec.Name is "jj40" or "t30" or "t38";

    internal override bool Carries(Format other) => IsHeard(other);

    internal override bool HasSignature(ReadOnlySpan<byte> head) => CaptureReader.Recognises(head);

    internal override FormatOptions ParseOptions(Settings settings) =>
        new CaptureReadOptions { Source = settings.Read(Source, ParseSource, "a number, such as 0x1a2b3c4d") };

    private static uint? ParseSource(string text)
    {
        bool isHex = text.StartsWith("0x", StringComparison.OrdinalIgnoreCase);
        string digits = isHex ? text[2..] : text;
        NumberStyles style = isHex ? NumberStyles.HexNumber : NumberStyles.Integer;
        return uint.TryParse(digits, style, CultureInfo.InvariantCulture, out uint number) ? number : null;
    }
}
