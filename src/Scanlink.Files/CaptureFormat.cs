using System.Text.Json.Nodes;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>A network capture with H.261 over RTP, or fax over T.38, in it.</summary>
internal sealed class CaptureFormat()
    : Format("pcap", "Captures in pcap and pcapng, read for H.261 over RTP (RFC 4587) and fax over T.38")
{
    private const string Fax = "t38";

    public override IReadOnlyList<Setting> DecodeSettings { get; } = [CapturedVideo.Source, CapturedCalls.Call];

    public override IReadOnlyList<Setting> EncodeSettings => [];

    internal override bool IsCalled(string name) =>
        base.IsCalled(name) || name.Equals(Fax, StringComparison.OrdinalIgnoreCase);

    internal override bool HasSignature(ReadOnlySpan<byte> head) => CaptureReader.Recognises(head);

    internal override bool Carries(Format other) => other is H261Format;

    internal override void Decode(Input input, Job job) => Read(input, job, writesPictures: true);

    internal override JsonObject Inspect(Input input, Job job) => Read(input, job, writesPictures: false);

    internal override void Encode(Input input, Job job) =>
        throw Settings.Wrong("captures are only read; write a .h261, or use 'scanlink send'");

    private JsonObject Read(Input input, Job job, bool writesPictures)
    {
        var capture = HasSignature(input.Head) ? new CaptureReader(input) : throw NotThis(input);
        string? codec = job.Settings.Text(Setting.Codec)?.ToLowerInvariant();
        bool wantsFax = codec == Fax || job.Settings.Has(CapturedCalls.Call),
            wantsVideo = codec == "h261" || job.Settings.Has(CapturedVideo.Source);
        using CapturedVideo? video = wantsFax ? null : new CapturedVideo(job, writesPictures);
        List<T38Call> calls = T38Call.FindAll(
            capture.Frames().Select(new UdpExtractor().Extract).OfType<Datagram>(),
            datagram => video?.Add(datagram)
        );
        bool hasVideo = video?.Complete() == true;
        if (!hasVideo && (calls.Count == 0 || wantsVideo))
        {
            string sought =
                wantsFax ? "T.38 call"
                : wantsVideo ? "H.261 picture"
                : "H.261 picture or T.38 call";
            throw new ScanlinkException(
                ErrorKind.Malformed,
                $"no {sought} was found in the capture {input.Name}{(video?.OtherSources is { Length: > 0 } others ? $"; --ssrc can choose {others}" : "")}"
            );
        }

        if (hasVideo && calls.Count > 0 && !wantsVideo)
        {
            job.Warn($"the capture also has a fax call, which --codec {Fax} chooses");
        }

        if (capture.Damage is not null)
        {
            job.Damage(capture.Damage);
        }

        return hasVideo ? video!.Conclude() : CapturedCalls.Read(calls, input, job, writesPictures);
    }
}
