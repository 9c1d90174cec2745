using System.Text.Json.Nodes;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>
/// A Chapter 10 file being read, with a tally of its channels. Each packet that is read is counted for its channel. If
/// that is PCM or video and is searched, the packet's bits are also taken out and dealt to the channel's track.
/// </summary>
internal sealed class Recording(Input input, CarrierContext context) : Demultiplexer
{
    /// <summary>More than any recorder has inputs; it bounds the memory that a file can ask for.</summary>
    private const int MostSearched = 256;

    private const int MostFaultsShown = 10;

    // csharpier-ignore
    /// <summary>Data types come in groups of eight.</summary>
    private static readonly string[] TypeNames =
    [
        "recorder data", "PCM", "time", "MIL-STD-1553", "analog", "discrete", "message", "ARINC 429",
        "video", "image", "UART", "IEEE 1394", "parallel", "Ethernet", "position", "CAN or Fibre Channel",
    ];

    private readonly Chapter10Reader _reader = new(input) { IsLive = context.IsLive, Origin = context.Origin };
    private readonly int? _wanted = context.Options.For<Chapter10ReadOptions>().Channel;
    private readonly SortedDictionary<int, ChannelCounts> _tallies = [];
    private RecorderClock? _firstClock;
    private long _lastCounter;
    private long _packets;
    private int _searched;

    public override bool Pump()
    {
        if (!_reader.TryRead(out Chapter10Packet packet))
        {
            foreach (
                Reading ended in _tallies
                    .Values.Select(each => each.Reading)
                    .OfType<Reading>()
                    .Where(each => each.Pcm is not null)
            )
            {
                Fill(ended.Channel, ended.Pcm!.Complete());
            }

            return false;
        }

        if (!_tallies.TryGetValue(packet.Channel, out ChannelCounts? tally))
        {
            tally = _tallies[packet.Channel] = new ChannelCounts(packet.DataType, PcmChannel.ModeOf(packet));
            OpenReading(tally, packet);
        }

        tally.Packets++;
        tally.Bytes += packet.Data.Length;
        _packets++;
        _firstClock ??= _reader.Clock;
        _lastCounter = packet.Counter;
        if (tally.Reading is { } reading)
        {
            Deal(reading, tally, packet);
        }

        return true;
    }

    public override JsonObject Conclude(Channel? channel, JsonObject? inner)
    {
        foreach (var (fault, place) in _reader.Damage.Zip(_reader.DamagePlaces).Take(MostFaultsShown))
        {
            context.Damage(DamageKind.Loss, Remedy.None, fault, 8 * place);
        }

        if (_reader.Faults > MostFaultsShown)
        {
            context.Damage(
                DamageKind.Loss,
                Remedy.None,
                $"{_reader.Faults - MostFaultsShown} more faults in the recording's packets"
            );
        }

        JsonObject facts = Describe();
        facts["horace"] = null;
        if (inner?["format"] is { } format)
        {
            facts[((string)format!).ToLowerInvariant()] = inner;
        }

        return facts;
    }

    public override string NothingFound()
    {
        int[] readable = [.. _tallies.Where(pair => pair.Value.Reading is not null).Select(pair => pair.Key)];
        if (readable.Length == 0)
        {
            return _packets == 0
                ? "has no Chapter 10 packet"
                : "has no PCM channel and no video channel; 'scanlink inspect' lists what it has";
        }

        string listed = string.Join(", ", readable);
        if (_wanted is { } id && !readable.Contains(id))
        {
            return $"has no PCM channel {id}, nor a video channel; it has {listed}";
        }

        return $"has no stream that Scanlink recognises in channel {_wanted?.ToString(provider: null) ?? listed}; "
            + "an output ending in .bin takes a channel's raw bits";
    }

    private static string TypeOf(ChannelCounts tally) =>
        tally.DataType == Chapter10Packet.SetupType
            ? "TMATS"
            : TypeNames.ElementAtOrDefault(tally.DataType / 8) ?? $"type {tally.DataType}";

