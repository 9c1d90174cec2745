using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Fax;

namespace Scanlink.Files;

/// <summary>
/// A capture being read. Each RTP source and each other UDP flow is a channel, and all fax calls together are one.
/// </summary>
internal sealed class Capture : Demultiplexer
{
    /// <summary>These bound the memory that a capture can ask for.</summary>
    private const int MostYoungFlows = 4096,
        MostChannels = 1024,
        MostFlows = 1 << 16;

    private const string FaxTrack = "t38";

    private readonly CarrierContext _context;
    private readonly CaptureReader _reader;
    private readonly IEnumerator<CapturedFrame> _frames;
    private readonly UdpExtractor _extractor = new();
    private readonly uint? _wanted;
    private readonly OrderedDictionary<(UdpEnd From, UdpEnd To), YoungFlow> _young = [];
    private readonly Dictionary<(UdpEnd From, UdpEnd To), Action<Datagram>> _flows = [];
    private readonly OrderedDictionary<(uint Source, int PayloadType), (Channel Channel, RtpStream Stream)> _sources =
    [];
    private readonly List<(Channel Channel, Chapter10Depacketizer Packets)> _transfers = [];
    private readonly OrderedDictionary<(UdpEnd From, UdpEnd To), T38Call> _calls = [];
    private int _channels;
    private bool _leavesOut;

    public Capture(Input input, CarrierContext context)
    {
        _context = context;
        _reader = new CaptureReader(input);
        _frames = _reader.Frames().GetEnumerator();
        _wanted = context.Options.For<CaptureReadOptions>().Source;
    }

    public override bool Pump()
    {
        if (!_frames.MoveNext())
        {
            Complete();
            return false;
        }

        if (_extractor.Extract(_frames.Current) is { } datagram)
        {
            FollowCall(datagram);
            FollowFlow(datagram);
        }

        return true;
    }

    public override JsonObject Conclude(Channel? channel, JsonObject? inner)
    {
        long lost =
            _sources.Values.Where(each => each.Channel == channel).Sum(each => each.Stream.Lost)
            + _transfers.Where(each => each.Channel == channel).Sum(each => each.Packets.LostDatagrams);
        _context.Log.Damage(lost, DamageKind.Loss, _context.Options.Remedy, $"{Words.Count(lost, "packet")} lost");
        if (_reader.Damage is not null)
        {
            _context.Damage(DamageKind.Loss, Remedy.LeftOut, _reader.Damage);
        }

        if (_leavesOut)
        {
            _context.Log.Warn(
                $"only the first {MostChannels} flows of the capture were searched; --ssrc picks any, and tshark can cut it down"
            );
        }

        return inner ?? new JsonObject { ["format"] = "pcap" };
    }

    public override string NothingFound()
    {
        string sought = _context.Options.Codec is { } codec
            ? $"{codec} stream"
            : "H.261 picture, T.38 call or other stream that Scanlink recognises";
        string[] sources = [.. _sources.Keys.Select(key => $"0x{key.Source:x8}").Distinct().Take(8)];
        string advice =
            _wanted is not null && sources.Length > 0
                ? $"--ssrc can choose {string.Join(", ", sources)}"
                : "'scanlink inspect' lists its flows";
        return $"is a capture with no {sought}{(_channels == 0 ? ", and no flow of UDP that could hold one" : $"; {advice}")}";
    }

    public override void Dispose()
    {
        _frames.Dispose();
        base.Dispose();
    }

    private static void Label(JsonObject facts, Datagram first, params KeyValuePair<string, JsonNode?>[] more)
    {
        KeyValuePair<string, JsonNode?>[] all =
        [
            .. more,
            new("from", first.From.ToString()),
            new("to", first.To.ToString()),
        ];
        facts.TryAdd("codec", (string?)facts["format"]);
        facts["format"] = "pcap";
        foreach (var (name, value) in all.Reverse().Where(pair => !facts.ContainsKey(pair.Key)))
        {
            facts.Insert(1, name, value);
        }
    }

    private void FollowCall(Datagram datagram)
    {
        if (_wanted is not null || UdptlPacket.Parse(datagram.Payload) is not { } packet)
        {
            return;
        }

        if (
            !_calls.TryGetValue((datagram.From, datagram.To), out T38Call? call)
            && !_calls.TryGetValue((datagram.To, datagram.From), out call)
        )
        {
            call = _calls[(datagram.From, datagram.To)] = new T38Call(datagram);
        }

        call.Add(datagram, packet);
    }

