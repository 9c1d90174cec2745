using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// Finds PCM minor frames, and the words of them that carry a stream: those that give it the most sound lines. A stream
/// may show through its frames, so one that has been found is tried for them too.
/// </summary>
/// <param name="rules">What may be found.</param>
/// <param name="stated">What TMATS says of the frames.</param>
internal sealed class FrameChoice(SearchRules rules, PcmReadOptions? stated)
{
    private const int SurveyBytes = 1 << 14;
    private const int TrialBytes = 1 << 16;

    /// <summary>How much more of a stream must be sound without frames than with them left in.</summary>
    private const double Margin = 1.003;

    /// <summary>How many words at each end of a frame may be other data that looks like the stream.</summary>
    private const int EdgeWords = 24;

    private readonly PcmReadOptions _pcm = rules.Pcm with
    {
        Sync = rules.Pcm.Sync ?? stated?.Sync,
        WordBits = rules.Pcm.WordBits ?? stated?.WordBits,
    };

    /// <param name="bytes">What is held, from where it is worth looking, a multiple of 8 bytes.</param>
    /// <param name="plain">What shows in them without frames, if anything.</param>
    public Finding? Find(ReadOnlySpan<byte> bytes, Finding? plain)
    {
        List<(FrameSurvey Survey, LinkLock Link)> framings = [];

        // A codec's own frames would not show through others.
        bool mayHaveFrames =
            _pcm.HasFrames
            && !Examiner.IsPeriodic(bytes)
            && !(plain?.Format.Detectors is [{ Rank: >= Rank.Frames }, ..] && _pcm.Words is null);
        foreach (LinkLock link in mayHaveFrames ? Wirings(plain) : [])
        {
            if (
                Survey(Unwire(bytes, link, SurveyBytes)) is { } survey
                && (
                    survey.IsUsual || (survey.Stretch is { } stretch && (plain is not null || survey.IsLively(stretch)))
                )
            )
            {
                framings.Add((survey, link));
            }
        }

        if (framings.Count == 0)
        {
            return null;
        }

        Soundness bare =
            plain is null || _pcm.Words is not null
                ? default
                : Measure(plain.Format, Unwire(bytes, plain.Link with { LeadBytes = 0 }, TrialBytes));
        if (bare is { Sound: > 0, Faulty: 0 })
        {
            return null;
        }

        // A pattern shows under wrong wirings too, but shorter.
        bool hasUsual = framings.Exists(each => each.Survey.IsUsual);
        foreach (
            var (survey, link) in framings
                .Where(each => each.Survey.IsUsual == hasUsual)
                .OrderByDescending(each => each.Survey.Frame.SyncBits)
                .Take(hasUsual ? 3 : 2)
        )
        {
            var trial = new Trial(
                Unwire(bytes, link, TrialBytes).ToArray(),
                survey,
                rules.Inside(survey.Frame).ForTrial()
            );
            Choose(survey, trial);
            if (
                trial.Best is { } frame
                && (
                    _pcm.Words is not null
                    || (
                        plain is null
                            ? trial.Soundness.Sound > Margin * trial.SoundWithoutFrames()
                            : IsBetter(trial.Soundness, bare)
                    )
                )
            )
            {
                frame = _pcm.WordBits is null ? InUsualWords(frame) : frame;
                return new Finding(new FormWrapper(frame))
                {
                    Link = link,
                    Inside = rules.Inside(frame),
                    Inner = trial.Found,
                };
            }
        }

        return null;
    }

    private static ReadOnlySpan<byte> Unwire(ReadOnlySpan<byte> bytes, LinkLock link, int most)
    {
        int spread = link.Form.Packing == Packing.BitPerByte ? 8 : 1;
        return LinkReader.ReadAll(link, bytes[..Math.Min(bytes.Length, spread * most)]).Span;
    }

    /// <summary>
    /// A still picture can repeat as frames do, and cutting words out of it can make more of its lines. Taking real
    /// frames away also makes a smaller share of them faulty.
    /// </summary>
    private static bool IsBetter(Soundness framed, Soundness bare) =>
        framed.Sound > Margin * bare.Sound && framed.Faulty * bare.Sound <= bare.Faulty * framed.Sound;

    /// <summary>
    /// A run of bytes that is also a run of 16-bit words is named as that, whichever was tried first.
    /// </summary>
    private static MinorFrame InUsualWords(MinorFrame frame)
    {
        bool isPaired = frame is { WordBits: 8, Step: 1 } && frame.First % 2 == 1 && frame.Last % 2 == 0;
        return isPaired && frame.Words % 2 == 0
            ? frame with
            {
                WordBits = 16,
                First = (frame.First + 1) / 2,
                Last = frame.Last / 2,
            }
            : frame;
    }

    private static Soundness Measure(Format format, ReadOnlySpan<byte> bytes) =>
        format is Codec codec ? codec.Measure(bytes) : new Soundness(1, 0);

