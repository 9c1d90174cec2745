using Scanlink.Bilevel;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// Finds Group 4, which has no start codes. At a file's start the rows are simply tried. After noise, a page shows by
/// the EOFB at its end, and starts at the byte from which it reads to there without a fault.
/// </summary>
internal sealed class Group4Detector() : Detector(Rank.Unframed)
{
    /// <summary>Noise has eleven zeros running every 512 bytes, and a page has none.</summary>
    private const int QuietBits = 8 * 4096;

    /// <summary>Noise passes for some hundred bits of rows.</summary>
    private const int ConvincingBits = 3000;

    private const int LeastRows = 12;

    private static readonly FaxSyntax[] BareSchemes =
    [
        new(-1, 0, false),
        new(-1, 0, false, RowPadding.ToByte),
        new(0, 0, false),
        new(0, 0, false, RowPadding.ToByte),
    ];

    public override int Reach => 8;

    public override int LookBack => LongestRunUp;

    public override bool ExaminesOpening => true;

    public override void Screen(in WiredBits bits, Hits hits)
    {
        ReadOnlySpan<int> eols = bits.RunEnds;
        for (int i = 0; i + 1 < eols.Length; i++)
        {
            if (eols[i + 1] - eols[i] == FaxCodes.EolBits)
            {
                int quiet = eols[i] - (i == 0 ? 0 : eols[i - 1]);
                if (quiet >= (eols[i + 1] >= bits.Length - 24 ? 512 : QuietBits))
                {
                    hits.Add(eols[i] - WiredBits.ShortestRun);
                }
            }
        }
    }

    public override Verdict Examine(SearchWindow window) => Verdict.SureIf(PageStart(window) is not null);

    public override int FindStart(SearchWindow withRunUp) => PageStart(withRunUp) ?? 0;

    /// <summary>
    /// Also for one-dimensional rows without EOLs. Every width is tried only in a file that is plainly wired.
    /// </summary>
    public override Verdict ExamineOpening(ReadOnlySpan<byte> bytes, LinkForm form, bool isWholeFile)
    {
        if (bytes.IsEmpty)
        {
            return default;
        }

        RowTrial trial = Group3Detector.Trial(bytes);
        bool isPlain = isWholeFile && RawFaxFormat.IsPlain(form);
        IEnumerable<int> widths = SyntaxSearch.UsualWidths.Concat(
            Enumerable.Range(1, isPlain ? SyntaxSearch.WidestGuess : 0)
        );
        long length = 8L * bytes.Length;
        if (
            !widths
                .SelectMany(_ => BareSchemes, (width, scheme) => scheme with { Width = width })
                .Any(syntax => Reads(trial, syntax, length))
        )
        {
            return default;
        }

        FaxGuess? guess = RawFax.Detect(
            bytes,
            new FaxHints(null, null, LeastSignificantBitFirst: false, IsGroup3: false),
            isPlain ? 1 << 24 : 1 << 20
        );
        return Verdict.SureIf(
            guess is { IsSure: true } && (isPlain || IsFlawless(guess, bytes)),
            guess?.Walk.SoundBits ?? 0
        );
    }

    /// <summary>
    /// Among so many wirings one makes rows of almost anything, so it must read to the end at a usual width.
    /// </summary>
    private static bool IsFlawless(FaxGuess guess, ReadOnlySpan<byte> bytes)
    {
        WalkResult walk = guess.Walk;
        if (!SyntaxSearch.UsualWidths.Contains(guess.Parameters.Columns) || walk.Rows < LeastRows)
        {
            return false;
        }

        if (walk.IsPerfect(0) && walk.HasEndMark)
        {
            return true;
        }

        // The last row is cut off with the bytes.
        return walk.Faults <= 1 && walk.SoundBits > 7L * bytes.Length && Variety(bytes) >= 192;
    }

    private static bool Reads(RowTrial trial, FaxSyntax syntax, long length)
    {
        var (end, rows, detail) = trial.ReadBare(syntax, 0, enough: 8 * ConvincingBits);
        bool isLong = rows >= LeastRows && detail >= ConvincingBits;
        return isLong || (rows > 0 && trial.IsAtEndMark(end) && (detail > 256 || end + 40 >= length));
    }

    /// <summary>
    /// An early flip looks like noise before a page. Some flip can make rows of any few bytes, so those count only if
    /// they are blank rows but for one bit.
    /// </summary>
    private static bool IsFlippedBefore(int start, SearchWindow window)
    {
        const int FewBytes = 8;
        bool mayBeRows = start > FewBytes || window.Bytes[..start].Count(byte.MaxValue) == start - 1;
        return mayBeRows
            && FlippedGroup4.Detect(window.Bytes, new FaxHints { LeastSignificantBitFirst = false }) is not null;
    }

    private static int? PageStart(SearchWindow window)
    {
        const int MostNoise = 4096;
        RowTrial trial = Group3Detector.Trial(window.Bytes);
        int first = (int)(trial.AfterLastEol(window.Hit) / 8);
        if (Variety(window.Bytes[first..Math.Max(first, window.Hit / 8)]) < 48)
        {
            return null;
        }

        // Runs of ones read as blank rows from any start, so the work is bounded.
        long bitsLeft = (1 << 23) + (4L * window.Hit);
        for (
            int start = Math.Max(0, first - 2);
            start < Math.Min(first + MostNoise, window.Hit / 8) && bitsLeft > 0;
            start++
        )
        {
            foreach (int width in SyntaxSearch.UsualWidths)
            {
                var (end, _, detail) = trial.ReadBare(
                    new FaxSyntax(-1, width, false),
                    8L * start,
                    enough: long.MaxValue
                );
                bitsLeft -= end - (8L * start);
                if (end == window.Hit && detail >= ConvincingBits)
                {
                    return IsFlippedBefore(start, window) ? 0 : start;
                }
            }
        }

        return null;
    }
}
