namespace Scanlink.Media;

/// <summary>Keeps pictures at a steady rate: where a stream has none for a time, the last is shown again.</summary>
/// <param name="repeat">Shows the last picture once more.</param>
internal sealed class Timeline(Action repeat)
{
    /// <summary>The tick at which the next picture would be shown.</summary>
    public long Next { get; set; }

    /// <summary>The ticks that one picture lasts.</summary>
    public int Step { get; set; } = 1;

    /// <summary>Repeats the last picture for as long as that ends by a tick.</summary>
    public void HoldUntil(long tick)
    {
        for (; Next + Step <= tick; Next += Step)
        {
            repeat();
        }
    }

    /// <summary>Counts a picture that has been shown.</summary>
    public void Advance() => Next += Step;
}
