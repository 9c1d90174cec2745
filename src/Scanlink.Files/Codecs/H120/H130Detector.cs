using Scanlink.Bits;
using Scanlink.H120;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Finds H.130's frames by the alignment signal in the codec-to-codec channel.</summary>
/// <param name="isE1">Whether it is the 2048 kbit/s structure that is sought, or the two at 1544.</param>
internal sealed class H130Detector(bool isE1) : Detector(Rank.Frames)
{
    public override IReadOnlyList<FramingPattern> Patterns => field ??= [PatternOf(frameBits: isE1 ? 256 : 193)];

    /// <summary>The signal outlasts a wrong order of bytes, and the video in the frames does not.</summary>
    public override Verdict Examine(SearchWindow window)
    {
        var reader = new H130Reader();
        var video = new ByteWindow();
        foreach (H130Block block in reader.Blocks(new MemoryStream(window.Bytes.ToArray())))
        {
            video.Advance(block.Gather(SlotPlan.Of(block.Mode).Video, video.Reserve(block.Octets.Length)));
        }

        if (reader.Structure is null || reader.Structure == H130Structure.E1 != isE1)
        {
            return default;
        }

        bool hasVideo = FieldReader.Recognises(video.Span) || GraphicsDecoder.Recognises(video.Span);
        return new Verdict(Evidence.Sure, hasVideo ? 1 : 0);
    }

    /// <summary>Seven bits of each multiframe, in every other frame; the eighth marks the supermultiframe.</summary>
    private static FramingPattern PatternOf(int frameBits) =>
        FramingPattern.Repeating(
            16 * frameBits,
            frames: 6,
            FramingPattern.Word(H130Block.Alignment >> 1, 7, first: frameBits == 256 ? 7 : 0, step: 2 * frameBits)
        );
}
