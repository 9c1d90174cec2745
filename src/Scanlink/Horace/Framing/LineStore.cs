using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>A packet, and the picture line of its store that it follows; -1 if it comes before them all.</summary>
internal readonly record struct ReceivedPacket(int AfterLine, long Position, BitString Bits, bool IsDamaged)
{
    public bool HasPlainLength { get; init; }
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

    public LineShape ShapeOf(int index)
    {
        ref ReceivedLine line = ref Lines[index];
        return new LineShape(line.Format.Mode, line.Offset + line.Codes, line.Offset + line.Length, line.Count);
    }

    public void Clear()
    {
        Packets.Clear();
        (Count, _used, HasStart, HasEnd) = (0, 0, false, false);
    }

    public void Add(ReceivedLine line, ReadOnlySpan<byte> source, bool invert)
    {
        line.Offset += Copy(source, line.Offset, line.Offset + line.Length, invert);
        Reserve(1)[0] = line;
        Count++;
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
            (line.Position, line.Offset, line.IsInverted) = (origin + line.Offset, line.Offset + moved, invert);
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
        int first = start >> 3,
            count = ((end + 7) >> 3) - first;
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
