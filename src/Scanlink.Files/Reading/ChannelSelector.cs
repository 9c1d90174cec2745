namespace Scanlink.Files;

/// <summary>
/// Searches all the channels of one carrier side by side, and picks the first in which something shows.
/// </summary>
internal sealed class ChannelSelector
{
    /// <summary>How much more of each other channel is searched once one is picked, to tell the user of it.</summary>
    private const int OtherBytes = 1 << 19;

    private readonly Carrier _carrier;
    private readonly Demultiplexer _demultiplexer;
    private readonly Track _parent;
    private readonly ReadingPass _pass;
    private readonly OrderedDictionary<Channel, ChannelProbe> _probes = [];
    private ChannelProbe? _chosen;
    private ChannelProbe? _secondChoice;
    private bool _hasEnded;
    private long _searchMemory;

    public ChannelSelector(Carrier carrier, Demultiplexer demultiplexer, Track parent, ReadingPass pass)
    {
        _carrier = carrier;
        _demultiplexer = demultiplexer;
        _parent = parent;
        _pass = pass;
        demultiplexer.Opened = Open;
        demultiplexer.Filled = channel => Fill(_probes[channel]);
        demultiplexer.Recognised = (channel, name) => Recognise(_probes[channel], Format.Called(name));
    }

    /// <summary>The channels that hold something and were not picked, as far as they were searched.</summary>
    public IEnumerable<ChannelProbe> Others =>
        _probes.Values.Where(probe => probe.Finding is not null && probe.Track != _chosen?.Track);

    /// <summary>The channels whose raw bits could have been meant.</summary>
    public List<Channel> RawChannels { get; } = [];

    /// <summary>The channels whose search was given up early, for want of memory.</summary>
    public int Abandoned { get; private set; }

    /// <summary>How much of a second choice is held back while the others are searched.</summary>
    private int GraceBytes => _pass.Rules.IsLive ? 1 << 18 : 1 << 23;

    /// <summary>Null at the end of a carrier in which nothing showed.</summary>
    public ChannelProbe? Choose()
    {
        while (_chosen is null && Pump()) { }

        return _chosen;
    }

    /// <summary>Reads on. The last call that is true leaves the channels with all that they will get.</summary>
    public bool Pump()
    {
        if (_hasEnded)
        {
            return false;
        }

        _hasEnded = !_demultiplexer.Pump();
        if (_hasEnded)
        {
            CompleteAll();
        }

        return true;
    }

    /// <summary>Reads to the end, for the sake of the other channels.</summary>
    public void Drain()
    {
        _chosen?.Close();
        while (Pump()) { }
    }

    private bool IsPicked(ChannelProbe probe) => probe.Channel.IsWanted == true || _pass.Wanted == probe.Track.Id;

    private void Open(Channel channel)
    {
        var probe = new ChannelProbe(channel, _parent.Child(channel), _pass.Rules);
        _probes.Add(channel, probe);
        if (!_pass.Surveys && !_pass.LeadsTo(probe.Track))
        {
            channel.IsOpen = false;
        }

        if (!channel.IsOpen)
        {
            return;
        }

        if (_pass.CopiesBits && (IsPicked(probe) || _carrier.OffersRawBits))
        {
            OpenRaw(probe);
        }
        else if (channel.Kind == TrackKind.Sound)
        {
            OpenSound(probe);
        }
        else if (channel.Kind == TrackKind.Signals && _pass.CopiesSound && _secondChoice is not null)
        {
            probe.Close();
        }
        else if (channel.StatedCodec is { } name)
        {
            OpenStated(probe, Format.Called(name));
        }
    }

    private void OpenRaw(ChannelProbe probe)
    {
        if (probe.Channel.StatedCodec is not null && !IsPicked(probe))
        {
            probe.Close();
            return;
        }

        RawChannels.Add(probe.Channel);
        probe.Assume(RawBits.Instance);
        Offer(probe);
    }

    /// <summary>
    /// Sound is not searched here. Its carrier says if a codec shows in it, and it is then read again.
    /// </summary>
    private void OpenSound(ChannelProbe probe)
    {
        if (!_pass.CopiesSound && !IsPicked(probe))
        {
            probe.Close();
            return;
        }

        probe.Assume(_pass.CopiesSound ? RawSound.Instance : SoundWrapper.Instance);
        Offer(probe);
    }

    private void Recognise(ChannelProbe probe, Format format)
    {
        if (_pass.Rules.Allows(format) && probe.Finding is null)
        {
            probe.Assume(format);
            probe.Track.Note(probe.Finding!);
        }
    }

    private void OpenStated(ChannelProbe probe, Format format)
    {
        if (!_pass.Rules.Allows(format))
        {
            probe.Close();
            return;
        }

        probe.Assume(format);
        Offer(probe);
    }

    private void Fill(ChannelProbe probe)
    {
        bool wasKnown = probe.Finding is not null;
        _searchMemory -= probe.Memory;
        probe.Take();
        if (probe.Finding is null && _chosen is not null && !_pass.Surveys && probe.Searched >= OtherBytes)
        {
            probe.Hurry();
            probe.Close();
        }
        else if (probe.Finding is null && IsCrowdedOut(probe))
        {
            Abandon(probe);
        }

        _searchMemory += probe.Memory;

        if (!wasKnown && probe.Finding is not null)
        {
            Offer(probe);
        }

        if (probe == _secondChoice && probe.Waiting >= GraceBytes)
        {
            Pick(probe);
        }
    }

    /// <summary>When the searches hold too much, those that have had their share give way.</summary>
    private bool IsCrowdedOut(ChannelProbe probe) =>
        _searchMemory + probe.Memory > _demultiplexer.SearchBytes
        && probe.Memory > _demultiplexer.SearchBytes / _probes.Count
        && !IsPicked(probe);

    private void Abandon(ChannelProbe probe)
    {
        probe.Glance();
        if (probe.Finding is null)
        {
            probe.Close();
            Abandoned++;
        }
    }

    private void CompleteAll()
    {
        foreach (ChannelProbe probe in _probes.Values.Where(probe => probe.Channel.IsOpen && probe.Finding is null))
        {
            probe.Complete(presumes: IsPicked(probe));
            if (probe.Finding is null)
            {
                probe.Close();
            }
            else
            {
                Offer(probe);
            }
        }

        if (_secondChoice is not null)
        {
            Pick(_secondChoice);
        }
    }

    private void Offer(ChannelProbe probe)
    {
        probe.Track.Note(probe.Finding!);
        bool isSecondChoice = probe.Finding!.Format is Codec { IsSecondChoice: true } && !IsPicked(probe);
        if (
            _chosen is not null
            || !_pass.Enters(probe.Track, probe.Finding.Format)
            || (isSecondChoice && _secondChoice is not null)
        )
        {
            probe.Close();
        }
        else if (isSecondChoice)
        {
            _secondChoice = probe;
        }
        else
        {
            Pick(probe);
        }
    }

    private void Pick(ChannelProbe probe)
    {
        if (_secondChoice != probe)
        {
            _secondChoice?.Close();
        }

        _secondChoice = null;
        _chosen = probe;
    }
}
