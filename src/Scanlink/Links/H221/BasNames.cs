namespace Scanlink.Links;

/// <summary>The BAS codes of H.221 (1988) annexes A to E, in words.</summary>
internal static class BasNames
{
    public static string Of(int code)
    {
        int value = code & 31;
        H221Mode mode = default(H221Mode).After(code);
        return (code >> 5) switch
        {
            0 when mode.Sound != H221Sound.Neutral && (value & H221Mode.Merged) != 0 =>
                $"audio: {Of(mode.Sound)}, application channel merged with data",
            0 => $"audio: {Of(mode.Sound)}",
            1 => "transfer rate: "
                + value switch
                {
                    0 => "64 kbit/s",
                    1 or 2 => "128 kbit/s",
                    >= 10 and <= 19 =>
                        $"{384 * ((value - 8) / 2)} kbit/s{(mode.HasDataSlot ? ", with 64 kbit/s of data" : "")}",
                    _ => "reserved",
                },
            2 => "video: "
                + value switch
                {
                    0 => "off",
                    1 => "standard for m x 64 kbit/s",
                    2 => "improved algorithm",
                    H221Mode.H261 => "H.261",
                    31 => "non-standard system mode",
                    _ => "reserved",
                },
            3 => "data: "
                + value switch
                {
                    0 => "off",
                    < 8 => $"{H221Mode.DataRates[value]} bit/s",
                    >= 16 and < 24 => "terminal status",
                    31 => "variable rate",
                    _ => "reserved",
                },
            4 => "capability: "
                + value switch
                {
                    0 => "neutral",
                    1 => "A-law",
                    2 => "mu-law",
                    3 => "G.722",
                    4 => "G.722 and data",
                    8 => "non-standard video",
                    16 => "non-standard system",
                    >= 17 and <= 21 => $"{value - 15} B channels",
                    >= 24 => $"{((int[])[300, 1200, 2400, 4800, 6400, 8000, 9600, 14_400])[value - 24]} bit/s data",
                    _ => "reserved",
                },
            _ => "undefined attribute",
        };
    }

    public static string Of(H221Sound sound) =>
        sound switch
        {
            H221Sound.Neutral => "neutral",
            H221Sound.Adpcm32 => "ADPCM at 32 kbit/s",
            H221Sound.ALaw56 => "G.711 A-law at 56 kbit/s",
            H221Sound.MuLaw56 => "G.711 mu-law at 56 kbit/s",
            H221Sound.ALaw64 => "G.711 A-law, unframed",
            H221Sound.MuLaw64 => "G.711 mu-law, unframed",
            H221Sound.Wide64 => "G.722 at 64 kbit/s, unframed",
            H221Sound.Data64 => "off, unframed data",
            H221Sound.Wide56 => "G.722 at 56 kbit/s",
            H221Sound.Wide48 => "G.722 at 48 kbit/s",
            H221Sound.Off => "off",
            _ => "reserved",
        };
}
