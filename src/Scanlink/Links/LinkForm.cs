namespace Scanlink.Links;

/// <summary>How a recording holds its bits.</summary>
public enum Packing
{
    /// <summary>Eight to a byte, the first in the most significant place.</summary>
    MsbFirst,

    /// <summary>Eight to a byte, the first in the least significant place.</summary>
    LsbFirst,

    /// <summary>As <see cref="MsbFirst"/>, with the bytes of each 16-bit word changed round.</summary>
    SwappedWords,

    /// <summary>As <see cref="LsbFirst"/>, with the bytes of each 16-bit word changed round.</summary>
    SwappedWordsLsbFirst,

    /// <summary>One to a byte, in the least significant place, as software radios write.</summary>
    BitPerByte,
}

/// <summary>The line codes of IRIG 106 that keep one level for a whole bit.</summary>
public enum LineCode
{
    /// <summary>The level is the bit.</summary>
    NrzL,

    /// <summary>A one changes the level.</summary>
    NrzM,

    /// <summary>A zero changes the level.</summary>
    NrzS,
}

/// <summary>
/// What was done to a bit stream on its way into a file, in this order: randomizer, line code, inversion, packing.
/// </summary>
public readonly record struct LinkForm
{
    /// <summary>Whether the IRIG 106 randomizer was used.</summary>
    public bool IsRandomized { get; init; }

    /// <summary>The line code.</summary>
    public LineCode Code { get; init; }

    /// <summary>Whether the levels are upside down. NRZ-M and NRZ-S read the same either way up.</summary>
    public bool IsInverted { get; init; }

    /// <summary>How the file holds the levels.</summary>
    public Packing Packing { get; init; }

    /// <summary>Such as <c>NRZ-L, inverted, least significant bit first</c>.</summary>
    public override string ToString() =>
        (
            Code switch
            {
                LineCode.NrzM => "NRZ-M",
                LineCode.NrzS => "NRZ-S",
                _ => "NRZ-L",
            }
        )
        + (IsRandomized ? ", randomized" : "")
        + (IsInverted ? ", inverted" : "")
        + Packing switch
        {
            Packing.LsbFirst => ", least significant bit first",
            Packing.SwappedWords => ", swapped 16-bit words",
            Packing.SwappedWordsLsbFirst => ", swapped 16-bit words, least significant bit first",
            Packing.BitPerByte => ", one bit per byte",
            _ => ", most significant bit first",
        };
}

/// <summary>What a decoder is told about the <see cref="LinkForm"/>. It finds out whatever is left null.</summary>
public readonly record struct LinkChoices
{
    /// <summary>See <see cref="LinkForm.IsRandomized"/>.</summary>
    public bool? IsRandomized { get; init; }

    /// <summary>See <see cref="LinkForm.Code"/>.</summary>
    public LineCode? Code { get; init; }

    /// <summary>See <see cref="LinkForm.IsInverted"/>.</summary>
    public bool? IsInverted { get; init; }

    /// <summary>See <see cref="LinkForm.Packing"/>.</summary>
    public Packing? Packing { get; init; }
}
