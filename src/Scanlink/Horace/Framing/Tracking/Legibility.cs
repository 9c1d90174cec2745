namespace Scanlink.Horace;

/// <summary>
/// Tells the lines of a path that are surely where it has them from those that it only guesses at. The search picks the
/// best of many places, so its own error ratio is too low where headers are lost.
/// </summary>
internal static class Legibility
{
    /// <summary>
    /// True headers have 1.5 wrong bits at a ratio of 1e-1, and the best that noise offers has about 3.
    /// </summary>
    private const float MostErrors = 2.1f;

    /// <summary>The evidence, in wrong bits, that it takes to go from one kind of line to the other.</summary>
    private const float ChangeCost = 4;

    /// <summary>Raises the level of the lines that are not legible, and lowers that of the others if need be.</summary>
    public static void Mark(Span<TrackedLine> path)
    {
        // With two states, a Viterbi search need keep only the lead of one over the other.
        float[] leads = System.Buffers.ArrayPool<float>.Shared.Rent(path.Length);
        float lead = path[0].Level <= FadeLevels.Countable ? ChangeCost : 0;
        for (int i = 0; i < path.Length; i++)
        {
            lead = Math.Clamp(lead, -ChangeCost, ChangeCost) + Evidence(path[i]);
            leads[i] = lead;
        }

        bool isLegible = lead > 0;
        for (int i = path.Length - 1; i >= 0; i--)
        {
            isLegible = Math.Abs(leads[i]) > ChangeCost ? leads[i] > 0 : isLegible;
            int level = isLegible
                ? Math.Min(path[i].Level, FadeLevels.Legible)
                : Math.Max(path[i].Level, FadeLevels.Legible + 1);
            path[i] = path[i] with { Level = level };
        }

        System.Buffers.ArrayPool<float>.Shared.Return(leads);
    }

    private static float Evidence(in TrackedLine line)
    {
        // Errors that come in fours make many wrong bits at a low ratio.
        float errors =
            line.Level <= FadeLevels.Countable ? Math.Min(line.HeaderErrors, MostErrors + 1) : line.HeaderErrors;
        float misfit = Math.Clamp(-line.Gain - 4, 0, 12) / 3;
        return MostErrors - errors - misfit - (line.IsLegible ? 0 : 1);
    }
}
