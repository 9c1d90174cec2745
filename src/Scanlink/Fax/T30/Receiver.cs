using static Scanlink.Fax.T30Function;

namespace Scanlink.Fax;

/// <summary>Phases B to D at the end that takes pages (T.30 5.2 and annex A).</summary>
internal sealed class Receiver(T30Line line, T30Options options)
{
    /// <summary>
    /// So many lost packets before a command may have been a whole page, so the command is not taken for a repeat.
    /// </summary>
    private const int LossesThatHideAPage = 12;

    /// <summary>How long a far end may go on talking without getting anything across.</summary>
    private static readonly TimeSpan LongestStall = TimeSpan.FromSeconds(75);

    private readonly PageCollector _collector = new();
    private Modem _modem = Modem.V21;
    private T30Frame? _verdict;
    private T30Function? _end;
    private TimeSpan _lastProgress;
    private int _mostProgress;

    public IReadOnlyList<IncomingPage> Pages => _collector.Pages;

    public bool IsBusy { get; set; }

    public string? Failure =>
        Pages.Index().FirstOrDefault(page => !page.Item.IsAccepted) is (int index, not null)
            ? $"page {index + 1} did not arrive whole"
            : null;

    /// <summary>
    /// Receives until the call ends, and gives null; or until it is polled, and gives what the far end takes.
    /// </summary>
    public async Procedure<Capabilities?> Run(bool isPolling, bool offersPages)
    {
        while (true)
        {
            T30Signal first = await Identify(isPolling, offersPages);
            if (first.Final is { Function: Dtc or Dis } poll)
            {
                return offersPages
                    ? new Capabilities(new FaxField(poll.Information), FreezeFrameField.Read(first.Parsed))
                    : throw new CallFailedException("the far end polled, and there is nothing to send");
            }

            if (
                !await Follow(
                    options.Receives ? first : throw new CallFailedException("the far end wants to send, not to poll")
                )
            )
            {
                return null;
            }

            isPolling = false;
        }
    }

    public void Complete() => _collector.Complete();

    /// <summary>Repeats DIS or DTC until a command comes, for T1 at most.</summary>
    private async Procedure<T30Signal> Identify(bool isPolling, bool offersPages)
    {
        var own = Capabilities.Of(options, offersPages);
        T30Frame? facilities = null;
        if (own.FreezeFrames != FreezeFrameForms.None && options.Receives)
        {
            facilities = FreezeFrameField.Frame(isPolling ? Nsc : Nsf, own.FreezeFrames | FreezeFrameForms.Basic);
        }
        for (TimeSpan end = line.Now + options.Patience; line.Now < end; )
        {
            await line.Send(
                facilities,
                line.Identity(isPolling ? Cig : Csi),
                new(isPolling ? Dtc : Dis, own.Field.ToOctets())
            );
            for (
                TimeSpan deadline = line.Now + T30Line.T4;
                line.Now < end && await line.Listen(deadline) is { } signal;

            )
            {
                if (signal.Final?.Function is Dcs or Dtc || (signal.Final?.Function == Dis && offersPages))
                {
                    return signal;
                }

                if (signal.Final?.Function == Dcn)
                {
                    throw new CallFailedException("the far end hung up", isDisconnected: true);
                }
            }
        }

        throw new CallFailedException(
            $"timed out: the far end {(line.HasHeardAnything ? "never began to send" : "is silent")}"
        );
    }

    /// <summary>Answers commands until the call ends (false), or returns to phase B after EOM (true).</summary>
    private async Procedure<bool> Follow(T30Signal? signal)
    {
        for (_lastProgress = line.Now; signal?.Final?.Function != Dcn; signal = await Listen())
        {
            bool hasStalled =
                line.Now - _lastProgress > LongestStall
                && _collector.Progress == _mostProgress
                && signal is not { Modem: not FaxModem.V21 };
            if (signal is null || hasStalled || line.Now - _lastProgress > LongestStall + LongestPage)
            {
                return _end switch
                {
                    Eop => false,
                    Eom when !hasStalled => true,
                    _ when signal is null => throw new CallFailedException("timed out: the far end stopped sending"),
                    _ => throw new CallFailedException("timed out: the far end goes on without getting a page across"),
                };
            }

            T30Frame? response = Respond(signal);
            if (_collector.Progress > _mostProgress)
            {
                _mostProgress = _collector.Progress;
                _lastProgress = line.Now;
            }

            if (response is not null)
            {
                await line.Send(response);
            }
        }

        return _end == Eop || (_end == Eom && options.Pages.Count == 0)
            ? false
            : throw new CallFailedException("the far end hung up before its last page", isDisconnected: true);
    }

    private TimeSpan LongestPage
    {
        get
        {
            if (!Modem.ForPages.Contains(_modem) || _collector.ExpectsTraining)
            {
                return T30Line.T2;
            }

            long bytes = _collector.Mode!.CorrectsErrors ? 2 << 16 : Limits.FaxPageBytes / 8;
            return _modem.TimeOf(8 * bytes);
        }
    }

    /// <summary>T2, or in mid-document long enough for all three attempts at a command.</summary>
    private Procedure<T30Signal?> Listen() =>
        line.Listen(
            line.Now + (_end is Eop or Eom ? T30Line.T2 : T30Line.Attempts * T30Line.T2),
            _end is Eop or Eom ? null : LongestPage
        );

    private T30Frame? Respond(T30Signal signal)
    {
        bool isTraining = signal.Kind == T30SignalKind.Data && _collector.IsTraining(signal),
            isAwaited = _collector.ExpectsTraining;
        T30Frame? verdict = _collector.Hear(signal),
            command = signal.Final;
        if (_collector.IsFull)
        {
            throw new CallFailedException(PageCollector.OverLimit);
        }

        if (signal.Modem != FaxModem.V21 || signal.Losses > LossesThatHideAPage)
        {
            _verdict = null;
            _end = null;
        }

        switch (command?.Function)
        {
            case null when isTraining && isAwaited:
                return new(signal.IsGoodTraining ? Cfr : Ftt);
            case Dcs or Ctc:
                Modem modem = Modem.OfCode(new FaxField(command.Information)[FaxField.Rate, 4])
                    ?? throw new CallFailedException("the far end chose a modem that was not offered");
                _lastProgress = modem.Rate < _modem.Rate ? line.Now : _lastProgress;
                _modem = modem;
                _end = null;
                if (_collector.Mode?.OtherCoding is { } other)
                {
                    throw new CallFailedException($"the far end chose {other}, which was not offered");
                }

                return command.Function == Ctc ? new(Ctr) : null;
            case Rr or Crp:
                return IsBusy && command.Function == Rr ? new(Rnr) : _verdict;
            case not null when command.PageEnd is { } end:
                _verdict = verdict ?? _verdict ?? new(Rtn);
                _end = _verdict.Function is Mcf or Err ? end : null;
                return IsBusy && _verdict.Function is Mcf or Err && command.Function is Pps or Eor
                    ? new(Rnr)
                    : _verdict;
            default:
                return null;
        }
    }
}
