namespace Scanlink.Fax;

/// <summary>Ends a call that cannot go on.</summary>
/// <param name="cause">Why, in words.</param>
/// <param name="isDisconnected">Whether the far end has gone, so that no DCN is due.</param>
internal sealed class CallFailedException(string cause, bool isDisconnected = false) : Exception(cause)
{
    public bool IsDisconnected => isDisconnected;
}

/// <summary>
/// The line as T.30's procedures see it: they send a signal and wait until it has gone, or listen until a timer runs
/// out.
/// </summary>
internal sealed class T30Line(T30Options options)
{
    /// <summary>The waits for a command, for a response, and for a busy receiver (5.4.3.1, A.5.4.1).</summary>
    public static readonly TimeSpan T2 = TimeSpan.FromSeconds(6),
        T4 = TimeSpan.FromSeconds(3),
        T5 = TimeSpan.FromSeconds(60);

    public const int Attempts = 3;

    private const int MostWaiting = 16;

    /// <summary>A carrier holds a timer off, but one that never drops must not do so for ever.</summary>
    private static readonly TimeSpan LongestCommand = TimeSpan.FromSeconds(8);

    private readonly List<T30Signal> _heard = [];
    private Procedure<T30Signal?>? _wait;
    private TimeSpan _deadline,
        _lastChance,
        _carrierUntil;
    private bool _isSending;

    public TimeSpan Now { get; private set; }

    public T30Signal? Outgoing { get; set; }

    public bool HasHeardDis { get; set; }

    /// <summary>Whether anything at all has come from the far end.</summary>
    public bool HasHeardAnything { get; private set; }

    public string? FarIdentity { get; private set; }

    public void Advance(TimeSpan now)
    {
        Now = now > Now ? now : Now;
        if (
            _wait is not null
            && !_isSending
            && (_heard.Count > 0 || (Now >= _deadline && (Now >= _carrierUntil || Now >= _lastChance)))
        )
        {
            Resume(TakeHeard());
        }
    }

    public void NoteCarrier()
    {
        _carrierUntil = Now + T2;
        HasHeardAnything = true;
    }

    public void Hear(T30Signal signal)
    {
        _carrierUntil = default;
        HasHeardAnything = true;
        FarIdentity = signal
            .Parsed.FirstOrDefault(frame => frame.Function is T30Function.Csi or T30Function.Cig or T30Function.Tsi)
            ?.Text
            ?? FarIdentity;
        if (signal.Kind is T30SignalKind.Frames or T30SignalKind.Data && _heard.Count < MostWaiting)
        {
            _heard.Add(signal);
        }

        Advance(Now);
    }

    public void NoteSent()
    {
        if (_isSending)
        {
            _isSending = false;
            Resume(null);
        }
    }

    /// <summary>Fails whichever procedure is waiting.</summary>
    public void Interrupt(CallFailedException failure)
    {
        Outgoing = null;
        _isSending = false;
        Resume(null, failure);
    }

    public Procedure<T30Signal?> Send(T30Signal signal)
    {
        Outgoing = signal;
        _isSending = true;
        _wait = new();
        return _wait;
    }

    /// <summary>Sends a command or response, after those of its optional frames that are not null.</summary>
    public Procedure<T30Signal?> Send(params T30Frame?[] frames) =>
        Send(
            new T30Signal(T30SignalKind.Frames)
            {
                Frames =
                [
                    .. frames
                        .OfType<T30Frame>()
                        .Select(frame => frame.ToOctets(ReferenceEquals(frame, frames[^1]), HasHeardDis)),
                ],
            }
        );

    public T30Frame? Identity(T30Function function) =>
        options.Identity.Length > 0 ? T30Frame.Identity(function, options.Identity) : null;

    /// <summary>The next signal, or null if none has begun by the deadline.</summary>
    public Procedure<T30Signal?> Listen(TimeSpan deadline, TimeSpan? longestSignal = null)
    {
        var wait = new Procedure<T30Signal?>();
        _wait = wait;
        _deadline = deadline;
        _lastChance = deadline + (longestSignal ?? LongestCommand);
        Advance(Now);
        return wait;
    }

    /// <summary>Sends a command until one of the expected responses comes, three times at most (5.4.2).</summary>
    /// <param name="command">The command, after its optional frames.</param>
    /// <param name="training">The training check that follows it, if any.</param>
    /// <param name="expected">The responses that answer it.</param>
    public async Procedure<T30Frame> Ask(T30Frame?[] command, T30Signal? training, params T30Function[] expected)
    {
        string name = FrameWords.Name(command[^1]!);
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            // A late answer to the command before must not pass for an answer to this one.
            _heard.RemoveAll(signal => attempt == 0 && signal.Final?.Function != T30Function.Dcn);
            await Send(command);
            if (training is not null)
            {
                await Send(training);
            }

            _heard.RemoveAll(signal => signal.Final?.Function is T30Function.Dis or T30Function.Dtc);
            for (TimeSpan deadline = Now + T4; await Listen(deadline) is { } signal; )
            {
                if (signal.Final is { } response && expected.Contains(response.Function))
                {
                    return response;
                }

                if (signal.Final?.Function == T30Function.Dcn)
                {
                    throw new CallFailedException(
                        $"the far end hung up instead of answering {name}",
                        isDisconnected: true
                    );
                }

                if (Now >= deadline || signal.Final?.Function is T30Function.Crp or T30Function.Dis or T30Function.Dtc)
                {
                    break;
                }
            }
        }

        throw new CallFailedException($"timed out: the far end did not answer {name}, sent {Attempts} times");
    }

    private T30Signal? TakeHeard()
    {
        T30Signal? first = _heard.FirstOrDefault();
        _heard.RemoveRange(0, first is null ? 0 : 1);
        return first;
    }

    private void Resume(T30Signal? signal, Exception? failure = null)
    {
        Procedure<T30Signal?>? wait = _wait;
        _wait = null;
        wait?.Finish(signal, failure);
    }
}
