using Scanlink.Links;

namespace Scanlink.Conference;

/// <summary>
/// Decides who should see whom. The speaker is the first of: a site that forces it, the chairman's choice, the sender
/// of graphics (H.140 9.1), for 2 s a new sender of data (10.1), and the loudest (section 6).
/// </summary>
/// <param name="ports">The sites.</param>
/// <param name="overrides">The manual overrides.</param>
/// <param name="readsForcing">Whether a site can force it by bit 5 (8.1).</param>
internal sealed class Floor(Port[] ports, Overrides overrides, bool readsForcing)
{
    /// <summary>In blocks: a new speaker is twice as strong as the old for 0.2 s.</summary>
    private const int Attack = 12;

    /// <summary>The voice switches no sooner than 0.75 s after the last switch.</summary>
    private const int Hangover = 47;

    private const int DataOverride = 125;

    /// <summary>A mean square of 50 dB under full scale is no speech.</summary>
    private const double Quiet = 10_000;

    private int _speaker;
    private int _previous = 1;
    private int _rival;
    private int _rivalBlocks;
    private long _lastSwitch = -Hangover;
    private long _dataSince;
    private long _lastHeard;

    public List<SpeakerChange> Changes { get; } = [];

    /// <summary>The port whose data goes to the others, if any.</summary>
    public int? DataSender { get; private set; }

    /// <summary>The slots of that data.</summary>
    public H130Mode DataSlots => DataSender is { } sender ? ports[sender].DataSlots : H130Mode.None;

    /// <summary>Gives, for each site, the one that it should see from this block on.</summary>
    public int[] Choose(long index)
    {
        TimeSpan time = H130Block.TimeOf(index);
        int automatic = ChooseAutomatically(index);
        int chosen = Forcer(time) ?? overrides.Site(OverrideKind.Select, time) ?? automatic;
        if (chosen != _speaker || index == 0)
        {
            Changes.Add(new SpeakerChange(time, chosen));
        }

        if (chosen != _speaker)
        {
            _previous = _speaker;
            _speaker = chosen;
            _lastSwitch = index;
        }

        return [.. Enumerable.Range(0, ports.Length).Select(site => SeenBy(site, time))];
    }

    private int SeenBy(int site, TimeSpan time)
    {
        if (overrides.Site(OverrideKind.View, time, viewer: site) is { } viewed)
        {
            return viewed;
        }

        if (site != _speaker)
        {
            return _speaker;
        }

        return overrides.Site(OverrideKind.Second, time) is { } second && second != site ? second : _previous;
    }

    /// <summary>A site that has left the conference forces nothing.</summary>
    private int? Forcer(TimeSpan time)
    {
        int? named = overrides
            .InForce(OverrideKind.Force, time)
            .LastOrDefault(each => !ports[each.Site].HasEnded)
            ?.Site;
        return named ?? (readsForcing ? SpeakerOrFirst(port => port.SendsForcing) : null);
    }

    private int ChooseAutomatically(long index)
    {
        if (DataSender is not { } sender || ports[sender].DataSlots == H130Mode.None)
        {
            DataSender = First(port => port.DataSlots != H130Mode.None);
            _dataSince = index;
        }

        int byVoice = ChooseByVoice(index);
        int? newSender = index - _dataSince < DataOverride ? DataSender : null;
        return SpeakerOrFirst(port => port.SendsGraphics) ?? newSender ?? byVoice;
    }

    private int ChooseByVoice(long index)
    {
        Port speaker = ports[_speaker];
        int loudest = Enumerable.Range(0, ports.Length).MaxBy(port => ports[port].HasEnded ? -1 : ports[port].Power);
        bool isLouder = ports[loudest].Power > Math.Max(Quiet, 2 * speaker.Power);
        int blocksBefore = _rival == loudest ? _rivalBlocks : 0;
        _rival = loudest;
        _rivalBlocks = isLouder ? blocksBefore + 1 : 0;

        // Recordings seldom end together, so one that has just ended keeps the floor a little longer.
        _lastHeard = speaker.HasEnded ? _lastHeard : index;
        bool hasLeft = index - _lastHeard > Hangover;
        return hasLeft || (_rivalBlocks >= Attack && index - _lastSwitch >= Hangover) ? loudest : _speaker;
    }

    private int? SpeakerOrFirst(Predicate<Port> holds) => holds(ports[_speaker]) ? _speaker : First(holds);

    private int? First(Predicate<Port> holds)
    {
        int index = Array.FindIndex(ports, holds);
        return index < 0 ? null : index;
    }
}
