using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Cuts the run of lines wherever a page is seen to start or end, by line types, counter and alignment code together.
/// A piece is one page unless damage hid an edge.
/// </summary>
internal sealed class PageCutter(Func<LineStore> newStore, Action<LineStore> deliver)
{
    private const int OpeningLines = 13;

    private LineStore _store = newStore();
    private int _judged,
        _ordinaryLines,
        _lastHeight,
        _lastWidth;
    private bool _lastHadTails;

    /// <summary>The lines that have not yet been cut off.</summary>
    public LineStore Uncut => _store;

    private int Shift => _store.Dialect.VerticalShift;

    public void Add(in ReceivedLine line, LineScanner scanner)
    {
        if (line.IsData && _store.ErrorRatio > 0 && (line.HeaderErrors > 0 || line.Misfit > 0))
        {
            // On a link that the tracker has found noisy, many picture lines look like this.
            return;
        }

        if (line.IsData)
        {
            var bits = new BitSpan(scanner.Bytes, line.IsInverted);
            _store.AddPacket(
                line.Position,
                bits,
                line.Offset + line.Codes,
                line.Count,
                line.Misfit > 0,
                line.HasPlainLength
            );
            return;
        }

        _store.Wiring = _store.Count <= OpeningLines ? scanner.Wiring : _store.Wiring;
        _store.Add(line, scanner.Bytes, line.IsInverted);
        if (line.IsAfterGap && _store.Count > 1)
        {
            MoveGapBack(ref _store.Lines[^2], ref _store.Lines[^1]);
        }

        _ordinaryLines = line.Format.Type == LineType.Ordinary ? Math.Min(_ordinaryLines + 1, Syntax.MaxLines) : 0;
        if (_store.HasStart && _store.Count <= VerticalCodes.TailCodes + Shift)
        {
            Announce(scanner.Traits);
        }

        if (_judged + OpeningLines <= _store.Count)
        {
            Judge();
        }
    }

    /// <summary>
    /// Takes as many ordinary lines at once as need no looking at; false if the scanner needs more input first.
    /// </summary>
    public bool TryAddRun(LineScanner scanner)
    {
        int count = _store.Count;
        int stop = Syntax.MaxLines;
        foreach (
            int line in (ReadOnlySpan<int>)
                [
                    VerticalCodes.Width.Last + Shift,
                    VerticalCodes.PacketLength.Last + Shift,
                    VerticalCodes.TailCodes + Shift,
                    _lastHeight + OpeningLines,
                ]
        )
        {
            stop = line > count ? Math.Min(stop, line) : stop;
        }

        bool isFed = scanner.TryReadRun(
            _store,
            _ordinaryLines < OpeningLines + 2 || count < OpeningLines ? 0 : stop - 1 - count
        );
        _judged += _store.Count - count;
        return isFed;
    }

    /// <summary>
    /// Ends a page that has all its lines, without waiting for the next to open. Tail codes and data lines may yet
    /// follow, so a page with either waits.
    /// </summary>
    public void CutIfWhole(LineScanner scanner)
    {
        if (
            !_store.HasStart
            || _store.Count < Syntax.StandardLines - 1
            || scanner.Traits.HasTails
            || scanner.Traits.PacketBits != (0, 0)
        )
        {
            return;
        }

        if (IsNextToLast(_store.Count - 1) && scanner.TryReadLastLine(out ReceivedLine last))
        {
            Add(last, scanner);
        }

        if (
            _store.Count >= Syntax.StandardLines
            && IsNextToLast(_store.Count - 2)
            && _store.Lines[^1] is { Format.IsAtPageEdge: true, HeaderErrors: 0, IsAfterGap: false }
        )
        {
            _lastHeight = _store.Count;
            Cut(_store.Count, hasEnd: true, hasStart: false);
            _judged = 0;
        }

        bool IsNextToLast(int line) =>
            (_lastHeight == 0 || line == _lastHeight - 2)
            && _store.Lines[line] is { Format.Type: LineType.NextToLast, HeaderErrors: 0 };
    }

