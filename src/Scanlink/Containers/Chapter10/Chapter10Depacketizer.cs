namespace Scanlink.Containers;

/// <summary>
/// Takes Chapter 10 packets out of UDP datagrams (IRIG 106, 10.3.9.1), from any datagram on. A packet that lacks a
/// segment is left out.
/// </summary>
/// <param name="format">The transfer header's format: 1, 2 or 3.</param>
/// <param name="take">Is lent each whole packet.</param>
internal sealed class Chapter10Depacketizer(int format, Action<ReadOnlySpan<byte>> take)
{
    /// <summary>A datagram is given up when so many later ones have come.</summary>
    private const int MostEarly = 32;

    /// <summary>So many old numbers running, or a step so long, is a sender that counts afresh.</summary>
    private const int MostLate = 8,
        LongestLoss = 1 << 20;

    /// <summary>It bounds the memory that a sender can ask for.</summary>
    private const int MostOpenPackets = 64;

    private readonly List<(TransferHeader Header, byte[] Datagram)> _early = [];
    private readonly Dictionary<int, Chapter10Splitter> _open = [];
    private readonly Stack<Chapter10Splitter> _spares = [];
    private uint? _source;
    private uint _next;
    private int _late;

    public long LostDatagrams { get; private set; }

    /// <summary>Whether datagrams wait for one that has not come; <see cref="Flush"/> gives it up.</summary>
    public bool IsWaiting => _early.Count > 0;

    /// <summary>
    /// The format of a datagram in which a packet starts, or of two that are numbered in turn; otherwise null.
    /// </summary>
    public static int? FormatOf(ReadOnlySpan<byte> datagram, ReadOnlySpan<byte> before = default)
    {
        for (int format = 1; format <= TransferHeader.Formats; format++)
        {
            if (
                TransferHeader.Read(datagram, format) is { } header
                && (
                    header.IsBorneOutBy(datagram)
                    || (
                        TransferHeader.Read(before, format) is { } last
                        && header.After(last.Sequence) is not 0 and >= -MostLate and <= MostLate
                    )
                )
            )
            {
                return format;
            }
        }

        return null;
    }

    /// <summary>Whether a datagram starts as one of any format would.</summary>
    public static bool MayHaveHeader(ReadOnlySpan<byte> datagram) =>
        (TransferHeader.Read(datagram, 1) ?? TransferHeader.Read(datagram, 2) ?? TransferHeader.Read(datagram, 3))
            is not null;

    /// <summary>False if the datagram is not of this format.</summary>
    public bool TryWrite(ReadOnlySpan<byte> datagram)
    {
        if (TransferHeader.Read(datagram, format) is not { } header)
        {
            return false;
        }

        if (_source is null)
        {
            _next = header.Sequence;
            _source = header.Source;
        }

        if (header.Source != _source)
        {
            return true;
        }

        _late = header.After(_next) < 0 ? _late + 1 : 0;
        if (_late is > 0 and < MostLate)
        {
            return true;
        }

        if (_late > 0)
        {
            Flush();
            SkipTo(header);
        }

        if (header.After(_next) == 0)
        {
            Unpack(header, datagram);
        }
        else if (PlaceAmongEarly(header) is >= 0 and int place)
        {
            _early.Insert(place, (header, datagram.ToArray()));
        }

        Release(MostEarly);
        return true;
    }

    public void Flush() => Release(0);

    /// <summary>Below zero for a duplicate.</summary>
    private int PlaceAmongEarly(TransferHeader header)
    {
        int place = _early.Count;
        while (place > 0 && header.After(_early[place - 1].Header.Sequence) < 0)
        {
            place--;
        }

        return place > 0 && header.Sequence == _early[place - 1].Header.Sequence ? -1 : place;
    }

    private void Release(int mostKept)
    {
        while (_early is [var (header, datagram), ..] && (header.After(_next) == 0 || _early.Count > mostKept))
        {
            _early.RemoveAt(0);
            SkipTo(header);
            Unpack(header, datagram);
        }
    }

    private void SkipTo(TransferHeader header)
    {
        if (header.After(_next) is not 0 and int missing)
        {
            LostDatagrams += missing is > 0 and < LongestLoss ? missing : 0;
            _open.Clear();
            _next = header.Sequence;
            _late = 0;
        }
    }

    private void Unpack(TransferHeader header, ReadOnlySpan<byte> datagram)
    {
        _next = header.Sequence + 1;
        bool goesOn =
            _open.Remove(header.Channel, out Chapter10Splitter? splitter) && (format == 3 || header.PacketStart == 0);
        splitter ??= _spares.TryPop(out Chapter10Splitter? spare) ? spare : new Chapter10Splitter();
        if (!goesOn)
        {
            splitter.Clear();
        }

        splitter.Write(datagram[(goesOn ? header.Length : Math.Max(header.Length, header.PacketStart))..], take);
        if (splitter.Held > 0 && _open.Count < MostOpenPackets)
        {
            _open[header.Channel] = splitter;
        }
        else
        {
            _spares.Push(splitter);
        }
    }
}
