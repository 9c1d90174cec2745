using System.Text.Json.Nodes;
using Scanlink.Horace;
using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>How one row of a picture was coded and what became of it.</summary>
/// <param name="Mode">Its place in <see cref="FrameInfo.Modes"/>; null if the row never arrived.</param>
/// <param name="Status">Where its pixels came from.</param>
internal readonly record struct RowMark(int? Mode, LineStatus Status);

/// <summary>An encoder's buffer, as its stream reports it (IRIG 210, 2.3.5.3 and 2.3.5.5).</summary>
/// <param name="Bytes">Its level.</param>
/// <param name="Capacity">Its size, or the most that the stream can report.</param>
/// <param name="IsMisread">Whether lines that carry the level were lost.</param>
/// <param name="IsMismatched">Whether the level disagrees with the bits that arrived.</param>
internal readonly record struct BufferReading(int Bytes, int Capacity, bool IsMisread, bool IsMismatched);

/// <summary>
/// What is known about one coded picture. It is lent for the call, and has either a still or a colour picture.
/// </summary>
/// <param name="Codec">What it was coded with, in a word or two.</param>
/// <param name="Format">Its shape.</param>
internal sealed record FrameInfo(string Codec, VideoFormat Format)
{
    public Still? Still { get; init; }

    public ColourPicture? Colour { get; init; }

    /// <summary>When it is shown, from the stream's start; null for a page or still, which has no timing.</summary>
    public double? Seconds { get; init; }

    /// <summary>Where it starts in its track's bits, if that is known.</summary>
    public long? BitOffset { get; init; }

    /// <summary>Its share of the stream.</summary>
    public long Bits { get; init; }

    /// <summary>The share of it that is damaged, from 0 to 1.</summary>
    public double Damage { get; init; }

    /// <summary>Whether the decoder had to find its place again before or inside it.</summary>
    public bool LostLock { get; init; }

    public (string Text, TimeSpan TimeOfDay)? Time { get; init; }

    public BufferReading? Buffer { get; init; }

    /// <summary>Whether a decoder that enters the file before it comes to it at the same place every time.</summary>
    public bool CanBeSought { get; init; } = true;

    /// <summary>Null if no earlier picture is needed to decode the next.</summary>
    public IFrameMemory? Memory { get; init; }

    /// <summary>The names of the codec's ways to code a row.</summary>
    public IReadOnlyList<string> Modes { get; init; } = [];

    /// <summary>Gives the mark of a row, counted from 0.</summary>
    public Func<int, RowMark> Row { get; init; } = _ => default;

    /// <summary>Gives the side data and other facts. Most pictures are only indexed, and are never asked.</summary>
    public Func<JsonObject> Facts { get; init; } = () => [];
}
