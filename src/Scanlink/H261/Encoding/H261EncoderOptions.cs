using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>How to code H.261.</summary>
public sealed record H261EncoderOptions
{
    /// <summary>By default QCIF for a source no larger than that, and otherwise CIF.</summary>
    public H261Size? Size { get; init; }

    /// <summary>
    /// From 1 (finest) to 31, for a stream of no set rate; 8 by default. A picture that would pass the standard's size
    /// limit gets a coarser one.
    /// </summary>
    public int? Quantizer { get; init; }

    /// <summary>A constant rate in bits a second, with any framing.</summary>
    public long? Rate { get; init; }

    /// <summary>Whether to choose modes, vectors, the loop filter and levels by rate and distortion.</summary>
    public bool BestEffort { get; init; }

    /// <summary>Whether to write the BCH error-correction frames of 5.4.</summary>
    public bool IsFramed { get; init; }

    /// <summary>Whether to send each picture as a still of twice the size each way (annex D).</summary>
    public bool IsStill { get; init; }

    /// <summary>
    /// Makes every so many pictures wholly intra, so that a decoder can join there. By default only the first is.
    /// </summary>
    public int? IntraPeriod { get; init; }

    /// <summary>Whether to say that the picture is two halves of a room, one above the other (4.2.1.3).</summary>
    public bool SplitScreen { get; init; }

    /// <summary>What to do with a source that is not 4:3.</summary>
    public Fit Fit { get; init; }

    /// <summary>
    /// Whether 30 pictures a second must keep their time, as beside sound, rather than go one for one at 29.97.
    /// </summary>
    internal bool KeepsTime { get; init; }
}

/// <summary>What an encoder did.</summary>
/// <param name="SourcePictures">The pictures read.</param>
/// <param name="CodedPictures">The pictures sent.</param>
/// <param name="SkippedPictures">Those left out to hold the rate.</param>
/// <param name="LimitedPictures">Those made coarser than asked to keep within the standard's size limit.</param>
/// <param name="Bits">The video bits, without any framing.</param>
/// <param name="Seconds">How long the stream plays.</param>
public readonly record struct H261Summary(
    long SourcePictures,
    long CodedPictures,
    long SkippedPictures,
    long LimitedPictures,
    long Bits,
    double Seconds
);
