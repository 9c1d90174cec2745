using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.H261;
using Scanlink.Vectors;

namespace Scanlink.Files;

/// <summary>A network capture with H.261 over RTP in it.</summary>
internal sealed class CaptureFormat() : Format("pcap", "Captures in pcap and pcapng, read for H.261 over RTP (RFC 4587)")
{
    private static readonly Setting Source = new("ssrc", "id", "The RTP source to read from a capture, such as 0x1a2b3c4d; by default the first with H.261.");

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [Source];

    public override IReadOnlyList<Setting> EncodeSettings => [];

    internal override bool HasSignature(ReadOnlySpan<byte> head) => CaptureReader.Recognises(head);

    internal override bool Carries(Format other) => other is H261Format;

    internal override void Decode(Input input, Job job) => Read(input, job, writesPictures: true);

    internal override JsonObject Inspect(Input input, Job job) => Read(input, job, writesPictures: false);

    internal override void Encode(Input input, Job job) => throw Settings.Wrong("captures are only read; write a .h261");

    private static uint? ParseSource(string text) => text.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
        ? (uint.TryParse(text.AsSpan(2), NumberStyles.HexNumber, null, out uint hex) ? hex : null) : uint.TryParse(text, CultureInfo.InvariantCulture, out uint number) ? number : null;

    private JsonObject Read(Input input, Job job, bool writesPictures)
    {
        const int MostSourcesTold = 8;
        uint? wanted = job.Settings.Read(Source, ParseSource, "a number, such as 0x1a2b3c4d");
        var (capture, extractor) = (HasSignature(input.Head) ? new CaptureReader(input) : throw NotThis(input), new UdpExtractor());
        using var reading = new H261Reading(job, writesPictures ? PictureOutput.Open(job, isVideo: true) : null);
        var decoder = new H261Decoder(reading.Conceals, isFramed: false, Simd.Best);
        var depacketizer = new H261Depacketizer(decoder);
        var stream = new RtpStream((packet, isAfterLoss) =>
        {
            depacketizer.Write(packet, isAfterLoss);
            Drain();
        });
        (RtpPacket Packet, Datagram Datagram)? chosen = null;
        HashSet<uint> others = [];
        foreach (Datagram datagram in capture.Frames().Select(extractor.Extract).OfType<Datagram>())
        {
            RtpPacket? packet = RtpPacket.Parse(datagram.Payload);
            bool isVideo = packet is not null && H261Depacketizer.Recognises(packet);
            chosen ??= isVideo && (wanted ?? packet!.Source) == packet!.Source ? (packet, datagram) : null;
            if (packet is not null && (packet.Source, packet.PayloadType) == (chosen?.Packet.Source, chosen?.Packet.PayloadType))
            {
                stream.Add(packet);
            }
            else if (isVideo && others.Count < MostSourcesTold)
            {
                others.Add(packet!.Source);
            }
        }

        stream.Complete();
        depacketizer.Flush();
        decoder.Complete();
        Drain();
        string otherNames = string.Join(", ", others.Select(source => $"0x{source:x8}"));
        if (reading.Pictures == 0)
        {
            throw new ScanlinkException(ErrorKind.Malformed, $"no H.261 picture was found in the capture {input.Name}{(others.Count > 0 ? $"; --ssrc can choose {otherNames}" : "")}");
        }

        if (others.Count > 0 && wanted is null)
        {
            job.Warn($"the capture has more H.261, which --ssrc chooses: {otherNames}");
        }

        foreach (string damage in new[] { capture.Damage, stream.Lost > 0 ? $"{Words.Count(stream.Lost, "packet")} lost" : null }.OfType<string>())
        {
            job.Damage(damage);
        }

        return reading.Conclude(Describe(chosen!.Value.Packet, chosen.Value.Datagram, stream), null);

        void Drain()
        {
            while (decoder.Read() is { } picture)
            {
                reading.Add(picture);
            }
        }
    }

    private static JsonObject Describe(RtpPacket packet, Datagram datagram, RtpStream stream) => new()
    {
        ["format"] = "pcap",
        ["codec"] = "h261",
        ["ssrc"] = $"0x{packet.Source:x8}",
        ["from"] = datagram.From.ToString(),
        ["to"] = datagram.To.ToString(),
        ["packets"] = new JsonObject { ["received"] = stream.Packets, ["lost"] = stream.Lost, ["reordered"] = stream.Reordered, ["duplicates"] = stream.Duplicates },
    };
}
