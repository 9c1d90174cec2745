namespace Scanlink.Fax;

/// <summary>What a terminal is to do in a call, and what it offers.</summary>
public sealed record T30Options
{
    /// <summary>Whether this end made the call.</summary>
    public bool IsCalling { get; init; }

    /// <summary>The pages to send. A terminal that answers offers them for polling.</summary>
    public IReadOnlyList<OutgoingPage> Pages { get; init; } = [];

    /// <summary>Whether it takes pages. A terminal that calls polls for them, after sending its own.</summary>
    public bool Receives { get; init; }

    /// <summary>Its telephone number or name, in up to 20 ASCII characters.</summary>
    public string Identity { get; init; } = "";

    /// <summary>
    /// From 2400 to 14400 bits a second. A receiver can only offer whole modems, so it may be sent the next rate up.
    /// </summary>
    public int HighestRate { get; init; } = 14_400;

    /// <summary>Whether it uses error correction if the far end has it. T.6 and freeze frames need it.</summary>
    public bool CorrectsErrors { get; init; } = true;

    /// <summary>The best coding that it offers or uses.</summary>
    public FaxCoding BestCoding { get; init; } = FaxCoding.T6;

    /// <summary>The freeze frames that it takes.</summary>
    public FreezeFrameForms FreezeFrames { get; init; } = FreezeFrameForms.All;

    /// <summary>T1: how long it waits for the far end to identify itself.</summary>
    public TimeSpan Patience { get; init; } = TimeSpan.FromSeconds(35);

    internal void Check()
    {
        ScanlinkException.RequireSetting(
            Receives || Pages.Count > 0,
            "a terminal needs pages to send, or must receive"
        );
        ScanlinkException.RequireSetting(
            HighestRate is >= 2400 and <= 14_400,
            "a fax call runs at 2400 to 14400 bit/s"
        );
        ScanlinkException.RequireSetting(
            Identity.Length <= T30Frame.IdentityLength && Identity.All(letter => letter is >= ' ' and <= '~'),
            "an identity has up to 20 ASCII characters"
        );
    }
}
