using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>The settings of the wiring, which every bit stream takes for reading and for writing.</summary>
internal static class LinkSettings
{
    private static readonly Setting Polarity = new("polarity", "normal|inverted", "The polarity of the recording.");
    private static readonly Setting Order = new(
        "packing",
        "msb|lsb|swapped|swapped-lsb|bit-per-byte",
        "How the file holds its bits; swapped is 16-bit words."
    );
    private static readonly Setting Code = new("line-code", "nrz-l|nrz-m|nrz-s", "The line code of the recording.");
    private static readonly Setting Randomizer = new(
        "randomizer",
        "off|on",
        "Whether the IRIG 106 randomizer is used."
    );

    public static IReadOnlyList<Setting> All { get; } = [Polarity, Order, Code, Randomizer, .. FormSettings.All];

    public static LinkChoices Read(Settings settings) =>
        new()
        {
            IsInverted = settings.Choice(Polarity, false, true),
            Packing = settings.Choice(
                Order,
                Packing.MsbFirst,
                Packing.LsbFirst,
                Packing.SwappedWords,
                Packing.SwappedWordsLsbFirst,
                Packing.BitPerByte
            ),
            Code = settings.Choice(Code, LineCode.NrzL, LineCode.NrzM, LineCode.NrzS),
            IsRandomized = settings.Choice(Randomizer, false, true),
        };

    /// <summary>The plainest form that the choices allow.</summary>
    public static LinkForm Plainest(LinkChoices link) =>
        new()
        {
            IsInverted = link.IsInverted ?? false,
            Packing = link.Packing ?? default,
            Code = link.Code ?? default,
            IsRandomized = link.IsRandomized ?? false,
        };
}
