using Scanlink.Bits;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>The search of one channel of a carrier, and then its way to the codec that was found.</summary>
internal sealed class ChannelProbe(Channel channel, Track track, SearchRules rules)
{
    /// <summary>So many packets without a sign of a codec are let go.</summary>
    private const int MostPackets = 1024;

    private const int MostSearchHeld = Detector.LongestRunUp + Detector.LongestReach;

    private Search? _search;
    private byte[] _held = [];

    public Channel Channel => channel;

    public Track Track => track;

    public Finding? Finding { get; private set; }

    /// <summary>The bytes that have been searched.</summary>
    public long Searched => _search?.Length ?? 0;

    /// <summary>About the bytes that its search holds.</summary>
    public long Memory => Math.Min(_search?.Length ?? 0, MostSearchHeld) * (channel.Kind == TrackKind.Packets ? 2 : 1);

    /// <summary>The bytes that wait for the codec.</summary>
    public long Waiting => _held.Length + channel.Bytes.Length;

    private Search Search => _search ??= new Search(rules, isWholeFile: false, channel.Frames);

    /// <summary>Takes the channel for a format without a search.</summary>
    public void Assume(Format format) => Finding = new Finding(format);

    /// <summary>Looks at what the channel has been given.</summary>
    public void Take()
    {
        if (Finding is not null)
        {
            DropUnwanted();
            return;
        }

        Finding? found = channel.Bytes.Length > 0 ? Search.Write(channel.Bytes.Span) : null;
        channel.Bytes.DropBefore(channel.Bytes.End);
        Accept(found is not null || int.IsPow2(channel.Packets.Count) ? InPackets() ?? found : null);
        while (Finding is null && channel.Packets.Count >= MostPackets)
        {
            for (int i = 0; i <= MostPackets / 2; i++)
            {
                channel.Packets.Dequeue();
            }
        }
    }

    /// <summary>Decides by a quick look at what has come so far, with no trial of forms.</summary>
    public void Glance() => Accept(Finding ?? InPackets() ?? Search.Glance());

    /// <summary>Decides by what has come so far.</summary>
    public void Hurry() => Accept(Finding ?? InPackets() ?? Search.Complete());

    /// <param name="presumes">Whether to try a named codec that does not show.</param>
    public void Complete(bool presumes) =>
        Accept(
            Finding
                ?? InPackets()
                ?? _search?.Complete()
                ?? (presumes && rules.Named is Codec ? rules.Presumed("") : null)
        );

    public void Close()
    {
        channel.IsOpen = false;
        channel.Bytes.DropBefore(channel.Bytes.End);
        channel.Packets.Clear();
        channel.Packets.TrimExcess();
        _search = null;
        _held = [];
    }

    /// <param name="pump">Makes the carrier read on; false at its end.</param>
    /// <param name="name">What messages call it.</param>
    public Input Open(Func<bool> pump, string name) => Finding!.Open(_held, new ChannelStream(channel, pump), name, "");

    public IEnumerable<(RtpPacket Packet, bool IsAfterLoss)> Packets(Func<bool> pump)
    {
        do
        {
            while (channel.Packets.TryDequeue(out var next))
            {
                yield return next;
            }
        } while (pump());
    }

    private Finding? InPackets()
    {
        Codec? codec =
            channel.Kind == TrackKind.Bits
                ? null
                : rules.Codecs.FirstOrDefault(codec => codec.Examine(channel) == Evidence.Sure);
        return codec is null ? null : new Finding(codec) { IsInPackets = true };
    }

    private void Accept(Finding? found)
    {
        if (found is null || Finding is not null)
        {
            return;
        }

        if ((found.IsInPackets ? [] : Search.Held(found)) is { } held)
        {
            Finding = found;
            _held = held;
            _search = null;
            DropUnwanted();
        }
    }

    private void DropUnwanted()
    {
        if (Finding!.IsInPackets)
        {
            channel.Bytes.DropBefore(channel.Bytes.End);
        }
        else
        {
            channel.Packets.Clear();
        }
    }

    private sealed class ChannelStream(Channel channel, Func<bool> pump) : ForwardStream(FileAccess.Read)
    {
        public override int Read(Span<byte> buffer)
        {
            while (channel.Bytes.Length == 0 && pump()) { }

            return channel.Bytes.MoveTo(buffer);
        }
    }
}
