namespace Scanlink.Fax;

/// <summary>What a signal carries.</summary>
public enum T30SignalKind
{
    /// <summary>CNG.</summary>
    CallingTone,

    /// <summary>CED.</summary>
    AnswerTone,

    /// <summary>HDLC frames: commands and responses in V.21, or a page under error correction.</summary>
    Frames,

    /// <summary>Plain bits: the training check, or a page without error correction.</summary>
    Data,
}

/// <summary>
/// All that one side sends from raising its carrier to dropping it. The first bit of each byte is its highest.
/// </summary>
/// <param name="Kind">What it carries.</param>
/// <param name="Modem">How it is modulated.</param>
public sealed record T30Signal(T30SignalKind Kind, FaxModem Modem = FaxModem.V21)
{
    /// <summary>The frames whose check was good, without flags and check sequence.</summary>
    public IReadOnlyList<byte[]> Frames { get; init; } = [];

    /// <summary>The plain bits.</summary>
    public ReadOnlyMemory<byte> Data { get; init; }

    /// <summary>Whether V.17 trains at full length, as it does for the training check and after CTC.</summary>
    public bool HasLongTraining { get; init; }

    /// <summary>The packets or frames that are known to have been lost in it or just before it.</summary>
    public int Losses { get; init; }

    /// <summary>
    /// The symbols for which a listener had to choose a reading, so that rows or frames came out sound.
    /// </summary>
    internal int Guesses { get; init; }

    /// <summary>Whether its sound stopped before the RTC that ends a page.</summary>
    internal bool IsCutShort { get; init; }

    internal IEnumerable<T30Frame> Parsed => Frames.Select(T30Frame.Parse).OfType<T30Frame>();

    /// <summary>The command or response, which follows any optional frames; null if it did not arrive.</summary>
    internal T30Frame? Final =>
        Frames.LastOrDefault(frame => T30Frame.IsFinal(frame)) is { } octets ? T30Frame.Parse(octets) : null;

    /// <summary>
    /// Whether this is a good training check: a second of zeros without a break, of the second and a half that is sent.
    /// </summary>
    internal bool IsGoodTraining
    {
        get
        {
            int longest = 0,
                run = 0;
            foreach (byte octet in Data.Span)
            {
                run = octet == 0 ? run + 1 : 0;
                longest = Math.Max(longest, run);
            }

            return 8 * longest >= Scanlink.Fax.Modem.Of(Modem).Rate;
        }
    }
}
