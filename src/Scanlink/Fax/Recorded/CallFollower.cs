using static Scanlink.Fax.T30Function;

namespace Scanlink.Fax;

/// <summary>Goes through the signals of one call, and keeps its pages and its exchange.</summary>
internal sealed class CallFollower
{
    private const int MostEvents = 100_000;

    /// <summary>So many lost packets before a command may have been a whole page.</summary>
    private const int LossesThatHideAPage = 12;

    /// <summary>
    /// A command is repeated after T4, which is 4.5 s and 15% at most. After longer, it is a new one.
    /// </summary>
    private static readonly TimeSpan LongestRepeat = TimeSpan.FromSeconds(7);

    /// <summary>No command, response and training fit in less than this.</summary>
    private static readonly TimeSpan ShortestTurn = TimeSpan.FromSeconds(2);

    private readonly PageCollector _collector = new();
    private readonly Dictionary<CallEnd, string> _sources = [];
    private readonly TimeSpan _start;
    private readonly List<CallEvent> _openBursts = [];
    private IncomingPage? _lastPage;
    private CallEnd _sender = CallEnd.Caller;
    private LineSignal? _lastCommand;
    private T30Frame? _lastPageEnd;
    private T30Frame? _lastPps;
    private int _progress;
    private int _pagesByCounter;
    private bool _hasBurst;

    /// <summary>Whether gateways are relaying V.34, whose frames T.38 carries as it does any others.</summary>
    private bool _isV34;

    public CallFollower(List<LineSignal> signals)
    {
        _start = signals[0].Start;
        foreach (LineSignal signal in JoinBrokenPages(signals))
        {
            Hear(signal);
        }

        _collector.Complete();
        AssignBursts();
        MissingPages = Math.Max(MissingPages, _pagesByCounter - Pages.Count);
    }

    public IReadOnlyList<IncomingPage> Pages => _collector.Pages;

    public TimeSpan? FirstPage { get; private set; }

    public List<CallEvent> Exchange { get; } = [];

    public int MissingPages { get; private set; }

    public bool IsOverLimit => _collector.IsFull;

    public bool HasHeardSender { get; private set; }

    public bool HasHeardReceiver { get; private set; }

    /// <summary>Whether the first DCN was the page sender's; null if there was none.</summary>
    public bool? HasSenderHungUp { get; private set; }

    /// <summary>A page without error correction comes in parts if its carrier seemed to drop.</summary>
    private static IEnumerable<LineSignal> JoinBrokenPages(List<LineSignal> signals)
    {
        for (int i = 0; i < signals.Count; i++)
        {
            LineSignal first = signals[i];
            List<T30Signal> parts = [];
            while (i + 1 < signals.Count && GoesOn(signals[i], signals[i + 1]))
            {
                parts.Add(signals[++i].Signal!);
            }

            yield return parts.Count == 0 ? first : Join(first, parts, signals[i].End);
        }
    }

    private static bool GoesOn(LineSignal before, LineSignal after) =>
        before.Signal is { Kind: T30SignalKind.Data } first
        && after.Signal is { Kind: T30SignalKind.Data }
        && after.Start - before.End < ShortestTurn
        && !PageBits.LooksLikeTraining(first)
        && !PageBits.HasRtc(first.Data.Span);

    private static LineSignal Join(LineSignal first, List<T30Signal> rest, TimeSpan end)
    {
        T30Signal whole = first.Signal! with
        {
            Data = rest.Prepend(first.Signal).SelectMany(part => part.Data.ToArray()).ToArray(),
            Guesses = first.Signal.Guesses + rest.Sum(part => part.Guesses),
            IsCutShort = rest[^1].IsCutShort,
            Losses = first.Signal.Losses + rest.Sum(part => part.Losses + 1),
        };
        return new LineSignal(first.Heard with { Signal = whole, End = end }, first.Source);
    }

    private static CallEnd Other(CallEnd end) => end == CallEnd.Caller ? CallEnd.Answerer : CallEnd.Caller;

    private void Hear(LineSignal heard)
    {
        CallEnd? end = EndOf(heard);
        bool isTraining = heard.Signal is { Kind: T30SignalKind.Data } burst && _collector.IsTraining(burst);
        _isV34 = heard.IsMenu ? heard is { IsSound: false, Heard.Unread: UnreadSignal.V8MenuWithV34 } : _isV34;
        if (Exchange.Count < MostEvents)
        {
            Describe(heard, end, isTraining);
        }

        if (end is not null && !heard.IsTone)
        {
            HasHeardSender |= end == _sender;
            HasHeardReceiver |= end != _sender;
        }

        if (heard.Function == Dcn)
        {
            HasSenderHungUp ??= end == _sender;
        }

        if (heard.IsFast && !isTraining)
        {
            _hasBurst = true;
            FirstPage ??= heard.IsEmpty ? null : heard.Start;
        }
        if (heard.Signal is { } signal)
        {
            _collector.Hear(signal);
            AssignBursts();
        }

        if (heard.IsFast && !isTraining && Exchange.Count is > 0 and < MostEvents)
        {
            _openBursts.Add(Exchange[^1]);
        }

        if (heard.Command is { } command)
        {
            CountMissingPage(heard, command);
            FollowPageCounter(command);
            _lastCommand = heard;
        }
    }

