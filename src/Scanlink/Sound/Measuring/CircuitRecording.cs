namespace Scanlink.Sound;

/// <summary>One channel of a recording, and the steps of the test signal that were found in it.</summary>
internal sealed class CircuitRecording
{
    private const double MostClockError = 0.003;

    /// <summary>The largest frequency error that is looked for, in Hz.</summary>
    private const double MostShift = 30;

    /// <summary>A tone this far below the reference, in dB, is taken to be outside the circuit's band.</summary>
    private const double LostLevel = -30;

    /// <exception cref="ScanlinkException">The signal is absent or cut short.</exception>
    public CircuitRecording(CircuitStandard standard, float[] samples, int sampleRate)
    {
        Standard = standard;
        Samples = samples;
        Locate(sampleRate);

        // The chirps have given the clock's error, so what is left is a shift of all frequencies.
        const int Tone = CircuitStandard.ReferenceTone;
        RecordedStep loud = All(TestPurpose.Harmonics).First(each => each.Step.Tone == Tone);
        Shift = new ReturnedSignal(samples[loud.Settled], loud.Rate, 0).PeakNear(Tone, MostShift) - Tone;
        RecordedStep reference = First(TestPurpose.Reference);
        Zero = Sound(reference).Tone(Tone) / TestLevels.Amplitude(reference.Step.Level);
        if (!Has(standard.Further) && BeginsFurtherPart(reference))
        {
            throw CutShort();
        }
    }

    public CircuitStandard Standard { get; }

    public float[] Samples { get; }

    public List<RecordedStep> Steps { get; } = [];

    /// <summary>What the circuit adds to every frequency, in Hz.</summary>
    public double Shift { get; }

    /// <summary>The amplitude that 0 dBm0s came back with, which refers levels to zero relative level.</summary>
    public double Zero { get; }

    /// <summary>The tones at -12 dBm0s, from the lowest.</summary>
    public IEnumerable<RecordedStep> Sweep =>
        All(TestPurpose.Reference).Concat(All(TestPurpose.Response)).OrderBy(each => each.Step.Tone);

    public IEnumerable<RecordedStep> All(TestPurpose purpose) => Steps.Where(each => each.Step.Purpose == purpose);

    public RecordedStep First(TestPurpose purpose) => All(purpose).First();

    public bool Has(TestPart part) => Steps.Exists(each => each.Part == part);

    public ReturnedSignal Sound(RecordedStep step) => Sound(step, Samples);

    /// <summary>What another channel of the recording held during a step of this one.</summary>
    public ReturnedSignal Sound(RecordedStep step, float[] channel) => new(channel[step.Settled], step.Rate, Shift);

    /// <summary>An amplitude in dBm0s.</summary>
    public double Level(double amplitude) => TestLevels.Decibels(amplitude, Zero);

    /// <summary>The gain for a step's tone, in dB from that for the reference.</summary>
    public double Response(RecordedStep step) => Level(Sound(step).Tone(step.Step.Tone)) - step.Step.Level;

    public bool CameBack(RecordedStep step) => Response(step) > LostLevel;

    /// <summary>The weighted noise during a step, in dBq0ps.</summary>
    public double Noise(RecordedStep step) => Level(Sound(step).Noise(NoiseMeter.Weight));

    private static ScanlinkException CutShort() =>
        new(
            ErrorKind.Malformed,
            "the test signal is cut short, or its timing is broken; record all of it, with the chirp at each end"
        );

    /// <summary>Tells a signal that is cut in its second part from the first release's, which had none.</summary>
    private bool BeginsFurtherPart(RecordedStep basic)
    {
        var (step, start) = Standard.Further.Timetable.Find(each => each.Step.Purpose == TestPurpose.MainsModulation);
        RecordedStep expected = basic with { Step = step, Start = Standard.Basic.Span + start };
        return expected.Settled.End.Value <= Samples.Length && Math.Abs(Response(expected)) < 3;
    }

    private void Locate(int sampleRate)
    {
        var marker = new ChirpMarker(sampleRate);
        int chirp = marker.First(Samples)
            ?? throw new ScanlinkException(
                ErrorKind.Malformed,
                "no test signal was found; record all of it as it leaves the circuit"
            );
        foreach (TestPart part in (TestPart[])[Standard.Basic, Standard.Further, Standard.TwoChannel])
        {
            if (EndOf(part) is not { } next)
            {
                break;
            }

            double rate = (next - chirp) / part.Span;
            foreach (var (step, start) in part.Timetable)
            {
                Steps.Add(new RecordedStep(step, part, start, chirp, rate));
            }

            chirp = next;
        }

        if (Steps.Count > 0)
        {
            return;
        }

        CircuitStandard other = Standard == CircuitStandard.J21 ? CircuitStandard.J23 : CircuitStandard.J21;
        throw EndOf(other.Basic) is null
            ? CutShort()
            : new ScanlinkException(
                ErrorKind.InvalidSettings,
                $"the test signal is the one for {other.Name}; measure it with the {other.Band / 1000}k band"
            );

        int? EndOf(TestPart part) =>
            marker.Near(Samples, chirp + (int)(part.Span * sampleRate), (int)(MostClockError * part.Span * sampleRate));
    }
}
