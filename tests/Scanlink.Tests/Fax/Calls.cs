using Scanlink.Fax;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>One end of a simulated call.</summary>
internal interface IParty
{
    bool HasEnded { get; }

    void Receive(byte[] datagram, TimeSpan now);

    IEnumerable<byte[]> Poll(TimeSpan now);
}

internal sealed class Ours : IParty
{
    private readonly T38Terminal _t38;

    public Ours(T30Options options, T38Options transport = null)
    {
        Terminal = new T30Terminal(options);
        _t38 = new T38Terminal(Terminal, transport);
    }

    public T30Terminal Terminal { get; }

    public bool HasEnded => _t38.HasEnded;

    public List<byte[]> Pictures => [.. Terminal.Received.Select(page => page.Decode().Picture.Pbm())];

    public void Receive(byte[] datagram, TimeSpan now) => _t38.Receive(datagram, now);

    public IEnumerable<byte[]> Poll(TimeSpan now)
    {
        while (_t38.Poll(now) is { } datagram)
        {
            yield return datagram;
        }
    }
}

internal sealed record Sent(TimeSpan Time, bool IsFromCaller, byte[] Datagram);

/// <summary>Runs calls in simulated time.</summary>
internal static class Calls
{
    public static readonly TimeSpan Tick = TimeSpan.FromMilliseconds(10);

    public static T30Options Receiving => new() { Receives = true, Identity = "+1 555 0100" };

    public static T30Options Sending(params BilevelPicture[] pages) =>
        new()
        {
            IsCalling = true,
            Identity = "+1 555 0199",
            Pages = [.. pages.Select(page => new OutgoingPage(page, Resolution.Fine))],
        };

    /// <summary>Gives all that was sent, arrived or not.</summary>
    public static List<Sent> Run(IParty caller, IParty answerer, Func<Sent, bool> arrives = null)
    {
        List<Sent> log = [];
        for (TimeSpan now = default; !caller.HasEnded || !answerer.HasEnded; now += Tick)
        {
            Assert.True(now < TimeSpan.FromMinutes(40), "the call does not end");
            foreach (
                Sent sent in caller
                    .Poll(now)
                    .Select(datagram => new Sent(now, true, datagram))
                    .Concat(answerer.Poll(now).Select(datagram => new Sent(now, false, datagram)))
                    .ToList()
            )
            {
                log.Add(sent);
                if (arrives?.Invoke(sent) != false)
                {
                    (sent.IsFromCaller ? answerer : caller).Receive(sent.Datagram, now);
                }
            }
        }

        return log;
    }

    public static Func<Sent, bool> Losing(double share, int seed)
    {
        var random = new Random(seed);
        return _ => random.NextDouble() >= share;
    }

    /// <summary>
    /// Runs T.30 alone. The line may change or swallow each signal. Gives the commands and responses as sent.
    /// </summary>
    public static string Converse(
        T30Terminal caller,
        T30Terminal answerer,
        Func<T30Signal, T30Signal> line = null,
        Action<TimeSpan> eachTick = null
    )
    {
        List<string> said = [];
        var flying = new (T30Signal Signal, TimeSpan End)[2];
        T30Terminal[] ends = [caller, answerer];
        for (TimeSpan now = default; !caller.HasEnded || !answerer.HasEnded; now += 10 * Tick)
        {
            Assert.True(now < TimeSpan.FromMinutes(40), "the call does not end");
            eachTick?.Invoke(now);
            for (int side = 0; side < 2; side++)
            {
                ends[side].Advance(now);
                if (ends[side].TakeSignal() is { } signal)
                {
                    said.AddRange(signal.Final is { } frame ? [FrameWords.Name(frame)] : []);
                    flying[side] = (signal, now + TimeSpan.FromSeconds(1));
                }

                if (flying[side].Signal is { } ended && now >= flying[side].End)
                {
                    flying[side] = default;
                    ends[side].NoteSent();
                    if ((line is null ? ended : line(ended)) is { } heard)
                    {
                        ends[1 - side].Hear(heard);
                    }
                }
            }
        }

        return string.Join(' ', said);
    }

    public static byte[] Capture(IEnumerable<Sent> log, int linkType = 1, int port = 4000) =>
        Captures.File(Packets(log, port), isNextGeneration: false, linkType);

    public static IEnumerable<byte[]> Packets(IEnumerable<Sent> log, int port) =>
        log.SelectMany(
            (sent, i) =>
                Captures.Ip(
                    sent.Datagram,
                    i & 0xFFFF,
                    from: sent.IsFromCaller ? port + 1 : port,
                    to: sent.IsFromCaller ? port : port + 1
                )
        );
}
