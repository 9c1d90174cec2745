using System.Globalization;

namespace Scanlink.Media;

/// <summary>How finely a page was scanned, in pixels an inch.</summary>
/// <param name="Across">Along a row.</param>
/// <param name="Down">From row to row.</param>
public readonly record struct Resolution(double Across, double Down)
{
    /// <summary>Group 3's standard resolution, 204 x 98.</summary>
    public static Resolution Standard => new(204, 98);

    /// <summary>Group 3's fine resolution, 204 x 196.</summary>
    public static Resolution Fine => new(204, 196);

    internal Ratio PixelAspect => new((long)Math.Round(100 * Down), (long)Math.Round(100 * Across));

    /// <summary>The form <c>204 x 98</c>.</summary>
    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Across:0.##} x {Down:0.##}");

    /// <summary>Null for the zeros and other nonsense that files hold where they know no resolution.</summary>
    internal static Resolution? IfSensible(double across, double down) =>
        across is >= 0.01 and <= 1e6 && down is >= 0.01 and <= 1e6 && across / down is >= 1 / 16.0 and <= 16
            ? new(across, down)
            : null;

    /// <summary>Reads <c>300</c> or <c>204x98</c>.</summary>
    internal static Resolution? Parse(string text)
    {
        double[] parts =
        [
            .. text.Split('x', 'X')
                .Select(part =>
                    double.TryParse(part, NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
                        ? value
                        : 0
                ),
        ];
        return parts.Length <= 2 ? IfSensible(parts[0], parts[^1]) : null;
    }
}
