using System.Buffers;
using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Finds HORACE by start-of-line codes whose line counters follow each other (2.1.9.2.7).</summary>
internal sealed class HoraceDetector() : Detector(Rank.Codec)
{
    /// <summary>Noise makes each link of a chain one time in sixteen.</summary>
    private const int Enough = 8;

    /// <summary>With another counter, only the line type shows, which noise has one time in four.</summary>
    private const int EnoughUncounted = 18;

    /// <summary>
    /// Tail codes and data may imitate start codes, so a chain of lines in one mode goes on past so many.
    /// </summary>
    private const int MostBetween = 8;

    /// <summary>Enough for a dozen of the longest lines of a T3 link.</summary>
    public override int LookBack => 1 << 12;

    public override int Reach => LongestReach;

    public override bool OpensPlainly(ReadOnlySpan<byte> bytes) =>
        bytes is [0, >= 0x10 and < 0x20, ..] && WiringFinder.Locks(bytes);

    public override void Screen(in WiredBits bits, Hits hits)
    {
        ReadOnlySpan<int> codes = bits.RunEnds;
        Span<CodeChain> byModeAndCounter = stackalloc CodeChain[8 * 4];
        (CodeChain Chain, int Counter) last = default;

        // Three codes in four are of no ordinary line, and a branch on that would be mispredicted.
        int[] ordinary = ArrayPool<int>.Shared.Rent(codes.Length + 1);
        int count = 0;
        for (int i = 0; i < codes.Length; i++)
        {
            ordinary[count] = i;
            count += ((bits.Peek(codes[i]) >> 5) & 3) == (int)LineType.Ordinary ? 1 : 0;
        }

        for (int i = 0; i + EnoughUncounted <= count; i += EnoughUncounted / 2)
        {
            if (ordinary[i + EnoughUncounted - 1] - ordinary[i] < EnoughUncounted)
            {
                hits.Add(codes[ordinary[i]] - Syntax.StartCodeZeros);
                break;
            }
        }

        foreach (int i in ordinary.AsSpan(0, count))
        {
            // The format code's bits come lowest first here, so the counter reads as the number that it is.
            int format = (int)(bits.Peek(codes[i]) >> 1);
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

        ArrayPool<int>.Shared.Return(ordinary);
    }

    public override Verdict Examine(SearchWindow window)
    {
        if (WiringFinder.Locks(window.FromHit) || PageReader.FindsNoisyPage(window.Bytes))
        {
            return new Verdict(Evidence.Sure, 1);
        }

        var survey = new LineSurvey(window.Bytes);
        return Verdict.SureIf(survey.HasOpening && WiringFinder.Locks(window.FromHit, survey.FindCounter()));
    }
}
