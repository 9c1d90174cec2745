using System.Text.Json.Nodes;
using Scanlink.Containers;
using Scanlink.Fax;

namespace Scanlink.Files;

/// <summary>
/// A capture being read. Each RTP source and each other UDP flow is a channel, and all fax calls together are one.
/// </summary>
internal sealed class Capture : Demultiplexer, IPacketSink
{
    /// <summary>These bound the memory that a capture can ask for.</summary>
    private const int MostUnclassifiedFlows = 4096;
    private const int MostChannels = 1024;
    private const int MostFlows = 1 << 15;

    private const string FaxTrack = "t38";

    private readonly CarrierContext _context;
    private readonly CaptureReader _reader;
    private readonly IEnumerator<CapturedFrame> _frames;
    private readonly PacketExtractor _extractor;
    private readonly Signalling _signalling = new();
    private readonly PageSpool _spool = new(OpenScratch);
    private readonly FaxFinder? _fax;
    private readonly RtpTracks _rtp;
    private readonly CaptureContents _contents;
    private readonly uint? _wanted;
    private readonly Dictionary<Flow, UnclassifiedFlow> _unclassified = [];
    private readonly LruTable<Flow, Action<Datagram>> _flows = new(MostFlows);
    private readonly List<(Channel Channel, Chapter10Depacketizer Packets)> _transfers = [];
    private long _flowsMet;
    private int _channels;
    private bool _leavesOut;
    private bool _hasToldOfDamage;

    public Capture(Input input, CarrierContext context)
    {
        _context = context;
        _reader = new CaptureReader(input);
        _frames = _reader.Frames().GetEnumerator();
        _extractor = new PacketExtractor(this);
        _contents = new CaptureContents(_extractor, _reader, _signalling);
        _wanted = context.Options.For<CaptureReadOptions>().Source;
        _fax = _wanted is null && context.Wants(FaxTrack) ? new FaxFinder(_signalling, _spool) : null;
        _rtp = new RtpTracks(this, context, _signalling, _contents);
    }

    /// <summary>Enough for a dozen flows to be searched to their ends.</summary>
    public override long SearchBytes => 1 << 23;

    public override bool Pump()
    {
        if (!_frames.MoveNext())
        {
            Complete();
            return false;
        }

        _extractor.Add(_frames.Current);
        return true;
    }

    public void Take(Datagram datagram)
    {
        if (!_signalling.Add(datagram))
        {
            _fax?.Add(datagram);
        }

        _rtp.Advance(datagram.Time);
        FollowFlow(datagram);
    }

    public void Take(TimeSpan time, Flow flow, uint sequence, ReadOnlySpan<byte> data) =>
        _signalling.Add(time, flow, sequence, data);

    public override JsonObject Conclude(Channel? channel, JsonObject? inner)
    {
        long lost =
            _rtp.Lost(channel)
            + _transfers.Where(each => each.Channel == channel).Sum(each => each.Packets.LostDatagrams);
        _context.Log.Damage(lost, DamageKind.Loss, _context.Options.Remedy, $"{Words.Count(lost, "packet")} lost");
        TellOfDamage();

        // Every flow is listened to for fax, whether it has a track or not.
        if (_leavesOut && channel?.Id != FaxTrack)
        {
            _context.Log.Warn(
                $"only the first {MostChannels} flows of the capture were searched; "
                    + "--ssrc picks any, and tshark can cut it down"
            );
        }

        return inner ?? new JsonObject { ["format"] = "pcap", ["contents"] = _contents.ToString() };
    }

    public override string NothingFound()
    {
        string sought = _context.Options.Codec is { } codec
            ? $"{codec} stream"
            : "H.261 picture, T.38 call or other stream that Scanlink recognises";
        string advice = _channels == 0 ? "" : "; 'scanlink inspect' lists its flows";
        if (_wanted is not null && _rtp.FirstSources.Count > 0)
        {
            advice = $"; --ssrc can choose {string.Join(", ", _rtp.FirstSources.Select(source => $"0x{source:x8}"))}";
        }
        else if (_rtp.PicturePhoneTrack is { } id)
        {
            advice = $"; track {id} has a picture phone's sound, and --track {id} reads it";
        }

        string flows = _channels == 0 && _wanted is null ? ", and no flow of UDP that could hold one" : "";
        return $"is a capture with no {sought}{flows}; it holds {_contents}{advice}";
    }

    public override void Dispose()
    {
        _frames.Dispose();
        _spool.Dispose();
        base.Dispose();
    }

    /// <summary>Adds a flow's ends, and any more, to what its codec says.</summary>
    public static void Label(JsonObject facts, Flow flow, params KeyValuePair<string, JsonNode?>[] more)
    {
        KeyValuePair<string, JsonNode?>[] all =
        [
            .. more,
            new("from", flow.From.ToString()),
            new("to", flow.To.ToString()),
        ];
        facts.TryAdd("codec", (string?)facts["format"]);
        facts["format"] = "pcap";
        foreach (var (name, value) in all.Reverse().Where(pair => !facts.ContainsKey(pair.Key)))
        {
            facts.Insert(1, name, value);
        }
    }

