namespace Scanlink.StillPhone;

/// <summary>An ID's F field (table 5-1/JJ-40.10). Other values are undefined.</summary>
public enum StillPhoneControl
{
    /// <summary>Asks for a picture.</summary>
    Polling = 0b0000,

    /// <summary>Asks for a handshake, or responds to that.</summary>
    Handshake = 0b0010,

    /// <summary>A picture 96 pixels wide follows.</summary>
    ModeB = 0b0100,

    /// <summary>A picture 160 pixels wide follows.</summary>
    ModeA = 0b0110,

    /// <summary>A colour picture follows, in a form that the standard leaves open.</summary>
    Colour = 0b1000,

    /// <summary>Character data follows, in a form that the standard leaves open.</summary>
    Characters = 0b1101,

    /// <summary>The last control information was not understood.</summary>
    Nak = 0b1111,
}

/// <summary>The 21 bits of an ID (5.3.1), less the check sum.</summary>
/// <param name="First">The first byte: lines, waiting time, supplier code or fault.</param>
/// <param name="Control">The F field; in a second ID, the supplier's S field.</param>
/// <param name="Abilities">The four bits of the M field.</param>
/// <param name="IsExtended">The E field: whether another ID follows.</param>
public readonly record struct StillPhoneId(
    byte First,
    StillPhoneControl Control,
    int Abilities = 0,
    bool IsExtended = false
)
{
    internal const int Cycles = 64,
        StandardLines = 100;

    private const int Bits = 21,
        CyclesPerBit = 3,
        Scrambling = 0x0A_AAAA;

    /// <summary>The pixels in a line of the picture that follows, or 0.</summary>
    public int Width =>
        Control switch
        {
            StillPhoneControl.ModeA => 160,
            StillPhoneControl.ModeB => 96,
            _ => 0,
        };

    /// <summary>The three bytes, the first of them lowest, with the check sum.</summary>
    private int Word
    {
        get
        {
            int word = First | ((Abilities & 15) << 8) | (((int)Control & 15) << 12) | (IsExtended ? 1 << 20 : 0);
            return word | (((word ^ (word >> 4) ^ (word >> 8) ^ (word >> 12) ^ (word >> 20)) & 15) << 16);
        }
    }

    /// <summary>The three bytes in hexadecimal, such as <c>60 44 06</c>.</summary>
    public override string ToString() => $"{First:X2} {(Word >> 8) & 0xFF:X2} {Word >> 16:X2}";

    internal static (StillPhoneId Id, bool IsIntact) Read(ReadOnlySpan<float> cycles)
    {
        int word = Scrambling;
        for (int bit = 0; bit < Bits; bit++)
        {
            word ^=
                cycles[CyclesPerBit * bit] + cycles[(CyclesPerBit * bit) + 1] + cycles[(CyclesPerBit * bit) + 2] > 0
                    ? 1 << bit
                    : 0;
        }

        var id = new StillPhoneId(
            (byte)word,
            (StillPhoneControl)((word >> 12) & 15),
            (word >> 8) & 15,
            word >> 20 != 0
        );
        return (id, id.Word == word);
    }

    /// <summary>Scrambled, lowest bit first, and then the guard cycle (4.2.2).</summary>
    internal float[] ToCycles()
    {
        int word = Word ^ Scrambling;
        return
        [
            .. Enumerable
                .Range(0, Bits * CyclesPerBit)
                .Select(cycle => ((word >> (cycle / CyclesPerBit)) & 1) == 1 ? Preamble.Full : -Preamble.Full),
            Preamble.Full,
        ];
    }
}
