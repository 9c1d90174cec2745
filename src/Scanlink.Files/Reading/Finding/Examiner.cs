using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>A place where a detector's screen saw something under one wiring.</summary>
/// <param name="Format">Whose detector it is.</param>
/// <param name="Detector">The detector.</param>
/// <param name="Link">The wiring and polarity.</param>
/// <param name="Bit">The place in the track's unpacked bits.</param>
internal sealed record Candidate(Format Format, Detector Detector, LinkLock Link, long Bit)
{
    public Verdict Verdict { get; init; }

    /// <summary>See <see cref="Finding.IsPlain"/>.</summary>
    public bool IsPlain { get; init; }

    /// <summary>Whether its wiring is more than a polarity.</summary>
    public bool IsRewired => Link.Form with { IsInverted = false } != default;
}

/// <summary>Gives detectors their close look, and works out where the stream that they found starts.</summary>
/// <param name="rules">What may be found.</param>
/// <param name="bytes">The latest of the track, eight bits to a byte.</param>
internal sealed class Examiner(SearchRules rules, ByteWindow bytes)
{
    /// <summary>Enough for the derandomizer to fall into step.</summary>
    private const int WarmUp = 4;

    private const int OpeningBytes = 1 << 13;

    public Candidate Examine(Candidate candidate)
    {
        long start = StartOf(candidate, candidate.Detector.LookBack);
        SearchWindow window = WindowOf(candidate, start);
        bool isPeriodic =
            !candidate.Format.IsVideo && IsPeriodic(window.FromHit[..Math.Min(window.FromHit.Length, 1 << 12)]);
        Verdict verdict = isPeriodic && candidate.IsRewired ? default : candidate.Detector.Examine(window);
        if (verdict.Evidence == Evidence.SureIfPlain || (verdict.Evidence == Evidence.Sure && isPeriodic))
        {
            bool isPlain = candidate.Link == default && rules is { Depth: 0, IsInsideTrial: false };
            verdict = verdict with { Evidence = isPlain ? Evidence.Sure : Evidence.Likely };
        }

        return candidate with
        {
            Verdict = verdict,
        };
    }

    /// <summary>Whether bytes are one short pattern over and over.</summary>
    public static bool IsPeriodic(ReadOnlySpan<byte> bytes)
    {
        const int Probe = 64;
        return bytes.Length >= 2048
            && bytes[(Probe + 1)..1024].IndexOf(bytes.Slice(Probe, Probe)) + 1 is > 0 and int period
            && bytes[Probe..^(period + Probe)].SequenceEqual(bytes[(Probe + period)..^Probe]);
    }

    public Candidate ExamineOpening(Candidate candidate, bool isWholeFile)
    {
        ReadOnlySpan<byte> opening = Unwire(candidate.Link, 0, OpeningBytes);
        return candidate with
        {
            Verdict = candidate.Detector.ExamineOpening(opening, candidate.Link.Form, isWholeFile),
        };
    }

    public Finding Settle(Candidate candidate)
    {
        long start = StartOf(candidate, candidate.Detector.RunUp);
        SearchWindow window = WindowOf(candidate, start);
        LinkLock? restarted = Restarted(candidate, start, window);
        Format format = candidate.Detector.NameOf(window) is { } name ? Format.Called(name) : candidate.Format;
        return new Finding(rules.Variant(format))
        {
            Link = restarted ?? candidate.Link,
            Start = candidate.Link.Form.Packing == Packing.BitPerByte ? 8 * start : start,
            Skip = restarted is null ? candidate.Detector.FindStart(window) : 0,
            Evidence = candidate.Verdict.Evidence,
            Score = candidate.Verdict.Score,
            Hit = candidate.Link.Form.Packing == Packing.BitPerByte ? candidate.Bit : candidate.Bit / 8,
            IsPlain = candidate.IsPlain,
        };
    }

    private static byte[] Wired(byte[] opening, LinkForm form)
    {
        using var levels = new MemoryStream();
        using var writer = new LinkWriter(levels, form with { Packing = Packing.MsbFirst });
        writer.Write(opening);
        return levels.ToArray();
    }

    private long StartOf(Candidate candidate, int runUp) =>
        Math.Max(bytes.Start, ((candidate.Bit / 8) - runUp - WarmUp) & ~7);

    private SearchWindow WindowOf(Candidate candidate, long start)
    {
        ReadOnlySpan<byte> unwired = Unwire(candidate.Link, start, (candidate.Bit / 8) + candidate.Detector.Reach);
        return new SearchWindow(unwired, (int)(candidate.Bit - (8 * start)) - candidate.Link.Shift)
        {
            IsRewired = candidate.IsRewired,
        };
    }

    private ReadOnlySpan<byte> Unwire(LinkLock link, long start, long end)
    {
        Packing packing = link.Form.Packing == Packing.BitPerByte ? Packing.MsbFirst : link.Form.Packing;
        ReadOnlySpan<byte> part = bytes.Span[(int)(start - bytes.Start)..(int)(Math.Min(end, bytes.End) - bytes.Start)];
        return LinkReader.ReadAll(link with { Form = link.Form with { Packing = packing } }, part).Span;
    }

    /// <summary>
    /// A sender that starts after noise starts its randomizer and line coder afresh, so that reading on through the
    /// join spoils the first bits. Null unless starting them at some byte gives an opening that was spoilt.
    /// </summary>
    private LinkLock? Restarted(Candidate candidate, long start, SearchWindow window)
    {
        LinkLock link = candidate.Link;
        if (!link.IsScrambled || link.Shift != 0 || candidate.Detector.Openings.Count == 0)
        {
            return null;
        }

        ReadOnlySpan<byte> levels = Unwire(
            link with
            {
                Form = new LinkForm { Packing = link.Form.Packing },
            },
            start,
            (candidate.Bit / 8) + 16
        );
        bool[] polarities =
            link.Form.Code == LineCode.NrzL ? [link.Form.IsInverted] : rules.FirstLevels(candidate.Format);
        foreach (
            var (opening, isInverted) in candidate.Detector.Openings.SelectMany(
                _ => polarities,
                (opening, each) => (opening, each)
            )
        )
        {
            LinkForm form = link.Form with { IsInverted = isInverted };
            byte[] wired = Wired(opening, form);

            // Chance gives a short opening often, so it must be close, or at the very start.
            int nearest = opening.Length >= 4 ? 0 : Math.Max(0, (window.Hit / 8) - 32);
            foreach (
                int at in Enumerable
                    .Range(nearest, Math.Max(0, (window.Hit / 8) - nearest + 1))
                    .Prepend(start == 0 ? 0 : nearest)
            )
            {
                if (levels[at..].StartsWith(wired) && !window.Bytes[at..].StartsWith(opening))
                {
                    return link with { Form = form, LeadBytes = at };
                }
            }
        }

        return null;
    }
}
