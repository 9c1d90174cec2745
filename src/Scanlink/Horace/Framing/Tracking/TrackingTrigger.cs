using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>
/// Watches the scanner's work, and starts the tracker when errors are too many for it. Places are bits of the
/// recording. Nothing here looks further than the scanner has read, so a clean link gains no delay.
/// </summary>
internal sealed class TrackingTrigger(
    HoraceDecoderOptions options,
    WiringFinder finder,
    PageCutter cutter,
    Func<PageTracker> newTracker
)
{
    /// <summary>At 1e-4 a page has 0.4 damaged headers, and the scanner takes them in its stride.</summary>
    private const int MostDamagedHeaders = 4;

    /// <summary>
    /// How much of the recording is kept to be read again, with a page's start to go back to and without.
    /// </summary>
    private const long LongestWithStart = 1 << 26;
    private const long LongestWithout = 1 << 23;

    private ChainSearch? _chains;
    private (LineStretch Lines, PageCadence Cadence)? _lastPage;
    private PageCadence _cadence;
    private long _cutUntil = 8 * options.Origin;
    private long _floor = 8 * options.Origin;
    private long _checked = options.Origin;
    private int _damagedHeaders;
    private bool _wasUnexplained;

    /// <summary>Null until it is first needed.</summary>
    public PageTracker? Tracker { get; private set; }

    /// <summary>The first place at which the tracker may start.</summary>
    private long Untried => Math.Max(_floor, Tracker?.TriedUntil ?? 0);

    private long Undelivered => Math.Max(_cutUntil, Tracker?.DeliveredUntil ?? 0);

    /// <summary>Notes a piece that the cutter has cut off.</summary>
    public void NotePiece(LineStore piece)
    {
        _damagedHeaders = 0;
        _lastPage = null;
        bool isWhole = piece is { HasStart: true, HasEnd: true, Count: >= Syntax.FewestLines };
        _cadence = isWhole ? _cadence : default;
        if (piece.Count == 0)
        {
            return;
        }

        ref readonly ReceivedLine first = ref piece.Lines[0];
        ref readonly ReceivedLine last = ref piece.Lines[^1];
        _cutUntil = (last.Position + Syntax.HeaderBits) * piece.Wiring.Spread;
        if (isWhole)
        {
            _cadence.Note(first.Position, isSure: true);
            _lastPage = (new LineStretch(piece.Wiring, first.IsInverted, first.Position, last.Position), _cadence);
        }

        KeepFrom(_lastPage is null ? _cutUntil : first.Position * piece.Wiring.Spread);
    }

    /// <summary>Notes a line that did not come in a flawless run.</summary>
    public void NoteLine(in ReceivedLine line)
    {
        bool isDamaged = line.HeaderErrors > 0;
        bool isInDoubt =
            line.IsCutOff
            || (line.IsAfterGap && cutter.Uncut.Count > 1)
            || (isDamaged && (_wasUnexplained || line.IsData));
        isInDoubt |= HidesLines(line);
        _wasUnexplained = line.Misfit == LineShape.Unexplained;
        _damagedHeaders += isDamaged ? 1 : 0;
        if ((!isInDoubt && (!isDamaged || _damagedHeaders <= MostDamagedHeaders)) || TryStartAtPage())
        {
            return;
        }

        Wiring wiring = finder.Scanner.Wiring;
        long end = ((line.Position >> 3) * wiring.Spread) & ~7;
        TryStartAtChain([wiring], 0, end, needsLosses: _damagedHeaders <= MostDamagedHeaders);
    }

    /// <summary>
    /// Looks for a stream in any wiring if the scanner has run dry without lock; true if the tracker has started.
    /// </summary>
    public bool NoteBlock()
    {
        if (finder.BlockEnd is not { } end || end == _checked)
        {
            return false;
        }

        _checked = end;
        bool hasStart = _lastPage is not null || cutter.Uncut.HasStart;
        KeepFrom((8 * end) - (hasStart ? LongestWithStart : LongestWithout));
        LineScanner scanner = finder.Scanner;
        if (scanner.Quality.IsHolding && !scanner.HasStrayBits)
        {
            return false;
        }

        return (scanner.HasStrayBits && TryStartAtPage())
            || TryStartAtChain(finder.Wirings, 8 * (end - (2 * WiringFinder.Block)), end, needsLosses: true);
    }

    /// <summary>Tails may be of any length, so the scanner takes a short fade for one.</summary>
    private bool HidesLines(in ReceivedLine line) =>
        finder.Scanner.Traits.HasTails
        && line is { IsData: false, Format.Type: LineType.Ordinary }
        && cutter.Uncut.Lines is [.., var before, _]
        && line.Count > 4 * before.Count
        && line.Length - line.Count > 4 * (before.Length - before.Count);

    private void KeepFrom(long place)
    {
        _floor = Math.Max(_floor, place);
        finder.KeepFrom = (_floor >> 3) - UnwiredBits.RunUp;
    }

    /// <summary>The last whole page comes first, since it shows what the next will be like.</summary>
    private bool TryStartAtPage()
    {
        if (_lastPage is var (lines, cadence) && TryStartAtPage(lines, cadence))
        {
            return true;
        }

        if (cutter.Uncut is not { HasStart: true, Count: > 0 } store)
        {
            return false;
        }

        ref readonly ReceivedLine first = ref store.Lines[0];
        cadence = _cadence;
        cadence.Note(first.Position, isSure: true);
        return TryStartAtPage(
            new LineStretch(store.Wiring, first.IsInverted, first.Position, store.Lines[^1].Position),
            cadence
        );
    }

    private bool TryStartAtPage(LineStretch lines, PageCadence cadence)
    {
        if (lines.First * lines.Wiring.Spread < Untried || lines.Wiring != finder.Scanner.Wiring)
        {
            return false;
        }

        Tracker ??= newTracker();
        Tracker.StartAtPage(lines, Undelivered / lines.Wiring.Spread, cadence);
        return Tracker.IsActive;
    }

    private bool TryStartAtChain(ReadOnlySpan<Wiring> wirings, long from, long end, bool needsLosses)
    {
        long floor = Math.Max(Untried, Undelivered);
        _chains ??= new ChainSearch(options);
        if (_chains.Find(finder.Input, wirings, Math.Max(from, floor), end, needsLosses) is not { } chain)
        {
            return false;
        }

        _chains.Clear();
        Tracker ??= newTracker();
        Tracker.StartAtChain(chain, floor / chain.Wiring.Spread);
        return Tracker.IsActive;
    }
}
