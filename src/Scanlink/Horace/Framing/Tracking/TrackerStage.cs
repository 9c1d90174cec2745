namespace Scanlink.Horace;

/// <summary>What <see cref="PageTracker"/> is doing.</summary>
internal enum TrackerStage
{
    Resting,

    /// <summary>Following lines of unknown rows, up to a page's opening.</summary>
    Seeking,

    /// <summary>Counting the lines from one opening to the next.</summary>
    Measuring,
    Following,
}