    /// <summary>The randomizer and the line code may be the frames', or the stream's alone.</summary>
    private IEnumerable<LinkLock> Wirings(Finding? plain) =>
        from wiring in Wiring.Allowed(default)
        where
            plain is null
                ? rules.Tries(wiring.Packing)
                : (wiring.Packing, wiring.WordsStartOdd) == (plain.Link.Form.Packing, plain.Link.WordsStartOdd)
        where
            plain is null
            || (
                (plain.Link.Form.IsRandomized || !wiring.IsRandomized)
                && (plain.Link.Form.Code != LineCode.NrzL || !wiring.IsDifferential)
            )
        select new LinkLock(wiring.Form(comesOutInverted: false), wiring.WordsStartOdd);

    private FrameSurvey? Survey(ReadOnlySpan<byte> bytes) =>
        FrameSurvey.Find(bytes, _pcm.Sync is var (pattern, bits) ? ((ulong)pattern, bits) : null);

    private void Choose(FrameSurvey survey, Trial trial)
    {
        int dataBits = survey.Frame.FrameBits - survey.Frame.SyncBits;
        int[] sizes = _pcm.WordBits is { } size
            ? [size]
            : [.. ((int[])[16, 12, 10, 8, 14]).Where(bits => dataBits % bits == 0).DefaultIfEmpty(16)];
        MinorFrame whole = survey.Frame with
        {
            WordBits = sizes[0],
            FrameBits = survey.Frame.SyncBits + (_pcm.FrameWords * sizes[0]) ?? survey.Frame.FrameBits,
        };
        if (_pcm.Words is not null)
        {
            trial.Try([_pcm.Choose(whole) with { WordBits = sizes[0] }]);
            return;
        }

        trial.Try([
            whole,
            .. sizes.SelectMany(bits => survey.Groups(bits).Take(survey.IsUsual ? 6 : 2)),
            survey.Stretch ?? whole,
        ]);
        if (!survey.IsUsual)
        {
            return;
        }

        // Other data may look just like the stream, and then only trying tells.
        foreach (MinorFrame frame in sizes.Select(bits => whole with { WordBits = bits }))
        {
            trial.Try(
                from step in Enumerable.Range(2, trial.Best is null ? 7 : 0)
                from first in Enumerable.Range(1, step)
                select frame with
                {
                    First = first,
                    Step = step,
                }
            );
            MinorFrame near = trial.Best is { WordBits: > 1 } best ? best : frame;
            trial.Try(
                Enumerable
                    .Range(-EdgeWords, 2 * EdgeWords)
                    .Select(words => near with { First = near.First + (words * near.Step) })
            );
            near = trial.Best is { WordBits: > 1 } better ? better : near;
            trial.Try(
                Enumerable
                    .Range(-EdgeWords, 2 * EdgeWords)
                    .Select(words => near with { Last = Math.Min(near.Last, near.Words) + (words * near.Step) })
            );
        }
    }

    /// <summary>Keeps the best of some choices of words.</summary>
    private sealed class Trial(byte[] frames, FrameSurvey survey, SearchRules inside)
    {
        private readonly HashSet<MinorFrame> _tried = [];

        public MinorFrame? Best { get; private set; }

        public Finding? Found { get; private set; }

        public Soundness Soundness { get; private set; }

        /// <summary>The search may not have come to these bytes yet.</summary>
        public double SoundWithoutFrames() =>
            Search.Identify(frames, inside) switch
            {
                null => 0,
                { Format.Detectors: [{ Rank: >= Rank.Frames }, ..] } => double.MaxValue,
                var found when found.Format != Found!.Format => double.MaxValue,
                var found => Measure(found.Format, LinkReader.ReadAll(found.Link, frames).Span).Sound,
            };

        public void Try(IEnumerable<MinorFrame> choices)
        {
            foreach (
                MinorFrame choice in choices.Select(choice =>
                    choice with
                    {
                        Last = Math.Min(choice.Last, choice.Words),
                    }
                )
            )
            {
                if (
                    Soundness is { Sound: > 0, Faulty: 0 }
                    || choice.First < 1
                    || choice.First > choice.Last
                    || !_tried.Add(choice)
                )
                {
                    continue;
                }

                if (survey.HasFixedWord(choice))
                {
                    continue;
                }

                byte[] stream = FormSearch.Undo(choice, default, frames);
                if (
                    Search.Identify(stream, inside) is { } found
                    && (found.Format.IsVideo || survey.IsLively(choice))
                    && Measure(found.Format, LinkReader.ReadAll(found.Link, stream).Span) is var measured
                    && measured.Sound > Math.Max(Soundness.Sound, measured.Faulty / 8)
                )
                {
                    Best = choice;
                    Found = found;
                    Soundness = measured;
                }
            }
        }
    }
}
