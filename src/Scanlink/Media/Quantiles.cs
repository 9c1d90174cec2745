using System.Numerics;

namespace Scanlink.Media;

internal static class Quantiles
{
    /// <summary>The value that a share of them lie under; 0 if there are none. It sorts them.</summary>
    public static T Of<T>(Span<T> values, double share)
        where T : INumber<T>
    {
        values.Sort();
        return values.IsEmpty ? T.Zero : values[(int)(share * values.Length)];
    }
}
