using static Scanlink.Sound.TestPurpose;

namespace Scanlink.Sound;

/// <summary>All that one channel of a recording shows by itself: sections 3.1 and 3.3 of J.21 and J.23.</summary>
internal sealed class ChannelChecks
{
    /// <summary>3.1.4, 3.1.5 and 3.1.7, in dBm0s and Hz.</summary>
    private const double MostSingleTone = -73,
        MostSideComponent = -45,
        MostShift = 1;

    /// <summary>The harmonics of the mains that count as of low order, and its tolerance.</summary>
    private const int MainsOrders = 6;
    private const double MainsTolerance = 0.01;

    /// <summary>How far a tone's detuning and the circuit's sampling clock may move a product, in Hz.</summary>
    private const double ProductReach = (3 * TestStep.Detuning) + 10;

    private readonly CircuitRecording _recording;

    /// <param name="recording">The channel.</param>
    /// <param name="fullScale">In dBm0s.</param>
    /// <param name="isBaseband">Whether J.21's table 5 applies.</param>
    public ChannelChecks(CircuitRecording recording, double fullScale, bool isBaseband)
    {
        _recording = recording;
        AddLevels(fullScale);
        AddDistortion();
        AddNoise();
        AddGroupDelay();
        AddSingleTone();
        AddMainsModulation();
        Checks.Add(new("frequency error", recording.Shift, "Hz", -MostShift, MostShift));
        if (recording.Has(recording.Standard.Further))
        {
            AddDifferenceTones(isBaseband);
            AddSamplingProducts();
            AddLimitation();
        }
        else
        {
            string what = recording.Standard.HasStereo ? "table 5 and section 3.3" : "section 3.3";
            Omissions.Add(new(what, "the recording lacks the second part of the test signal"));
        }
    }

    public List<CircuitCheck> Checks { get; } = [];

    public List<Omission> Omissions { get; } = [];

    /// <summary>3.1.3 asks for a corner at 400 Hz or below and 60 dB at 60 Hz: Butterworth's sixth order.</summary>
    private static double HighPass(double frequency) => 1 / Math.Sqrt(1 + Math.Pow(400 / frequency, 12));

    private void AddDecibels(string name, double value, TestStep step, string unit = "dB") =>
        Checks.Add(new(name, value, unit, step.Least, step.Most));

    /// <summary>A tone that never came back must not pass for an undistorted one.</summary>
    private void AddShare(string name, double amplitude, double whole, double? most) =>
        Checks.Add(new(name, whole > amplitude ? 100 * amplitude / whole : 100, "%", null, most));

    private double ToneOf(RecordedStep step) => _recording.Sound(step).Tone(step.Step.Tone);

    private void AddLevels(double fullScale)
    {
        TestStep reference = _recording.First(Reference).Step;
        double gain = TestLevels.Decibels(_recording.Zero, TestLevels.Amplitude(-fullScale));
        AddDecibels($"gain at {reference.Tone} Hz", gain, reference);
        foreach (RecordedStep each in _recording.All(Response))
        {
            double expected = _recording.Zero * TestLevels.Amplitude(each.Step.Level);
            AddDecibels($"response at {each.Step.Tone} Hz", TestLevels.Decibels(ToneOf(each), expected), each.Step);
        }

        RecordedStep loud = _recording.First(Linearity);
        AddDecibels("linearity", TestLevels.Decibels(ToneOf(loud), ToneOf(_recording.First(QuietTone))), loud.Step);
    }

    private void AddDistortion()
    {
        foreach (RecordedStep each in _recording.All(Harmonics))
        {
            ReturnedSignal sound = _recording.Sound(each);
            int tone = each.Step.Tone;
            AddShare($"THD at {tone} Hz", sound.Harmonics(tone), sound.Tone(tone), each.Step.Most);
            if (each.Step.MostOfEach is { } most)
            {
                double larger = Math.Max(sound.Harmonic(tone, 2), sound.Harmonic(tone, 3));
                AddShare($"2nd or 3rd harmonic of {tone} Hz", larger, sound.Tone(tone), most);
            }
        }

        RecordedStep pair = _recording.First(Intermodulation);
        AddShare("intermodulation", _recording.Sound(pair).Tone(pair.Step.Product), ToneOf(pair), pair.Step.Most);
    }

    private void AddNoise()
    {
        RecordedStep idle = _recording.First(IdleNoise);
        AddDecibels("idle noise", _recording.Noise(idle), idle.Step, "dBq0ps");
        RecordedStep loaded = _recording.First(ModulatedNoise);
        double noise = _recording.Sound(loaded).Noise(frequency => NoiseMeter.Weight(frequency) * HighPass(frequency));
        AddDecibels("programme-modulated noise", _recording.Level(noise), loaded.Step, "dBq0ps");
    }

