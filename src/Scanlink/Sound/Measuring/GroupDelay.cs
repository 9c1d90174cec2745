using System.Numerics;

namespace Scanlink.Sound;

/// <summary>
/// Group delay from one tone of the test signal. The tone's start and end spread it over a few hertz, so the slope of
/// the circuit's phase shows in the ratio of the returned spectrum to the one sent.
/// </summary>
internal static class GroupDelay
{
    /// <summary>The phase is taken this far on each side of the tone, in Hz, well inside its main lobe.</summary>
    private const double Offset = 0.6;

    /// <summary>In seconds: how early and late the tone may come, and the fade that keeps its neighbours out.</summary>
    private const double Early = 0.1,
        Late = 0.2,
        Edge = 0.15;

    /// <summary>In seconds from the delay of the chirp.</summary>
    public static double Of(CircuitRecording recording, RecordedStep step)
    {
        int first = step.SampleAt(step.Start - Early - Edge);
        int length = step.SampleAt(step.Start + step.Step.Seconds + Late + Edge) - first;
        var sent = new float[length];
        var returned = new float[length];
        for (int i = 0; i < length; i++)
        {
            double fade = TestLevels.Fade(i, length, Edge * step.Rate);
            sent[i] = (float)(fade * step.Part.At((first + i - step.Chirp) / step.Rate));
            returned[i] = (float)(fade * recording.Samples[first + i]);
        }

        Complex turn = Gain(step.Step.Tone - Offset) * Complex.Conjugate(Gain(step.Step.Tone + Offset));
        return turn.Phase / (2 * Math.PI * 2 * Offset);

        Complex Gain(double frequency) =>
            Fourier.At(returned, (frequency + recording.Shift) / step.Rate) / Fourier.At(sent, frequency / step.Rate);
    }
}
