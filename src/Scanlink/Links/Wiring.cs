namespace Scanlink.Links;

/// <summary>
/// A <see cref="LinkForm"/> without its polarity. Undoing it leaves the stream or its exact opposite: NRZ-S is the
/// opposite of NRZ-M, and the derandomizer adds three bits, so it passes an inversion through.
/// </summary>
/// <param name="Packing">How the file holds the levels.</param>
/// <param name="WordsStartOdd">Whether swapped words start at odd bytes of the file.</param>
/// <param name="IsDifferential">Whether the code is NRZ-M or NRZ-S.</param>
/// <param name="IsRandomized">Whether the IRIG 106 randomizer was used.</param>
internal readonly record struct Wiring(Packing Packing, bool WordsStartOdd, bool IsDifferential, bool IsRandomized)
{
    public bool SwapsWords => Packing is Packing.SwappedWords or Packing.SwappedWordsLsbFirst;

    public bool IsLsbFirst => Packing is Packing.LsbFirst or Packing.SwappedWordsLsbFirst;

    /// <summary>Bytes of the file for each byte of the stream.</summary>
    public int Spread => Packing == Packing.BitPerByte ? 8 : 1;

    /// <summary>Every wiring that the choices allow, the plainest first.</summary>
    public static Wiring[] Allowed(LinkChoices choices)
    {
        List<Wiring> all = [];
        for (int i = 0; i < 8 * ((int)Packing.BitPerByte + 1); i++)
        {
            var wiring = new Wiring((Packing)(i / 8), (i & 4) != 0, (i & 2) != 0, (i & 1) != 0);
            if (
                (wiring.SwapsWords || !wiring.WordsStartOdd)
                && (choices.Packing ?? wiring.Packing) == wiring.Packing
                && (choices.IsRandomized ?? wiring.IsRandomized) == wiring.IsRandomized
                && (choices.Code is null || choices.Code != LineCode.NrzL == wiring.IsDifferential)
            )
            {
                all.Add(wiring);
            }
        }

        return [.. all];
    }

    /// <summary>Whether the choices say that the bits come out inverted, or null if they leave it open.</summary>
    public bool? Polarity(LinkChoices choices)
    {
        if (!IsDifferential)
        {
            return choices.IsInverted;
        }

        return choices.Code is { } code ? code == LineCode.NrzS : null;
    }

    public LinkForm Form(bool comesOutInverted) =>
        new()
        {
            Packing = Packing,
            IsRandomized = IsRandomized,
            Code = (IsDifferential, comesOutInverted) switch
            {
                (false, _) => LineCode.NrzL,
                (true, true) => LineCode.NrzS,
                (true, false) => LineCode.NrzM,
            },
            IsInverted = comesOutInverted && !IsDifferential,
        };
}
