using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>Takes a track through the screen a window at a time, and chooses among the places that pass.</summary>
/// <param name="rules">What may be found.</param>
/// <param name="isSpread">Whether its bytes were gathered from a recording with one bit in each.</param>
/// <param name="isWholeFile">Whether the track is a file.</param>
internal sealed class SearchLane(SearchRules rules, bool isSpread, bool isWholeFile)
{
    private const int Window = 1 << 17;

    private const int Overlap = LaneScreen.Overlap;

    /// <summary>A hit so near a window's start has had every framing pattern tried on it.</summary>
    private const int NearStart = 1 << 12;

    /// <summary>The close looks that a detector may waste. It gets some back in each window.</summary>
    private int MostWasted => rules.IsTrial ? 4 : 16;
    private const int Regained = 1;

    private readonly Dictionary<Detector, int> _wasted = [];
    private long _screened;
    private long _glanced;

    public ByteWindow Bytes { get; } = new();

    public Finding? Likely { get; private set; }

    private LaneScreen LaneScreen => field ??= new LaneScreen(rules, Bytes, isSpread);

    private Examiner Examiner => field ??= new Examiner(rules, Bytes);

    /// <summary>
    /// Screens each window that has enough bytes after it for a close look, or at the end all that is left.
    /// </summary>
    public Finding? Advance(bool isFinal)
    {
        const int Needed = Window + Overlap + Detector.LongestReach;
        while (Bytes.End - _screened >= (isFinal ? 1 : Needed))
        {
            bool isLast = Bytes.End - _screened < Needed;
            long end = isLast ? Bytes.End : _screened + Window + Overlap;
            Finding? found = Outermost(_screened, end);
            if (_screened == 0 && found is null or { FirstBit: > 0 })
            {
                found = ExamineOpening(found?.Format) ?? found;
            }

            if (found is not null || isLast)
            {
                return found;
            }

            _screened += Window;
            Bytes.DropBefore(_screened - Detector.LongestRunUp);
        }

        return null;
    }

    /// <summary>Only what opens the track counts, since too little of anything later has come.</summary>
    public Finding? LookAtStart(int length) =>
        Best(0, length) is { Bit: < 8 * NearStart } best ? Examiner.Settle(best) : null;

    public Finding? Glance()
    {
        long start = Math.Max(Bytes.Start, Math.Min(_glanced - Overlap, Bytes.End - Window) & ~7);
        _glanced = Bytes.End;
        return Outermost(start, Bytes.End);
    }

    /// <summary>
    /// Framing patterns are tried only now and then, so a codec may show before the frames that it is in.
    /// </summary>
    private Finding? Outermost(long start, long end)
    {
        if (Best(start, end) is not { } best)
        {
            return null;
        }

        long place = (best.Bit / 8) & ~7;
        if (
            best.Detector.Rank < Rank.Frames
            && place - start > NearStart
            && Best(place, Math.Min(Bytes.End, place + Window)) is { } outer
            && outer.Detector.Rank > best.Detector.Rank
        )
        {
            best = outer;
        }

        return Examiner.Settle(best);
    }

    private Candidate? Best(long start, long end)
    {
        ReadOnlySpan<byte> window = Part(start, end);
        if (!LaneScreen.Wirings.Any() || IsIdle(window) || IsOtherwiseRead(window))
        {
            return null;
        }

        if (start == 0 && !isSpread && OpeningPlainly(window) is { } plain)
        {
            return plain;
        }

        foreach (var (_, detector) in rules.Detectors)
        {
            _wasted[detector] = Math.Max(0, _wasted.GetValueOrDefault(detector) - Regained);
        }

        Candidate? best = null;
        foreach (
            var alike in LaneScreen
                .Screen(start, end, _screened)
                .Where(each => rules.Trusts(each.Detector))
                .GroupBy(each => each.Detector)
                .OrderByDescending(alike => alike.Key.Rank)
        )
        {
            if (best?.Detector.Rank > alike.Key.Rank)
            {
                break;
            }

            Candidate? sure = FirstSure(alike.Key, alike);
            best = best is null || sure?.Bit < best.Bit ? sure : best;
        }

        return best;
    }

    /// <summary>A clean file pays nothing for the other wirings.</summary>
    private Candidate? OpeningPlainly(ReadOnlySpan<byte> window)
    {
        foreach (var (format, detector) in rules.Detectors)
        {
            if (rules.Allows(format, default, isInverted: false) && detector.OpensPlainly(window))
            {
                return new Candidate(format, detector, default, 0)
                {
                    Verdict = new Verdict(Evidence.Sure),
                    IsPlain = true,
                };
            }
        }

        return null;
    }

