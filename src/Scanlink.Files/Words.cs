using System.Globalization;

namespace Scanlink.Files;

/// <summary>Puts figures into messages.</summary>
internal static class Words
{
    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    public static string Rate(double bitsPerSecond) =>
        bitsPerSecond switch
        {
            >= 1e6 => string.Create(CultureInfo.InvariantCulture, $"{bitsPerSecond / 1e6:0.###} Mbit/s"),
            >= 1e4 => string.Create(CultureInfo.InvariantCulture, $"{bitsPerSecond / 1e3:0.###} kbit/s"),
            _ => string.Create(CultureInfo.InvariantCulture, $"{bitsPerSecond:0} bit/s"),
        };
}
