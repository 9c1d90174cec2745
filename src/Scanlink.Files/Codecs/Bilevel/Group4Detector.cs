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

    public override Verdict Examine(Specimen specimen) => Verdict.SureIf(PageStart(specimen) is not null);

    public override int FindStart(Specimen withRunUp) => PageStart(withRunUp) ?? 0;

    /// <summary>Also for one-dimensional rows without EOLs. Every width is tried only in a file that is plainly wired.</summary>
    public override Verdict ExamineOpening(ReadOnlySpan<byte> bytes, LinkForm form, bool isWholeFile)
    {
        if (bytes.IsEmpty || TextFiles.Recognises(bytes))
        {
            return default;
        }

        RowTrial trial = Group3Detector.Trial(bytes);
        bool isPlain =
            isWholeFile
            && form == default(LinkForm) with { Packing = form.Packing }
            && form.Packing <= Packing.LsbFirst;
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
        return Verdict.SureIf(guess is { IsSure: true }, guess?.Walk.SoundBits ?? 0);
    }

    private static bool Reads(RowTrial trial, FaxSyntax syntax, long length)
    {
        const int LeastRows = 12;
        var (end, rows, detail) = trial.ReadBare(syntax, 0, enough: 8 * ConvincingBits);
        bool isLong = rows >= LeastRows && detail >= ConvincingBits;
        return isLong || (rows > 0 && trial.IsAtEndMark(end) && (detail > 256 || end + 40 >= length));
    }

    private static int? PageStart(Specimen specimen)
    {
        const int MostNoise = 4096;
        RowTrial trial = Group3Detector.Trial(specimen.Bytes);
        int first = (int)(trial.AfterLastEol(specimen.Hit) / 8);
        for (int start = Math.Max(0, first - 2); start < Math.Min(first + MostNoise, specimen.Hit / 8); start++)
        {
            foreach (int width in SyntaxSearch.UsualWidths)
            {
                var (end, _, detail) = trial.ReadBare(
                    new FaxSyntax(-1, width, false),
                    8L * start,
                    enough: long.MaxValue
                );
                if (end == specimen.Hit && detail >= ConvincingBits)
                {
                    return start;
                }
            }
        }

        return null;
    }
}
