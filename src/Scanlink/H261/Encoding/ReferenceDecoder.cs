namespace Scanlink.H261;

/// <summary>
/// Annex B's buffer. Bits arrive at a constant rate from tick 0, and at each tick the earliest whole picture is taken
/// out. What is left must be less than B, four ticks' worth.
/// </summary>
internal sealed class ReferenceDecoder(long rate)
{
    public const int BufferTicks = 4;

    private long _removedAt;

    /// <summary>The bits of all pictures so far.</summary>
    public long Total { get; private set; }

    public double BitsPerTick => rate / Layout.Clock.Value;

    /// <summary>The fewest bits that the next picture may have.</summary>
    public long LeastBits => Carried(_removedAt + 1 - BufferTicks) + 1 - Total;

    /// <summary>The bits that the channel has carried by a tick.</summary>
    public long Carried(long tick) => (long)((Int128)rate * tick * Layout.Clock.Denominator / Layout.Clock.Numerator);

    public void Add(long bits)
    {
        Total += bits;
        for (_removedAt++; Carried(_removedAt) < Total; )
        {
            _removedAt++;
        }
    }
}
