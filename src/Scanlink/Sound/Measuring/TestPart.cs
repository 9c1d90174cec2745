namespace Scanlink.Sound;

/// <summary>The steps of the test signal between two chirps. One part's last chirp is the next part's first.</summary>
internal sealed class TestPart
{
    /// <summary>The silence on each side of a chirp, in seconds.</summary>
    public const double Gap = 0.15;

    public TestPart(TestStep[] steps)
    {
        double start = ChirpMarker.Seconds + Gap;
        foreach (TestStep step in steps)
        {
            Timetable.Add((step, start));
            start += step.Seconds;
        }

        Span = ChirpMarker.Seconds + Gap + steps.Sum(step => step.Seconds) + Gap;
    }

    /// <summary>Each step, with its start in seconds from that of the first chirp.</summary>
    public List<(TestStep Step, double Start)> Timetable { get; } = [];

    /// <summary>The seconds from the start of one chirp to the start of the other.</summary>
    public double Span { get; }

    /// <summary>The tones at a time from the start of the first chirp.</summary>
    public double At(double time)
    {
        foreach (var (step, start) in Timetable)
        {
            if (time >= start && time < start + step.Seconds)
            {
                return step.At(time - start);
            }
        }

        return 0;
    }
}
