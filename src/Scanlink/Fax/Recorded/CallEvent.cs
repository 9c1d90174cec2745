namespace Scanlink.Fax;

/// <summary>The two ends of a call.</summary>
internal enum CallEnd
{
    Caller,
    Answerer,
}

/// <summary>One line of a call's exchange.</summary>
/// <param name="Time">Since the call's first signal.</param>
/// <param name="Source">The track that it came on.</param>
/// <param name="Name">T.30's name for it.</param>
/// <param name="Meaning">What it says.</param>
internal sealed record CallEvent(TimeSpan Time, string Source, string Name, string Meaning)
{
    /// <summary>Null if the signal does not show who sent it.</summary>
    public CallEnd? End { get; init; }

    /// <summary>Null for a tone, and for what was not read.</summary>
    public string? Modem { get; init; }

    /// <summary>Null unless it was heard as sound.</summary>
    public BurstFigures? Figures { get; init; }

    /// <summary>Null unless it is a page modem's burst, heard as sound.</summary>
    public ReceivedSymbols? Symbols { get; init; }

    /// <summary>For a burst of a page: that page's place among the call's, from 0.</summary>
    public int? Page { get; set; }
}
