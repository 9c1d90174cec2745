using Scanlink.Containers;
using Scanlink.Fax;

namespace Scanlink.Files;

/// <summary>What the datagrams of a flow turn out to be.</summary>
internal enum FlowKind
{
    Bare,
    Rtp,

    /// <summary>Chapter 10 packets under transfer headers.</summary>
    Transfer,
    T38,
    Sip,
    Rtcp,
}

/// <summary>
/// The first datagrams from one port to another, which are held until there are enough to tell what they are.
/// </summary>
/// <param name="number">Its place among the flows of its capture.</param>
internal sealed class UnclassifiedFlow(long number)
{
    private const int EnoughDatagrams = 8;
    private const int EnoughBytes = 2048;

    /// <summary>Less than this at the end is a look-up or a keep-alive, and no track.</summary>
    private const int LeastBytes = 256;

    private int _bytes;

    public long Number => number;

    public List<Datagram> Datagrams { get; } = [];

    public bool IsGrown => Datagrams.Count >= EnoughDatagrams && _bytes >= EnoughBytes;

    public bool IsWorthListing => _bytes >= LeastBytes;

    /// <summary>The format of its transfer headers, if it has them.</summary>
    public int? TransferFormat =>
        Datagrams
            .Select(each => Chapter10Depacketizer.FormatOf(each.Payload))
            .FirstOrDefault(format => format is not null)
        ?? NumberedFormat();

    public void Add(Datagram datagram)
    {
        Datagrams.Add(datagram);
        _bytes += Math.Max(datagram.Payload.Length, 16);
    }

    public FlowKind Classify()
    {
        if (IsMost(Datagrams.Count(each => UdptlPacket.Parse(each.Payload) is { IsCredible: true })) && !IsRtp())
        {
            return FlowKind.T38;
        }

        if (IsMost(Datagrams.Count(each => SipMessage.Starts(each.Payload))))
        {
            return FlowKind.Sip;
        }

        if (IsMost(Datagrams.Count(each => each.Payload is [>= 0x80 and < 0xA0, 200 or 201, 0, ..])))
        {
            return FlowKind.Rtcp;
        }

        if (IsRtp())
        {
            return FlowKind.Rtp;
        }

        return TransferFormat is null ? FlowKind.Bare : FlowKind.Transfer;
    }

    private bool IsMost(int count) => 2 * count > Datagrams.Count;

    /// <summary>A quarter of all datagrams start as RTP does, but only RTP numbers those of a source.</summary>
    private bool IsRtp()
    {
        RtpPacket[] packets = [.. Datagrams.Select(each => RtpPacket.Parse(each.Payload)).OfType<RtpPacket>()];
        if (Datagrams.Count == 1)
        {
            return packets is [var only] && H261Depacketizer.Recognises(only);
        }

        return packets
            .GroupBy(packet => packet.Source)
            .Any(source => source.Zip(source.Skip(1)).Any(pair => pair.Second.Follows(pair.First)));
    }

    /// <summary>A flow may be joined in the middle of a long packet.</summary>
    private int? NumberedFormat()
    {
        int?[] formats =
        [
            .. Datagrams.Zip(Datagrams.Skip(1), (before, next) =>
                Chapter10Depacketizer.FormatOf(next.Payload, before.Payload)
            ),
        ];
        return formats.Length > 2 && IsMost(formats.Count(format => format is not null))
            ? formats.First(format => format is not null)
            : null;
    }
}
