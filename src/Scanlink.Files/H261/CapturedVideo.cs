using System.Globalization;
using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.H261;
using Scanlink.Vectors;

namespace Scanlink.Files;

/// <summary>Picks one source of H.261 over RTP out of a capture's datagrams. Nothing is opened until there is one.</summary>
internal sealed class CapturedVideo(Job job, bool writesPictures) : IDisposable
{
    public static readonly Setting Source = new(
        "ssrc",
        "id",
        "The RTP source to read from a capture, such as 0x1a2b3c4d; by default the first with H.261."
    );

    private const int MostSourcesTold = 8;

    private readonly uint? _wanted = job.Settings.Read(Source, ParseSource, "a number, such as 0x1a2b3c4d");
    private readonly HashSet<uint> _others = [];
    private Chosen? _chosen;

    public string OtherSources => string.Join(", ", _others.Select(source => $"0x{source:x8}"));

    public void Add(Datagram datagram)
    {
        if (RtpPacket.Parse(datagram.Payload) is not { } packet)
        {
            return;
        }

        bool isVideo = H261Depacketizer.Recognises(packet);
        _chosen ??=
            isVideo && (_wanted ?? packet.Source) == packet.Source
                ? new Chosen(packet, datagram, job, writesPictures)
                : null;
        if ((packet.Source, packet.PayloadType) == (_chosen?.First.Source, _chosen?.First.PayloadType))
        {
            _chosen!.Stream.Add(packet);
        }
        else if (isVideo && _others.Count < MostSourcesTold)
        {
            _others.Add(packet.Source);
        }
    }

    /// <summary>Whether there was any picture.</summary>
    public bool Complete() => _chosen?.Complete() == true;

    public JsonObject Conclude()
    {
        RtpStream stream = _chosen!.Stream;
        if (_others.Count > 0 && _wanted is null)
        {
            job.Warn($"the capture has more H.261, which --ssrc chooses: {OtherSources}");
        }

        if (stream.Lost > 0)
        {
            job.Damage($"{Words.Count(stream.Lost, "packet")} lost");
        }

        var facts = new JsonObject
        {
            ["format"] = "pcap",
            ["codec"] = "h261",
            ["ssrc"] = $"0x{_chosen.First.Source:x8}",
            ["from"] = _chosen.Datagram.From.ToString(),
            ["to"] = _chosen.Datagram.To.ToString(),
            ["packets"] = new JsonObject
            {
                ["received"] = stream.Packets,
                ["lost"] = stream.Lost,
                ["reordered"] = stream.Reordered,
                ["duplicates"] = stream.Duplicates,
            },
        };
        return _chosen.Reading.Conclude(facts, null);
    }

    public void Dispose() => _chosen?.Reading.Dispose();

    private static uint? ParseSource(string text) =>
        text.StartsWith("0x", StringComparison.OrdinalIgnoreCase)
            ? (uint.TryParse(text.AsSpan(2), NumberStyles.HexNumber, null, out uint hex) ? hex : null)
        : uint.TryParse(text, CultureInfo.InvariantCulture, out uint number) ? number
        : null;

    private sealed class Chosen
    {
        private readonly H261Decoder _decoder;
        private readonly H261Depacketizer _depacketizer;

        public Chosen(RtpPacket first, Datagram datagram, Job job, bool writesPictures)
        {
            (First, Datagram, Reading) = (
                first,
                datagram,
                new H261Reading(job, writesPictures ? PictureOutput.Open(job, isVideo: true) : null)
            );
            _depacketizer = new H261Depacketizer(
                _decoder = new H261Decoder(Reading.Conceals, isFramed: false, Simd.Best)
            );
            Stream = new RtpStream(
                (packet, isAfterLoss) =>
                {
                    _depacketizer.Write(packet, isAfterLoss);
                    Drain();
                }
            );
        }

        public RtpPacket First { get; }

        public Datagram Datagram { get; }

        public H261Reading Reading { get; }

        public RtpStream Stream { get; }

        public bool Complete()
        {
            Stream.Complete();
            _depacketizer.Flush();
            _decoder.Complete();
            Drain();
            return Reading.Pictures > 0;
        }

        private void Drain()
        {
            while (_decoder.Read() is { } picture)
            {
                Reading.Add(picture);
            }
        }
    }
}
