using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>When a stream's bits are due, for a carrier that records times.</summary>
/// <param name="BitRate">The bits a second.</param>
/// <param name="Start">The time of day of the first.</param>
internal readonly record struct BitTiming(long BitRate, TimeSpan Start = default);

/// <summary>
/// All that a codec sees of whoever is writing: the settings, the source's pictures, and where its bits go.
/// </summary>
internal abstract class EncodeContext(Settings settings, Journal log, OutputTarget target)
{
    public Settings Settings => settings;

    public Journal Log => log;

    public OutputTarget Target => target;

    public int Threads { get; init; } = 1;

    /// <summary>
    /// The bits a second that the stream takes, if it has a rate of its own. It is set before the first is written.
    /// </summary>
    public long? CodedRate { get; set; }

    /// <summary>Whether ones may follow the stream's end. Most codecs would take them for more codes.</summary>
    public bool IdlesWithOnes { get; set; }

    /// <summary>A file of the codec's own, or with the wiring and inside the carrier that were asked for.</summary>
    /// <param name="path">The file, if it is one of several.</param>
    /// <param name="timing">For a carrier; by default <see cref="CodedRate"/> from midnight.</param>
    public abstract Stream OpenBits(string? path = null, BitTiming? timing = null);

    public abstract Footage OpenFootage(Input input, bool isColour = false);

    /// <summary>Null unless the input is a file of coded pages.</summary>
    public abstract Document? OpenDocument(Input input);

    /// <summary>
    /// The pages or pictures of any input, in colour where it has colour. Each is lent until the next.
    /// </summary>
    public abstract IEnumerable<Still> ReadStills(Input input);

    /// <summary>Whether the input is in one of our own formats, in which ffmpeg would find no sound.</summary>
    public abstract bool IsCoded(Input input);
}
