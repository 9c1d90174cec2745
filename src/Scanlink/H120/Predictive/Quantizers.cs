namespace Scanlink.H120;

/// <summary>The outputs of table 5/H.120. Its input ranges bind no decoder; see <see cref="LevelTable"/>.</summary>
internal static class Quantizers
{
    public const int MostLevel = 28;

    // csharpier-ignore
    /// <summary>For Q0 to Q3, by level number.</summary>
    public static readonly int[][] Sizes =
    [
        [0, 1, 2, 3, 5, 7, 10, 13, 16, 19, 22, 25, 28, 31, 35, 40, 45, 51, 57, 64, 71, 78, 85, 92, 99, 106, 113, 120,
         127],
        [0, 3, 6, 9, 12, 15, 18, 21, 24, 28, 32, 37, 42, 47, 52, 57, 62, 67, 72, 77, 82, 87, 92, 97, 102, 107, 113, 120,
         127],
        [0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 100, 105, 110, 115, 121, 127],
        [0, 7, 14, 21, 28, 35, 42, 49, 56, 63, 70, 77, 84, 91, 98, 105, 112, 119, 127],
    ];

    /// <summary>For Q0 to Q3, by level number from -28.</summary>
    public static readonly int[][] Outputs = [.. Sizes.Select(BothSigns)];

    private static int[] BothSigns(int[] sizes)
    {
        int[] outputs = new int[(2 * MostLevel) + 1];
        for (int level = 0; level < sizes.Length; level++)
        {
            outputs[MostLevel + level] = sizes[level];
            outputs[MostLevel - level] = -sizes[level];
        }

        return outputs;
    }
}
