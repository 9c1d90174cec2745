namespace Scanlink.Sound;

/// <summary>One measurement of a circuit, with its limits.</summary>
/// <param name="Name">What was measured, such as "response at 40 Hz".</param>
/// <param name="Value">The result.</param>
/// <param name="Unit">dB, dBm0s, dBm0ps, dBq0ps, %, ms, Hz or deg.</param>
/// <param name="Least">The lowest value allowed, if there is one.</param>
/// <param name="Most">The highest value allowed, if there is one.</param>
public sealed record CircuitCheck(string Name, double Value, string Unit, double? Least, double? Most)
{
    /// <summary>The frequency of an interfering tone, in Hz.</summary>
    public double? Frequency { get; init; }

    /// <summary>Whether the value is within the limits.</summary>
    public bool Passes => Value >= (Least ?? double.MinValue) && Value <= (Most ?? double.MaxValue);
}
