using Scanlink.Hadamard;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// Finds a frame's header by the zeros of a reference frame's phase, and by its sync word and check sum.
/// </summary>
internal sealed class HadamardDetector() : Detector(Rank.Codec)
{
    public override int Reach => FrameHeader.HeaderBits;

    public override IReadOnlyList<byte[]> Openings { get; } =
    [
        [0x9A, 0xC8, 0x41, 0xC4],
    ];

    public override bool OpensPlainly(ReadOnlySpan<byte> bytes) =>
        bytes.StartsWith(Openings[0]) && FrameFinder.Recognises(bytes);

    public override void Screen(in WiredBits bits, Hits hits)
    {
        // The phase is bits 96 to 111, and up to 24 more zeros follow it unless the pictures have no rate.
        const int PhaseEnd = 112,
            MostMore = 24,
            WithoutRate = 48;
        foreach (int end in bits.LongRunEnds)
        {
            if (bits.FollowsZeros(end, 16))
            {
                int last = end - PhaseEnd - (bits.FollowsZeros(end, WithoutRate + 8) ? WithoutRate : 0);
                if (bits.Find(FrameHeader.Sync, 32, last - MostMore, MostMore + 1) is { } start)
                {
                    hits.Add(start);
                }
            }
        }
    }

    public override Verdict Examine(SearchWindow window) => Verdict.SureIf(FrameFinder.Recognises(window.FromHit));
}
