using System.Text.Json.Nodes;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>A Chapter 10 file being read, with a tally of its channels.</summary>
/// <param name="input">The file.</param>
/// <param name="wanted">The channel that the user picked.</param>
/// <param name="isLive">Whether it is arriving over a link.</param>
internal sealed class Recording(Stream input, int? wanted, bool isLive = false)
{
    // csharpier-ignore
    /// <summary>Data types come in groups of eight.</summary>
    private static readonly string[] TypeNames =
    [
        "recorder data", "PCM", "time", "MIL-STD-1553", "analog", "discrete", "message", "ARINC 429",
        "video", "image", "UART", "IEEE 1394", "parallel", "Ethernet", "position", "CAN or Fibre Channel",
    ];

    private readonly SortedDictionary<int, Tally> _channels = [];
    private RecorderClock? _firstClock;
    private long _lastCounter;

    public Chapter10Reader Reader { get; } = new(input) { IsLive = isLive };

    public int? Wanted => wanted;

    public long Packets { get; private set; }

    public IReadOnlyList<int> PcmChannels =>
        [.. _channels.Where(pair => pair.Value.Mode is not null).Select(pair => pair.Key)];

    public bool TryRead(out Chapter10Packet packet)
    {
        if (!Reader.TryRead(out packet))
        {
            return false;
        }

        Tally tally = _channels.GetValueOrDefault(packet.Channel)
            ?? (_channels[packet.Channel] = new Tally(packet.DataType, PcmChannel.ModeOf(packet)));
        tally.Packets++;
        tally.Bytes += packet.Data.Length;
        Packets++;
        (_firstClock, _lastCounter) = (_firstClock ?? Reader.Clock, packet.Counter);
        return true;
    }

    public JsonObject Describe() =>
        new()
        {
            ["format"] = "IRIG 106 Chapter 10",
            ["program"] = Reader.Setup[@"G\PN"],
            ["packets"] = Packets,
            ["first_time"] = _firstClock?.Describe(_firstClock.Value.Counter),
            ["last_time"] = Reader.Clock?.Describe(_lastCounter),
            ["channels"] = new JsonArray([
                .. _channels.Select(pair => new JsonObject
                {
                    ["channel"] = pair.Key,
                    ["type"] =
                        pair.Value.DataType == 1
                            ? "TMATS"
                            : TypeNames.ElementAtOrDefault(pair.Value.DataType / 8) ?? $"type {pair.Value.DataType}",
                    ["name"] = Reader.Setup.OfChannel(pair.Key, "DSI"),
                    ["mode"] = pair.Value.Mode?.ToString().ToLowerInvariant(),
                    ["bit_rate"] = pair.Value.Mode is null ? null : Reader.Setup.NumberOfPcm(pair.Key, "D2"),
                    ["packets"] = pair.Value.Packets,
                    ["bytes"] = pair.Value.Bytes,
                }),
            ]),
            ["faults"] = Reader.Faults,
        };

    private sealed record Tally(int DataType, PcmMode? Mode)
    {
        public long Packets { get; set; }

        public long Bytes { get; set; }
    }
}
