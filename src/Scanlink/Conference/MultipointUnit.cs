using Scanlink.Links;
using Scanlink.Sound;

namespace Scanlink.Conference;

/// <summary>
/// H.140's multipoint control unit, for recorded lines of H.130 sections 1 and 2. Every 16 ms it reads a block from
/// each site, decides who sees whom, and sends each site that video with the others' sound and any distributed data.
/// </summary>
public sealed class MultipointUnit
{
    /// <summary>The most sites (section 2).</summary>
    public const int MostSites = 7;

    /// <summary>What bit 3.15 repeats, so that a looped port would show (4.3.4).</summary>
    private const int LoopSequence = 0b1101_0001_1011_1001_0110;

    private const int LoopSequenceBits = 20;

    private static readonly (H130Mode Flag, int Slot)[] DataSlots =
    [
        (H130Mode.DataInSlot17, 17),
        (H130Mode.DataInSlot18, 18),
    ];

    private readonly Port[] _ports;
    private readonly Overrides _overrides;
    private readonly Floor _floor;
    private readonly VideoSwitch _switch;
    private readonly bool _signalsOnAir;

    private MultipointUnit(Port[] ports, ConferenceOptions options)
    {
        _ports = ports;
        _overrides = new Overrides(options.Overrides, ports.Length);
        _floor = new Floor(ports, _overrides, options.SignalsOnAir);
        _switch = new VideoSwitch(ports, _floor);
        _signalsOnAir = options.SignalsOnAir;
    }

    /// <summary>
    /// Writes what each site receives in automatic mode: the others' sound mixed, and the speaker's picture, or for the
    /// speaker that of the one before.
    /// </summary>
    /// <param name="inputs">What each site sends, all starting at the same moment.</param>
    /// <param name="outputs">One for each input, which gets the same frame structure.</param>
    /// <exception cref="ScanlinkException">There are not two to seven inputs, or one cannot be used.</exception>
    public static ConferenceSummary Run(IReadOnlyList<Stream> inputs, IReadOnlyList<Stream> outputs) =>
        Run(inputs, outputs, new ConferenceOptions());

    /// <summary>Writes what each site receives, with manual overrides.</summary>
    /// <param name="inputs">What each site sends, all starting at the same moment.</param>
    /// <param name="outputs">One for each input, which gets the same frame structure.</param>
    /// <param name="options">How the conference is controlled.</param>
    /// <exception cref="ScanlinkException">The inputs or the overrides cannot be used.</exception>
    public static ConferenceSummary Run(
        IReadOnlyList<Stream> inputs,
        IReadOnlyList<Stream> outputs,
        ConferenceOptions options
    )
    {
        ArgumentNullException.ThrowIfNull(inputs);
        ArgumentNullException.ThrowIfNull(options);
        ScanlinkException.RequireSetting(
            inputs.Count is >= 2 and <= MostSites && outputs?.Count == inputs.Count,
            "a conference has two to seven sites"
        );
        Port[] ports = [.. inputs.Select((input, i) => new Port(input, i + 1))];
        try
        {
            return new MultipointUnit(ports, options).Run([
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
        for (long index = 0; ; index++)
        {
            Array.ForEach(_ports, port => port.Advance(index));
            _switch.Advance(index);
            for (int site = 0; site < _ports.Length; site++)
            {
                H130Block next = Compose(site, index);
                if (held[site] is var (block, signals))
                {
                    block.Announce(next.Mode, signals, FacilitiesFor(site));
                    writers[site].Write(block);
                }

                held[site] = (next, SignalsFor(site, index));
            }

            if (Array.TrueForAll(_ports, port => port.HasEnded) && !_switch.IsSending)
            {
                int[] damaged = [.. Enumerable.Range(0, _ports.Length).Where(port => _ports[port].IsDamaged)];
                return new ConferenceSummary(H130Block.TimeOf(index), _floor.Changes, damaged)
                {
                    Views = _switch.Changes,
                    Requests = _overrides.Requests(_floor.Changes),
                };
            }
        }
    }

    private H130Block Compose(int site, long index)
    {
        H130Block block = _switch.FeedOf(site).Clone();
        if (_ports[site].Structure != H130Structure.E1 && SlotPlan.Channels(block.Mode) > 4)
        {
            throw new ScanlinkException(
                ErrorKind.Unsupported,
                $"input {site + 1} is a 1544 kbit/s line, which cannot carry the video of input "
                    + $"{_switch.SourceOf(site) + 1}; encode that with --rate 1536k"
            );
        }

        block.Index = index;
        block.Length = H130Block.Frames;
        MixSound(site, block);
        if (_floor.DataSender is { } sender && sender != site)
        {
            CopyData(_ports[sender].Line, block);
        }

        if (_signalsOnAir)
        {
            block.HasBit5 = _switch.IsOnAir(site);
        }

        return block;
    }

    /// <summary>Section 5: the sum of the others, at unity gain.</summary>
    private void MixSound(int site, H130Block block)
    {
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
        for (int frame = 0; frame < octets.Length; frame++)
        {
            block.Sound(frame) = octets[frame];
        }
    }

    private static void CopyData(H130Block from, H130Block to)
    {
        foreach (var (_, slot) in DataSlots.Where(each => (from.Mode & to.Mode).HasFlag(each.Flag)))
        {
            for (int place = slot; place < to.Octets.Length; place += H130Block.Slots)
            {
                to.Octets[place] = from.Octets[place];
            }
        }
    }

    /// <summary>4.3: what all the others have. The unit cannot mix G.722.</summary>
    private H130Facilities FacilitiesFor(int site) =>
        _ports
            .Where((_, other) => other != site)
            .Aggregate(~H130Facilities.WideSpeech, (shared, port) => shared & port.Facilities);

    private H130Signals SignalsFor(int site, long index)
    {
        const H130Signals PassedOn = H130Signals.Colour | H130Signals.SplitScreen | H130Signals.Freeze;
        bool viewerAsks = _ports
            .Where((_, viewer) => _switch.SourceOf(viewer) == site)
            .Any(viewer => viewer.Line.Signals.HasFlag(H130Signals.FastUpdate));
        H130Signals signals = _switch.FeedOf(site).Signals & PassedOn;
        signals |= _switch.AsksFreeze(site) ? H130Signals.Freeze : 0;
        signals |= _switch.AsksUpdate(site) || viewerAsks ? H130Signals.FastUpdate : 0;
        signals |= _floor.DataSender is { } sender && sender != site ? H130Signals.DataDistribution : 0;
        return signals | (H130Signals)((LoopSequence >> (int)(index % LoopSequenceBits)) & 1);
    }
}
