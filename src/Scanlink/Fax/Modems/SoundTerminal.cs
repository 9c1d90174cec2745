namespace Scanlink.Fax;

/// <summary>How a terminal's modem sends.</summary>
public sealed record SoundOptions
{
    /// <summary>The power in dBm0, from -43 to -6.</summary>
    public double Level { get; init; } = -13;

    /// <summary>
    /// Whether 200 ms of carrier go ahead of each page modem's training, to turn echo suppressors round.
    /// </summary>
    public bool ProtectsFromEcho { get; init; }
}

/// <summary>
/// Carries a <see cref="T30Terminal"/>'s call as 16-bit sound at 8 kHz, for a telephone stack. The caller moves the
/// samples, in pieces of any size, and those that it takes are the call's clock.
/// </summary>
/// <remarks>
/// A <see cref="Modulator"/> sounds each signal that the terminal sends, after a short wait for the far end's carrier
/// to drop. A <see cref="FaxListener"/> turns the incoming samples into the signals that the terminal hears.
/// </remarks>
public sealed class SoundTerminal
{
    /// <summary>The samples a second, both ways.</summary>
    public const int SampleRate = TelephoneSound.Rate;

    /// <summary>
    /// The milliseconds without its signal that end the far end's burst. It is waiting for an answer.
    /// </summary>
    private const int EndingSilence = 250;

    /// <summary>
    /// The samples between looks at the terminal, and the most to wait for the far end's carrier to drop.
    /// </summary>
    private const int Tick = SampleRate / 100;
    private const int LongestCarrierWait = SampleRate / 2;

    private readonly T30Terminal _terminal;
    private readonly Modulator _modulator;
    private readonly FaxListener _listener = new(SampleRate, EndingSilence);
    private IEnumerator<float>? _sending;
    private T30Signal? _waiting;
    private T30Signal? _sent;
    private long _waitingSince;
    private long _samples;

    /// <summary>Takes over the signals and the time of a terminal that has just been made.</summary>
    /// <exception cref="ScanlinkException">The options cannot be used.</exception>
    public SoundTerminal(T30Terminal terminal, SoundOptions? options = null)
    {
        ArgumentNullException.ThrowIfNull(terminal);
        options ??= new SoundOptions();
        ScanlinkException.RequireSetting(options.Level is >= -43 and <= -6, "a modem's level is from -43 to -6 dBm0");
        _terminal = terminal;
        _modulator = new Modulator(options.Level, options.ProtectsFromEcho);
    }

    /// <summary>Whether the call is over and its last sound has been taken.</summary>
    public bool HasEnded => _terminal.HasEnded && _sending is null;

    /// <summary>Takes sound from the line.</summary>
    public void Receive(ReadOnlySpan<short> samples)
    {
        // The line is half duplex, and what comes back meanwhile is echo. Only CNG may cross the far end's answer.
        if (_sending is not null && _sent!.Kind != T30SignalKind.CallingTone)
        {
            _listener.Skip(samples.Length);
        }
        else
        {
            _listener.Write(samples);
        }

        Listen();
    }

    /// <summary>
    /// Takes the place of so many samples from the line that were lost, such as those of a late packet.
    /// </summary>
    public void ReceiveLost(int count)
    {
        _listener.Skip(count);
        Listen();
    }

    /// <summary>Fills the span with sound for the line, which is silence when there is nothing to send.</summary>
    public void Transmit(Span<short> samples)
    {
        foreach (ref short sample in samples)
        {
            if (_samples % Tick == 0)
            {
                Look();
            }

            _samples++;
            sample = short.CreateSaturating(MathF.Round(32768 * NextSample()));
        }
    }

    /// <summary>
    /// Gives the call up at once, keeping what has arrived of a page. Transmit on until <see cref="HasEnded"/>, so that
    /// the far end is told.
    /// </summary>
    public void HangUp()
    {
        _listener.Flush();
        Listen();
        _sending = null;
        _waiting = null;
        _terminal.HangUp();
    }

    private void Listen()
    {
        while (_listener.Read() is { } heard)
        {
            if (heard.Signal is { } signal && !IsEcho(signal))
            {
                _terminal.Hear(signal);
            }
            else if (heard.Unread == UnreadSignal.FailedTraining)
            {
                // Silence would only bring the same rate again. Which modem it was does not change the answer.
                _terminal.Hear(new T30Signal(T30SignalKind.Data, FaxModem.V27At2400) { Losses = 1 });
            }
        }

        if (_listener.IsHearing)
        {
            _terminal.NoteCarrier();
        }
    }

    /// <summary>On a long line, this end's last frame comes back after it has stopped sending.</summary>
    private bool IsEcho(T30Signal signal)
    {
        if (signal.Kind is T30SignalKind.CallingTone or T30SignalKind.AnswerTone)
        {
            return signal.Kind == _sent?.Kind;
        }

        return signal.Frames is [.., var last] && _sent?.Frames.Any(own => own.AsSpan().SequenceEqual(last)) == true;
    }

    private void Look()
    {
        _terminal.Advance(TelephoneSound.Time(_samples));
        if (_sending is null && _waiting is null)
        {
            _waiting = _terminal.TakeSignal();
            _waitingSince = _samples;
        }

        if (_waiting is not null && (!_listener.HearsCarrier || _samples - _waitingSince >= LongestCarrierWait))
        {
            _sent = _waiting;
            _waiting = null;
            _sending = _modulator.Modulate(_sent).GetEnumerator();
        }
    }

    private float NextSample()
    {
        if (_sending is null)
        {
            return 0;
        }

        if (_sending.MoveNext())
        {
            return _sending.Current;
        }

        _sending = null;
        _terminal.NoteSent();
        return 0;
    }
}
