using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>One coded picture, and what its header and macroblocks said.</summary>
public sealed record H261Picture
{
    internal H261Picture(ColourPicture picture, PictureHeader header)
    {
        Picture = picture;
        Header = header;
    }

    /// <summary>The samples.</summary>
    public ColourPicture Picture { get; internal init; }

    /// <summary>When it is shown, in ticks of 1001/30000 s from the first picture.</summary>
    public long Tick { get; internal init; }

    /// <summary>TR, from 0 to 31.</summary>
    public int TemporalReference => Header.Reference;

    /// <summary>The split screen indicator.</summary>
    public bool IsSplitScreen => (Header.Type & PictureHeader.SplitScreen) != 0;

    /// <summary>The document camera indicator.</summary>
    public bool IsDocumentCamera => (Header.Type & PictureHeader.DocumentCamera) != 0;

    /// <summary>Freeze picture release.</summary>
    public bool ReleasesFreeze => (Header.Type & PictureHeader.FreezeRelease) != 0;

    /// <summary>Whether HI_RES is on: for part of a still (annex D), or before 1993, when the bit was spare.</summary>
    public bool IsHighResolution => (Header.Type & PictureHeader.Motion) == 0;

    /// <summary>The PSPARE bytes.</summary>
    public IReadOnlyList<byte> Spare => Header.Spare;

    /// <summary>The place of its start code in the video bits, without any error-correction framing.</summary>
    public long BitOffset { get; internal init; }

    /// <summary>Its length, stuffing included.</summary>
    public long Bits { get; internal init; }

    /// <summary>The bits of MBA stuffing.</summary>
    public long StuffingBits { get; internal init; }

    /// <summary>Macroblocks coded on their own.</summary>
    public int IntraMacroblocks { get; internal init; }

    /// <summary>Macroblocks coded from the picture before.</summary>
    public int InterMacroblocks { get; internal init; }

    /// <summary>Macroblocks that were damaged or lost.</summary>
    public int LostMacroblocks { get; internal init; }

    /// <summary>Groups of blocks that a sound picture leaves out, against the standard. They stay the same.</summary>
    public int AbsentGroups { get; internal init; }

    /// <summary>
    /// The places, counted like <see cref="BitOffset"/>, of the bits that were taken to be wrong and flipped back. Each
    /// is the likeliest reading and no proof, so the picture counts as damaged.
    /// </summary>
    public IReadOnlyList<long> RepairedBits => Array.ConvertAll(RepairOffsets, offset => BitOffset + offset);

    /// <summary>Whether anything in it had to be guessed.</summary>
    public bool IsDamaged { get; internal init; }

    /// <summary>The mean quantizer of the coded macroblocks, or 0.</summary>
    public double Quantizer { get; internal init; }

    internal PictureHeader Header { get; }

    /// <summary>The places of the repaired bits, from the picture's first.</summary>
    internal long[] RepairOffsets { get; init; } = [];

    /// <summary>The decoder's own, and so valid only while the picture is lent.</summary>
    internal PictureStore? Store { get; init; }

    internal IFrameMemory? Memory { get; init; }
}
