using static Scanlink.Fax.T30Function;

namespace Scanlink.Fax;

/// <summary>
/// One end of a fax call, from phase A to phase E of T.30. It has no modem, socket or clock: the caller carries its
/// signals and tells it the time.
/// </summary>
/// <remarks>
/// The procedure is written as straight code, in <see cref="Transmitter"/> and <see cref="Receiver"/>, which awaits a
/// <see cref="T30Line"/> wherever it sends or listens. No thread is involved: the line resumes it from within the
/// caller's own calls, when a signal has gone or come, or a timer has run out.
/// </remarks>
public sealed class T30Terminal
{
    private readonly T30Options _options;
    private readonly T30Line _line;
    private readonly Transmitter _transmitter;
    private readonly Receiver _receiver;
    private readonly Procedure<string?> _call;

    /// <summary>Starts a call at time zero.</summary>
    /// <exception cref="ScanlinkException">The options cannot be used.</exception>
    public T30Terminal(T30Options options)
    {
        ArgumentNullException.ThrowIfNull(options);
        options.Check();
        _options = options;
        _line = new T30Line(options);
        _transmitter = new Transmitter(_line, options);
        _receiver = new Receiver(_line, options);
        _call = Call();
    }

    /// <summary>Whether the call is over.</summary>
    public bool HasEnded => _call.IsCompleted;

    /// <summary>Once the call is over: why not every page was confirmed, or null if all were.</summary>
    public string? Failure => HasEnded ? _call.GetResult() : null;

    /// <summary>The pages that the far end has confirmed, in order.</summary>
    public IReadOnlyList<SentPage> Confirmed => _transmitter.Confirmed;

    /// <summary>
    /// The pages that have arrived. Once the call is over, unfinished and rejected ones are among them.
    /// </summary>
    public IReadOnlyList<IncomingPage> Received => _receiver.Pages;

    /// <summary>What the far end calls itself, if it has said.</summary>
    public string? FarIdentity => _line.FarIdentity;

    /// <summary>
    /// While this is set, a receiver under error correction holds the far end off with RNR. That works for a minute.
    /// </summary>
    public bool IsBusy
    {
        get => _receiver.IsBusy;
        set => _receiver.IsBusy = value;
    }

    /// <summary>Runs the timers up to a time since the start of the call.</summary>
    public void Advance(TimeSpan now) => _line.Advance(now);

    /// <summary>The signal to send next, or null. Call <see cref="NoteSent"/> when it has gone.</summary>
    public T30Signal? TakeSignal()
    {
        T30Signal? signal = _line.Outgoing;
        _line.Outgoing = null;
        return signal;
    }

    /// <summary>Says that the last signal taken has ended.</summary>
    public void NoteSent() => _line.NoteSent();

    /// <summary>
    /// Says that a signal is arriving. Call it every few seconds while that lasts, so that the timers wait.
    /// </summary>
    public void NoteCarrier() => _line.NoteCarrier();

    /// <summary>Takes a signal that has ended.</summary>
    public void Hear(T30Signal signal) => _line.Hear(signal ?? throw new ArgumentNullException(nameof(signal)));

    /// <summary>Gives the call up. A DCN is still to be sent.</summary>
    public void HangUp() => _line.Interrupt(new CallFailedException("the call was stopped at this end"));

    private async Procedure<string?> Call()
    {
        string? failure = null;
        try
        {
            if (await (_options.IsCalling ? Originate() : Answer()))
            {
                await Disconnect();
            }
        }
        catch (CallFailedException exception)
        {
            failure = exception.Message;
            if (!exception.IsDisconnected && _line.HasHeardAnything)
            {
                await Disconnect();
            }
        }

        _receiver.Complete();
        return failure ?? _transmitter.Failure ?? _receiver.Failure;
    }

    private async Procedure<bool> Disconnect()
    {
        try
        {
            await _line.Send(new T30Frame(Dcn));
            return true;
        }
        catch (CallFailedException)
        {
            return false;
        }
    }

    /// <summary>True if this end is to disconnect.</summary>
    private async Procedure<bool> Originate()
    {
        Capabilities far = await _transmitter.AwaitCapabilities(sendsTone: true);
        if (_options.Pages.Count > 0)
        {
            bool polls = _options.Receives && far.Field[FaxField.HasDocument];
            await _transmitter.Run(far, polls ? Eom : Eop);
            if (!polls)
            {
                return true;
            }

            far = await _transmitter.AwaitCapabilities(sendsTone: false);
        }

        return far.Field[FaxField.HasDocument]
            ? await Receive(isPolling: true)
            : throw new CallFailedException("the far end has no document to be polled");
    }

    private async Procedure<bool> Answer()
    {
        await _line.Send(new T30Signal(T30SignalKind.AnswerTone));
        return await Receive(isPolling: false);
    }

    private async Procedure<bool> Receive(bool isPolling)
    {
        bool offersPages = !isPolling && _options.Pages.Count > 0;
        if (await _receiver.Run(isPolling, offersPages) is { } poller)
        {
            return await _transmitter.Run(poller, Eop);
        }

        return offersPages ? throw new CallFailedException("the far end did not poll", isDisconnected: true) : false;
    }
}
