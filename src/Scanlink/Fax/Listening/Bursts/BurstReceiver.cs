using System.Runtime.InteropServices;
using Scanlink.Media;
using static Scanlink.Fax.Residual;

namespace Scanlink.Fax;

/// <summary>Follows one burst of a page modem from its training to its end, through gaps and slips.</summary>
internal sealed class BurstReceiver
{
    /// <summary>Of a long stretch that makes no sense, only the edges can hold data.</summary>
    private const int MostBadKept = 4;

    /// <summary>Fewer locked blocks in a row than this happen by chance.</summary>
    private const int LeastRun = 3;

    /// <summary>The samples for which a signal that is there, and makes no sense, is followed.</summary>
    private const int LongestGarble = 5 * TelephoneSound.Rate;

    private readonly BurstOpening _opening;
    private readonly int _patience;
    private readonly EchoCanceller _canceller;
    private readonly Demodulator _demodulator;
    private readonly DoubtfulSymbols _doubts;
    private readonly SymbolSampler _sampler = new();
    private readonly List<byte> _labels = [.. new byte[Block]];

    /// <summary>The labels up to the last that was surely the burst's, after the block that stands in front.</summary>
    private int _sureLabels = Block;

    /// <summary>The blocks since then that did not lock, and among them those with no signal.</summary>
    private int _badBlocks;
    private int _absentBlocks;
    private int _lockedRun = LeastRun;
    private int _garbledRun;
    private bool _wasBad;
    private int _losses;
    private long _lockedBlocks;
    private double _errorSum;
    private double _frequencySum;
    private double _lastPresent;
    private SymbolClock _lastLocked;

    /// <param name="heard">The sound, which its owner goes on filling.</param>
    /// <param name="opening">How the burst began.</param>
    /// <param name="patience">The samples without the signal after which it is over.</param>
    public BurstReceiver(SampleWindow heard, BurstOpening opening, int patience)
    {
        _opening = opening;
        _patience = patience;
        _lastPresent = opening.Line.Clock.Time;
        _canceller = new EchoCanceller(heard, opening.Line.Echoes);
        _demodulator = new Demodulator(opening.Line);
        _doubts = new DoubtfulSymbols(opening.Line.Modem);
        _lastLocked = opening.Line.Clock;
        _losses = opening.IsInDoubt ? 1 : 0;
    }

    /// <summary>The sample up to which the burst is known to last.</summary>
    public double End => _lastLocked.Time;

    /// <summary>The samples that have been demodulated since then.</summary>
    public double Unlocked => _demodulator.Clock.Time - End;

    /// <summary>The first sample that is still needed.</summary>
    public long Needs => (long)_demodulator.Clock.After(-2 * Equalizer.Span).Time;

    public bool IsOver =>
        _demodulator.Clock.Time - _lastPresent > _patience
        || Unlocked > LongestGarble
        || (long)_labels.Count * Modem.BitsPerSymbol > 8L * Limits.FaxPageBytes;

    /// <summary>The sound's mean square during the training.</summary>
    public double Power => _opening.Power;

    /// <summary>What the next burst from the same sender can start from.</summary>
    public Line Line => _demodulator.Line with { Clock = _lastLocked with { Frequency = Frequency }, Noise = Noise };

    private PageModem Modem => _opening.Line.Modem;

    private double Noise => _lockedBlocks < Block ? _opening.Line.Noise : _errorSum / _lockedBlocks;

    private double Frequency => _lockedBlocks == 0 ? _lastLocked.Frequency : _frequencySum / _lockedBlocks;

    /// <summary>Demodulates as far as the sound allows.</summary>
    /// <param name="limit">The sample before which to stop.</param>
    /// <param name="settled">The sample before which more sound is not waited for.</param>
    public void Advance(double limit, long settled)
    {
        _canceller.Follow();
        SampleWindow sound = _canceller.Sound;
        limit = Math.Min(limit, sound.End);
        while (_demodulator.Clock.Time < limit && !IsOver)
        {
            int ahead = (_garbledRun > 0 ? Relock.Symbols : Block) + Equalizer.Span;
            SymbolClock now = _demodulator.Clock;
            if (now.Time >= settled && now.After(ahead).Time > sound.End)
            {
                break;
            }

            bool searches = _garbledRun > 0 && (_garbledRun <= 3 || _garbledRun % 6 == 0);
            if (searches && !Relock.Holds(sound, Tuned()) && Relock.Find(sound, Tuned()) is { } clock)
            {
                _demodulator.Reset(clock);
            }

            Take(_demodulator.Step(sound));
        }

        _canceller.DropBefore(Needs);
    }

    public HeardSignal Finish()
    {
        double offset = (Frequency * TelephoneSound.Rate / Math.Tau) - Modem.Carrier;
        double signalToNoise = TelephoneSound.Decibels(Modem.Constellation.Power, Noise);
        T30Signal? signal = Read();
        return new HeardSignal(
            signal,
            TelephoneSound.Time(_opening.Start),
            TelephoneSound.Time(signal is null ? _lastPresent : End)
        )
        {
            Unread = signal is null ? UnreadSignal.FailedTraining : UnreadSignal.None,
            Figures = new BurstFigures(TelephoneSound.Level(Power), offset, signalToNoise),
            Symbols = _sampler.Finish(Modem),
        };
    }

    private Line Tuned() => _demodulator.Line with { Noise = Noise };

    private void Take(BlockState state)
    {
        bool isLocked = state == BlockState.Locked;
        _garbledRun = state == BlockState.Garbled ? _garbledRun + 1 : 0;
        _lockedRun = isLocked ? _lockedRun + 1 : 0;
        _lastPresent = isLocked || _garbledRun >= LeastRun ? _demodulator.Clock.Time : _lastPresent;
        _absentBlocks += state == BlockState.Absent ? 1 : 0;
        _badBlocks += isLocked ? 0 : 1;

        // The latest block is always kept, as the signal may come back in it.
        bool replaces = !isLocked && _badBlocks > MostBadKept && _wasBad;
        _wasBad = !isLocked;
        CollectionsMarshal.SetCount(_labels, _labels.Count - (replaces ? 2 * Block : Block));
        _labels.AddRange(_demodulator.Labels);
        if (isLocked)
        {
            _doubts.Add(_demodulator.Received, _demodulator.Labels[Block..], _labels.Count - (2 * Block), Noise);
        }

        if (state != BlockState.Absent)
        {
            _sampler.Add(_demodulator.Received);
        }

        if (_lockedRun < LeastRun)
        {
            return;
        }

        // One bad block is a click or a peak of noise, and its errors show in the data.
        _losses += _badBlocks > 1 || _absentBlocks > 0 ? 1 : 0;
        _badBlocks = 0;
        _absentBlocks = 0;
        _sureLabels = _labels.Count;
        _lastLocked = _demodulator.Clock;
        _sampler.Confirm();
        _lockedBlocks++;
        _errorSum += _demodulator.Error;
        _frequencySum += _lastLocked.Frequency;
    }

    private T30Signal? Read()
    {
        if (_lockedBlocks == 0)
        {
            return null;
        }

        // The burst ended in the block after the last sure one.
        byte[] labels = [.. CollectionsMarshal.AsSpan(_labels)[Block..Math.Min(_labels.Count, _sureLabels + Block)]];
        return BurstContent.Read(Modem, labels, _doubts, _losses) with { HasLongTraining = _opening.HasLongTraining };
    }
}