    /// <summary>
    /// Goes on in another store, and gives the one in use back. A thread's own store is still in its core's cache.
    /// </summary>
    public LineStore Exchange(LineStore store)
    {
        if (_store.Count > OpeningLines)
        {
            return store;
        }

        store.Clear();
        store.Packets.AddRange(_store.Packets.TakeWhile(packet => packet.AfterLine < 0));
        _store.MoveTail(0, store);
        store.HasStart = _store.HasStart;
        (_store, store) = (store, _store);
        return store;
    }

    /// <summary>Forgets the lines and packets from a bit on that have not yet been cut off.</summary>
    public void Retract(long bit)
    {
        int kept = _store.Count;
        while (kept > 0 && _store.Lines[kept - 1].Position >= bit)
        {
            kept--;
        }

        _store.MoveTail(kept, newStore());
        _store.Packets.RemoveAll(packet => packet.Position >= bit);
        _store.HasStart = _store.HasStart && kept > 0;
        _judged = Math.Min(_judged, kept);
    }

    /// <summary>Cuts off what lies before a page that the tracker has read.</summary>
    /// <param name="bit">The page's start.</param>
    /// <param name="wiring">Its wiring. Lines in another are not its stream's.</param>
    /// <param name="lastLines">The lines just before it, if the tracker has read those too.</param>
    public void EndAt(long bit, Links.Wiring wiring, LineStore? lastLines)
    {
        Retract(lastLines is { Count: > 0 } ? lastLines.Lines[0].Position : bit);
        if (lastLines is not null && _store.Wiring != wiring)
        {
            Cut(_store.Count, hasEnd: false, hasStart: false);
        }

        if (lastLines is not null)
        {
            _store.Append(lastLines);
        }

        Cut(_store.Count, hasEnd: lastLines is not null, hasStart: false);
    }

    /// <summary>Goes on after the tracker, from the lines that it has read of a page.</summary>
    public void Resume(LineStore lines, int height)
    {
        _store = lines;
        _judged = lines.Count;
        _lastHeight = height;
        _ordinaryLines = 0;
    }

    public void Complete()
    {
        while (_judged <= _store.Count)
        {
            Judge();
        }

        Cut(_store.Count, hasEnd: false, hasStart: false);
    }

    /// <summary>
    /// A whole line that was read with the wrong counter in mind loses lock after it, though the gap lies before it.
    /// </summary>
    private static void MoveGapBack(ref ReceivedLine before, ref ReceivedLine line)
    {
        if (
            before.Misfit == 0
            && before.Position + before.Length == line.Position
            && before.IsInverted == line.IsInverted
            && ((before.Format.Counter + 1) & 3) == line.Counter
        )
        {
            before.Counter = (byte)before.Format.Counter;
            before.HeaderErrors = 0;
            before.IsCutOff = false;
            before.IsAfterGap = true;
            line.IsAfterGap = false;
        }
    }

    /// <summary>
    /// Tells the scanner what the vertical channel says as soon as it has said it, since later lines of the page need
    /// it.
    /// </summary>
    private void Announce(StreamTraits traits)
    {
        int lines = _store.Count - Shift;
        if (
            lines != VerticalCodes.Width.Last
            && lines != VerticalCodes.PacketLength.Last
            && lines != VerticalCodes.TailCodes
        )
        {
            return;
        }

        VerticalChannel bits = _store.LeadingVerticalBits(out int known);
        if (known == VerticalCodes.Width.Last && lines == known)
        {
            traits.AnnounceWidth(
                VerticalCodes.ReadWidth(bits),
                isRepeated: VerticalCodes.ReadWidth(bits) == _lastWidth
            );
            _lastWidth = VerticalCodes.ReadWidth(bits);
        }
        else if (known == VerticalCodes.PacketLength.Last && lines == known)
        {
            traits.AnnouncePackets(VerticalCodes.ReadPacketBits(bits));
        }
        else if (known == VerticalCodes.TailCodes)
        {
            bool hasTails = bits.Get(VerticalCodes.TailCodes);
            traits.AnnounceTails(hasTails == _lastHadTails || _lastHeight == 0 ? hasTails : traits.HasTails);
            _lastHadTails = hasTails;
            for (int line = 0; traits.HasTails && line < _store.Count; line++)
            {
                // Their tails were taken for errors.
                _store.Lines[line].Misfit = (byte)
                    Math.Min(
                        _store.Lines[line].Misfit,
                        _store.ShapeOf(line).Misfit(_store.Bits, traits.Width, hasTails: true)
                    );
            }
        }
    }

