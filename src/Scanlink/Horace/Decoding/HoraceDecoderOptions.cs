using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>How to read a HORACE stream. The defaults read any.</summary>
public sealed record HoraceDecoderOptions
{
    /// <summary>What is known about the recording's form.</summary>
    public LinkChoices Link { get; init; }

    /// <summary>
    /// Whether damaged lines are repaired or made up. If not, they show what arrived, and black where nothing did.
    /// </summary>
    public bool Conceal { get; init; } = true;

    /// <summary>Whether to mend as well as can be, however long that takes.</summary>
    public bool BestEffort { get; init; }

    /// <summary>Whether data lines have a length field; null to tell from where the next line starts.</summary>
    public bool? VariableLengthData { get; init; }

    /// <summary>
    /// How the encoder read the standard. <see cref="HoraceDialect.Find"/> tells it from a stream's start.
    /// </summary>
    public HoraceDialect Dialect { get; init; } = HoraceDialect.Standard;

    /// <summary>The link's bits a second, which times the pages where no time code does.</summary>
    public long? BitRate { get; init; }

    /// <summary>Whether to fill <see cref="HoracePage.Departures"/>.</summary>
    public bool CheckConformance { get; init; }

    /// <summary>
    /// Whether the bits come from a live link. A sound page is then given as soon as its last code has come, without a
    /// look at the
    /// next. Where it ends in the fill after it then depends on how the input is cut.
    /// </summary>
    public bool IsLive { get; init; }

    /// <summary>
    /// When a bit came, in seconds from any origin, by the recording's own clock. It is asked once for each page.
    /// </summary>
    internal Func<long, double?>? Clock { get; init; }

    /// <summary>How sure each bit is, if it was recorded as a level.</summary>
    internal SoftBits? Soft { get; init; }

    /// <summary>The place in the recording of the first byte given, a multiple of 8.</summary>
    internal long Origin { get; init; }
}