    /// <summary>Scores compare only where the wirings were looked at in the same place.</summary>
    private Candidate? FirstSure(Detector detector, IEnumerable<Candidate> candidates)
    {
        int plainLooks = rules.IsTrial ? 0 : 2;
        foreach (var near in candidates.GroupBy(each => each.Bit / Hits.SpacingBits).OrderBy(near => near.Key))
        {
            // The tables in other files pass some screens everywhere, and must not hold the search up.
            if (
                _wasted[detector] >= MostWasted
                && !(
                    plainLooks-- > 0
                    && near.Where(each => each.Link == default)
                        .Any(each => Examiner.Examine(each).Verdict.Evidence != Evidence.None)
                )
            )
            {
                continue;
            }

            if (
                Keep(
                    near.Take(_screened == 0 && _wasted[detector] == 0 && !rules.IsTrial ? 3 * MostWasted : MostWasted)
                        .Select(Examiner.Examine)
                ) is
                { } sure
            )
            {
                return sure;
            }

            _wasted[detector] = Math.Min(2 * MostWasted, _wasted[detector] + Math.Min(near.Count(), MostWasted));
        }

        return null;
    }

    /// <summary>
    /// Gives the best if it is sure. Of equals that is the plainest wiring in which bytes stay whole.
    /// </summary>
    private Candidate? Keep(IEnumerable<Candidate> examined)
    {
        Candidate[] passed = [.. examined.Where(each => each.Verdict.Evidence != Evidence.None)];
        Candidate? best = passed.MaxBy(each => (each.Verdict.Score, each.Bit % 8 == 0));

        // A steady tone can look better in a wrong wiring, so a plain one that has held since the start keeps its
        // place.
        bool hasHeld =
            Likely is { Start: 0, Skip: 0 }
            && Likely.Link == default
            && Likely.Format.GetType() == best?.Format.GetType();
        if (best is { IsRewired: true } && (hasHeld || best.Verdict.Evidence == Evidence.Likely))
        {
            best = Array.Find(passed, each =>
                each.Link == default && (hasHeld || each.Verdict.Evidence == Evidence.Likely)
            ) ?? best;
        }
        if (best?.Verdict.Evidence == Evidence.Likely)
        {
            Likely ??= Examiner.Settle(best);
            return null;
        }

        return best;
    }

    private static bool IsIdle(ReadOnlySpan<byte> bytes) => bytes.IsEmpty || !bytes.ContainsAnyExcept(bytes[0]);

    /// <summary>Text is no stream, and bytes of two values are the other lane's.</summary>
    private bool IsOtherwiseRead(ReadOnlySpan<byte> bytes)
    {
        if (isSpread || IsIdle(bytes))
        {
            return false;
        }

        byte other = bytes[bytes.IndexOfAnyExcept(bytes[0])];
        return (bytes.Length >= 64 && !bytes.ContainsAnyExcept(bytes[0], other)) || TextFiles.Recognises(bytes);
    }

    private ReadOnlySpan<byte> Part(long start, long end) =>
        Bytes.Span[(int)(start - Bytes.Start)..(int)(end - Bytes.Start)];

    /// <param name="seen">
    /// A format that has been seen later on, and may have begun in a way that no screen sees.
    /// </param>
    private Finding? ExamineOpening(Format? seen)
    {
        bool isPeriodic = Examiner.IsPeriodic(Bytes.Span[..Math.Min(Bytes.Length, 1 << 15)]);
        if (IsOtherwiseRead(Bytes.Span[..Math.Min(Bytes.Length, NearStart)]))
        {
            return null;
        }
        foreach (
            var (format, detector) in rules.Detectors.Where(each =>
                !rules.IsTrial
                && each.Detector.ExaminesOpening
                && (seen ?? each.Format).GetType() == each.Format.GetType()
            )
        )
        {
            IEnumerable<Candidate> examined =
                from wiring in LaneScreen.Wirings
                from isInverted in (bool[])[false, true]
                from candidate in LaneScreen.Readings(format, detector, wiring, isInverted, 0)
                where !isPeriodic || candidate.Link == default
                select Examiner.ExamineOpening(candidate, isWholeFile && rules.Depth == 0);
            if (Keep(examined) is { } sure)
            {
                return Examiner.Settle(sure);
            }
        }

        return null;
    }
}