    /// <summary>Decides whether there is a page edge before the next line not yet judged.</summary>
    private void Judge()
    {
        ReadOnlySpan<ReceivedLine> lines = _store.Lines;
        int at = _judged++;
        bool endsHere =
            at >= 2
            && lines[at - 2].Format.Type == LineType.NextToLast
            && lines[at - 1].Format.IsAtPageEdge
            && !lines[at - 1].IsAfterGap;
        bool isDue = _store.HasStart && at == _lastHeight;
        if (
            !endsHere
            && !isDue
            && at < Syntax.MaxLines
            && !(at + 1 < lines.Length && (lines[at].Format.IsAtPageEdge || lines[at + 1].Format.IsAtPageEdge))
        )
        {
            return;
        }

        var (seen, edgeTypes, errors) = CompareWithOpening(lines[at..]);
        bool isJoined = at > 0 && seen > 0 && !lines[at].IsAfterGap;
        bool starts =
            (
                edgeTypes >= 2
                && seen >= 3
                && (seen == OpeningLines || HasPlausibleLines(lines.Slice(at, seen)))
                && errors <= (seen - 3) / 3
            ) || (isJoined && (endsHere || isDue) && errors <= seen / 3);
        bool ends = starts
            ? endsHere || (isJoined && (isDue || lines[at - 1].Misfit < LineShape.Unexplained))
            : endsHere
                && lines[at - 2] is { Misfit: < LineShape.Unexplained, HeaderErrors: 0 }
                && lines[at - 1].HeaderErrors == 0
                && (!isJoined || isDue || lines[at - 1].Misfit == LineShape.Unexplained);
        if (at == 0)
        {
            _store.HasStart |= starts;
        }
        else if (starts || ends || at >= Syntax.MaxLines)
        {
            _lastHeight = _store.HasStart && ends ? at : _lastHeight;
            Cut(at, ends, starts);
        }
    }

    /// <summary>
    /// Long pixel codes are mostly zeros, and so are a page's first headers, so a few of them are believed only with
    /// lines between.
    /// </summary>
    private static bool HasPlausibleLines(ReadOnlySpan<ReceivedLine> lines)
    {
        int plausible = 0;
        foreach (ref readonly ReceivedLine line in lines)
        {
            plausible += line is { HeaderErrors: 0, Misfit: < LineShape.Unexplained } ? 1 : 0;
        }

        return plausible >= 2;
    }

    private (int Seen, int EdgeTypes, int Errors) CompareWithOpening(ReadOnlySpan<ReceivedLine> lines)
    {
        int seen = 0;
        int edgeTypes = 0;
        int errors = lines is [{ Counter: not 0 }, ..] ? 2 : 0;
        for (; seen < Math.Min(OpeningLines, lines.Length) && (seen == 0 || !lines[seen].IsAfterGap); seen++)
        {
            FormatCode format = lines[seen].Format;
            edgeTypes += seen < 3 && format.IsAtPageEdge ? 1 : 0;
            errors += seen <= 3 && format.IsAtPageEdge != seen < 3 ? 1 : 0;
            int later = OpeningLines - 1 - seen + Shift;
            errors += later >= 0 && format.VerticalBit != (((VerticalCodes.OpeningValue >> later) & 1) != 0) ? 1 : 0;
        }

        return (seen, edgeTypes, errors);
    }

    private void Cut(int at, bool hasEnd, bool hasStart)
    {
        LineStore piece = _store;
        _store = newStore();
        piece.MoveTail(at, _store);
        piece.HasEnd = hasEnd;
        _store.HasStart = hasStart;
        _judged = 1;
        deliver(piece);
    }
}