    private void OpenReading(ChannelCounts tally, Chapter10Packet packet)
    {
        int id = packet.Channel;
        string?[] words =
        [
            TypeOf(tally),
            tally.Mode is { } mode ? Words.Of(mode) : null,
            _reader.Setup.OfChannel(id, "DSI") is { Length: > 0 } source ? $"'{source}'" : null,
        ];
        string name = string.Join(", ", words.OfType<string>());
        bool isVideo = VideoChannel.IsVideo(packet);
        if ((tally.Mode is null && !isVideo) || (++_searched > MostSearched && id != _wanted))
        {
            Open(new Channel($"{id}", TrackKind.Other, name));
            return;
        }

        if (isVideo)
        {
            Channel video = Open(
                NewChannel(id, name, codec: VideoChannel.IsProgramStream(packet) ? "mpeg-ps" : "mpeg-ts")
            );
            tally.Reading = new Reading(video, null, new VideoChannel());
            return;
        }

        tally.Reading = new Reading(Open(NewChannel(id, name)), new PcmChannel(id, _reader.Setup), null);
    }

    private Channel NewChannel(int id, string name, string? codec = null) =>
        new($"{id}", TrackKind.Bits, name)
        {
            StatedCodec = codec,
            Selector = $"--channel {id}",
            IsWanted = _wanted is null ? null : _wanted == id,
            Frames = FramesOf(id),
            Clock = new CarrierClock(isExact: false)
            {
                BitRate = codec is null && _reader.Setup.NumberOfPcm(id, "D2") is > 0 and long rate ? rate : null,
            },
            Label = facts => facts.Insert(Math.Min(1, facts.Count), "channel", id),
        };

    private PcmReadOptions FramesOf(int id) =>
        new()
        {
            Sync = FormSettings.ParseSync(_reader.Setup.OfPcm(id, "MF5") is { Length: >= 16 } digits ? digits : ""),
            WordBits = _reader.Setup.NumberOfPcm(id, "F1") is >= 4 and <= 32 and long bits ? (int)bits : null,
        };

    private void Deal(Reading reading, ChannelCounts tally, Chapter10Packet packet)
    {
        if (!reading.Channel.IsOpen || packet.DataType != tally.DataType || (packet.IsDamaged && context.CopiesBits))
        {
            return;
        }

        reading.Channel.Clock!.Add(reading.Pcm?.Bits ?? 8 * reading.Channel.Bytes.End, packet.Counter, _reader.Clock);
        Fill(reading.Channel, reading.Pcm is null ? reading.Video!.Take(packet) : reading.Pcm.Take(packet));
    }

    private JsonObject Describe() =>
        new()
        {
            ["format"] = "IRIG 106 Chapter 10",
            ["program"] = _reader.Setup[@"G\PN"],
            ["packets"] = _packets,
            ["first_time"] = _firstClock?.Describe(_firstClock.Value.Counter),
            ["last_time"] = _reader.Clock?.Describe(_lastCounter),
            ["channels"] = new JsonArray([.. _tallies.Select(pair => Describe(pair.Key, pair.Value))]),
            ["faults"] = _reader.Faults,
        };

    private JsonObject Describe(int id, ChannelCounts tally) =>
        new()
        {
            ["channel"] = id,
            ["type"] = TypeOf(tally),
            ["name"] = _reader.Setup.OfChannel(id, "DSI"),
            ["mode"] = tally.Mode?.ToString().ToLowerInvariant(),
            ["bit_rate"] = tally.Mode is null ? null : _reader.Setup.NumberOfPcm(id, "D2"),
            ["packets"] = tally.Packets,
            ["bytes"] = tally.Bytes,
        };

    /// <summary>What turns a channel's packets into bits, as PCM or as video.</summary>
    private sealed record Reading(Channel Channel, PcmChannel? Pcm, VideoChannel? Video);

    private sealed record ChannelCounts(int DataType, PcmMode? Mode)
    {
        public Reading? Reading { get; set; }

        public long Packets { get; set; }

        public long Bytes { get; set; }
    }
}
