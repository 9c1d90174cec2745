using System.Globalization;

namespace Scanlink.Files;

/// <summary>Puts figures into messages.</summary>
internal static class Words
{
    public static string Count(long count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    /// <summary>A name such as <c>LeftOut</c> as <c>left out</c>.</summary>
    public static string Of<T>(T value)
        where T : struct, Enum
    {
        string name = Enum.GetName(value)!;
        bool StartsWord(int i) =>
            i > 0 && (char.IsUpper(name[i]) || (char.IsDigit(name[i]) && !char.IsDigit(name[i - 1])));
        return string.Concat(name.Select((letter, i) => StartsWord(i) ? $" {letter}" : $"{letter}")).ToLowerInvariant();
    }

    public static string Rate(double bitsPerSecond) =>
        bitsPerSecond switch
        {
            >= 1e6 => string.Create(CultureInfo.InvariantCulture, $"{bitsPerSecond / 1e6:0.###} Mbit/s"),
            >= 1e4 => string.Create(CultureInfo.InvariantCulture, $"{bitsPerSecond / 1e3:0.###} kbit/s"),
            _ => string.Create(CultureInfo.InvariantCulture, $"{bitsPerSecond:0} bit/s"),
        };
}
