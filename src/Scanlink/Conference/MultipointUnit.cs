using Scanlink.Links;
using Scanlink.Sound;

namespace Scanlink.Conference;

/// <summary>A moment from which a site is the one that the others see.</summary>
/// <param name="Time">From the start of the conference.</param>
/// <param name="Site">Its place among the inputs, from 0.</param>
public sealed record SpeakerChange(TimeSpan Time, int Site);

/// <summary>What happened in a conference.</summary>
/// <param name="Length">The length of every output.</param>
/// <param name="Speakers">Who was seen when.</param>
/// <param name="DamagedSites">The inputs that had damage, from 0.</param>
public sealed record ConferenceSummary(
    TimeSpan Length,
    IReadOnlyList<SpeakerChange> Speakers,
    IReadOnlyList<int> DamagedSites
);

/// <summary>H.140's multipoint control unit in automatic mode, for recorded lines of H.130 sections 1 and 2.</summary>
public sealed class MultipointUnit
{
    /// <summary>The most sites (section 2).</summary>
    public const int MostSites = 7;

    /// <summary>Section 7, in blocks from the decision: the freeze request, then the switch, and 32 ms later the update request, which the site then answers.</summary>
    private const int Switching = 1,
        Requesting = 3,
        Updating = 4;

    /// <summary>What bit 3.15 repeats, so that a looped port would show (4.3.4).</summary>
    private const int LoopSequence = 0b1101_0001_1011_1001_0110;

    private readonly Port[] _ports;
    private readonly Floor _floor;
    private readonly int[] _sources;
    private readonly bool[] _wasGraphics;
    private readonly List<SpeakerChange> _changes = [];
    private int _speaker,
        _previous = 1;

    /// <summary>The port that is being switched to, the block at which that was decided, and a bit for each site that it affects.</summary>
    private (int Port, long Index, int Sites) _switch = (0, int.MinValue, 0);

    private MultipointUnit(Port[] ports) =>
        (_ports, _floor, _sources, _wasGraphics) = (
            ports,
            new Floor(ports),
            new int[ports.Length],
            new bool[ports.Length]
        );

    /// <summary>Writes what each site receives: the others' sound mixed, and the speaker's picture, or for the speaker that of the one before.</summary>
    /// <param name="inputs">What each site sends, all starting at the same moment.</param>
    /// <param name="outputs">One for each input, which gets the same frame structure.</param>
    /// <exception cref="ScanlinkException">There are not two to seven inputs, or one cannot be used.</exception>
    public static ConferenceSummary Run(IReadOnlyList<Stream> inputs, IReadOnlyList<Stream> outputs)
    {
        ArgumentNullException.ThrowIfNull(inputs);
        ScanlinkException.RequireSetting(
            inputs.Count is >= 2 and <= MostSites && outputs?.Count == inputs.Count,
            "a conference has two to seven sites"
        );
        Port[] ports = [.. inputs.Select((input, i) => new Port(input, i + 1))];
        try
        {
            return new MultipointUnit(ports).Run([
                .. ports.Zip(outputs!, (port, output) => new H130Writer(port.Structure, output) { GivesClock = true }),
            ]);
        }
        finally
        {
            Array.ForEach(ports, port => port.Dispose());
        }
    }

    /// <summary>A block announces the mode of the next, so each is held until the next is made.</summary>
    private ConferenceSummary Run(H130Writer[] writers)
    {
        var held = new (H130Block Block, H130Signals Signals)?[_ports.Length];
        long index = 0;
        for (; ; index++)
        {
            Array.ForEach(_ports, port => port.Advance(index));
            bool isOver = Array.TrueForAll(_ports, port => port.HasEnded && !port.IsSending);
            if (!Array.TrueForAll(_ports, port => port.HasEnded))
            {
                Decide(index);
            }

            for (int site = 0; site < _ports.Length; site++)
            {
                H130Block next = Compose(site, index);
                if (held[site] is var (block, signals))
                {
                    block.Announce(
                        next.Mode,
                        signals,
                        _ports
                            .Where((_, other) => other != site)
                            .Aggregate(~H130Facilities.WideSpeech, (shared, port) => shared & port.Facilities)
                    );
                    writers[site].Write(block);
                }

                held[site] = (next, SignalsFor(site, index));
            }

            if (isOver)
            {
                return new(
                    TimeSpan.FromSeconds(index * H130Block.Seconds),
                    _changes,
                    [.. Enumerable.Range(0, _ports.Length).Where(port => _ports[port].IsDamaged)]
                );
            }

            Proceed(index + 1);
        }
    }

