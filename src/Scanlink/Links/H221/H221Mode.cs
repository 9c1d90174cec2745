namespace Scanlink.Links;

/// <summary>The audio commands of H.221 (1988) annex A, without the S bit.</summary>
internal enum H221Sound
{
    Neutral = 0b00000,
    Adpcm32 = 0b00001,
    ALaw56 = 0b00010,
    MuLaw56 = 0b00011,
    ALaw64 = 0b00100,
    MuLaw64 = 0b00101,
    Wide64 = 0b00110,
    Data64 = 0b00111,
    Wide56 = 0b01000,
    Wide48 = 0b01001,
    Off = 0b01111,
}

/// <summary>What a bit of a frame belongs to.</summary>
internal enum H221Channel : byte
{
    Video,
    Data,
    Application,

    /// <summary>Sound, framing, or nothing.</summary>
    Other,
}

/// <summary>The values of the four BAS commands that are in force, and what they make of a frame.</summary>
internal readonly record struct H221Mode(int Audio, int Transfer, int Video, int Data)
{
    public const int FrameOctets = 80,
        FrameBits = 8 * FrameOctets,
        FramesPerSecond = 100,
        Commands = 4,
        Merged = 0b10000,
        H261 = 0b00011,
        DataAttribute = 3,
        VariableData = 0b11111;

    /// <summary>H.222 section 4, counted from 0.</summary>
    private const int DataSlot = 3;

    /// <summary>The numbers of 64 kbit/s time slots that annex B provides for.</summary>
    public static ReadOnlySpan<int> SlotCounts => [1, 2, 6, 12, 18, 24, 30];

    /// <summary>Annex E, by command value.</summary>
    public static ReadOnlySpan<int> DataRates => [0, 300, 1200, 4800, 6400, 8000, 9600, 14_400];

    /// <summary>Values 10000 and 101xx are free, and carry nothing known.</summary>
    public H221Sound Sound =>
        Audio is 0b10000 or (>= 0b10100 and <= 0b10111) ? H221Sound.Neutral : (H221Sound)(Audio & ~Merged);

    public bool IsFramed => Audio >> 2 != 1;

    public bool HasDataSlot => Transfer is >= 0b01010 and <= 0b10011 && Transfer % 2 == 1;

    public bool HasVideo => Video is >= 1 and <= H261;

    public int this[int attribute] =>
        attribute switch
        {
            0 => Audio,
            1 => Transfer,
            2 => Video,
            _ => Data,
        };

    public static int TransferOf(int slots, bool hasDataSlot)
    {
        if (slots < 6)
        {
            return slots - 1;
        }

        return 0b01000 + (slots / 3) + (hasDataSlot ? 1 : 0);
    }

    /// <summary>The mode after a BAS code. Capabilities and the status of data terminals change nothing.</summary>
    public H221Mode After(int code) =>
        (code >> 5) switch
        {
            0 => this with { Audio = code & 31 },
            1 => this with { Transfer = code & 31 },
            2 => this with { Video = code & 31 },
            3 when (code & 0b11000) != 0b10000 => this with { Data = code & 31 },
            _ => this,
        };

    /// <summary>Whose a time slot after the first is.</summary>
    public H221Channel OwnerOfSlot(int slot)
    {
        if (HasDataSlot && slot == DataSlot)
        {
            return H221Channel.Data;
        }

        if (HasVideo)
        {
            return H221Channel.Video;
        }

        return Transfer is 1 or 2 ? H221Channel.Data : H221Channel.Other;
    }

    /// <summary>Whose each bit of the first time slot is (section 5).</summary>
    public H221Channel[] FirstSlot(int slots)
    {
        int soundBits = SoundBits;
        int serviceBits = Data < DataRates.Length ? DataRates[Data] % 8000 / FramesPerSecond : 0;
        bool hasBit7 = Data is >= 5 and <= 7;
        H221Channel rest = OwnerOfRest(slots);
        H221Channel application = (Audio & Merged) != 0 ? rest : H221Channel.Application;
        var owners = new H221Channel[FrameBits];
        for (int i = 0; i < FrameBits; i++)
        {
            owners[i] = (Octet: i / 8, Bit: (i % 8) + 1) switch
            {
                var (_, bit) when bit <= soundBits => H221Channel.Other,
                _ when !IsFramed => rest,
                (_, 7) when hasBit7 => H221Channel.Data,
                (_, < 8) => rest,
                (< 16, _) => H221Channel.Other,
                var (octet, _) when octet >= FrameOctets - serviceBits => H221Channel.Data,
                _ => application,
            };
        }

        return owners;
    }

    /// <summary>In bits a second.</summary>
    public int RateOf(H221Channel channel, int slots)
    {
        H221Mode mode = this;
        return FramesPerSecond
            * (
                FirstSlot(slots).Count(owner => owner == channel)
                + (FrameBits * Enumerable.Range(1, slots - 1).Count(slot => mode.OwnerOfSlot(slot) == channel))
            );
    }

    /// <summary>How many of each octet's first bits are sound.</summary>
    public int SoundBits =>
        Sound switch
        {
            H221Sound.ALaw64 or H221Sound.MuLaw64 or H221Sound.Wide64 => 8,
            H221Sound.Wide48 => 6,
            H221Sound.Adpcm32 => 4,
            H221Sound.Off or H221Sound.Data64 or H221Sound.Neutral => 0,
            _ => 7,
        };

    /// <summary>Whose the bits are that sound and a fixed data rate leave in the first time slot.</summary>
    private H221Channel OwnerOfRest(int slots)
    {
        if (Sound == H221Sound.Neutral)
        {
            return H221Channel.Other;
        }

        // With more slots, annex B gives video none of this one.
        if (HasVideo && slots == 1)
        {
            return H221Channel.Video;
        }

        // Annex E's note leaves no variable data beside video.
        if (Data == VariableData)
        {
            return HasVideo ? H221Channel.Other : H221Channel.Data;
        }

        // The first release sent data here under "data off". Any other call leaves these bits idle.
        return Data == 0 && !HasDataSlot ? H221Channel.Data : H221Channel.Other;
    }
}
