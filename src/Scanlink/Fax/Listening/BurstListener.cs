using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Fax;

/// <summary>
/// Finds the bursts of page modems, and sees each through. A burst is looked at only when its training and a second of
/// its data have come, so this runs up to 2.5 s behind the sound, and catches up before a burst can end.
/// </summary>
/// <param name="sound">The sound, which its owner goes on filling.</param>
/// <param name="patience">The samples without its signal after which a burst is over.</param>
/// <param name="deliver">Takes each burst.</param>
internal sealed class BurstListener(SampleWindow sound, int patience, Action<HeardSignal> deliver)
{
    /// <summary>
    /// The samples before an onset that hold the alternations, and those after a bare one that tell if it locks.
    /// </summary>
    private const int OnsetHistory = 1600;
    private const int BareOnsetNeeds = 2000;

    /// <summary>In blocks: how often and how long broad sound is tried for a burst whose training was lost.</summary>
    private const int BareOnsetInterval = 4;
    private const int BareOnsetsEnd = 200;

    private readonly AlternationDetector[] _detectors =
    [
        new(FaxModem.V17At14400, carrier: 1800, baud: 2400),
        new(FaxModem.V29At9600, carrier: 1700, baud: 2400),
        new(FaxModem.V27At4800, carrier: 1800, baud: 1600),
        new(FaxModem.V27At2400, carrier: 1800, baud: 1200),
    ];

    private readonly Queue<(BurstOnset Onset, long Needs)> _onsets = [];
    private BurstReceiver? _burst;
    private (Line Line, double Power, double End)? _last;
    private int _broadBlocks;

    /// <summary>Whether a burst is under way, or alternations have been heard that may open one.</summary>
    public bool IsHearing => _burst is not null || _onsets.Any(each => each.Onset.Modem != FaxModem.V21);

    /// <summary>The first sample that is still needed.</summary>
    public long Needs => Math.Min(_burst?.Needs ?? long.MaxValue, NextOnset - OnsetHistory);

    private long NextOnset => _onsets.TryPeek(out var next) ? next.Onset.Time : sound.End;

    /// <summary>Takes the sound's latest block.</summary>
    public void Add(Spectrum spectrum)
    {
        bool alternates = false;
        foreach (AlternationDetector detector in _detectors)
        {
            if (detector.Add(spectrum, sound.End) is { } onset)
            {
                _onsets.Enqueue((onset, Trainer.Needs(onset)));
            }

            alternates |= detector.IsHearing;
        }

        WatchForBareBurst(spectrum, alternates);
        Advance(settled: 0);
    }

    /// <summary>Deals with all that came before a sample, and ends the burst if it stopped there.</summary>
    public void Flush(long before)
    {
        Advance(before);
        if (_burst is not null && (_burst.End < before + Spectrum.Samples) && _burst.Unlocked > 0)
        {
            Finish();
        }
    }

    /// <summary>Ends the burst that is under way, with what there is of it.</summary>
    public void Complete()
    {
        Advance(long.MaxValue);
        Finish();
    }

    /// <summary>
    /// A lost packet or a late echo canceller can take a whole short training, but the line is known by then.
    /// </summary>
    private void WatchForBareBurst(Spectrum spectrum, bool alternates)
    {
        bool isBroad = spectrum.Total > _last?.Power / 8 && spectrum.Power(1600, 1900) < 0.7 * spectrum.Total;
        _broadBlocks = isBroad && !alternates ? _broadBlocks + 1 : 0;
        if (_burst is null && _broadBlocks is > 0 and < BareOnsetsEnd && _broadBlocks % BareOnsetInterval == 0)
        {
            long time = sound.End - (BareOnsetInterval * Spectrum.Samples);
            _onsets.Enqueue((new BurstOnset(time, FaxModem.V21), time + BareOnsetNeeds));
        }
    }

    /// <param name="settled">The sample before which nothing is to wait for more sound.</param>
    private void Advance(long settled)
    {
        while (true)
        {
            _burst?.Advance(NextOnset, settled);
            if (_burst is { IsOver: true })
            {
                Finish();
            }

            if (!_onsets.TryPeek(out var next) || (next.Needs > sound.End && next.Onset.Time >= settled))
            {
                return;
            }

            _onsets.Dequeue();
            Try(next.Onset);
        }
    }

    private void Try(BurstOnset onset)
    {
        if (onset.Time < (_burst?.End ?? _last?.End) + Spectrum.Samples)
        {
            return;
        }

        BurstOpening? opening =
            onset.Modem == FaxModem.V21 ? Resume(onset) : Trainer.Open(sound, onset, _burst?.Line ?? _last?.Line);
        if (opening is not null)
        {
            Finish();
            _burst = new BurstReceiver(sound, opening, patience);
        }
    }

    private BurstOpening? Resume(BurstOnset onset)
    {
        if (_burst is not null || _last is not var (line, power, _))
        {
            return null;
        }

        line = line with { Clock = line.Clock with { Time = onset.Time } };
        SampleWindow cleaned = new EchoCanceller(sound, line.Echoes).Sound;
        if (IsTwoPhase(line.Receive(cleaned, Relock.Symbols)) || Relock.Find(cleaned, line) is not { } clock)
        {
            return null;
        }

        return new BurstOpening(line with { Clock = clock }, onset.Time, power) { IsInDoubt = true };
    }

    /// <summary>V.27 ter and V.29 train with two of their data's points, which would lock and give nonsense.</summary>
    private static bool IsTwoPhase(ComplexRun symbols)
    {
        System.Numerics.Complex squares = 0;
        for (int i = 0; i < symbols.Length; i++)
        {
            squares += symbols[i] * symbols[i];
        }

        return squares.Magnitude > 0.4 * symbols.Energy;
    }

    private void Finish()
    {
        if (_burst is not null)
        {
            _last = (_burst.Line, _burst.Power, _burst.End);
            deliver(_burst.Finish());
            _burst = null;
        }
    }
}
