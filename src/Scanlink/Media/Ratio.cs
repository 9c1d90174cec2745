using System.Numerics;

namespace Scanlink.Media;

/// <summary>A positive fraction in lowest terms, for picture rates and aspect ratios.</summary>
public readonly record struct Ratio
{
    /// <summary>Makes <paramref name="numerator"/> / <paramref name="denominator"/>; both must be positive.</summary>
    public Ratio(long numerator, long denominator)
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(numerator);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(denominator);
        long divisor = (long)BigInteger.GreatestCommonDivisor(numerator, denominator);
        Numerator = numerator / divisor;
        Denominator = denominator / divisor;
    }

    /// <summary>One to one.</summary>
    public static Ratio One { get; } = new(1, 1);

    /// <summary>The number above the line.</summary>
    public long Numerator { get; }

    /// <summary>The number below the line.</summary>
    public long Denominator { get; }

    /// <summary>The fraction as a real number.</summary>
    public double Value => (double)Numerator / Denominator;

    /// <summary>This ratio times <paramref name="numerator"/> / <paramref name="denominator"/>.</summary>
    public Ratio Times(long numerator, long denominator) => new(Numerator * numerator, Denominator * denominator);

    /// <summary>The form <c>4:3</c>.</summary>
    public override string ToString() => $"{Numerator}:{Denominator}";
}
