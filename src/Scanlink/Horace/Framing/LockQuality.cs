namespace Scanlink.Horace;

/// <summary>
/// Whether a scanner's headers are mostly clean, as those of a right wiring are even in noise. Places are bytes of the
/// recording.
/// </summary>
internal sealed class LockQuality
{
    private const int Enough = 12,
        Most = 2 * Enough,
        GapCost = 4;

    private int _level;

    public bool IsHolding => _level >= Enough;

    /// <summary>The last line at which lock was being held, or 0.</summary>
    public long HeldUntil { get; private set; }

    public long? FirstLine { get; private set; }

    public long CleanHeaders { get; private set; }

    /// <summary>Notes a line, or a run of clean ones that ends with it.</summary>
    public void Note(in ReceivedLine line, long place, int count = 1)
    {
        bool isClean = line is { HeaderErrors: 0, IsCutOff: false };
        int gain = isClean ? count : -1;
        _level = Math.Clamp(_level + (line.IsAfterGap ? -GapCost : gain), 0, Most);
        CleanHeaders += isClean ? count : 0;
        FirstLine ??= place;
        HeldUntil = IsHolding ? place : HeldUntil;
    }
}
