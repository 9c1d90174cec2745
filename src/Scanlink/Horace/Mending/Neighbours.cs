namespace Scanlink.Horace;

/// <summary>
/// The nearest rows to build on. With only one, it stands for both; with none, the row itself does, and is ignored.
/// </summary>
/// <param name="Count">How many sides have one.</param>
/// <param name="Above">The upper row.</param>
/// <param name="Below">The lower row.</param>
/// <param name="Opposite">The row whose difference from <paramref name="Above"/> shows the vertical detail.</param>
/// <param name="Up">How far away the upper row is.</param>
/// <param name="Down">The same for the lower.</param>
internal readonly record struct Neighbours(int Count, int Above, int Below, int Opposite, int Up, int Down)
{
    /// <summary>A side that is more than so many times as far away as the other adds nothing.</summary>
    private const int Lopsided = 3;

    /// <summary>See <see cref="PageDraft.IsEdge"/>.</summary>
    public bool IsOfEdge { get; init; }

    public float AboveShare => (float)Down / (Up + Down);

    /// <summary>1 for next-door rows, and more as they are further away.</summary>
    public float Gap => 2f * Up * Down / (Up + Down);

    public static Neighbours Of(PageDraft page, int row)
    {
        int above = page.NearestTrusted(row, -1);
        int below = page.NearestTrusted(row, +1);
        if (above < 0 && below < 0)
        {
            return new Neighbours(0, row, row, row, 1, 1);
        }

        int up = above < 0 ? int.MaxValue : row - above;
        int down = below < 0 ? int.MaxValue : below - row;
        int distance = Math.Min(up, down);
        if (Math.Max(up, down) <= Lopsided * distance)
        {
            return new Neighbours(2, above, below, below, up, down);
        }

        int only = up < down ? above : below;
        int beyond = page.NearestTrusted(only, Math.Sign(only - row));
        return new Neighbours(1, only, only, beyond < 0 ? only : beyond, distance, distance)
        {
            IsOfEdge = page.IsEdge(row),
        };
    }
}