    /// <summary>3.1.2: each delay less the least of them.</summary>
    private void AddGroupDelay()
    {
        List<(int Tone, double Delay)> delays = [];
        IEnumerable<RecordedStep> steps = _recording.Sweep.Concat(_recording.All(Delay));
        foreach (RecordedStep each in steps.OrderBy(each => each.Step.Tone))
        {
            if (_recording.CameBack(each))
            {
                delays.Add((each.Step.Tone, 1000 * GroupDelay.Of(_recording, each)));
            }
            else
            {
                Omissions.Add(new($"group delay at {each.Step.Tone} Hz", "the tone did not come back"));
            }
        }

        foreach (var (tone, delay) in delays)
        {
            double variation = delay - delays.Min(each => each.Delay);
            Checks.Add(
                new($"group delay at {tone} Hz", variation, "ms", null, _recording.Standard.DelayLimit.At(tone))
            );
        }
    }

    /// <summary>3.1.4 prints -73 + ψ. J.31 quotes it as -73 less the weighting's gain, as the ear would ask.</summary>
    private void AddSingleTone()
    {
        var (frequency, amplitude) = _recording.Sound(_recording.First(IdleNoise)).Strongest(NoiseMeter.Weight);
        double level = _recording.Level(amplitude * NoiseMeter.Weight(frequency));
        var check = new CircuitCheck("single-tone interference", level, "dBm0ps", null, MostSingleTone);
        Checks.Add(level > TestLevels.Floor ? check with { Frequency = Math.Round(frequency, 1) } : check);
    }

    /// <summary>3.1.5. Side components follow their tone, so without one at 0 dBm0s a louder one serves.</summary>
    private void AddMainsModulation()
    {
        RecordedStep step = _recording.All(MainsModulation).FirstOrDefault() ?? _recording.First(Linearity);
        ReturnedSignal sound = _recording.Sound(step);
        double strongest = 0;
        for (int order = 1; order <= MainsOrders; order++)
        {
            foreach (int mains in (int[])[-60, -50, 50, 60])
            {
                double reach = MainsTolerance * order * Math.Abs(mains);
                strongest = Math.Max(strongest, sound.ToneNear(step.Step.Tone + (order * mains), reach));
            }
        }

        double level = TestLevels.Decibels(strongest, sound.Tone(step.Step.Tone));
        Checks.Add(new("modulation by the power supply", level, "dBm0s", null, MostSideComponent));
    }

    private void AddDifferenceTones(bool isBaseband)
    {
        foreach (RecordedStep each in _recording.All(DifferenceTone))
        {
            TestStep step = each.Step;
            ReturnedSignal sound = _recording.Sound(each);

            // A second-order product that arises after a shift is not shifted.
            double product = Math.Max(sound.Tone(step.Product), sound.Tone(step.Product - _recording.Shift));
            string name = $"difference tone of {step.Tones[0]} and {step.Tones[1]} Hz";
            AddShare(name, product, sound.Tone(step.Tone), isBaseband ? step.Most : null);
        }
    }

    /// <summary>3.3.3: how far each product is below 0 dBm0s.</summary>
    private void AddSamplingProducts()
    {
        foreach (RecordedStep each in _recording.All(InBand).Concat(_recording.All(OutOfBand)))
        {
            TestStep step = each.Step;
            ReturnedSignal sound = _recording.Sound(each);
            string name = $"{step.Product} Hz product of {step.Tone} Hz";
            if (step.Purpose == OutOfBand && _recording.Level(sound.Tone(TestStep.Pilot)) < TestStep.PilotLevel - 10)
            {
                Omissions.Add(new(name, "the test signal's sampling rate was too low for the tone"));
            }
            else if (2 * step.Product >= each.Rate)
            {
                Omissions.Add(new(name, "the recording's sampling rate is too low for the product"));
            }
            else
            {
                AddDecibels(name, -_recording.Level(sound.ToneNear(step.Product, ProductReach)), step);
            }
        }
    }

    private void AddLimitation()
    {
        const string Name = "unbalance of limitation";
        RecordedStep below = _recording.First(BelowOverload);
        RecordedStep top = _recording.First(Overload);
        ReturnedSignal sound = _recording.Sound(top);
        double linear = ToneOf(below) * TestLevels.Amplitude(top.Step.Level - below.Step.Level);
        double gain = sound.Tone(top.Step.Tone) / linear;
        double second = sound.Harmonic(top.Step.Tone, 2) / linear;
        if (Limitation.Unbalance(gain, second, top.Step.Most!.Value) is { } unbalance)
        {
            AddDecibels(Name, unbalance, top.Step);
        }
        else
        {
            Omissions.Add(new(Name, "the test signal's full scale was too low to overload the circuit"));
        }
    }
}

/// <summary>A measurement that a recording cannot show, and why.</summary>
internal sealed record Omission(string Name, string Reason);
