using static Scanlink.H120.Tdm;

namespace Scanlink.H120;

/// <summary>
/// Chooses each block-line's step of coarseness (3.6.4.3). The step follows how far the buffer is from a plan, gently
/// at first and steeply near its ends, about a base that moves slowly to bring the buffer back.
/// <para>
/// A picture that has stopped moving would pass through every quantizer in turn, and pay for its detail several times.
/// So a sweep codes it finely at once, from the top down, and block-lines for which there is no room yet wait.
/// </para>
/// </summary>
/// <param name="frameBits">What the channel takes in a frame.</param>
/// <param name="room">The fullness at which coding stops.</param>
internal sealed class BufferControl(double frameBits, int room)
{
    /// <summary>Shares of the room.</summary>
    private const double Target = 0.5,
        MostLead = 0.2,
        SafeFullness = 0.75,
        CutFullness = 0.85;

    /// <summary>Steps for the buffer's excess over the plan, for its cube, and at the end of the room.</summary>
    private const double Slope = 12,
        Steepness = 90,
        DangerSteps = 16;

    /// <summary>How much of a frame's outcome goes into the base, and into the shares.</summary>
    private const double Following = 0.05,
        Learning = 0.25;

    /// <summary>A cut starts this much finer than usual, and answers the buffer so much more steeply.</summary>
    private const double CutSteps = 5,
        CutGain = 8;

    /// <summary>The second field is coarser by these steps, since the first may have to stand for both.</summary>
    private const int SecondFieldSteps = 3;

    /// <summary>Q1 with almost no dead zone.</summary>
    private const int SweepStep = 12;

    /// <summary>Fewer repeats than this may only be a source with a low frame rate.</summary>
    private const int RepeatsBeforeSweep = 6;

    /// <summary>With less than this a frame, refresh at the sweep's step could leave nothing for the sweep.</summary>
    private const int LeastSweepBits = 24_000;

    /// <summary>The step at which ordinary footage fills the channel.</summary>
    private readonly double _usualStep = 24 - (5 * Math.Log2(frameBits / 45_000));

    /// <summary>The fullness that is expected before each block-line, and what it was.</summary>
    private readonly double[] _plan = new double[BlockLines],
        _fullness = new double[BlockLines];

    /// <summary>The share of a frame's bits that has lately come before each block-line.</summary>
    private readonly double[] _shares = [.. Enumerable.Range(0, BlockLines).Select(i => (double)i / BlockLines)];
    private double _base,
        _offsets;
    private bool _isCut,
        _isSweep,
        _hasWaited;

    public void Begin(int fullness, SourceChange change)
    {
        bool startsSweep = change.StillFrames == RepeatsBeforeSweep && _base > SweepStep && frameBits >= LeastSweepBits;
        _isSweep = startsSweep || (_hasWaited && change.StillFrames > RepeatsBeforeSweep);
        _hasWaited = false;
        _isCut = change.IsCut;
        _base = _isCut ? Math.Max(_base, _usualStep) : _base;
        _offsets = 0;
        for (int number = 0; number < BlockLines; number++)
        {
            if (_isCut)
            {
                // A new picture may fill the buffer with its first field.
                double done = Math.Min(1, 2.0 * number / BlockLines);
                _plan[number] = fullness + (done * ((CutFullness * room) - fullness));
            }
            else
            {
                double lead = frameBits * (_shares[number] - ((double)number / BlockLines));
                _plan[number] = (Target * room) + Math.Clamp(lead, -MostLead * room, MostLead * room);
            }
        }
    }

    /// <summary>Whether the next block-line is to be left as it is, for a sweep to reach later.</summary>
    public bool Waits(int fullness)
    {
        bool waits = _isSweep && fullness > Target * room;
        _hasWaited |= waits;
        return waits;
    }

    public int Step(int number, int fullness)
    {
        if (_isSweep)
        {
            return SweepStep;
        }

        _fullness[number] = fullness;
        double excess = (fullness - _plan[number]) / room;
        double offset = (Slope * excess) + (Steepness * excess * excess * excess);
        if (_isCut)
        {
            offset = (CutGain * Math.Max(offset, 0)) - CutSteps;
        }
        else
        {
            // Whatever the plan, any step is better than the stop mode.
            double danger = Math.Max(0, ((double)fullness / room) - SafeFullness) / (1 - SafeFullness);
            offset += DangerSteps * danger * danger;
        }

        _offsets += offset;
        double step = _base + offset + (number < BlockLines / 2 ? 0 : SecondFieldSteps);
        return (int)Math.Clamp(step, 0, LevelTable.Coarsest);
    }

    public void End(int fullness)
    {
        if (_isSweep)
        {
            _base = SweepStep / 2;
        }

        if (_isSweep || _isCut)
        {
            return;
        }

        _base = Math.Clamp(_base + (Following * _offsets / BlockLines), 0, LevelTable.Coarsest);
        double bits = Math.Max(1, fullness - _fullness[0] + frameBits);
        for (int number = 0; number < BlockLines; number++)
        {
            double before = _fullness[number] - _fullness[0] + (frameBits * number / BlockLines);
            _shares[number] += Learning * (Math.Clamp(before / bits, 0, 1) - _shares[number]);
        }
    }
}
