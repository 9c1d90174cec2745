using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Puts a window of a track through every detector's screen under every wiring.</summary>
/// <param name="rules">What may be found.</param>
/// <param name="bytes">The latest of the track, eight bits to a byte.</param>
/// <param name="isSpread">Whether they were gathered from a recording with one bit in each.</param>
internal sealed class LaneScreen(SearchRules rules, ByteWindow bytes, bool isSpread)
{
    /// <summary>Room for a chain of start codes that begins at a window's end.</summary>
    public const int Overlap = 1 << 13;

    private const int DeepBytes = 1 << 21;

    private readonly Wiring[][] _packings =
    [
        .. Wiring
            .Allowed(default)
            .Where(wiring => wiring.Spread > 1 == isSpread && rules.Screens(wiring.Packing))
            .Chunk(4),
    ];
    private long _screened;

    public IEnumerable<Wiring> Wirings => _packings.SelectMany(alike => alike);

    /// <summary>A clean file never comes to a second window, and starts no thread.</summary>
    public IEnumerable<Candidate> Screen(long start, long end, long screened)
    {
        _screened = screened;
        int threads = _screened == 0 ? 1 : Math.Min(rules.Threads, _packings.Length);
        WiringScreen[] screens = rules.Workspaces(threads);
        var found = new List<Candidate>[_packings.Length];
        int taken = -1;
        if (threads == 1)
        {
            Work(0);
        }
        else
        {
            Parallel.For(0, threads, Work);
        }

        return found.SelectMany(candidates => candidates);

        void Work(int thread)
        {
            for (
                int next = Interlocked.Increment(ref taken);
                next < found.Length;
                next = Interlocked.Increment(ref taken)
            )
            {
                found[next] = Screen(screens[thread], _packings[next], start, end);
            }
        }
    }

    /// <summary>Under the wirings that share one packing.</summary>
    private List<Candidate> Screen(WiringScreen screen, Wiring[] wirings, long start, long end)
    {
        List<Candidate> candidates = [];
        var hits = new Hits();
        screen.Unpack(bytes.Span[(int)(start - bytes.Start)..(int)(end - bytes.Start)], wirings[0]);
        foreach (Wiring wiring in wirings)
        {
            screen.Unscramble(wiring);
            foreach (var (format, detector) in rules.Detectors)
            {
                foreach (FramingPattern pattern in detector.Patterns)
                {
                    foreach (int place in Trials(pattern, start, (int)(end - start)))
                    {
                        var (upright, inverted) = pattern.Find(screen.Bits(isInverted: false), place);
                        Add(format, detector, wiring, isInverted: false, upright);
                        Add(format, detector, wiring, isInverted: true, inverted);
                    }
                }

                foreach (bool isInverted in (ReadOnlySpan<bool>)[false, true])
                {
                    hits.Places.Clear();
                    detector.Screen(screen.Bits(isInverted), hits);
                    foreach (int bit in hits.Places)
                    {
                        Add(format, detector, wiring, isInverted, bit);
                    }
                }
            }

            if (start == 0 && wiring.IsDifferential)
            {
                screen.Unscramble(wiring, levelBefore: true);
                candidates.InsertRange(0, OpeningFrames(screen, wiring));
            }
        }

        return candidates;

        void Add(Format format, Detector detector, Wiring wiring, bool isInverted, int bit)
        {
            if (bit >= 0)
            {
                candidates.AddRange(Readings(format, detector, wiring, isInverted, (8 * start) + bit));
            }
        }
    }

    /// <summary>Frames from the very first bit on, if a line code started from its high level.</summary>
    private List<Candidate> OpeningFrames(WiringScreen screen, Wiring wiring)
    {
        List<Candidate> candidates = [];
        foreach (var (format, detector) in rules.Detectors.Where(each => rules.FirstLevels(each.Format).Contains(true)))
        {
            foreach (FramingPattern pattern in detector.Patterns)
            {
                var (upright, inverted) = pattern.Find(screen.Bits(isInverted: false), 0);
                if ((upright == 0 || inverted == 0) && rules.Allows(format, wiring, inverted == 0))
                {
                    candidates.Add(
                        new Candidate(
                            format,
                            detector,
                            new LinkLock(wiring.Form(inverted == 0) with { IsInverted = true }, wiring.WordsStartOdd),
                            0
                        )
                    );
                }
            }
        }

        return candidates;
    }

    /// <summary>
    /// The bytes of a window at which a pattern is tried: at even steps, and at the end for a short last stream.
    /// </summary>
    private IEnumerable<int> Trials(FramingPattern pattern, long start, int length)
    {
        // Deep in a file a stream is a second or more long, or else the codec inside its frames shows.
        bool isRoutine = start == _screened && start > 0;
        int spacing = isRoutine && start >= DeepBytes ? 8 * pattern.Spacing : pattern.Spacing;

        int first = isRoutine ? (int)(-start & (spacing - 1)) : 0;
        for (int place = first; place == 0 || place < length - Overlap; place += spacing)
        {
            yield return place;
        }

        if (start + length == bytes.End && length > 4 * pattern.TrialBytes)
        {
            yield return length - (2 * pattern.TrialBytes);
        }
    }

    /// <summary>A line code's very first bit depends on the level before it, so there both are tried.</summary>
    public IEnumerable<Candidate> Readings(Format format, Detector detector, Wiring wiring, bool isInverted, long bit)
    {
        if (!rules.Allows(format, wiring, isInverted))
        {
            return [];
        }

        var link = new LinkLock(wiring.Form(isInverted), wiring.WordsStartOdd)
        {
            Shift = detector.IsByteAligned ? (int)(bit % 8) : 0,
        };
        if (!wiring.IsDifferential || bit >= 64)
        {
            return [new Candidate(format, detector, link, bit)];
        }

        return rules
            .FirstLevels(format)
            .Select(level => new Candidate(
                format,
                detector,
                link with
                {
                    Form = link.Form with { IsInverted = level },
                },
                bit
            ));
    }
}
