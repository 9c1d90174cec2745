using Scanlink.Links;

namespace Scanlink.Conference;

/// <summary>
/// Connects each site to the video that it should see, by the procedure of H.140 section 7. The sites that are switched
/// to one source together share a <see cref="Recoder"/>, so those that saw it already are not disturbed.
/// </summary>
internal sealed class VideoSwitch(Port[] ports, Floor floor)
{
    /// <summary>In blocks from the decision, which starts the freeze request.</summary>
    private const int Switching = 1;

    /// <summary>The update request comes 32 ms after the switch.</summary>
    private const int Requesting = 3;

    /// <summary>The site answers it.</summary>
    private const int Updating = 4;

    private readonly Connection[] _connections = [.. ports.Select(_ => new Connection())];
    private long _decidedAt = -Updating - 1;
    private long _index;

    public List<ViewChange> Changes { get; } = [];

    /// <summary>Whether video that is coded again has yet to end.</summary>
    public bool IsSending => Array.Exists(_connections, each => each.Recoder is { IsSending: true });

    private long Step => _index - _decidedAt;

    public int SourceOf(int site) => _connections[site].Source;

    /// <summary>The block whose video goes to a site.</summary>
    public H130Block FeedOf(int site) => _connections[site].Recoder?.Block ?? ports[SourceOf(site)].Line;

    public bool IsOnAir(int site) =>
        Enumerable.Range(0, ports.Length).Any(viewer => viewer != site && SourceOf(viewer) == site);

    public bool AsksFreeze(int site) => Step <= Switching && _connections[site].Next is not null;

    public bool AsksUpdate(int site) => Step == Requesting && Array.Exists(_connections, each => each.Next == site);

    /// <summary>To come once the ports have this block.</summary>
    public void Advance(long index)
    {
        _index = index;
        if (Step == Switching)
        {
            Connect();
        }
        else if (Step == Updating)
        {
            Update();
        }

        if (Step >= Updating && !Array.TrueForAll(ports, port => port.HasEnded))
        {
            Decide();
        }

        foreach (Recoder recoder in _connections.Select(each => each.Recoder).OfType<Recoder>().Distinct())
        {
            recoder.Advance();
        }
    }

    private void Decide()
    {
        int[] wanted = floor.Choose(_index);
        for (int site = 0; site < ports.Length; site++)
        {
            Connection connection = _connections[site];
            bool isNew = wanted[site] != connection.Source;
            if (isNew || _index == 0)
            {
                Changes.Add(new ViewChange(H130Block.TimeOf(_index), site, wanted[site]));
            }

            // A recording starts with a whole picture, so at first there is nothing to switch.
            if (_index == 0)
            {
                connection.Source = wanted[site];
                connection.IsGraphics = ports[wanted[site]].SendsGraphics;
            }

            if ((isNew && _index > 0) || IsOutdated(site))
            {
                connection.Next = wanted[site];
                connection.IsGraphics = ports[wanted[site]].SendsGraphics;
            }
        }

        if (_index == 0)
        {
            Update();
        }
        else if (Array.Exists(_connections, each => each.Next is not null))
        {
            _decidedAt = _index;
        }
    }

    /// <summary>
    /// A source is switched to afresh if it goes into or out of graphics, or has video where data must go.
    /// </summary>
    private bool IsOutdated(int site)
    {
        Connection connection = _connections[site];
        Port source = ports[connection.Source];
        H130Mode mode = connection.Recoder?.Mode ?? source.Line.Mode;
        bool lacksSlots = floor.DataSender != site && !connection.IsGraphics && !mode.HasFlag(floor.DataSlots);
        return !source.HasEnded && (lacksSlots || source.SendsGraphics != connection.IsGraphics);
    }

    private void Connect()
    {
        foreach (Connection connection in _connections)
        {
            if (connection.Next is { } next)
            {
                connection.Source = next;
                connection.Recoder = null;
            }
        }
    }

    private void Update()
    {
        var recoders = new Recoder?[ports.Length];
        foreach (Connection connection in _connections)
        {
            if (connection is { Next: { } source, IsGraphics: false })
            {
                recoders[source] ??= new Recoder(ports[source], _index, floor.DataSlots);
                connection.Recoder = recoders[source];
            }

            connection.Next = null;
        }
    }

    /// <summary>Where one site's video comes from.</summary>
    private sealed class Connection
    {
        public int Source { get; set; }

        /// <summary>Null while the source's recorded video passes unchanged.</summary>
        public Recoder? Recoder { get; set; }

        public bool IsGraphics { get; set; }

        /// <summary>The source that it is being switched to.</summary>
        public int? Next { get; set; }
    }
}