    private void Describe(LineSignal heard, CallEnd? end, bool isTraining)
    {
        string? modem = heard.IsTone || heard.Signal is null ? null : ModemName(heard.Signal);
        foreach (var (name, meaning) in SignalWords.Of(heard.Heard, modem, isTraining))
        {
            Exchange.Add(
                new CallEvent(heard.Start - _start, heard.Source, name, meaning)
                {
                    End = end,
                    Modem = modem,
                    Figures = heard.Heard.Figures,
                    Symbols = heard.Heard.Symbols,
                }
            );
        }
    }

    /// <summary>A page that has just been completed is made of the bursts since the one before it.</summary>
    private void AssignBursts()
    {
        if (Pages.Count > 0 && !ReferenceEquals(Pages[^1], _lastPage))
        {
            _lastPage = Pages[^1];
            _openBursts.ForEach(burst => burst.Page = Pages.Count - 1);
            _openBursts.Clear();
        }
    }

    private string ModemName(T30Signal signal) => _isV34 ? "V.34" : Modem.Of(signal.Modem).ToString();

    /// <summary>By what is said, since both ends may be on one track.</summary>
    private CallEnd? EndOf(LineSignal heard)
    {
        if (heard.IsTone)
        {
            return heard.Signal?.Kind == T30SignalKind.CallingTone ? CallEnd.Caller : CallEnd.Answerer;
        }

        if (heard.Function == Dtc)
        {
            _sender = CallEnd.Answerer;
        }

        CallEnd? end = heard.Function switch
        {
            null => heard.IsFast ? _sender : null,
            Dis => CallEnd.Answerer,
            Dtc => CallEnd.Caller,
            Dcn or Crp => EitherEnd(heard),
            Dcs or Ctc or Rr => _sender,
            _ => heard.Command!.PageEnd is null ? Other(_sender) : _sender,
        };
        if (end is { } known)
        {
            _sources[known] = heard.Source;
        }

        return end;
    }

    /// <summary>The X bit is set by the end that has heard a DIS (5.3.6.1), but a track of its own is surer.</summary>
    private CallEnd EitherEnd(LineSignal heard)
    {
        CallEnd[] ends = [.. _sources.Where(pair => pair.Value == heard.Source).Select(pair => pair.Key)];
        if (ends.Length == 1 && _sources.Count == 2)
        {
            return ends[0];
        }

        byte[] frame = heard.Signal!.Frames.Last(octets => T30Frame.IsFinal(octets));
        return frame[2] >= 0x80 ? CallEnd.Caller : CallEnd.Answerer;
    }

    /// <summary>
    /// A command that ends a page with nothing new before it is a repeat, or all that is left of a page.
    /// </summary>
    private void CountMissingPage(LineSignal heard, T30Frame command)
    {
        if (command.Function == Dcs)
        {
            _lastPageEnd = null;
        }

        if (command.PageEnd is null or Null || command.Function == Eor)
        {
            return;
        }

        if (_collector.Progress == _progress && !IsRepeat(heard, command))
        {
            MissingPages++;
        }

        _progress = _collector.Progress;
        _lastPageEnd = command;
        _hasBurst = false;
    }

    /// <summary>A page can be missing together with its PPS, and then only the next PPS shows it (A.4.3).</summary>
    private void FollowPageCounter(T30Frame command)
    {
        const int LongestStep = 16;
        if (command.Function == Dcs)
        {
            _lastPps = null;
        }
        else if (command is { Function: Pps, Information.Length: >= 4 })
        {
            int step = _lastPps is null ? 0 : (byte)(command.Number(1) - _lastPps.Number(1));
            bool isNextPage = _lastPps?.PageEnd is not (null or Null) && step <= LongestStep;
            _pagesByCounter = isNextPage ? _pagesByCounter + step : Math.Max(_pagesByCounter, 1);
            _lastPps = command;
        }
    }

    private bool IsRepeat(LineSignal heard, T30Frame command)
    {
        if (_lastPageEnd is not { } last || last.PageEnd != command.PageEnd)
        {
            return false;
        }

        if (command.Function == Pps)
        {
            return last.Number(1) == command.Number(1);
        }

        return command.PageEnd != Mps
            || (
                !_hasBurst
                && heard.Signal!.Losses <= LossesThatHideAPage
                && heard.Start - _lastCommand!.End <= LongestRepeat
            );
    }
}