    /// <summary>
    /// Whether --ssrc or --call picks the channel of some source (true), picks another, or is not given.
    /// </summary>
    public bool? Picks(uint? source)
    {
        if (_wanted is not null)
        {
            return _wanted == source;
        }

        return _context.Options.For<FaxCallReadOptions>().Call is null ? null : false;
    }

    /// <inheritdoc cref="FaxFinder.HasFax"/>
    public bool HasFax(Flow flow) => _fax?.HasFax(flow) == true;

    /// <summary>The id of the next channel; null if there is no room for one.</summary>
    public string? NextId(bool isWanted = false)
    {
        bool hasRoom = isWanted || _channels < MostChannels;
        _leavesOut |= !hasRoom;
        return hasRoom ? $"{++_channels}" : null;
    }

    private static FileStream OpenScratch()
    {
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.ReadWrite,
            Share = FileShare.Delete,
        };
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        }

        // It lasts while it is open, so not even a kill leaves anybody's pages behind.
        string path = Path.Join(Path.GetTempPath(), $"scanlink-{Path.GetRandomFileName()}");
        var file = new FileStream(path, options);
        File.Delete(path);
        return file;
    }

    private void FollowFlow(Datagram datagram)
    {
        if (_flows.Find(datagram.Flow) is { } take)
        {
            take(datagram);
            return;
        }

        if (!_unclassified.TryGetValue(datagram.Flow, out UnclassifiedFlow? flow))
        {
            DropOldUnclassifiedFlows();
            flow = new UnclassifiedFlow(_flowsMet++);
            _unclassified[datagram.Flow] = flow;
        }

        flow.Add(datagram);
        if (flow.IsGrown)
        {
            _unclassified.Remove(datagram.Flow);
            Grow(datagram.Flow, flow);
        }
    }

    private void DropOldUnclassifiedFlows()
    {
        if (_unclassified.Count == MostUnclassifiedFlows)
        {
            foreach (
                var (ends, _) in _unclassified
                    .OrderBy(pair => pair.Value.Number)
                    .Take(MostUnclassifiedFlows / 4)
                    .ToList()
            )
            {
                _unclassified.Remove(ends);
            }
        }
    }

    private void Grow(Flow ends, UnclassifiedFlow flow)
    {
        FlowKind kind = flow.Classify();
        _contents.Count(kind);
        Action<Datagram> take = kind switch
        {
            FlowKind.Rtp => _rtp.Follow(flow.Datagrams),
            FlowKind.T38 => _ => { },
            _ => OpenUdp(ends, kind, flow.TransferFormat),
        };
        _flows.Add(ends, take);
        flow.Datagrams.ForEach(take);
    }

    private Action<Datagram> OpenUdp(Flow ends, FlowKind kind, int? transferFormat)
    {
        if (NextId() is not { } id)
        {
            return _ => { };
        }

        string name = kind switch
        {
            FlowKind.Sip => "SIP",
            FlowKind.Rtcp => "RTCP",
            FlowKind.Transfer => $"UDP with transfer headers of format {transferFormat}",
            _ => "UDP",
        };
        bool isSearched = kind is FlowKind.Bare or FlowKind.Transfer || _context.CopiesBits;
        Channel channel = Open(
            new Channel(id, isSearched ? TrackKind.Bits : TrackKind.Other, $"{name}, {ends}")
            {
                Clock = kind == FlowKind.Transfer ? null : new CarrierClock(isExact: false),
                IsWanted = Picks(source: null),
                Label = facts => Label(facts, ends),
            }
        );
        if (kind != FlowKind.Transfer)
        {
            return datagram => TakeBits(channel, datagram);
        }

        var packets = new Chapter10Depacketizer(transferFormat!.Value, packet => Fill(channel, packet));
        _transfers.Add((channel, packets));
        return datagram => packets.TryWrite(datagram.IsCut ? [] : datagram.Payload);
    }

    private void TakeBits(Channel channel, Datagram datagram)
    {
        if (channel.IsOpen && !datagram.IsCut)
        {
            channel.Clock!.Add(8 * channel.Bytes.End, datagram.Time.Ticks);
            Fill(channel, datagram.Payload);
        }
    }

    private void Complete()
    {
        foreach (
            var (ends, flow) in _unclassified
                .Where(pair => pair.Value.IsWorthListing)
                .OrderBy(pair => pair.Value.Number)
        )
        {
            Grow(ends, flow);
        }

        _unclassified.Clear();
        _transfers.ForEach(each => each.Packets.Flush());
        _rtp.Complete();
        if (_fax?.Complete() is [_, ..] calls)
        {
            // A call with no page ends the reading with an error, which the damage may explain.
            TellOfDamage();
            string name = $"{CapturedCall.TransportOf(calls)}, {Words.Count(calls.Count, "fax call")}";
            Open(new Channel(FaxTrack, TrackKind.Signals, name) { Selector = "--codec t38" }).Calls.AddRange(calls);
        }
    }

    private void TellOfDamage()
    {
        if (_hasToldOfDamage)
        {
            return;
        }

        _hasToldOfDamage = true;
        if (_reader.Damage is not null)
        {
            _context.Damage(DamageKind.Loss, Remedy.LeftOut, _reader.Damage);
        }

        if (_contents.Snapped is { } text)
        {
            _context.Damage(DamageKind.Loss, Remedy.LeftOut, text);
        }
    }
}
