using Scanlink.Fax;

namespace Scanlink.Containers;

/// <summary>One line of a call's exchange.</summary>
internal sealed record T30Event(TimeSpan Time, UdpEnd From, string Name, string Meaning);

/// <summary>Follows the T.38 between two ports of a capture, in one direction or both.</summary>
internal sealed class T38Call(Datagram first)
{
    private const int MostEvents = 100_000;

    private readonly Dictionary<UdpEnd, UdptlReceiver> _directions = [];
    private readonly PageCollector _collector = new();

    public UdpEnd From => first.From;

    public UdpEnd To => first.To;

    public TimeSpan Start => first.Time;

    public TimeSpan End { get; private set; }

    public List<T30Event> Exchange { get; } = [];

    public IReadOnlyList<IncomingPage> Pages => _collector.Pages;

    public bool IsOverLimit => _collector.IsFull;

    public IReadOnlyCollection<UdptlReceiver> Directions => _directions.Values;

    /// <summary>Other traffic can pass for an indicator, but not for a T.30 frame or a page.</summary>
    public bool IsFax { get; private set; }

    /// <summary>Whether this is the same call on the other side of a relay.</summary>
    public bool Mirrors(T38Call other) =>
        Start <= other.End
        && other.Start <= End
        && Pages.Count > 0
        && Pages.Count == other.Pages.Count
        && Pages.Zip(other.Pages).All(pair => pair.First.Data.Span.SequenceEqual(pair.Second.Data.Span));

    public void Add(Datagram datagram, UdptlPacket packet)
    {
        UdpEnd from = datagram.From;
        if (!_directions.TryGetValue(from, out UdptlReceiver? direction))
        {
            _directions[from] = direction = new UdptlReceiver(
                new SignalAssembler((signal, time) => Hear(signal, time, from)),
                TimeSpan.FromSeconds(1)
            );
        }

        foreach (UdptlReceiver each in _directions.Values.Where(each => each != direction))
        {
            each.Advance(datagram.Time);
        }

        direction.Add(packet, End = datagram.Time);
    }

    /// <summary>Whether it turned out to be a fax call.</summary>
    public bool Complete()
    {
        foreach (UdptlReceiver direction in _directions.Values)
        {
            direction.Complete();
        }

        _collector.Complete();
        return IsFax || Pages.Count > 0;
    }

    private void Hear(T30Signal signal, TimeSpan time, UdpEnd from)
    {
        IsFax |= signal.Frames.Count > 0;
        Exchange.AddRange(
            Exchange.Count < MostEvents
                ? Words(signal).Select(words => new T30Event(time - Start, from, words.Name, words.Meaning))
                : []
        );
        _collector.Hear(signal);
    }

    private IEnumerable<(string Name, string Meaning)> Words(T30Signal signal)
    {
        string how = $"in {Modem.Of(signal.Modem)}{(signal.Losses > 0 ? $", with {signal.Losses} lost" : "")}";
        return signal.Kind switch
        {
            T30SignalKind.CallingTone => [("CNG", "calling tone")],
            T30SignalKind.AnswerTone => [("CED", "answer tone")],
            T30SignalKind.Data when _collector.IsTraining(signal) =>
            [
                ("TCF", $"{(signal.IsGoodTraining ? "a good" : "a bad")} training check {how}"),
            ],
            T30SignalKind.Data => [("page", $"{signal.Data.Length} bytes {how}")],
            _ when signal.Modem != FaxModem.V21 =>
            [
                ("FCD", $"{signal.Parsed.Count(frame => frame.Function == T30Function.Fcd)} frames of a page {how}"),
            ],
            _ when signal.Final is null && signal.Losses > 0 =>
            [
                ("?", "a command or response that did not arrive whole"),
            ],
            _ => signal.Parsed.Select(frame => (FrameWords.Name(frame), FrameWords.Meaning(frame))),
        };
    }
}
