namespace Scanlink.Horace;

/// <summary>
/// Passes the stream between the scanner and <see cref="PageTracker"/>, and gives the tracker's pages to the placer.
/// Places are bits of the unwired stream, unless they are said to be of the recording.
/// </summary>
internal sealed class TrackerHandover(
    UnwiredBits bits,
    WiringFinder finder,
    PageCutter cutter,
    PagePlacer placer,
    Func<LineStore> newStore
)
{
    /// <summary>The lines before a stream's first whole page, which wait until that has borne them out.</summary>
    private LineStore? _leadingLines;
    private int _failures;

    /// <summary>The bit of the recording before which there is no use in starting again.</summary>
    public long TriedUntil { get; set; }

    /// <summary>The bit of the recording before which every page that could be given has been.</summary>
    public long DeliveredUntil { get; private set; }

    /// <summary>Whether the scanner has been stopped.</summary>
    public bool HasTakenOver { get; private set; }

    /// <summary>The first bit of the page in hand.</summary>
    public long PageStart { get; set; }

    /// <summary>Whether the bits before it were neither line nor fill.</summary>
    public bool FollowsGap { get; set; }

    public void Reset()
    {
        HasTakenOver = false;
        _leadingLines = null;
    }

    public void NoteTried(long bit) => TriedUntil = Math.Max(TriedUntil, bit * bits.Wiring.Spread);

    /// <summary>A page that fails must not be searched again and again from each of its lines.</summary>
    public void NoteFailure(int pageLength)
    {
        const int MostFailures = 8;
        _failures = Math.Min(_failures + 1, MostFailures);
        long skipped = (long)pageLength * _failures / (MostFailures + 1);
        NoteTried(PageStart + 1 + skipped);
    }

    public void KeepLeadingLines(ReadOnlySpan<TrackedLine> lines, StreamProfile profile)
    {
        _leadingLines = newStore();
        Copier(profile).Copy(lines, _leadingLines, [], isCutOff: false);
        FollowsGap = false;
    }

    /// <summary>Gives a whole page, and lets go of the recording up to its end or the next page's start.</summary>
    public void Deliver(TrackedPage page, StreamProfile profile, long nextStart)
    {
        _failures = 0;
        TakeOver(profile);
        LineStore store = newStore();
        var lineOfRow = new int[profile.Height];
        Array.Fill(lineOfRow, -1);
        Copier(profile).Copy(page.Lines, store, lineOfRow, isCutOff: page.Next is { IsLegible: false });
        store.Extent = new PageExtent(PageStart, bits.Start + page.End, bits.IsInverted, FollowsGap)
        {
            Width = profile.Width.Pixels,
            IsWidthMeasured = profile.IsWidthMeasured,
        };
        if (FollowsGap && store.Count > 0)
        {
            store.Lines[0].IsAfterGap = true;
        }

        placer.AddInRows(store, lineOfRow);
        DeliveredUntil = Math.Min(bits.Start + page.Lines[^1].End, nextStart) * bits.Wiring.Spread;
        TriedUntil = Math.Max(TriedUntil, DeliveredUntil);
        finder.Release((DeliveredUntil >> 3) - UnwiredBits.RunUp);
    }

    /// <summary>Gives the first lines of a page to the cutter, and the stream after them to the scanner.</summary>
    public void DeliverBeforeBreak(ReadOnlySpan<TrackedLine> lines, StreamProfile profile)
    {
        TakeOver(profile);
        LineStore store = newStore();
        Copier(profile).Copy(lines, store, [], isCutOff: true);
        store.HasStart = true;
        long end = bits.Start + lines[^1].End;
        NoteTried(end);
        GiveBack(profile, end, isAtHeader: false, followsGap: true);
        cutter.Resume(store, profile.Height);
    }

    /// <summary>Starts the scanner again at a bit, if it was stopped.</summary>
    public void GiveBack(StreamProfile profile, long bit, bool isAtHeader, bool followsGap)
    {
        if (!HasTakenOver)
        {
            return;
        }

        StreamTraits traits = finder.Scanner.Traits;
        traits.Adopt(profile.Width, profile.HasTails, profile.PacketBits);
        cutter.Resume(newStore(), profile.Height);
        finder.Restart(bits.Wiring, new Resumption(bit, bits.IsInverted, isAtHeader, followsGap, traits));
    }

    private TrackedLineCopier Copier(StreamProfile profile) => new(bits, profile, finder.Scanner.Traits);

    /// <summary>Ends the scanner's last piece where the tracker's first page starts.</summary>
    private void TakeOver(StreamProfile profile)
    {
        if (!HasTakenOver)
        {
            placer.Expect(profile.Height, bits.Wiring, profile.HasTails);
            cutter.EndAt(PageStart, bits.Wiring, _leadingLines);
            _leadingLines = null;
            HasTakenOver = true;
        }
    }
}
