using Scanlink.Links;
using Scanlink.Sound;

namespace Scanlink.Files;

/// <summary>
/// Finds the framed codings, J.41's near-instantaneous and J.43's differential, alone or as a stereo pair.
/// </summary>
internal sealed class FramedProgrammeDetector() : Detector(Rank.Codec)
{
    private const int TrialBytes = 3000;

    private static readonly ProgrammeFormat[] Formats =
    [
        new(Companding.NearInstantaneous),
        new(Companding.NearInstantaneous) { IsStereo = true },
        new(Companding.Differential),
        new(Companding.Differential) { IsStereo = true },
    ];

    public override IReadOnlyList<FramingPattern> Patterns =>
        field ??= [AlignmentWords(1), AlignmentWords(2), Commands(1), Commands(2)];

    public override int Reach => 12_000;

    public override int RunUp => 1 << 16;

    public override Verdict Examine(SearchWindow window)
    {
        byte[] bytes = window.FromHit[..Math.Min(window.FromHit.Length, TrialBytes)].ToArray();
        if (window.IsRewired && ALawWords.IsTable(bytes))
        {
            return default;
        }
        ProgrammeFormat? format = Array.Find(Formats, format => ProgrammeSearch.ShareOf(bytes, format) > 0.5);
        if (format is null)
        {
            return default;
        }

        // Lines of text that are nearly alike can give over half.
        double share = Math.Max(
            ProgrammeSearch.ShareOf(bytes, format),
            ProgrammeSearch.ShareOf(window.FromHit.ToArray(), format)
        );
        if (share <= 0.8)
        {
            return default;
        }

        return new Verdict(ALawWords.Repeats(bytes) ? Evidence.SureIfPlain : Evidence.Sure, share);
    }

    public override string? NameOf(SearchWindow window) => ProgrammeFile.NameOf(window.FromHit);

    /// <summary>J.41, 5.3. The bits of a pair's two streams alternate.</summary>
    private static FramingPattern AlignmentWords(int streams) =>
        FramingPattern.Repeating(
            streams * HammingFrame.Length,
            frames: 6,
            FramingPattern.Word(HammingFrame.Alignment, 7, step: streams)
        );

    /// <summary>J.43, 4.3: three equal bits in each frame, which alternate from frame to frame.</summary>
    private static FramingPattern Commands(int streams)
    {
        const int Frame = JustificationReader.Length,
            Group = Frame / 4;
        IEnumerable<(int, int)> twoFrames = FramingPattern
            .Word(0b111, 3, step: streams * Group)
            .Concat(FramingPattern.Word(0, 3, first: streams * Frame, step: streams * Group));
        return FramingPattern.Repeating(2 * streams * Frame, frames: 7, twoFrames);
    }
}

/// <summary>
/// Finds J.41's A-law words, which have no frame, by their parity. Parity outlasts inversion and holds in much that
/// merely repeats, so the words must also be sound: varied, centred on zero, and cheaper to predict than in any other
/// reading.
/// </summary>
internal sealed class ALawDetector() : Detector(Rank.Unframed)
{
    private const int ScreenedWords = 24;

    public override int Reach => 12_000;

    public override bool ExaminesOpening => true;

    public override void Screen(in WiredBits bits, Hits hits)
    {
        const int Span = 8 * 4 * ScreenedWords * 3;
        for (int at = 0; at + Span <= bits.Length; at += Hits.SpacingBits)
        {
            ScreenAt(bits, at, hits);
        }

        if (bits.Length > 1 << 14)
        {
            ScreenAt(bits, bits.Length - (1 << 14), hits);
        }
    }

    public override Verdict Examine(SearchWindow window) =>
        ALawWords.Best(window.FromHit) is { } words ? new Verdict(words.Evidence, -words.Cost) : default;

    /// <summary>Digital silence. An idle link is that in one variant, so it counts only upright.</summary>
    public override Verdict ExamineOpening(ReadOnlySpan<byte> bytes, LinkForm form, bool isWholeFile)
    {
        bool isIdle = bytes.IsEmpty || !bytes[Math.Min(2, bytes.Length)..].ContainsAnyExcept(bytes[^1]);
        return (!isIdle || form == default) && ALawWords.Best(bytes) is { } words
            ? new Verdict(Evidence.Likely, -words.Cost)
            : default;
    }

    public override int FindStart(SearchWindow withRunUp) =>
        ALawWords.Best(withRunUp.FromHit)?.FindStart(withRunUp.Bytes, withRunUp.Hit / 8) ?? 0;

    public override string? NameOf(SearchWindow window) => ProgrammeFile.NameOf(window.FromHit);

    private static void ScreenAt(in WiredBits bits, int at, Hits hits)
    {
        if (
            ((bits.Peek(at + 32) ^ bits.Peek(at + 56)) << 8) != 0
            && (HasParity(bits, at, streams: 1) || HasParity(bits, at, streams: 2))
        )
        {
            hits.Add(at);
        }
    }

    /// <summary>
    /// At each of a word's offsets at once. Variant A has odd parity over its even bits, and B even parity over the
    /// first seven and the last.
    /// </summary>
    private static bool HasParity(in WiredBits bits, int at, int streams)
    {
        ulong variantA = (1UL << (12 * streams)) - 1;
        ulong variantB = variantA;

        // The first words may be spoilt by the randomizer's start.
        for (int word = 2; word < 2 + ScreenedWords && (variantA | variantB) != 0; word++)
        {
            ulong words = bits.Peek(at + (12 * streams * word));
            ulong even = words ^ (words >> (2 * streams)) ^ (words >> (4 * streams));
            variantA &= even ^ (even >> (6 * streams));
            variantB &= ~(even ^ (even >> streams) ^ (words >> (6 * streams)) ^ (words >> (11 * streams)));
        }

        return (variantA | variantB) != 0;
    }
}
