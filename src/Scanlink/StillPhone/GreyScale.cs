namespace Scanlink.StillPhone;

/// <summary>
/// Table 4-1/JJ-40.10 for any even number of levels: equal steps of amplitude from black in phase 1 to white in phase
/// 2, with none at zero.
/// </summary>
internal readonly record struct GreyScale(int Levels)
{
    private static readonly GreyScale[] Usual = [new(16), new(32), new(64), new(128), new(256)];

    public float Step => 2 * Preamble.Full / Levels;

    /// <summary>
    /// Nothing in the signal names its scale, but its amplitudes gather at the steps. Null if noise hides them.
    /// </summary>
    /// <param name="amplitudes">A picture's.</param>
    /// <param name="isClear">
    /// Whether so few lie near the middle between two steps that each can be taken to the nearest.
    /// </param>
    public static GreyScale? Detect(float[] amplitudes, out bool isClear)
    {
        // A gap in the sound has no amplitude, but a scale whose unused zero holds much of the picture is the wrong
        // one.
        GreyScale[] possible =
        [
            .. Usual.Where(scale =>
                amplitudes.Count(amplitude => Math.Abs(amplitude) < scale.Step / 2) < 0.2 * amplitudes.Length
            ),
        ];
        foreach (GreyScale scale in possible)
        {
            int offSteps = amplitudes.Count(amplitude => Math.Abs(scale.OffStep(amplitude)) > 0.35);
            if (offSteps < 0.004 * amplitudes.Length)
            {
                isClear = true;
                return scale;
            }
        }

        // Black and white lie on every scale, and prove nothing.
        float[] greys = [.. amplitudes.Where(amplitude => Math.Abs(amplitude) < Preamble.Full - 0.75)];
        isClear = false;
        return possible
            .Where(scale => scale.Levels <= 64)
            .Cast<GreyScale?>()
            .FirstOrDefault(scale =>
                greys.Sum(amplitude => Math.Cos(2 * Math.PI * scale!.Value.OffStep(amplitude))) > 0.3 * greys.Length
            );
    }

    public float Amplitude(byte grey) =>
        ((grey * (Levels - 1)) + 127) / 255 is var level && level < Levels / 2
            ? Step * ((Levels / 2) - level)
            : Step * ((Levels / 2) - level - 1);

    public byte Grey(float amplitude, bool snaps)
    {
        float steps = amplitude / Step,
            level = ((Levels - 1) / 2f) - steps + Math.Clamp(steps / 2, -0.5f, 0.5f);
        return byte.CreateSaturating(MathF.Round((snaps ? MathF.Round(level) : level) * 255 / (Levels - 1)));
    }

    private float OffStep(float amplitude) => (amplitude / Step) - MathF.Round(amplitude / Step);
}
