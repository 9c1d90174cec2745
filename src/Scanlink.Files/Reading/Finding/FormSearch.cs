using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// Finds a form of bits. Counting says which to try, and one counts only if a stream shows inside it, by a search of
/// its own.
/// </summary>
internal sealed class FormSearch(SearchRules rules)
{
    private const int SampleBytes = 1 << 10;
    private const int SampleSpacing = 1 << 14;

    /// <summary>The most of a stream that a trial looks at.</summary>
    private const int TrialBytes = 1 << 16;

    private static readonly Packing[] Packings = Enum.GetValues<Packing>();

    private int _looksToSkip;
    private int _failures;

    /// <summary>Some bytes with a wiring and a form undone.</summary>
    public static byte[] Undo(BitForm form, LinkLock link, ReadOnlySpan<byte> bytes) =>
        form.NewReader().Write(link == default ? bytes : LinkReader.ReadAll(link, bytes).Span, isLast: true).ToArray();

    /// <summary>Forms that show in how the bytes are made up.</summary>
    /// <param name="bytes">What is held, from a multiple of 8 bytes.</param>
    /// <param name="fresh">The first that has not been looked at.</param>
    /// <param name="isUrgent">Whether this may be the last look.</param>
    /// <param name="samplesOnly">
    /// Whether a stream shows as it is, so that only what holds a bit in each sample may be around it.
    /// </param>
    public Finding? ByCounting(ReadOnlySpan<byte> bytes, int fresh, bool isUrgent, bool samplesOnly)
    {
        if ((_looksToSkip-- > 0 && !isUrgent) || Examiner.IsPeriodic(bytes))
        {
            return null;
        }

        HashSet<(string, LinkForm)> tried = [];
        for (int at = fresh & ~7; at < bytes.Length && tried.Count < 4; at += SampleSpacing)
        {
            foreach (var (form, wiring) in Guess(bytes[at..]).Where(guess => guess.Form.IsBytes || !samplesOnly))
            {
                if (
                    tried.Add((form is Oversampling ? $"{form.Expansion:0.0}" : form.Name, wiring))
                    && Try(form, wiring, bytes, at) is { } found
                )
                {
                    return found;
                }
            }
        }

        // What merely looks like a form goes on doing so.
        _looksToSkip = tried.Count == 0 ? 0 : (1 << Math.Min(_failures++, 5)) - 1;
        return null;
    }

    /// <summary>
    /// A form that is stated, or that nothing else looks like, though no stream has shown in it. Samples of an
    /// oversampled line code hold too little of one for a trial.
    /// </summary>
    public Finding? Presumed(ReadOnlySpan<byte> bytes)
    {
        foreach (var (form, wiring) in Guess(bytes))
        {
            if (rules.Forms is not null || form is Digits or SoftLevels { Type: LevelType.Float32 })
            {
                return new Finding(new FormWrapper(form)) { Link = new LinkLock(wiring), Inside = rules.Inside(form) };
            }
        }

        return null;
    }

    /// <summary>Forms that look like noise, and so can only be tried.</summary>
    public Finding? ByTrial(ReadOnlySpan<byte> bytes)
    {
        if (rules.Forms is not null || rules.IsInsideTrial || Examiner.IsPeriodic(bytes))
        {
            return null;
        }

        ReadOnlySpan<byte> middle = bytes[
            Math.Max(0, (bytes.Length / 2) - (4 * SampleBytes))..Math.Min(
                bytes.Length,
                (bytes.Length / 2) + (4 * SampleBytes)
            )
        ];
        int variety = Detector.Variety(middle[..Math.Min(middle.Length, SampleBytes)]);
        int gathered =
            variety == 2
                ? Detector.Variety(
                    LinkReader.ReadAll(new LinkLock(new LinkForm { Packing = Packing.BitPerByte }), middle).Span
                )
                : 0;

        foreach (
            Packing packing in Packings.Where(packing =>
                rules.Tries(packing) && LooksRandom(packing == Packing.BitPerByte ? gathered : variety)
            )
        )
        {
            if (Try(new ShortRandomizer(), new LinkForm { Packing = packing }, bytes, 0) is { } randomized)
            {
                return randomized;
            }
        }

        bool isTable = variety > 2 && 3 * middle.Count((byte)0) > middle.Length;
        return rules.IsLive || !rules.MayBeReversed || isTable ? null : Try(new Reversal(), default, bytes, 0);
    }

    /// <summary>Noise has some 251 values in a sample.</summary>
    private static bool LooksRandom(int variety) => variety >= 238;

