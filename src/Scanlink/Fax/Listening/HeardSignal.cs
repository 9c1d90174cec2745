namespace Scanlink.Fax;

/// <summary>What a listener measured of one burst.</summary>
/// <param name="Level">Its power in dBm0, where a sine at full scale is +3.14.</param>
/// <param name="CarrierOffset">The hertz by which its carrier or tones lie above their nominal frequency.</param>
/// <param name="SignalToNoise">In decibels, against all that the demodulator could not account for.</param>
public readonly record struct BurstFigures(double Level, double CarrierOffset, double SignalToNoise);

/// <summary>A signal in a recording, with when it was heard and how well.</summary>
/// <param name="Signal">What it carried; null for one that is named and not read.</param>
/// <param name="Start">When it began.</param>
/// <param name="End">When it ended.</param>
public sealed record HeardSignal(T30Signal? Signal, TimeSpan Start, TimeSpan End)
{
    /// <summary>What it was, if it is not read.</summary>
    public UnreadSignal Unread { get; init; }

    /// <summary>Null unless it was heard as sound.</summary>
    public BurstFigures? Figures { get; init; }

    /// <summary>Null unless it is a page modem's burst, heard as sound.</summary>
    internal ReceivedSymbols? Symbols { get; init; }
}

/// <summary>The signals that are named and not read.</summary>
public enum UnreadSignal
{
    /// <summary>It was read, or nothing is known of it.</summary>
    None,

    /// <summary>ANSam, by which the answering end offers V.8.</summary>
    V8AnswerTone,

    /// <summary>A CM or JM of V.8 that does not offer V.34.</summary>
    V8Menu,

    /// <summary>A CM or JM of V.8 that offers V.34.</summary>
    V8MenuWithV34,

    /// <summary>The training of a page modem, after which the line was too poor to read on.</summary>
    FailedTraining,
}
