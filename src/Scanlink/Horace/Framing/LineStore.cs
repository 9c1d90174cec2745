using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>A packet, and the picture line of its store that it follows; -1 if it comes before them all.</summary>
internal readonly record struct ReceivedPacket(int AfterLine, long Position, BitString Bits, bool IsDamaged)
{
    public bool HasPlainLength { get; init; }
}

/// <summary>
/// The bits of a page that was tracked from its start to its end, whether or not its lines could be read.
/// </summary>
internal readonly record struct PageExtent(long Start, long End, bool IsInverted, bool FollowsGap)
{
    /// <summary>The width that the tracker went by.</summary>
    public int Width { get; init; }

    /// <summary>See <see cref="StreamProfile.IsWidthMeasured"/>.</summary>
    public bool IsWidthMeasured { get; init; }
}

/// <summary>
/// Picture lines in the order received, with a copy of their bits the right way up, and the packets among them.
/// </summary>
internal sealed class LineStore(HoraceDialect dialect)
{
    private ReceivedLine[] _lines = new ReceivedLine[512];
    private byte[] _bytes = new byte[1 << 15];
    private int _used;

    public Span<ReceivedLine> Lines => _lines.AsSpan(0, Count);

    public int Count { get; private set; }

    public HoraceDialect Dialect => dialect;

    public List<ReceivedPacket> Packets { get; } = [];

    public BitSpan Bits => new(_bytes);

    /// <summary>Whether the first line is known to be a page's first.</summary>
    public bool HasStart { get; set; }

    /// <summary>Whether the last line is known to be a page's last.</summary>
    public bool HasEnd { get; set; }

    public Links.Wiring Wiring { get; set; }

    /// <summary>The worst error ratio of the lines that the tracker cut; 0 if it cut none.</summary>
    public float ErrorRatio { get; set; }

    /// <summary>Null unless the tracker cut the whole page.</summary>
    public PageExtent? Extent { get; set; }

    public LineShape ShapeOf(int index)
    {
        ref ReceivedLine line = ref Lines[index];
        return new LineShape(line.Format.Mode, line.Offset + line.Codes, line.Offset + line.Length, line.Count);
    }

    public void Clear()
    {
        Packets.Clear();
        Count = 0;
        _used = 0;
        HasStart = false;
        HasEnd = false;
        ErrorRatio = 0;
        Extent = null;
    }

    public void Add(ReceivedLine line, ReadOnlySpan<byte> source, bool invert)
    {
        line.Offset += Copy(source, line.Offset, line.Offset + line.Length, invert);
        Reserve(1)[0] = line;
        Count++;
    }

    /// <summary>Adds a packet after the lines so far.</summary>
    public void AddPacket(long position, BitSpan source, int start, int count, bool isDamaged, bool hasPlainLength)
    {
        if (Packets.Count == Limits.DataLinesPerPage)
        {
            throw new ScanlinkException(
                ErrorKind.OverLimit,
                $"a HORACE page has over {Limits.DataLinesPerPage} data lines"
            );
        }

        Span<byte> bytes = stackalloc byte[(Syntax.MaxPacketBits / 8) + 1];
        source.Bytes.Slice(start >> 3, ((start & 7) + count + 7) >> 3).CopyTo(bytes);
        if (source.IsInverted)
        {
            BitOrder.Invert(bytes);
        }

        BitString bits = BitString.Copy(bytes, start & 7, count);
        Packets.Add(new ReceivedPacket(Count - 1, position, bits, isDamaged) { HasPlainLength = hasPlainLength });
    }

    /// <summary>Adds the lines and packets of another store, which follow a gap.</summary>
    public void Append(LineStore later)
    {
        int count = Count;
        foreach (ReceivedLine line in later.Lines)
        {
            Add(
                line with
                {
                    IsAfterGap = line.IsAfterGap || (Count == count && line.Position > 0),
                },
                later._bytes,
                invert: false
            );
        }

        Packets.AddRange(later.Packets.Select(packet => packet with { AfterLine = packet.AfterLine + count }));
        Wiring = later.Wiring;
        ErrorRatio = Math.Max(ErrorRatio, later.ErrorRatio);
    }

    /// <summary>Room for more lines, for <see cref="AddRun"/> to take.</summary>
    public Span<ReceivedLine> Reserve(int count)
    {
        if (Count + count > _lines.Length)
        {
            Array.Resize(ref _lines, 2 * (Count + count));
        }

        return _lines.AsSpan(Count, count);
    }

    /// <summary>
    /// Takes lines that lie end to end in <paramref name="source"/>, whose first bit is bit <paramref name="origin"/>
    /// of the stream.
    /// </summary>
    public void AddRun(int count, ReadOnlySpan<byte> source, long origin, bool invert)
    {
        Span<ReceivedLine> run = _lines.AsSpan(Count, count);
        int moved = Copy(source, run[0].Offset, run[^1].Offset + run[^1].Length, invert);
        foreach (ref ReceivedLine line in run)
        {
            line.Position = origin + line.Offset;
            line.Offset = line.Offset + moved;
            line.IsInverted = invert;
        }

        Count += count;
    }

    /// <summary>
    /// Moves the lines from <paramref name="first"/> on, and the packets that follow any of them, to an empty store.
    /// </summary>
    public void MoveTail(int first, LineStore target)
    {
        foreach (ReceivedLine line in Lines[first..])
        {
            target.Add(line, _bytes, invert: false);
        }

        int kept = Packets.Count;
        while (kept > 0 && Packets[kept - 1].AfterLine >= first)
        {
            kept--;
        }

        for (int i = kept; i < Packets.Count; i++)
        {
            target.Packets.Add(Packets[i] with { AfterLine = Packets[i].AfterLine - first });
        }

        target.Wiring = Wiring;
        target.ErrorRatio = first == 0 ? ErrorRatio : 0;
        Packets.RemoveRange(kept, Packets.Count - kept);
        Count = first;
    }

    /// <summary>The vertical channel of the lines up to the first gap, taking the first as line 1.</summary>
    public VerticalChannel LeadingVerticalBits(out int count)
    {
        VerticalChannel bits = default;
        int lines = 0;
        for (
            ;
            lines < Math.Min(Count, VerticalChannel.Length + dialect.VerticalShift)
                && (lines == 0 || !Lines[lines].IsAfterGap);
            lines++
        )
        {
            if (lines >= dialect.VerticalShift)
            {
                bits.Set(lines + 1 - dialect.VerticalShift, Lines[lines].Format.VerticalBit);
            }
        }

        count = lines - dialect.VerticalShift;
        return bits;
    }

    /// <summary>Copies the bytes that hold some bits, and says how far that moved the bits.</summary>
    private int Copy(ReadOnlySpan<byte> source, int start, int end, bool invert)
    {
        int first = start >> 3;
        int count = ((end + 7) >> 3) - first;
        if (_used + count + BitSpan.Padding > _bytes.Length)
        {
            Array.Resize(ref _bytes, 2 * (_used + count + BitSpan.Padding));
        }

        Span<byte> copy = _bytes.AsSpan(_used, count);
        source.Slice(first, count).CopyTo(copy);
        if (invert)
        {
            BitOrder.Invert(copy);
        }

        _used += count;
        return 8 * (_used - count - first);
    }
}
