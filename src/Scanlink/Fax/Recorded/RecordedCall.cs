using static Scanlink.Fax.T30Function;

namespace Scanlink.Fax;

/// <summary>Who a network's signalling says is in a call.</summary>
/// <param name="Caller">The calling party's number or name.</param>
/// <param name="Called">The same of the party called.</param>
/// <param name="Id">What the signalling calls the call.</param>
/// <param name="Time">When it was placed, in UTC.</param>
internal sealed record CallParties(string Caller, string Called, string Id, DateTime Time);

/// <summary>
/// One fax call in a recording, however it was carried: its pages, its exchange, and how it ended. Its signals come
/// from sound or from T.38. A <see cref="CallFollower"/> goes through them as a third party, collecting the pages, and
/// <see cref="CallDiagnosis"/> says why a call failed.
/// </summary>
internal sealed class RecordedCall
{
    private RecordedCall(List<LineSignal> signals)
    {
        var follower = new CallFollower(signals);
        Start = signals[0].Start;
        End = signals.Max(signal => signal.End);
        Sources = [.. signals.Select(signal => signal.Source).Distinct()];
        Pages = follower.Pages;
        FirstPage = follower.FirstPage;
        Exchange = follower.Exchange;
        MissingPages = follower.MissingPages;
        IsOverLimit = follower.IsOverLimit;
        HasBothEnds = follower.HasHeardSender && follower.HasHeardReceiver;
        HasSender = follower.HasHeardSender;
        Failure = new CallDiagnosis(signals, follower).Failure();
        SenderIdentity = Identity(signals, Tsi);
        ReceiverIdentity = Identity(signals, Cig) ?? Identity(signals, Csi);
    }

    public TimeSpan Start { get; }

    public TimeSpan End { get; }

    /// <summary>The tracks that it came on, in the order in which they were first heard.</summary>
    public IReadOnlyList<string> Sources { get; }

    public IReadOnlyList<IncomingPage> Pages { get; }

    /// <summary>When the first burst of a page began, if one did.</summary>
    public TimeSpan? FirstPage { get; }

    public IReadOnlyList<CallEvent> Exchange { get; }

    /// <summary>The pages that its commands tell of, and of which the recording has nothing.</summary>
    public int MissingPages { get; }

    /// <summary>Whether pages were dropped for passing the <see cref="Limits"/>.</summary>
    public bool IsOverLimit { get; }

    public bool HasBothEnds { get; }

    /// <summary>Whether the end that sends the pages is in the recording.</summary>
    public bool HasSender { get; }

    /// <summary>Why it failed, in words; null if nothing shows that it did.</summary>
    public string? Failure { get; }

    /// <summary>The text of its TSI.</summary>
    public string? SenderIdentity { get; }

    /// <summary>The text of its CSI or CIG.</summary>
    public string? ReceiverIdentity { get; }

    /// <summary>Null unless its carrier has signalling.</summary>
    public CallParties? Parties { get; set; }

    /// <summary>Finds the calls in all that was heard on one line.</summary>
    /// <param name="signals">In any order, each with the name of its track. Both ends may be on one track.</param>
    public static List<RecordedCall> Split(IEnumerable<(HeardSignal Heard, string Source)> signals) =>
        Split(signals.Select(signal => new LineSignal(signal.Heard, signal.Source)));

    /// <inheritdoc cref="Split(IEnumerable{ValueTuple{HeardSignal, string}})"/>
    public static List<RecordedCall> Split(IEnumerable<LineSignal> signals) =>
        [
            .. Group(signals)
                .Select(part => (Signals: part, Call: new RecordedCall(part)))
                .Where(found => found.Call.Pages.Count > 0 || found.Signals.Exists(ShowsFax))
                .Select(found => found.Call),
        ];

    /// <summary>The signals of each stretch that may be a call, in order and without echoes.</summary>
    public static IEnumerable<List<LineSignal>> Group(IEnumerable<LineSignal> signals) =>
        CallSplitter.Split(Echoes.Remove(signals.OrderBy(signal => signal.Start))).Where(part => part.Count > 0);

    /// <summary>Other sounds and other traffic can pass for a tone, but not for these.</summary>
    private static bool ShowsFax(LineSignal signal) =>
        signal.IsMenu
        || signal.Signal is { Frames.Count: > 0 }
        || signal.Signal is { Kind: T30SignalKind.Data, IsGoodTraining: true };

    private static string? Identity(List<LineSignal> signals, T30Function function) =>
        signals.Select(signal => signal.Identity(function)).FirstOrDefault(text => text is not null);
}
