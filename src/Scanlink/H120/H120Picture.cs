using Scanlink.Media;

namespace Scanlink.H120;

/// <summary>The codecs of H.120.</summary>
public enum H120Codec
{
    /// <summary>Sections 1 and 2: conditional replenishment, 256 x 286.</summary>
    Replenishment,

    /// <summary>Section 3: motion-compensated prediction, 384 x 480.</summary>
    Predictive,

    /// <summary>Graphics mode 1 (annex A.2): stills of 639 x 576.</summary>
    Graphics1,

    /// <summary>Graphics mode 1 between 525-line terminals (annex C): stills of 537 x 494.</summary>
    Graphics525,

    /// <summary>Graphics mode 2 (annex A.3): stills of 720 x 576.</summary>
    Graphics2,
}

/// <summary>How a row of a frame came.</summary>
internal enum H120Row : byte
{
    Omitted,
    Unchanged,
    Predicted,
    Subsampled,
    Refreshed,
    Lost,
}

/// <summary>A decoded frame, with both its fields.</summary>
/// <param name="Picture">Its samples.</param>
/// <param name="Format">Their shape, and the codec's usual rate.</param>
/// <param name="Codec">What it was coded with.</param>
public sealed record H120Picture(ColourPicture Picture, VideoFormat Format, H120Codec Codec)
{
    /// <summary>Where it starts in the video stream.</summary>
    public long BitOffset { get; init; }

    /// <summary>Its length in the stream.</summary>
    public long Bits { get; init; }

    /// <summary>The lines that were seen to be lost or broken.</summary>
    public int DamagedLines { get; init; }

    /// <summary>The lines that were sent whole, as PCM or by forced intraframe prediction.</summary>
    public int RefreshedLines { get; init; }

    /// <summary>The lines in which some or all moving pixels were subsampled.</summary>
    public int SubsampledLines { get; init; }

    /// <summary>The lines that were omitted with their field, and interpolated.</summary>
    public int OmittedLines { get; init; }

    /// <summary>Whether a fast update (bit A) or demand refresh began in it.</summary>
    public bool IsUpdate { get; init; }

    /// <summary>In section 3, whether the frame memory's parity differs from the encoder's.</summary>
    public bool HasWrongParity { get; init; }

    /// <summary>In section 3, whether the far end asks for a demand refresh.</summary>
    public bool RequestsRefresh { get; init; }

    /// <summary>Whether it came during a freeze, and is not to be shown.</summary>
    public bool IsFrozen { get; init; }

    /// <summary>Whether it was read with <see cref="H120ColourLayout.Old"/>.</summary>
    internal bool HasOldColour { get; init; }

    /// <summary>Whether its line says that it is a split screen; null where nothing can say so.</summary>
    internal bool? IsSplitScreen { get; init; }

    /// <summary>A graphics picture with all its colour resolution.</summary>
    internal Still? Still { get; init; }

    /// <summary>For each row of a moving picture; lent with it.</summary>
    internal H120Row[]? Rows { get; init; }

    internal IFrameMemory? Memory { get; init; }
}
