using Scanlink.Links;

namespace Scanlink.Conference;

/// <summary>Decides who should be seen: the sender of graphics (H.140 9.1), for 2 s a new sender of data (10.1), and otherwise the loudest (section 6).</summary>
internal sealed class Floor(Port[] ports)
{
    public const H130Mode DistributedData = H130Mode.DataInSlot17 | H130Mode.DataInSlot18;

    /// <summary>In blocks: a new speaker is twice as strong as the old for 0.2 s, at least 0.75 s after the last switch.</summary>
    private const int Attack = 12,
        Hangover = 47,
        DataOverride = 125;

    /// <summary>A mean square of 50 dB under full scale is no speech.</summary>
    private const double Quiet = 10_000;

    private (int Port, int Blocks) _rival;
    private long _lastSwitch = -Hangover,
        _dataSince,
        _lastHeard;

    /// <summary>The port whose data goes to the others, if any.</summary>
    public int? DataSender { get; private set; }

    public int Choose(int speaker, long index)
    {
        if (DataSender is not { } sender || !SendsData(sender))
        {
            (DataSender, _dataSince) = (First(SendsData), index);
        }

        // Recordings seldom end together, so one that has just ended keeps the floor a little longer.
        _lastHeard = ports[speaker].HasEnded ? _lastHeard : index;
        int loudest = Enumerable.Range(0, ports.Length).MaxBy(port => ports[port].HasEnded ? -1 : ports[port].Power);
        bool isLouder = ports[loudest].Power > Math.Max(Quiet, 2 * ports[speaker].Power);
        _rival = (loudest, isLouder ? 1 + (_rival.Port == loudest ? _rival.Blocks : 0) : 0);
        int chosen = (SendsGraphics(speaker) ? speaker : First(SendsGraphics))
            ?? (index - _dataSince < DataOverride ? DataSender : null)
            ?? (
                (ports[speaker].HasEnded && index - _lastHeard > Hangover)
                || (_rival.Blocks >= Attack && index - _lastSwitch >= Hangover)
                    ? loudest
                    : speaker
            );
        _lastSwitch = chosen == speaker ? _lastSwitch : index;
        return chosen;
    }

    public bool SendsGraphics(int port) =>
        !ports[port].HasEnded && ports[port].Line.Announced.HasFlag(H130Mode.Graphics);

    private bool SendsData(int port) => !ports[port].HasEnded && (ports[port].Line.Mode & DistributedData) != 0;

    private int? First(Func<int, bool> holds) =>
        Enumerable.Range(0, ports.Length).Where(holds).Cast<int?>().FirstOrDefault();
}
