using System.Runtime.InteropServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Reads whole pages in the scanner's place while errors are too many for that. It starts from a page's first header,
/// or from a chain of lines, and gives the stream back at the first page that is clean, or is broken by more than
/// errors. <see cref="HeaderTrellis"/> finds the lines, <see cref="PageContinuity"/> says whether they make a page, and
/// <see cref="TrackerHandover"/> passes it on.
/// </summary>
internal sealed class PageTracker(
    HoraceDecoderOptions options,
    WiringFinder finder,
    PageCutter cutter,
    PagePlacer placer,
    Func<LineStore> newStore
)
{
    /// <summary>A page that is longer, with its idle, is left to the scanner.</summary>
    private const int LongestPage = 1 << 27;

    /// <summary>How far before a chain its stream's start is looked for.</summary>
    private const int LookBack = 1 << 19;

    private readonly UnwiredBits _bits = new(options);
    private readonly TrackedPage _page = new();
    private StreamProfile _profile = null!;
    private HeaderTrellis _trellis = null!;
    private PageCadence _cadence;
    private TrackerStage _stage;
    private long _undelivered;
    private int _dueStart;
    private int _otherHeight;
    private int _nextLook;
    private bool _isHeightSure;
    private bool _hasMeasured;

    public bool IsActive => _stage != TrackerStage.Resting;

    /// <summary>The bit of the recording before which there is no use in starting again.</summary>
    public long TriedUntil => Handover.TriedUntil;

    /// <summary>The bit of the recording before which it has given every page that it could.</summary>
    public long DeliveredUntil => Handover.DeliveredUntil;

    private TrackerHandover Handover => field ??= new(_bits, finder, cutter, placer, newStore);

    private PageContinuity Continuity => field ??= new(_bits, _page);

    private bool IsHeightKnown => _isHeightSure || placer.IsHeightKnown;

    private bool IsPathBroken => _trellis is { IsStopped: true, IsAtEnd: false };

    private int Shift => options.Dialect.VerticalShift;

    /// <summary>Starts at a page's first header, unless too few lines follow it to learn from.</summary>
    /// <param name="lines">From that header to the latest one.</param>
    /// <param name="undelivered">
    /// A page that starts before this bit has been given already, and is only learned from.
    /// </param>
    /// <param name="cadence">As it was once the page had started.</param>
    public void StartAtPage(LineStretch lines, long undelivered, PageCadence cadence)
    {
        Handover.TriedUntil = (lines.First + 1) * lines.Wiring.Spread;
        if (Prepare(lines, lines.First) is not null)
        {
            _cadence = cadence;
            _undelivered = undelivered;
            Handover.FollowsGap = lines.First >= undelivered && cutter.Uncut.Lines is [{ IsAfterGap: true }, ..];
            Follow(lines.First, FirstLines.Level);
        }
    }

    /// <summary>Starts somewhere in a page.</summary>
    /// <param name="chain">Some of its lines.</param>
    /// <param name="floor">The first bit that may be the stream's.</param>
    public void StartAtChain(LineStretch chain, long floor)
    {
        Handover.TriedUntil = (chain.Last + 1) * chain.Wiring.Spread;
        floor = Math.Max(floor, chain.First - LookBack);
        if (Prepare(chain with { First = Math.Max(floor, chain.First) }, floor) is not { } line)
        {
            return;
        }

        BitSpan bits = _bits.View().Bits;
        var (at, counter) = FirstLines.Earliest(bits, _profile, line, (int)Math.Max(0, floor - _bits.Start));
        _cadence = default;
        _undelivered = floor;
        Handover.PageStart = floor;
        Handover.FollowsGap = _bits.Start + at > floor;
        Seek(TrackerStage.Seeking, at, counter);
    }

    /// <summary>Goes on up to the next decision; false if more input is needed first.</summary>
    public bool Advance()
    {
        BitView view = _bits.View();
        while (_trellis.Row < _nextLook && !_trellis.IsStopped && _trellis.Reached < LongestPage)
        {
            if (!_trellis.TryAdvance(ref view))
            {
                return view.End > LongestPage ? GiveUp() : _bits.TryFill(finder.Input, finder.IsComplete);
            }
        }

        if (_trellis.Reached >= LongestPage)
        {
            return GiveUp();
        }

        _trellis.Trace(ref view, _page.Path);
        _page.Load(_stage == TrackerStage.Following ? _profile.Height : int.MaxValue, IsPathBroken);
        if (_stage == TrackerStage.Following && !view.Has(BitsToConclude()) && view.IsStarved)
        {
            return _bits.TryFill(finder.Input, finder.IsComplete);
        }

        if (_stage == TrackerStage.Following)
        {
            Conclude(view.Bits);
        }
        else
        {
            LookForOpening(view.Bits);
        }

        return true;
    }

    /// <summary>Learns from some lines, and gives the first of them.</summary>
    private TrackedLine? Prepare(LineStretch lines, long floor)
    {
        _bits.Open(lines.Wiring, floor);
        _bits.IsInverted = lines.IsInverted;
        _bits.Fill(finder.Input, ((lines.Last + Syntax.HeaderBits) >> 3) * lines.Wiring.Spread);
        _isHeightSure = options.Dialect.Lines is not null;
        Handover.Reset();
        Continuity.WasNoisy = false;
        Continuity.WasFaded = false;
        _hasMeasured = false;
        _otherHeight = 0;
        BitView view = _bits.View();
        List<TrackedLine> whole = FirstLines.Whole(
            view,
            (int)Math.Max(0, lines.First - _bits.Start),
            (int)(lines.Last - _bits.Start)
        );
        int height = options.Dialect.Lines ?? placer.LikelyHeight;
        return UseProfile(height, view.Bits, CollectionsMarshal.AsSpan(whole)) ? whole[0] : null;
    }

    private bool UseProfile(int height, BitSpan bits, ReadOnlySpan<TrackedLine> lines)
    {
        var profile = new StreamProfile(options.Dialect, height, _bits.Wiring)
        {
            IsLengthPlain = finder.Scanner.Traits.IsLengthPlain,
        };
        if (!profile.LearnLines(bits, lines))
        {
            return false;
        }

        _profile = profile;
        _trellis = new HeaderTrellis(profile);
        return true;
    }

    private void Seek(TrackerStage stage, int at, int counter)
    {
        _stage = stage;
        _nextLook = 2 * TrackedPage.LookAhead;
        _trellis.Start(_bits.View().Bits, at, counter, knowsRows: false, dueStart: -1, FirstLines.Level);
    }

    private void Follow(long start, int level)
    {
        _stage = TrackerStage.Following;
        Handover.PageStart = start;
        _nextLook = _profile.Height + TrackedPage.LookAhead;
        _bits.DropBefore(start);
        long due = _cadence.Next - _bits.Start ?? -1;
        bool isDue = due < LongestPage && (_cadence.IsSteady || _profile.Surplus > 2 || _profile.HasFallback);
        _dueStart = isDue && due > 0 ? (int)due : -1;
        _trellis.Start(_bits.View().Bits, (int)(start - _bits.Start), 0, knowsRows: true, _dueStart, level);
    }

    private void LookForOpening(BitSpan bits)
    {
        const int LinesPerLook = 48;
        ReadOnlySpan<TrackedLine> lines = _page.Pictures;
        int legible = _page.LegibleFirstRows();

        int first = Math.Max(_stage == TrackerStage.Measuring ? Syntax.FewestLines : 0, _nextLook - (2 * LinesPerLook));
        for (int line = first; line + FirstLines.OpeningLines <= legible; line++)
        {
            if (FirstLines.OpensPage(bits, lines, line, Shift))
            {
                TakeOpening(bits, line);
                return;
            }
        }

        _nextLook += LinesPerLook;
        if (
            _stage == TrackerStage.Measuring
            && _trellis.IsAtEnd
            && legible == lines.Length
            && legible >= Syntax.FewestLines
        )
        {
            TakeHeight(bits, legible);
        }
        else if (
            _trellis.IsStopped
            || legible < lines.Length - TrackedPage.LookAhead
            || legible > Syntax.MaxLines + LinesPerLook
        )
        {
            Handover.NoteTried(_bits.Start + lines[Math.Max(0, legible - 1)].At);
            GiveUp();
        }
    }

    private void TakeOpening(BitSpan bits, int line)
    {
        if (_stage == TrackerStage.Measuring)
        {
            TakeHeight(bits, line);
            return;
        }

        TrackedLine opening = _page.Pictures[line];
        if (placer.HasProved(_bits.Wiring) && Continuity.HasFewDamagedStarts())
        {
            // The scanner can read this link, and knows more about dropouts.
            Handover.NoteTried(_bits.Start + opening.At);
            GiveUp();
            return;
        }
        // More lines than a page has would mean that an opening was missed.
        if (line > 0 && (line <= _profile.Height || !placer.IsHeightKnown))
        {
            Handover.KeepLeadingLines(_page.Lines[.._page.Path.IndexOf(opening)], _profile);
        }

        _profile.LearnLines(bits, _page.Lines[..^1]);
        Continuity.WasNoisy = _page.IsNoisy;
        _cadence.Note(_bits.Start + opening.At, isSure: true);
        Follow(_bits.Start + opening.At, opening.Level);
    }

    private void TakeHeight(BitSpan bits, int lines)
    {
        var measured = MeasuredHeight.Of(_page, bits, lines, Shift, placer.IsHeightKnown);
        _hasMeasured = true;
        _otherHeight = measured.Other;
        if (measured.Likeliest is { } height)
        {
            UseProfile(height, bits, _page.Lines[..^1]);
        }

        Follow(Handover.PageStart, FirstLines.Level);
    }

    private void Conclude(BitSpan bits)
    {
        PageCondition condition = Continuity.Assess(bits, _profile, Shift);
        if (condition.IsMisplaced && (condition.IsFaded || Continuity.WasFaded) && IsHeightKnown)
        {
            int furthest = _profile.Height + TrackedPage.MostDrift + TrackedPage.LookAhead;
            if (_page.TryRealign(bits, Shift))
            {
                condition = condition with { IsMisplaced = false, MeetsNext = true };
            }
            else if (_nextLook < furthest)
            {
                _nextLook = furthest;
                return;
            }
            else if (condition.IsFaded && _page.TryExtendFade())
            {
                condition = condition with { IsMisplaced = false, MeetsNext = null };
            }
        }

        bool isHeightInDoubt = condition.IsMisplaced && !_isHeightSure;
        if (isHeightInDoubt && _otherHeight > 0)
        {
            UseProfile(_otherHeight, bits, _page.Lines);
            _otherHeight = 0;
            Follow(Handover.PageStart, FirstLines.Level);
        }
        else if (isHeightInDoubt && condition.IsNoisy && !_hasMeasured && _page.LegibleLines == _page.Lines.Length)
        {
            Seek(TrackerStage.Measuring, _page.Lines[0].At, 0);
        }
        else if (!Handover.HasTakenOver && !placer.HasProved(_bits.Wiring) && !_page.IsProof(bits, _profile, Shift))
        {
            LeaveToScanner();
        }
        else if (
            Continuity.IsBroken(bits, _profile, condition)
            || !Continuity.IsWhole(condition, IsHeightKnown, IsPathBroken)
        )
        {
            Break();
        }
        else
        {
            Accept(bits, condition);
        }
    }

    /// <summary>Gives the page, and goes on to the next unless the scanner can.</summary>
    private void Accept(BitSpan bits, PageCondition condition)
    {
        bool meetsNext = condition.MeetsNext == true;
        _isHeightSure |= meetsNext;
        Continuity.Accept(condition);
        bool isNew = Handover.PageStart >= _undelivered;
        _profile.LearnPage(bits, _page.Lines);
        long start = NextStart();
        if (isNew)
        {
            Handover.Deliver(_page, _profile, start);
        }

        // On a noisy link the next page has to speak for itself.
        bool endsStream = condition.MeetsNext == false && !_page.IsNoisy;
        Handover.FollowsGap = false;
        BitView view = _bits.View();
        if (_page.Next is null || (IsNextByRate && !view.Has(_dueStart + 64)))
        {
            GiveBack(_bits.Start + _page.Path[^1].End, isAtHeader: false, followsGap: false);
            return;
        }

        int level = IsNextByRate ? FadeLevels.Legible + 1 : _page.Next!.Value.Level;
        _cadence.Note(start, level <= FadeLevels.Countable + 1);
        if (endsStream || (isNew && meetsNext && Continuity.RecentDamage <= 1 && _page.IsClean))
        {
            GiveBack(start, isAtHeader: meetsNext, followsGap: false);
            return;
        }

        Follow(start, level);
    }

    /// <summary>Whether the link's rate says better than the path where the next page starts.</summary>
    private bool IsNextByRate =>
        _dueStart > 0
        && _page.Next is { IsLegible: false } next
        && (_page.IllegibleLastRows() > TrackedPage.LookAhead || _dueStart - next.At > _profile.LongestLine);

    private long NextStart() => _bits.Start + (IsNextByRate ? _dueStart : _page.Lines[^1].End);

    private int BitsToConclude() => Math.Max(IsNextByRate ? _dueStart + 64 : 0, Continuity.PolarityReach(_profile));

    /// <summary>
    /// The page has a dropout or a cut, which the scanner and the placer deal with. On a noisy link they are given the
    /// lines before it.
    /// </summary>
    private void Break()
    {
        ReadOnlySpan<TrackedLine> lines =
            IsHeightKnown && Handover.PageStart >= _undelivered && !_page.IsChance ? _page.BeforeBreak() : [];
        if (lines.Length < FirstLines.OpeningLines || !(Continuity.WasNoisy || TrackedPage.AreNoisy(lines)))
        {
            LeaveToScanner();
            return;
        }

        _stage = TrackerStage.Resting;
        Handover.DeliverBeforeBreak(lines, _profile);
    }

    private void LeaveToScanner()
    {
        Handover.NoteFailure(_page.Path[^1].At);
        GiveUp();
    }

    private void GiveBack(long bit, bool isAtHeader, bool followsGap)
    {
        _stage = TrackerStage.Resting;
        Handover.GiveBack(_profile, bit, isAtHeader, followsGap);
    }

    /// <summary>Leaves the page in hand to the scanner.</summary>
    private bool GiveUp()
    {
        Handover.NoteTried(Handover.PageStart + 1);
        GiveBack(Handover.PageStart, isAtHeader: false, followsGap: Continuity.WasFaded);
        return true;
    }
}