    private List<(BitForm Form, LinkForm Wiring)> Guess(ReadOnlySpan<byte> bytes)
    {
        if (rules.Forms is [SoftLevels chosen, ..])
        {
            return [(SoftLevels.Find(bytes).FirstOrDefault(levels => levels.Name == chosen.Name) ?? chosen, default)];
        }

        if (rules.Forms is { } stated)
        {
            return
            [
                .. stated
                    .Take(1)
                    .SelectMany(
                        form => Packings.Where(packing => form.IsBytes ? packing == default : rules.Tries(packing)),
                        (form, packing) => (form, new LinkForm { Packing = packing })
                    ),
            ];
        }

        ReadOnlySpan<byte> sample = bytes[..Math.Min(bytes.Length, SampleBytes)];
        List<(BitForm, LinkForm)> guesses = [];
        int variety = Detector.Variety(sample);

        // Two levels that differ in their lowest bit are a wiring: one bit in each byte.
        bool isSpreadOut = variety == 2 && ((sample[0] ^ sample[sample.IndexOfAnyExcept(sample[0])]) & 1) == 1;
        if (rules.Depth == 0 && variety > 1 && !isSpreadOut)
        {
            guesses.AddRange(
                SoftLevels
                    .Find(bytes, mayBeWhole: !LooksRandom(variety))
                    .Select(levels => ((BitForm)levels, default(LinkForm)))
            );
        }

        if (Digits.Fits(sample))
        {
            return [(new Digits(), default)];
        }

        foreach (Packing packing in variety is > 1 and <= 112 ? Packings.Where(rules.Tries) : [])
        {
            bool isSpread = packing == Packing.BitPerByte;
            if (isSpread == isSpreadOut)
            {
                guesses.AddRange(
                    GuessCode(
                        bytes[..Math.Min(bytes.Length, (isSpread ? 16 : 2) * SampleBytes)],
                        new LinkForm { Packing = packing }
                    )
                );
            }
        }

        return guesses;
    }

    private static List<(BitForm, LinkForm)> GuessCode(ReadOnlySpan<byte> bytes, LinkForm wiring)
    {
        List<(BitForm, LinkForm)> guesses = [];
        foreach (LinkForm polarity in (ReadOnlySpan<LinkForm>)[wiring, wiring with { IsInverted = true }])
        {
            ReadOnlySpan<byte> levels = LinkReader.ReadAll(new LinkLock(polarity), bytes).Span;

            // The bi-phase codes differ only in what their bits mean, which the stream inside will tell.
            CellCode[] codes = polarity.IsInverted
                ? [CellCode.ReturnToZero, CellCode.Ami]
                : [CellCode.BiphaseL, CellCode.Miller, CellCode.ReturnToZero, CellCode.Ami];
            // Sparse tables keep some codes by having nothing in them.
            int ones = new BitSpan([.. levels, .. new byte[BitSpan.Padding]]).CountOnes(0, 8 * levels.Length);
            int levelVariety = Detector.Variety(levels);
            if (levelVariety < 4 || ones < levels.Length || ones > 7 * levels.Length)
            {
                continue;
            }

            foreach (CellCode code in levelVariety >= 8 ? codes : [])
            {
                guesses.AddRange(code.Fits(levels) ? [(code, polarity)] : []);
            }

            guesses.AddRange(
                !polarity.IsInverted && Oversampling.Find(levels) is { } samples ? [(samples, polarity)] : []
            );
        }

        return guesses;
    }

    private Finding? Try(BitForm form, LinkForm wiring, ReadOnlySpan<byte> bytes, int at)
    {
        double spread = form.Expansion * (wiring.Packing == Packing.BitPerByte ? 8 : 1);
        int start = Math.Max(0, at - SampleSpacing) & ~7;
        ReadOnlySpan<byte> part = bytes[start..(int)Math.Min(bytes.Length, at + (spread * TrialBytes))];
        SearchRules inside = rules.Inside(form);
        if (Search.Identify(Undo(form, new LinkLock(wiring), part), inside.ForTrial()) is not { } inner)
        {
            return null;
        }

        if (form == CellCode.BiphaseL && rules.Forms is null && inner.Link.Form.Code != LineCode.NrzL)
        {
            form = inner.Link.Form.Code == LineCode.NrzM ? CellCode.BiphaseS : CellCode.BiphaseM;
            inner = inner with
            {
                Link = new LinkLock(inner.Link.Form with { Code = LineCode.NrzL, IsInverted = false }),
            };
        }

        return new Finding(new FormWrapper(form))
        {
            Link = new LinkLock(wiring),
            Inside = inside,
            Inner = inner,
        };
    }
}
