using Scanlink.Bilevel;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// Finds Group 3 by its light rows, whose EOLs come far thicker than noise has them, and by rows of one width.
/// </summary>
internal sealed class Group3Detector() : Detector(Rank.Unframed)
{
    private const int ClusterEols = 16;
    private const int ClusterBits = 8 * 1024;

    /// <summary>Enough to turn down most of what passes the screen.</summary>
    private const int FirstTrialBytes = 1 << 11;

    [ThreadStatic]
    private static RowTrial? _trial;

    public override int Reach => 1 << 14;

    public override bool ExaminesOpening => true;

    public override IReadOnlyList<byte[]> Openings { get; } =
    [
        [0x00, 0x14],
        [0x00, 0x1A],
        [0x00, 0x01],
    ];

    public static RowTrial Trial(ReadOnlySpan<byte> bytes)
    {
        _trial ??= new RowTrial();
        return _trial.Load(bytes);
    }

    public override void Screen(in WiredBits bits, Hits hits)
    {
        ReadOnlySpan<int> eols = bits.RunEnds;
        for (int i = 0; i + ClusterEols <= eols.Length; i++)
        {
            if (eols[i + ClusterEols - 1] - eols[i] < ClusterBits)
            {
                hits.Add(eols[i] - FaxCodes.EolBits + 1);
                i += ClusterEols;
            }
        }
    }

    /// <summary>
    /// A table in a program can read as one row over and over, so a blank stretch counts only at a usual width.
    /// </summary>
    public override Verdict Examine(SearchWindow window)
    {
        ReadOnlySpan<byte> bytes = window.FromHit;
        if (
            Trial(bytes[..Math.Min(bytes.Length, FirstTrialBytes)]).FindEvenRows() is null
            || Trial(bytes).FindEvenRows() is not { } rows
        )
        {
            return default;
        }

        if (rows.Lengths < 8 && !SyntaxSearch.UsualWidths.Contains(rows.Width))
        {
            return default;
        }

        FaxGuess? guess = RawFax.Detect(bytes, HintsOf(rows), budget: 0);
        return Verdict.SureIf(guess is { IsSure: true, Walk.Rows: >= 16 }, guess?.Walk.SoundBits ?? 0);
    }

    /// <summary>For a page that is very short, or has no light rows.</summary>
    public override Verdict ExamineOpening(ReadOnlySpan<byte> bytes, LinkForm form, bool isWholeFile)
    {
        if (!OpensWithEol(bytes))
        {
            return default;
        }

        var hints = new FaxHints(null, null, LeastSignificantBitFirst: false, IsGroup3: true);
        if (
            RawFax.Detect(bytes, hints, budget: 16L * bytes.Length)
            is not { IsSure: true, Parameters.EndOfLine: true, Walk: var walk } guess
        )
        {
            return default;
        }

        // In some wiring, sparse bytes of any kind read as tiny pages.
        if (!(isWholeFile && RawFaxFormat.IsPlain(form)) && (guess.Parameters.Columns < 64 || walk.Rows < 8))
        {
            return default;
        }

        bool isMostlySound = 8 * walk.Faults < walk.Rows && walk.SoundBits > 6L * bytes.Length && walk.Rows >= 8;
        return Verdict.SureIf((walk.IsPerfect(0) && walk.HasEndMark) || isMostlySound, walk.SoundBits);
    }

    public override int FindStart(SearchWindow withRunUp)
    {
        ReadOnlySpan<byte> bytes = withRunUp.Bytes;
        if (Trial(withRunUp.FromHit).FindEvenRows() is not { } rows)
        {
            return 0;
        }

        // Rows before the first whole one may be the page's own, with damage or without the first EOL.
        int first = (int)(Trial(bytes).FirstOf(rows) / 8);
        if (first >= 1 << 12)
        {
            return first;
        }

        ReadOnlySpan<byte> opening = bytes[..Math.Min(bytes.Length, first + FirstTrialBytes)];
        return OpensWithEol(bytes) || RawFax.Detect(opening, HintsOf(rows), budget: 0) is { Walk.Faults: <= 1 }
            ? 0
            : first;
    }

    private static FaxHints HintsOf(EvenRows rows) =>
        new(rows.IsTagged ? 4 : 0, rows.Width, LeastSignificantBitFirst: false, IsGroup3: true);

    private static bool OpensWithEol(ReadOnlySpan<byte> bytes) =>
        bytes is [0, < 0x20, ..] && bytes[..Math.Min(bytes.Length, 16)].ContainsAnyExcept((byte)0);
}
