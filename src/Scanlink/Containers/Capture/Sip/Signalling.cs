using System.Text;
using Scanlink.Fax;

namespace Scanlink.Containers;

/// <summary>One call as SIP set it up.</summary>
internal sealed class SipCall(CallParties parties)
{
    public CallParties Parties => parties;

    /// <summary>When its BYE came.</summary>
    public TimeSpan? End { get; set; }

    public bool IsAnswered { get; set; }

    /// <summary>The status with which it was turned down, if it was.</summary>
    public int? Refusal { get; set; }
}

/// <summary>A description of a stream, when it was given, and the call that it belongs to if SIP gave it.</summary>
internal sealed record MediaOffer(TimeSpan Time, MediaDescription Media, SipCall? Call);

/// <summary>Follows a capture's SIP, and the SDP in MGCP and H.248, to say whose a flow is and what is in it.</summary>
internal sealed class Signalling
{
    /// <summary>The latest so many are kept.</summary>
    private const int MostCalls = 1 << 13;
    private const int MostEnds = 1 << 14;
    private const int MostConnections = 256;
    private const int OffersPerEnd = 4;

    /// <summary>A stream may start a little before its answer is captured, and go on a little after its BYE.</summary>
    private static readonly TimeSpan Slack = TimeSpan.FromSeconds(2);

    private readonly LruTable<string, SipCall> _calls = new(MostCalls);
    private readonly LruTable<UdpEnd, List<MediaOffer>> _offers = new(MostEnds);
    private readonly LruTable<Flow, SipConnection> _connections = new(MostConnections);
    private TimeSpan _time;

    public long CallCount { get; private set; }

    /// <summary>The first few calls.</summary>
    public List<SipCall> FirstCalls { get; } = [];

    /// <summary>Grows with each description, so that what was looked up can be kept until it does.</summary>
    public long Version { get; private set; }

    /// <summary>Whether it was SIP.</summary>
    public bool Add(Datagram datagram)
    {
        ReadOnlySpan<byte> bytes = datagram.Payload;
        _time = datagram.Time;
        if (SipMessage.Starts(bytes))
        {
            SipMessage message = SipMessage.Parse(bytes, isAll: true)!;
            Take(message, bytes[message.HeadLength..]);
            return true;
        }

        if (IsGatewayControl(datagram.Flow.From.Port) || IsGatewayControl(datagram.Flow.To.Port))
        {
            Describe(bytes, call: null);
        }

        return false;
    }

    public void Add(TimeSpan time, Flow flow, uint sequence, ReadOnlySpan<byte> data)
    {
        SipConnection? connection = _connections.Find(flow);
        if (connection is null && (SipMessage.Starts(data) || flow.To.Port == 5060 || flow.From.Port == 5060))
        {
            connection = _connections.Add(flow, new SipConnection(Take));
        }

        _time = time;
        connection?.Add(sequence, data);
    }

    /// <summary>What the receiver of a flow last said that it takes, or else what its sender does.</summary>
    public MediaDescription? MediaOf(Flow flow, TimeSpan time) => (At(flow.To, time) ?? At(flow.From, time))?.Media;

    /// <summary>Ports are used again, so the later of the two ends' descriptions names the call.</summary>
    public SipCall? CallOf(Flow flow, TimeSpan time)
    {
        MediaOffer?[] offers = [At(flow.To, time, needsCall: true), At(flow.From, time, needsCall: true)];
        return offers.OfType<MediaOffer>().MaxBy(offer => offer.Time)?.Call;
    }

    private static bool IsGatewayControl(int port) => port is 2427 or 2727 or 2944;

    private MediaOffer? At(UdpEnd end, TimeSpan time, bool needsCall = false)
    {
        List<MediaOffer> offers = _offers.Find(end)?.FindAll(offer => !needsCall || offer.Call is not null) ?? [];
        MediaOffer? offer = offers.FindLast(each => each.Time <= time)
            ?? offers.Find(each => each.Time <= time + Slack);
        return offer?.Call?.End + Slack < time ? null : offer;
    }

    private void Take(SipMessage message, ReadOnlySpan<byte> body)
    {
        SipCall? call = _calls.Find(message.CallId);
        if (call is null && message is { Method: "INVITE", CallId.Length: > 0 })
        {
            call = Begin(message);
        }

        if (call is null)
        {
            return;
        }

        if (message is { Method: "INVITE", Status: >= 200 } && !call.IsAnswered)
        {
            call.IsAnswered = message.Status < 300;
            call.Refusal = call.IsAnswered ? null : message.Status;
        }

        call.End ??= message.Method == "BYE" ? _time : null;
        if (message.Status is null or < 300)
        {
            Describe(body, call);
        }
    }

    private SipCall Begin(SipMessage invitation)
    {
        const int MostNamed = 3;
        var call = new SipCall(
            new CallParties(invitation.From, invitation.To, invitation.CallId, DateTime.UnixEpoch + _time)
        );
        if (++CallCount <= MostNamed)
        {
            FirstCalls.Add(call);
        }

        return _calls.Add(invitation.CallId, call);
    }

    private void Describe(ReadOnlySpan<byte> text, SipCall? call)
    {
        if (text.IndexOf("m="u8) < 0)
        {
            return;
        }

        foreach (MediaDescription media in MediaDescription.Parse(Encoding.UTF8.GetString(text)))
        {
            List<MediaOffer> offers = _offers.Find(media.End) ?? _offers.Add(media.End, []);

            // A call's later word takes the place of its earlier, and dates from then.
            int earlier = offers.FindLastIndex(offer => offer.Call == call);
            bool isLatest = earlier >= 0 && offers.Skip(earlier + 1).All(offer => offer.Call is null);
            TimeSpan since = isLatest ? offers[earlier].Time : _time;
            if (isLatest || offers.Count == OffersPerEnd)
            {
                offers.RemoveAt(isLatest ? earlier : 0);
            }

            offers.Add(new MediaOffer(since, media, call));
            Version++;
        }
    }
}
