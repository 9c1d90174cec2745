using Scanlink.Media;

namespace Scanlink.H261;

/// <summary>How noisy a stream has lately been, and how much searching it has earned.</summary>
internal sealed class ErrorHistory
{
    /// <summary>The bits over which an error is forgotten.</summary>
    private const double Memory = 1 << 20;

    /// <summary>About one flip in two breaks its group.</summary>
    private const double FlipsPerBreak = 2;

    /// <summary>The work that each bit earns, and the most that can be saved up, in codes read.</summary>
    private const long CreditPerBit = 100;
    private const long MostCredit = 40_000_000;

    /// <summary>Costs are not true odds and many flips are tried, so each must win by this much more.</summary>
    private const float Caution = 6;

    private double _bits;
    private double _breaks;
    private long _credit = MostCredit;

    /// <summary>The work that may still be done.</summary>
    public ref long Credit => ref _credit;

    /// <summary>Whether groups that decode are in doubt. One error alone is no reason.</summary>
    public bool IsNoisy => _breaks > 1.5;

    /// <summary>What a reading pays for each flip.</summary>
    public float FlipCost => (float)-Math.Log(Ratio) + Caution;

    private double Ratio => Math.Clamp(FlipsPerBreak * _breaks / (_bits + 1), 1e-6, 1e-3);

    /// <summary>Notes a picture, and how many of its groups broke though no data was lost.</summary>
    public void Add(long bits, int breaks)
    {
        double kept = Memory / (Memory + bits);
        _bits = (kept * _bits) + bits;
        _breaks = (kept * _breaks) + breaks;
        Credit = Math.Min(Credit + (CreditPerBit * bits), MostCredit);
    }

    public void Visit(Action<Span<byte>> visit)
    {
        visit.Lend(ref _bits);
        visit.Lend(ref _breaks);
        visit.Lend(ref _credit);
    }

    /// <summary>A reading that needs more flips than this is of a burst or a loss, and is not believed.</summary>
    public int MostFlips(int bits) => 5 + (int)(3 * Ratio * bits);
}
