using Scanlink.Media;

namespace Scanlink.StillPhone;

/// <summary>One transmission as received: its control information, and its picture if it has one.</summary>
/// <param name="Ids">Its IDs, at least one.</param>
/// <param name="IsIntact">Whether their check sums were right.</param>
public sealed record StillPhoneMessage(IReadOnlyList<StillPhoneId> Ids, bool IsIntact = true)
{
    /// <summary>When its block synchronization began, from the start of the sound.</summary>
    public TimeSpan Time { get; init; }

    /// <summary>The picture. Lines that did not come are mid-grey.</summary>
    public Picture? Picture { get; init; }

    /// <summary>The lines at the bottom that did not come, or not whole.</summary>
    public int MissingLines { get; init; }

    /// <summary>The other lines, counted from 0, in which the signal dropped out or was drowned.</summary>
    public IReadOnlyList<int> DamagedLines { get; init; } = [];

    /// <summary>The number of greys that the sender seems to have, or null if noise hides it.</summary>
    public int? Levels { get; init; }

    /// <summary>How far the carrier is above 1747.82 Hz.</summary>
    public double CarrierOffset { get; init; }

    /// <summary>How much too fast the pixels come, as a fraction.</summary>
    public double ClockOffset { get; init; }

    /// <summary>The full amplitude over the error left in the equalized preamble, in decibels.</summary>
    public double SignalToNoise { get; init; }
}
