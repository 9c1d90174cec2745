using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Finds HORACE by start-of-line codes whose line counters follow each other (2.1.9.2.7).</summary>
internal sealed class HoraceDetector() : Detector(Rank.Codec)
{
    /// <summary>Noise makes each link of a chain one time in sixteen.</summary>
    private const int Enough = 8;

    /// <summary>Tail codes and data may imitate start codes, so a chain of lines in one mode goes on past so many.</summary>
    private const int MostBetween = 8;

    /// <summary>Enough for a dozen of the longest lines of a T3 link.</summary>
    public override int Reach => LongestReach;

    public override void Screen(in WiredBits bits, Hits hits)
    {
        ReadOnlySpan<int> codes = bits.RunEnds;
        Span<CodeChain> byModeAndCounter = stackalloc CodeChain[8 * 4];
        (CodeChain Chain, int Counter) last = default;
        for (int i = 0; i < codes.Length; i++)
        {
            // The format code's bits come lowest first here, so the counter reads as the number that it is.
            int format = (int)(bits.Peek(codes[i]) >> 1);
            if (((format >> 4) & 3) != (int)LineType.Ordinary)
            {
                continue;
            }

            int mode = (format >> 1) & 7;
            int counter = (format >> 7) & 3;
            int before = (counter - 1) & 3;
            CodeChain inMode = byModeAndCounter[(4 * mode) + before].Then(i, codes[i], MostBetween);
            byModeAndCounter[(4 * mode) + counter] = inMode;
            last = ((last.Counter == before ? last.Chain : default).Then(i, codes[i], 1), counter);
            if (inMode.Length == Enough || last.Chain.Length == Enough)
            {
                hits.Add((inMode.Length == Enough ? inMode : last.Chain).First - Syntax.StartCodeZeros);
            }
        }
    }

    public override Verdict Examine(Specimen specimen) => Verdict.SureIf(WiringFinder.Locks(specimen.FromHit));
}
