namespace Scanlink.Sound;

/// <summary>Where a step of the test signal lies in a recording.</summary>
/// <param name="Step">The step.</param>
/// <param name="Part">The part that it is in.</param>
/// <param name="Start">Its start, in seconds from that of the part's first chirp.</param>
/// <param name="Chirp">The sample at which that chirp starts.</param>
/// <param name="Rate">The samples in a second of the sender's clock.</param>
internal sealed record RecordedStep(TestStep Step, TestPart Part, double Start, int Chirp, double Rate)
{
    /// <summary>The samples in which it has settled, and not begun to fade.</summary>
    public Range Settled => SampleAt(Start + Step.Settling)..SampleAt(Start + Step.Seconds - TestStep.Tail);

    public int SampleAt(double seconds) => Chirp + (int)(seconds * Rate);
}
