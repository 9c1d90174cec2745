using Scanlink.Media;

namespace Scanlink.Horace;

/// <summary>Another page of the same size and field, to predict from.</summary>
/// <param name="pixels">Its picture.</param>
/// <param name="draft">Null if it needed no mending.</param>
/// <param name="distance">How many pages of that field away it is.</param>
internal sealed class ReferencePage(Picture pixels, PageDraft? draft, int distance)
{
    public Picture Pixels => pixels;

    /// <summary>The picture before mending.</summary>
    public Picture Arrived => draft?.Arrived ?? pixels;

    /// <summary>As <see cref="PageDraft.Doubt"/>; null if it has none.</summary>
    public Picture? Doubt => draft?.Doubt;

    public int Distance => distance;

    public bool IsWellFormed(int row) => draft is null || draft.Rows[row].Soundness <= Soundness.Unchecked;
}