    private int Wanted(int site) => site == _speaker ? _previous : _speaker;

    private void Decide(long index)
    {
        if (index - _switch.Index < Updating)
        {
            return;
        }

        // A site that is seen and goes into or out of graphics is switched to afresh.
        int chosen = _floor.Choose(_speaker, index),
            changed = Array.FindIndex(_sources, source => _floor.SendsGraphics(source) != _wasGraphics[source]);
        int target =
            chosen != _speaker ? chosen
            : changed >= 0 ? _sources[changed]
            : -1;
        if (chosen != _speaker || index == 0)
        {
            (_speaker, _previous) = (chosen, chosen == _speaker ? _previous : _speaker);
            _changes.Add(new SpeakerChange(TimeSpan.FromSeconds(index * H130Block.Seconds), chosen));
        }

        if (index == 0)
        {
            Connect();
            Array.ForEach(_sources, source => _wasGraphics[source] = _floor.SendsGraphics(source));
        }
        else if (target >= 0)
        {
            (_switch, _wasGraphics[target]) = (
                (
                    target,
                    index,
                    Enumerable.Range(0, _ports.Length).Where(site => Wanted(site) == target).Sum(site => 1 << site)
                ),
                _floor.SendsGraphics(target)
            );
        }
    }

    private void Proceed(long index)
    {
        if (index - _switch.Index == Switching)
        {
            Connect();
            _ports[_switch.Port].Release();
        }
        else if (index - _switch.Index == Updating && !_wasGraphics[_switch.Port])
        {
            _ports[_switch.Port]
                .Update(
                    index,
                    _floor.DataSender is { } sender ? _ports[sender].Line.Mode & Floor.DistributedData : H130Mode.None
                );
        }
    }

    private void Connect()
    {
        for (int site = 0; site < _ports.Length; site++)
        {
            _sources[site] = Wanted(site);
        }

        Array.ForEach([.. _ports.Where((_, port) => !_sources.Contains(port))], port => port.Release());
    }

    private H130Block Compose(int site, long index)
    {
        H130Block block = _ports[_sources[site]].Feed.Clone();
        if (_ports[site].Structure != H130Structure.E1 && SlotPlan.Channels(block.Mode) > 4)
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"input {site + 1} is a 1544 kbit/s line, which cannot carry the video of input {_sources[site] + 1}; encode that with --rate 1536k"
            );
        }

        // Section 5: the sum of the others, at unity gain.
        Span<short> mixed = stackalloc short[H130Block.Frames];
        Span<byte> octets = stackalloc byte[H130Block.Frames];
        for (int frame = 0; frame < mixed.Length; frame++)
        {
            int sum = -_ports[site].Sound[frame];
            foreach (Port port in _ports)
            {
                sum += port.Sound[frame];
            }

            mixed[frame] = short.CreateSaturating(sum);
        }

        G711.ALaw.Encode(mixed, octets);
        H130Block? data = _floor.DataSender is { } sender && sender != site ? _ports[sender].Line : null;
        for (int frame = 0; frame < mixed.Length; frame++)
        {
            block.Sound(frame) = octets[frame];
            foreach (
                var (flag, slot) in (ReadOnlySpan<(H130Mode, int)>)
                    [(H130Mode.DataInSlot17, 17), (H130Mode.DataInSlot18, 18)]
            )
            {
                int place = (frame * H130Block.Slots) + slot;
                block.Octets[place] =
                    data is not null && (data.Mode & block.Mode).HasFlag(flag)
                        ? data.Octets[place]
                        : block.Octets[place];
            }
        }

        (block.Index, block.Length) = (index, H130Block.Frames);
        return block;
    }

    private H130Signals SignalsFor(int site, long index)
    {
        long step = index - _switch.Index;
        bool isAsked =
            (site == _switch.Port && step == Requesting)
            || _ports
                .Where((_, viewer) => _sources[viewer] == site)
                .Any(viewer => viewer.Line.Signals.HasFlag(H130Signals.FastUpdate));
        return (
                _ports[_sources[site]].Feed.Signals
                & (H130Signals.Colour | H130Signals.SplitScreen | H130Signals.Freeze)
            )
            | (step <= Switching && ((_switch.Sites >> site) & 1) != 0 ? H130Signals.Freeze : 0)
            | (isAsked ? H130Signals.FastUpdate : 0)
            | (_floor.DataSender is { } sender && sender != site ? H130Signals.DataDistribution : 0)
            | (H130Signals)((LoopSequence >> (int)(index % 20)) & 1);
    }
}