    private void FollowFlow(Datagram datagram)
    {
        var ends = (datagram.From, datagram.To);
        if (_flows.TryGetValue(ends, out Action<Datagram>? take))
        {
            take(datagram);
            return;
        }

        if (!_young.TryGetValue(ends, out YoungFlow? flow))
        {
            flow = _young[ends] = new YoungFlow();
        }

        flow.Add(datagram);
        if (flow.IsGrown)
        {
            _young.Remove(ends);
            Grow(ends, flow);
        }
        else if (_young.Count > MostYoungFlows)
        {
            _young.RemoveAt(0);
        }
    }

    private void Grow((UdpEnd From, UdpEnd To) ends, YoungFlow flow)
    {
        Action<Datagram> take = flow.Classify() switch
        {
            FlowKind.Rtp => TakeRtp,
            FlowKind.T38 => _ => { },
            _ when !HasRoom() => _ => { },
            _ => OpenUdp(flow.Datagrams[0], flow.TransferFormat),
        };
        if (_flows.Count < MostFlows)
        {
            _flows[ends] = take;
        }

        flow.Datagrams.ForEach(take);
    }

    private bool HasRoom()
    {
        _leavesOut |= _channels >= MostChannels;
        return _channels < MostChannels;
    }

    private Action<Datagram> OpenUdp(Datagram first, int? transferFormat)
    {
        string kind = transferFormat is null ? "UDP" : $"UDP with transfer headers of format {transferFormat}";
        Channel channel = Open(
            new Channel($"{++_channels}", TrackKind.Bits, $"{kind}, {first.From} to {first.To}")
            {
                Clock = transferFormat is null ? new CarrierClock(isExact: false) : null,
                IsWanted = _wanted is null ? null : false,
                Label = facts => Label(facts, first),
            }
        );
        if (transferFormat is not { } format)
        {
            return datagram =>
            {
                if (channel.IsOpen)
                {
                    channel.Clock!.Add(8 * channel.Bytes.End, datagram.Time.Ticks);
                }

                Fill(channel, datagram.Payload);
            };
        }

        var packets = new Chapter10Depacketizer(format, packet => Fill(channel, packet));
        _transfers.Add((channel, packets));
        return datagram => packets.TryWrite(datagram.Payload);
    }

    /// <summary>A source is followed through any relay, and RTCP has the payload types 72 to 76.</summary>
    private void TakeRtp(Datagram datagram)
    {
        if (RtpPacket.Parse(datagram.Payload) is not { PayloadType: < 72 or > 76 } packet)
        {
            return;
        }

        var key = (packet.Source, packet.PayloadType);
        if (!_sources.TryGetValue(key, out var source))
        {
            if (packet.Source != _wanted && !HasRoom())
            {
                return;
            }

            source = _sources[key] = OpenRtp(packet, datagram);
        }

        if (source.Channel.IsOpen)
        {
            source.Stream.Add(packet);
        }
    }

    private (Channel Channel, RtpStream Stream) OpenRtp(RtpPacket packet, Datagram first)
    {
        string ssrc = $"0x{packet.Source:x8}";
        Channel channel = Open(
            new Channel(
                $"{++_channels}",
                TrackKind.Packets,
                $"RTP source {ssrc}, payload type {packet.PayloadType}, {first.From} to {first.To}"
            )
            {
                Selector = $"--ssrc {ssrc}",
                IsWanted = _wanted is null ? null : _wanted == packet.Source,
            }
        );
        var stream = new RtpStream(
            (next, isAfterLoss) =>
            {
                if (channel.IsOpen)
                {
                    channel.Packets.Enqueue((next, isAfterLoss));
                    Fill(channel, next.Payload);
                }
            }
        );
        channel.Label = facts =>
        {
            var counts = new JsonObject
            {
                ["received"] = stream.Packets,
                ["lost"] = stream.Lost,
                ["reordered"] = stream.Reordered,
                ["duplicates"] = stream.Duplicates,
            };
            Label(facts, first, new("ssrc", ssrc), new("packets", counts));
        };
        return (channel, stream);
    }

    private void Complete()
    {
        foreach (var (ends, flow) in _young.Where(pair => pair.Value.IsWorthListing))
        {
            Grow(ends, flow);
        }

        _transfers.ForEach(each => each.Packets.Flush());
        foreach (var (_, stream) in _sources.Values)
        {
            stream.Complete();
        }

        T38Call[] calls = [.. _calls.Values.Where(call => call.Complete())];
        if (calls.Length > 0)
        {
            Open(
                new Channel(FaxTrack, TrackKind.Signals, $"T.38, {Words.Count(calls.Length, "fax call")}")
                {
                    Selector = "--codec t38",
                }
            )
                .Calls.AddRange(calls);
        }
    }
}
