using System.Runtime.InteropServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Reads whole pages in the scanner's place while errors are too many for that. It starts from a page's first header,
/// or from a chain of lines, and gives the stream back at the first page that is clean, or is broken by more than
/// errors.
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
    private Stage _stage;
    private long _pageStart;
    private long _undelivered;
    private int _dueStart;
    private int _failures;
    private int _otherHeight;
    private int _nextLook;
    private int _recentDamage;
    private bool _hasTakenOver;
    private bool _isHeightSure;
    private bool _hasMeasured;
    private bool _wasNoisy;
    private bool _wasFaded;
    private bool _followsGap;

    /// <summary>The lines before a stream's first whole page, which wait until that has borne them out.</summary>
    private LineStore? _leadingLines;

    private enum Stage
    {
        Resting,

        /// <summary>Following lines of unknown rows, up to a page's opening.</summary>
        Seeking,

        /// <summary>Counting the lines from one opening to the next.</summary>
        Measuring,
        Following,
    }

    public bool IsActive => _stage != Stage.Resting;

    /// <summary>The bit of the recording before which there is no use in starting again.</summary>
    public long TriedUntil { get; private set; }

    /// <summary>The bit of the recording before which it has given every page that it could.</summary>
    public long DeliveredUntil { get; private set; }

    private bool IsHeightKnown => _isHeightSure || placer.IsHeightKnown;

    private int Shift => options.Dialect.VerticalShift;

    /// <summary>Starts at a page's first header, unless too few lines follow it to learn from.</summary>
    /// <param name="lines">From that header to the latest one.</param>
    /// <param name="undelivered">A page that starts before this bit has been given already, and is only learned from.</param>
    /// <param name="cadence">As it was once the page had started.</param>
    public void StartAtPage(LineStretch lines, long undelivered, PageCadence cadence)
    {
        TriedUntil = (lines.First + 1) * lines.Wiring.Spread;
        if (Prepare(lines, lines.First) is not null)
        {
            _cadence = cadence;
            _undelivered = undelivered;
            _followsGap = lines.First >= undelivered && cutter.Uncut.Lines is [{ IsAfterGap: true }, ..];
            Follow(lines.First, FirstLines.Level);
        }
    }

    /// <summary>Starts somewhere in a page.</summary>
    /// <param name="chain">Some of its lines.</param>
    /// <param name="floor">The first bit that may be the stream's.</param>
    public void StartAtChain(LineStretch chain, long floor)
    {
        TriedUntil = (chain.Last + 1) * chain.Wiring.Spread;
        floor = Math.Max(floor, chain.First - LookBack);
        if (Prepare(chain with { First = Math.Max(floor, chain.First) }, floor) is not { } line)
        {
            return;
        }

        BitSpan bits = _bits.View().Bits;
        var (at, counter) = FirstLines.Earliest(bits, _profile, line, (int)Math.Max(0, floor - _bits.Start));
        _cadence = default;
        _undelivered = _pageStart = floor;
        _followsGap = _bits.Start + at > floor;
        Seek(Stage.Seeking, at, counter);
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
        _page.Load(
            _stage == Stage.Following ? _profile.Height : int.MaxValue,
            _trellis is { IsStopped: true, IsAtEnd: false }
        );
        if (_stage == Stage.Following && !view.Has(BitsToConclude()) && view.IsStarved)
        {
            return _bits.TryFill(finder.Input, finder.IsComplete);
        }

        if (_stage == Stage.Following)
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
        _hasTakenOver = _hasMeasured = _wasNoisy = _wasFaded = false;
        _leadingLines = null;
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
            IsLengthPlain = finder.Scanner.Habits.IsLengthPlain,
        };
        if (!profile.LearnLines(bits, lines))
        {
            return false;
        }

        _profile = profile;
        _trellis = new HeaderTrellis(profile);
        return true;
    }

    private void Seek(Stage stage, int at, int counter)
    {
        _stage = stage;
        _nextLook = 2 * TrackedPage.LookAhead;
        _trellis.Start(_bits.View().Bits, at, counter, knowsRows: false, dueStart: -1, FirstLines.Level);
    }

    private void Follow(long start, int level)
    {
        _stage = Stage.Following;
        _pageStart = start;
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
        int legible = 0;
        while (legible < lines.Length && lines[legible].IsLegible)
        {
            legible++;
        }

        int first = Math.Max(_stage == Stage.Measuring ? Syntax.FewestLines : 0, _nextLook - (2 * LinesPerLook));
        for (int line = first; line + FirstLines.OpeningLines <= legible; line++)
        {
            if (FirstLines.OpensPage(bits, lines, line, Shift))
            {
                TakeOpening(bits, line);
                return;
            }
        }

        _nextLook += LinesPerLook;
        if (_stage == Stage.Measuring && _trellis.IsAtEnd && legible == lines.Length && legible >= Syntax.FewestLines)
        {
            TakeHeight(bits, legible);
        }
        else if (
            _trellis.IsStopped
            || legible < lines.Length - TrackedPage.LookAhead
            || legible > Syntax.MaxLines + LinesPerLook
        )
        {
            TriedUntil = Math.Max(TriedUntil, (_bits.Start + lines[Math.Max(0, legible - 1)].At) * _bits.Wiring.Spread);
            GiveUp();
        }
    }

    private void TakeOpening(BitSpan bits, int line)
    {
        if (_stage == Stage.Measuring)
        {
            TakeHeight(bits, line);
            return;
        }

        TrackedLine opening = _page.Pictures[line];
        const int LinesPerDamage = 40;
        int damaged = _page.Path.Count(each => each is { HasDamagedStart: true, Level: <= FadeLevels.Countable });
        if (placer.HasProved(_bits.Wiring) && damaged * LinesPerDamage < _page.Path.Count)
        {
            // The scanner can read this link, and knows more about dropouts.
            TriedUntil = Math.Max(TriedUntil, (_bits.Start + opening.At) * _bits.Wiring.Spread);
            GiveUp();
            return;
        }
        // More lines than a page has would mean that an opening was missed.
        if (line > 0 && (line <= _profile.Height || !placer.IsHeightKnown))
        {
            _leadingLines = newStore();
            Copier.Copy(_page.Lines[.._page.Path.IndexOf(opening)], _leadingLines, [], isCutOff: false);
            _followsGap = false;
        }

        _profile.LearnLines(bits, _page.Lines[..^1]);
        _wasNoisy = _page.IsNoisy;
        _cadence.Note(_bits.Start + opening.At, isSure: true);
        Follow(_bits.Start + opening.At, opening.Level);
    }

    /// <summary>
    /// Two pages that a cut has joined are as long as a tall one, but do not say so in bits 245 to 256.
    /// </summary>
    private void TakeHeight(BitSpan bits, int height)
    {
        const int MostErrors = 2;
        int declared = 0;
        for (int i = 0; height >= VerticalCodes.LeastDeclaredLines && i < VerticalCodes.Lines.Length; i++)
        {
            bool bit = _page.Pictures[VerticalCodes.Lines.Last - 1 - i + Shift].Format(bits).VerticalBit;
            declared |= (bit ? 1 : 0) << i;
        }

        int errors = height < VerticalCodes.LeastDeclaredLines ? 0 : int.PopCount(declared ^ height);
        bool isDeclared = errors <= Math.Min(MostErrors, (int.PopCount(height) + 1) / 3);
        // So does a page that has lost a line look like one of 239, but for its counter.
        int wrongCounts = _page
            .Pictures[(height - TrackedPage.LookAhead)..height]
            .ToArray()
            .Count(line => line.HeaderErrors > 0 && !line.HasDamagedStart);
        bool isOdd =
            height < Syntax.MinExtendedLines && (placer.IsHeightKnown || 3 * wrongCounts > TrackedPage.LookAhead);
        _hasMeasured = true;
        _otherHeight = 0;
        if (
            declared != height
            && Math.Abs(declared - height) <= MostErrors
            && declared >= VerticalCodes.LeastDeclaredLines
        )
        {
            // Either the count or the last bits are wrong, and only following the page tells which.
            _otherHeight = height;
            height = declared;
            isDeclared = true;
        }
        if (height <= Syntax.MaxLines && isDeclared && !isOdd)
        {
            UseProfile(height, bits, _page.Lines[..^1]);
        }

        Follow(_pageStart, FirstLines.Level);
    }

    private TrackedLineCopier Copier => new(_bits, _profile, finder.Scanner.Habits);

    private void Conclude(BitSpan bits)
    {
        bool? meetsNext = _page.MeetsNextPage(bits, Shift);
        bool isLegible = meetsNext == true && _page.LegibleLines == _page.Lines.Length;
        bool isNoisy = _page.IsNoisy || _wasNoisy || (isLegible && _page.DamagedHeaders > 2);
        bool isMisplaced = meetsNext == false && !_page.HasLastLines(bits);
        BitStatistics illegible = _page.IllegibleBits(bits);
        // A page that is mostly legible is a page anyway, so less is asked of its fade.
        bool isFaded = illegible.IsFadeOf(_profile.Statistics, 2 * _page.LegibleLines > _profile.Height ? 2.5f : 5);
        if (isMisplaced && (isFaded || _wasFaded) && IsHeightKnown)
        {
            int furthest = _profile.Height + TrackedPage.MostDrift + TrackedPage.LookAhead;
            if (_page.TryRealign(bits, Shift))
            {
                isMisplaced = false;
                meetsNext = true;
            }
            else if (_nextLook < furthest)
            {
                _nextLook = furthest;
                return;
            }
            else if (isFaded && _page.TryExtendFade())
            {
                isMisplaced = false;
                meetsNext = null;
            }
        }
        if (isMisplaced && !_isHeightSure && _otherHeight > 0)
        {
            UseProfile(_otherHeight, bits, _page.Lines);
            _otherHeight = 0;
            Follow(_pageStart, FirstLines.Level);
            return;
        }

        if (isMisplaced && isNoisy && !_isHeightSure && !_hasMeasured && _page.LegibleLines == _page.Lines.Length)
        {
            Seek(Stage.Measuring, _page.Lines[0].At, 0);
            return;
        }

        if (!_hasTakenOver && !placer.HasProved(_bits.Wiring) && !_page.IsProof(bits, _profile, Shift))
        {
            LeaveToScanner();
            return;
        }

        if (
            isMisplaced
            || _page.IsChance
            || _page.HasOtherData(bits, _profile.Statistics)
            || (_page.HasDeepFade && HasOtherPolarity())
            || !IsWhole(meetsNext, isNoisy, isFaded, illegible)
        )
        {
            Break();
            return;
        }

        _isHeightSure |= meetsNext == true;
        _recentDamage = Math.Min(_recentDamage / 2, 3) + _page.DamagedHeaders;
        _wasNoisy = _page.IsNoisy;
        _wasFaded = isFaded;
        bool isNew = _pageStart >= _undelivered;
        _profile.LearnPage(bits, _page.Lines);
        if (isNew)
        {
            Deliver();
        }

        // On a noisy link the next page has to speak for itself.
        bool endsStream = meetsNext == false && !_page.IsNoisy;
        _followsGap = false;
        long start = NextStart();
        BitView view = _bits.View();
        if (_page.Next is null || (IsNextByRate && !view.Has(_dueStart + 64)))
        {
            GiveBack(_bits.Start + _page.Path[^1].End, isAtHeader: false, followsGap: false);
            return;
        }

        int level = IsNextByRate ? FadeLevels.Legible + 1 : _page.Next!.Value.Level;
        _cadence.Note(start, level <= FadeLevels.Countable + 1);
        if (endsStream || (isNew && meetsNext == true && _recentDamage <= 1 && _page.IsClean))
        {
            GiveBack(start, isAtHeader: meetsNext == true, followsGap: false);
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

    /// <summary>Whether the stream went on through the page, though its rows may not all be legible.</summary>
    private bool IsWhole(bool? meetsNext, bool isNoisy, bool isFaded, BitStatistics illegible)
    {
        // So few lines cannot show whether they are a fade. The next page will.
        const int FewRows = 48;
        if (_trellis is { IsStopped: true, IsAtEnd: false } && _page.Next is null)
        {
            return false;
        }

        if (_page.Next is null && _page.Pictures.Length < PagePlacer.FewestLines)
        {
            return false;
        }

        // With nothing after them to go by, a few lost lines on a clean link are the scanner's.
        if (_page.Next is null && !isNoisy && _page.IllegibleLastRows() is > 0 and <= FewRows)
        {
            return false;
        }

        if (!_page.IsUneven || isFaded || (isNoisy && _page.WorstLevel <= FadeLevels.Countable))
        {
            return true;
        }

        int lastRows = _page.IllegibleLastRows();
        if (lastRows > 0)
        {
            bool mayBeFade = !illegible.IsRegular && (lastRows <= FewRows || !illegible.IsWhite);
            return mayBeFade && _page.LegibleLines > FirstLines.OpeningLines && IsHeightKnown;
        }

        return (isNoisy || _wasFaded) && (meetsNext == true || !illegible.IsRegular);
    }

    /// <summary>Far enough past the path to see the lines of a stream that turned upside down at its end.</summary>
    private int PolarityReach =>
        _page.Path[^1].At + (2 * TrackedPage.LookAhead * (int)Math.Min(_profile.UsualLength, BitView.Reach));

    private int BitsToConclude()
    {
        int forRate = IsNextByRate ? _dueStart + 64 : 0;
        int forPolarity = _page.HasDeepFade ? PolarityReach : 0;
        return Math.Max(forRate, forPolarity);
    }

    /// <summary>A stream that has turned upside down keeps much of its statistics.</summary>
    private bool HasOtherPolarity()
    {
        BitView view = _bits.View();
        int end = Math.Min(view.End, PolarityReach);
        var opposite = new BitView(new BitSpan(view.Bits.Bytes, !_bits.IsInverted), end, isFinal: true, view.Counter);
        return HeaderChain.IsAnywhere(opposite, _page.Path[0].At);
    }

    private void Deliver()
    {
        _failures = 0;
        TakeOver();
        LineStore store = newStore();
        var lineOfRow = new int[_profile.Height];
        Array.Fill(lineOfRow, -1);
        Copier.Copy(_page.Lines, store, lineOfRow, isCutOff: _page.Next is { IsLegible: false });
        long end = _bits.Start + _page.End;
        store.Extent = new PageExtent(_pageStart, end, _bits.IsInverted, _followsGap)
        {
            Width = _profile.Width.Pixels,
            IsWidthMeasured = _profile.IsWidthMeasured,
        };
        if (_followsGap && store.Count > 0)
        {
            store.Lines[0].IsAfterGap = true;
        }

        placer.AddInRows(store, lineOfRow);
        Release(Math.Min(_bits.Start + _page.Lines[^1].End, NextStart()));
    }

    /// <summary>Ends the scanner's last piece where the tracker's first page starts.</summary>
    private void TakeOver()
    {
        if (!_hasTakenOver)
        {
            placer.Expect(_profile.Height, _bits.Wiring, _profile.HasTails);
            cutter.EndAt(_pageStart, _bits.Wiring, _leadingLines);
            _leadingLines = null;
            _hasTakenOver = true;
        }
    }

    private void Release(long bit)
    {
        DeliveredUntil = bit * _bits.Wiring.Spread;
        TriedUntil = Math.Max(TriedUntil, DeliveredUntil);
        finder.Release((DeliveredUntil >> 3) - UnwiredBits.RunUp);
    }

    /// <summary>
    /// The page has a dropout or a cut, which the scanner and the placer deal with. On a noisy link they are given the
    /// lines before it.
    /// </summary>
    private void Break()
    {
        ReadOnlySpan<TrackedLine> lines =
            IsHeightKnown && _pageStart >= _undelivered && !_page.IsChance ? _page.BeforeBreak() : [];
        if (lines.Length < FirstLines.OpeningLines || !(_wasNoisy || TrackedPage.AreNoisy(lines)))
        {
            LeaveToScanner();
            return;
        }

        TakeOver();
        LineStore store = newStore();
        Copier.Copy(lines, store, [], isCutOff: true);
        store.HasStart = true;
        long end = _bits.Start + lines[^1].End;
        TriedUntil = Math.Max(TriedUntil, end * _bits.Wiring.Spread);
        GiveBack(end, isAtHeader: false, followsGap: true);
        cutter.Resume(store, _profile.Height);
    }

    /// <summary>A page that fails must not be searched again and again from each of its lines.</summary>
    private void LeaveToScanner()
    {
        const int MostFailures = 8;
        _failures = Math.Min(_failures + 1, MostFailures);
        long skipped = (long)_page.Path[^1].At * _failures / (MostFailures + 1);
        TriedUntil = Math.Max(TriedUntil, (_pageStart + 1 + skipped) * _bits.Wiring.Spread);
        GiveUp();
    }

    /// <summary>Leaves the page in hand to the scanner.</summary>
    private bool GiveUp()
    {
        TriedUntil = Math.Max(TriedUntil, (_pageStart + 1) * _bits.Wiring.Spread);
        GiveBack(_pageStart, isAtHeader: false, followsGap: _wasFaded);
        return true;
    }

    private void GiveBack(long bit, bool isAtHeader, bool followsGap)
    {
        _stage = Stage.Resting;
        if (!_hasTakenOver)
        {
            return;
        }

        StreamHabits habits = finder.Scanner.Habits;
        habits.Adopt(_profile.Width, _profile.HasTails, _profile.PacketBits);
        cutter.Resume(newStore(), _profile.Height);
        finder.Restart(_bits.Wiring, new Resumption(bit, _bits.IsInverted, isAtHeader, followsGap, habits));
    }
}
