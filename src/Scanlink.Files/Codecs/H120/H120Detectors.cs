using Scanlink.H120;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// Finds conditional replenishment by line start codes whose numbers follow each other, and by lines that parse.
/// </summary>
internal sealed class ReplenishmentDetector() : Detector(Rank.Codec)
{
    private const int Zeros = 12;
    private const int Chain = 7;

    /// <summary>Data can imitate a start code in every line, so a chain goes on past a few others.</summary>
    private const int MostBetween = 4;

    public override int Reach => 1 << 15;

    public override int RunUp => 1 << 11;

    public override IReadOnlyList<byte[]> Openings { get; } =
    [
        [0x00, 0x08],
        [0x00, 0x0F],
    ];

    public override void Screen(in WiredBits bits, Hits hits)
    {
        Span<CodeChain> byNumber = stackalloc CodeChain[8];
        int index = 0;
        foreach (int end in bits.RunEnds)
        {
            // Twelve zeros, a one and three zeros; then the S bit and the line's number.
            ulong code = bits.Peek(end - Zeros);
            index += (int)(~code & 1);
            if ((code & 0xFFFF) == 1 << Zeros)
            {
                int number = bits.Read(end + 5, 3);
                byNumber[number] = byNumber[(number - 1) & 7].Then(index, end, MostBetween);
                if (byNumber[number].Length == Chain)
                {
                    hits.Add(byNumber[number].First - Zeros);
                }
            }
        }
    }

    public override Verdict Examine(SearchWindow window)
    {
        const int Enough = 48;
        if (!FieldReader.Recognises(window.FromHit))
        {
            return default;
        }

        int all = 0;
        int sound = 0;
        var reader = new FieldReader(field =>
        {
            all += field.Count;
            sound += field.Lines.Take(field.Count).Count(line => line is { IsDamaged: false, FollowsGap: false });
        });
        reader.Write(window.FromHit);
        reader.Flush();
        return Verdict.SureIf(sound >= Enough && 10 * sound > all, (double)sound / Math.Max(all, 1));
    }

    /// <summary>
    /// Noise would give stray lines, so unless the track starts within the run-up, that is cut to a field start's
    /// length.
    /// </summary>
    public override int FindStart(SearchWindow withRunUp) =>
        withRunUp.Hit / 8 < RunUp ? 0 : (withRunUp.Hit - ReplenishmentCodes.FieldStartBits) / 8;
}

/// <summary>
/// Finds the graphics modes by the eight bytes that name each field (annex A), a field's length apart.
/// </summary>
internal sealed class GraphicsDetector() : Detector(Rank.Codec)
{
    public override IReadOnlyList<FramingPattern> Patterns =>
        field ??= [
            new(
                8 * (GraphicsLayout.SyncBytes + (GraphicsLayout.Mode2.Count(0) * GraphicsLayout.Mode2.UnitBytes)),
                FramingPattern
                    .Word(0x0101 * GraphicsLayout.SyncZero, 16)
                    .Concat(
                        Enumerable.Range(2, 6).SelectMany(octet => FramingPattern.Word(0b1111, 4, first: 8 * octet))
                    )
            ),
        ];

    public override bool IsByteAligned => true;

    public override IReadOnlyList<byte[]> Openings { get; } =
    [
        [GraphicsLayout.SyncZero, GraphicsLayout.SyncZero],
    ];

    /// <summary>
    /// The eight bytes are so alike that they outlast a wrong order of bytes. The order of the fields does not.
    /// </summary>
    public override Verdict Examine(SearchWindow window) =>
        Verdict.SureIf(GraphicsDecoder.Recognises(window.FromHit), GraphicsDecoder.CountInOrder(window.FromHit));
}

/// <summary>
/// Finds section 3's error-correction frames (3.8.3) by their alignment pattern, and by whole code words.
/// </summary>
internal sealed class InterleavedDetector() : Detector(Rank.Codec)
{
    public override IReadOnlyList<FramingPattern> Patterns =>
        field ??= [
            FramingPattern.Repeating(
                InterleavedFrames.FrameBits,
                frames: 6,
                FramingPattern.Word(0b000_1101, 7, step: 512)
            ),
        ];

    public override int Reach => 1 << 13;

    public override Verdict Examine(SearchWindow window) =>
        Verdict.SureIf(InterleavedFrames.Recognises(window.FromHit));
}

/// <summary>
/// Finds section 3 without those frames by its line synchronization words, which all start on a byte.
/// </summary>
internal sealed class PredictiveDetector() : Detector(Rank.Codec)
{
    private const int Zeros = WiredBits.LongRun;
    private const int Chain = 8;

    public override bool IsByteAligned => true;

    public override int LookBack => 16;

    public override int Reach => LongestReach;

    public override int RunUp => 1 << 17;

    public override IReadOnlyList<byte[]> Openings { get; } =
    [
        [0x00, FrameModes.FrameSync],
    ];

    public override void Screen(in WiredBits bits, Hits hits)
    {
        Span<CodeChain> byPhase = stackalloc CodeChain[8];
        int index = 0;
        foreach (int end in bits.LongRunEnds)
        {
            // A frame's word ends in a zero, and a line's in a one. A chain counts from the first.
            ref CodeChain chain = ref byPhase[end & 7];
            bool isFrame = (bits.Peek(end) & 2) == 0;
            chain = isFrame ? default : chain;
            chain = isFrame || chain.Length > 0 ? chain.Then(++index, end, 2) : default;
            chain = !isFrame && chain.Length == 1 ? default : chain;
            if (chain.Length == Chain)
            {
                hits.Add(chain.First - Zeros);
            }
        }
    }

    public override Verdict Examine(SearchWindow window) => Verdict.SureIf(PredictiveDecoder.Recognises(window.Bytes));
}
