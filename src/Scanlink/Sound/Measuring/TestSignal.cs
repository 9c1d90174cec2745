namespace Scanlink.Sound;

/// <summary>Makes the samples of the test signal, in which full scale is 1.</summary>
internal sealed class TestSignal
{
    /// <summary>The overload step is 1 dB below full scale, but no louder than this, in dBm0s.</summary>
    private const double MostOverload = 21;

    private readonly TestPart[] _parts;
    private readonly int _rate;
    private readonly double _fullScale;

    /// <exception cref="ScanlinkException">A setting is out of range.</exception>
    public TestSignal(CircuitStandard standard, int rate, double fullScale, bool hasTwoChannels)
    {
        TestLevels.RequireRate(rate);
        TestLevels.RequireFullScale(fullScale);
        ScanlinkException.RequireSetting(
            standard != CircuitStandard.J21 || rate >= 32_000,
            "the 15 kHz test signal needs a sampling rate of 32 kHz or more"
        );
        _rate = rate;
        _fullScale = fullScale;
        _parts = hasTwoChannels
            ? [standard.Basic, standard.Further, standard.TwoChannel]
            : [standard.Basic, standard.Further];
    }

    public float[] Channel(int channel)
    {
        double seconds = TestPart.Gap + _parts.Sum(part => part.Span) + ChirpMarker.Seconds + TestPart.Gap;
        var signal = new float[(int)(seconds * _rate)];
        double chirp = TestPart.Gap;
        Put(signal, chirp, ChirpMarker.Seconds, ChirpMarker.At, ChirpMarker.Level);
        foreach (TestPart part in _parts)
        {
            foreach (var (step, start) in part.Timetable.Where(each => (each.Step.Channel ?? channel) == channel))
            {
                PutStep(signal, step, chirp + start);
            }

            chirp += part.Span;
            Put(signal, chirp, ChirpMarker.Seconds, ChirpMarker.At, ChirpMarker.Level);
        }

        return signal;
    }

    private void PutStep(float[] signal, TestStep step, double start)
    {
        if (step.Purpose == TestPurpose.Load)
        {
            // The loud two seconds of J.19's cycle.
            ReadOnlySpan<float> loud = SimulatedProgramme.Cycle(_rate, _fullScale).AsSpan(4 * _rate, 2 * _rate);
            loud.CopyTo(signal.AsSpan((int)((start + TestPart.Gap) * _rate)));
        }
        else if (step.Purpose is TestPurpose.BelowOverload or TestPurpose.Overload)
        {
            Put(signal, start, step.Seconds, step.At, Math.Min(_fullScale - 1, MostOverload));
        }
        else if (step.Tone < TestLevels.HighestShare * _rate)
        {
            Put(signal, start, step.Seconds, step.At, 0);
        }
    }

    private void Put(float[] signal, double start, double seconds, Func<double, double> wave, double level)
    {
        double gain = TestLevels.Amplitude(level - _fullScale);
        for (int i = (int)Math.Ceiling(start * _rate); i < (start + seconds) * _rate; i++)
        {
            signal[i] = (float)(gain * wave(((double)i / _rate) - start));
        }
    }
}
