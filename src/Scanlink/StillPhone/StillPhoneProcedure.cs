namespace Scanlink.StillPhone;

/// <summary>What a picture phone is to do next.</summary>
public enum StillPhoneAction
{
    /// <summary>Send the step's IDs as control information.</summary>
    SendControl,

    /// <summary>Send the picture, with no dual tone.</summary>
    SendPicture,

    /// <summary>Go back to speech.</summary>
    Speak,
}

/// <summary>A step of the extended procedure.</summary>
/// <param name="Action">What to do.</param>
/// <param name="Ids">The IDs to send, if any.</param>
/// <param name="HasDualTone">Whether the dual tone goes before them.</param>
public sealed record StillPhoneStep(StillPhoneAction Action, IReadOnlyList<StillPhoneId> Ids, bool HasDualTone = false);

/// <summary>
/// The handshake of JJ-40.10 (5.1.2, 5.3.3, 5.3.4) and its error handling (5.4), for either side. The caller carries
/// the signals and tells the time.
/// </summary>
public sealed class StillPhoneProcedure
{
    /// <summary>M1 of a response: modes A and B can be received.</summary>
    private const int BothModes = 0b0100;

    /// <summary>
    /// M2 of a response, in which a one denies: no supplier's procedure, polling, colour or characters.
    /// </summary>
    private const int NoOptions = 0b1111;

    private const int IdsUnderstood = 2,
        LongestWaitCode = 5;

    private static readonly TimeSpan WaitStep = TimeSpan.FromSeconds(1.5);

    private StillPhoneStep? _next,
        _request;
    private TimeSpan _due;
    private int _errors;

    /// <summary>Whether this phone sends and understands NAK.</summary>
    public bool HasNak { get; init; } = true;

    /// <summary>
    /// How long the other side must wait before it answers, in steps of 1.5 s from 0 to 4 (tables 5-2 and 5-4).
    /// </summary>
    public int WaitSteps
    {
        get;
        init => field = Math.Clamp(value, 0, LongestWaitCode - 1);
    }

    /// <summary>How long to wait for the other side beyond that, from the start of this phone's own signal.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromSeconds(5);

    /// <summary>Whether a handshake is under way.</summary>
    public bool IsActive => _next is not null;

    /// <summary>Begins a handshake, as the activating side.</summary>
    /// <param name="now">The time.</param>
    /// <param name="second">A second ID, to ask for a supplier's own procedure.</param>
    public void Request(TimeSpan now, StillPhoneId? second = null)
    {
        _request = new(
            StillPhoneAction.SendControl,
            [Handshake(0, second is not null), .. second is { } id ? [id] : Array.Empty<StillPhoneId>()]
        );
        _next = _request with { HasDualTone = true };
        _due = now;
        _errors = 0;
    }

    /// <summary>Takes a transmission from the other side.</summary>
    public void Hear(StillPhoneMessage message, TimeSpan now)
    {
        ArgumentNullException.ThrowIfNull(message);
        StillPhoneId first = message.Ids[0];
        bool isHandshake = message.IsIntact && first.Control == StillPhoneControl.Handshake;
        _due =
            now + (isHandshake && first.First is >= 1 and <= LongestWaitCode ? (first.First - 1) * WaitStep : default);
        _next = _request is null ? Answer(message, isHandshake) : FollowRequest(_request, isHandshake);
    }

    /// <summary>The step that is due, or null.</summary>
    public StillPhoneStep? Poll(TimeSpan now)
    {
        if (_next is not { } step || now < _due)
        {
            return null;
        }

        // 5.4 (1): if nothing answers, the phone goes back to speech. A picture is only heard once it has ended.
        if (step.Action == StillPhoneAction.SendControl)
        {
            TimeSpan longestAnswer = TimeSpan.FromSeconds(_request is null ? 10 : 0);
            _next = new StillPhoneStep(StillPhoneAction.Speak, []);
            _due = now + (WaitSteps * WaitStep) + Timeout + longestAnswer;
        }
        else
        {
            _next = null;
            _request = null;
            _due = now;
        }
        return step;
    }

    private StillPhoneId Handshake(int abilities, bool isExtended) =>
        new((byte)(WaitSteps + 1), StillPhoneControl.Handshake, abilities, isExtended);

    /// <summary>The activated side's column of table 5-6. Whatever it cannot use gets a response of one ID.</summary>
    private StillPhoneStep Answer(StillPhoneMessage message, bool isHandshake)
    {
        bool isRefusal = HasNak && message.IsIntact && message.Ids[0].Control == StillPhoneControl.Nak;
        if (message.Picture is not null || isRefusal)
        {
            return new(StillPhoneAction.Speak, []);
        }

        if (!message.IsIntact && HasNak)
        {
            return new(StillPhoneAction.SendControl, [new(0, StillPhoneControl.Nak)]);
        }

        if (isHandshake && message.Ids is { Count: IdsUnderstood } and [_, { IsExtended: false }])
        {
            return new(StillPhoneAction.SendControl, [Handshake(BothModes, true), new(0, 0, NoOptions)]);
        }

        return new(StillPhoneAction.SendControl, [Handshake(BothModes, false)]);
    }

    /// <summary>What the side that asked does with the response. With NAK it asks once more after an error.</summary>
    private StillPhoneStep FollowRequest(StillPhoneStep request, bool isHandshake)
    {
        if (isHandshake)
        {
            return new(StillPhoneAction.SendPicture, []);
        }

        if (!HasNak)
        {
            return new(StillPhoneAction.Speak, []);
        }

        _errors++;
        return _errors < 2 ? request : new(StillPhoneAction.Speak, []);
    }
}
