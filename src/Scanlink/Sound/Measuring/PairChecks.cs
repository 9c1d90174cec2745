using System.Numerics;

namespace Scanlink.Sound;

/// <summary>What two channels of a recording show together: 3.1.8, and section 3.2 of J.21.</summary>
internal static class PairChecks
{
    /// <summary>3.2.3.1 in dB, and the noise that 3.2.3.2 lets a loaded channel add to the other, in dBq0ps.</summary>
    private const double LeastStereoCrosstalk = 50,
        MostAddedNoise = -51;

    /// <summary>Table 8, in degrees.</summary>
    private static readonly LimitCurve PhaseLimit = new((40, 30), (200, 15), (4000, 15), (14_000, 30), (15_000, 40));

    /// <summary>The gain and phase of B against A, where both came back (3.2.1 and 3.2.2).</summary>
    public static IEnumerable<CircuitCheck> Differences(CircuitRecording a, CircuitRecording b)
    {
        var steps = a.Sweep.Zip(b.Sweep).Where(both => a.CameBack(both.First) || b.CameBack(both.Second)).ToList();
        foreach (var (inA, inB) in steps)
        {
            int tone = inA.Step.Tone;
            double gain = TestLevels.Decibels(b.Sound(inB).Tone(tone), a.Sound(inA).Tone(tone));
            yield return new($"gain difference at {tone} Hz", gain, "dB", -GainLimit(tone), GainLimit(tone));
        }

        foreach (var (inA, _) in steps.Where(both => a.CameBack(both.First) && b.CameBack(both.Second)))
        {
            // Both are taken at the same samples, so that a delay between them counts.
            int tone = inA.Step.Tone;
            Complex turn = a.Sound(inA, b.Samples).Phasor(tone) * Complex.Conjugate(a.Sound(inA).Phasor(tone));
            double most = PhaseLimit.At(tone);
            yield return new($"phase difference at {tone} Hz", double.RadiansToDegrees(turn.Phase), "deg", -most, most);
        }
    }

    /// <summary>Crosstalk into a channel that was sent nothing, whose gain is taken to be the same.</summary>
    /// <param name="driven">The channel with the signal.</param>
    /// <param name="silent">The other's samples.</param>
    /// <param name="number">The other's number, from 1.</param>
    /// <param name="isStereo">Whether they are a pair.</param>
    public static IEnumerable<CircuitCheck> IntoSilent(
        CircuitRecording driven,
        float[] silent,
        int number,
        bool isStereo
    )
    {
        foreach (RecordedStep step in driven.Sweep.Where(driven.CameBack))
        {
            double leak = driven.Level(driven.Sound(step, silent).Tone(step.Step.Tone));
            yield return Crosstalk(driven, step, leak, number, isStereo);
        }
    }

    /// <summary>Crosstalk from the part of a two-channel signal in which only one channel is driven.</summary>
    /// <param name="driven">That channel.</param>
    /// <param name="other">The other.</param>
    /// <param name="channel">Which of the signal's channels is the driven one, from 0.</param>
    /// <param name="isStereo">Whether they are a pair.</param>
    public static IEnumerable<CircuitCheck> InTurn(
        CircuitRecording driven,
        CircuitRecording other,
        int channel,
        bool isStereo
    )
    {
        int number = 2 - channel;
        var steps = driven.Steps.Zip(other.Steps).Where(both => both.First.Step.Channel == channel);
        foreach (var (here, there) in steps)
        {
            if (here.Step.Purpose == TestPurpose.Crosstalk && (driven.CameBack(here) || other.CameBack(there)))
            {
                yield return Crosstalk(driven, here, other.Response(there) + there.Step.Level, number, isStereo);
            }
            else if (here.Step.Purpose == TestPurpose.Load && isStereo)
            {
                // Table 9 is this sum of powers.
                double idle = other.Noise(other.First(TestPurpose.IdleNoise));
                double most = double.Hypot(TestLevels.Amplitude(idle), TestLevels.Amplitude(MostAddedNoise));
                most = Math.Round(TestLevels.Decibels(most, 1), 1);
                yield return new($"noise in channel {number} under load", other.Noise(there), "dBq0ps", null, most);
            }
        }
    }

    /// <summary>Table 7, in dB.</summary>
    private static double GainLimit(int tone) =>
        tone switch
        {
            < 125 => 1.5,
            <= 10_000 => 0.8,
            <= 14_000 => 1.5,
            _ => 3,
        };

    private static CircuitCheck Crosstalk(
        CircuitRecording driven,
        RecordedStep step,
        double leak,
        int into,
        bool isStereo
    )
    {
        int tone = step.Step.Tone;
        double ratio = driven.Response(step) + step.Step.Level - leak;
        double least = isStereo ? LeastStereoCrosstalk : driven.Standard.CrosstalkLimit.At(tone);
        return new($"crosstalk into channel {into} at {tone} Hz", ratio, "dB", least, null);
    }
}
