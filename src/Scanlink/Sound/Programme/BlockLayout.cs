namespace Scanlink.Sound;

/// <summary>
/// Where the 54 housekeeping bits of a 338 kbit/s frame go. They form words, each followed by an equal share of the
/// samples. In a plan F is frame alignment, P parity, R range and S signalling, each kind in its own order.
/// </summary>
internal sealed class BlockLayout
{
    public const int Pairs = BlockFrame.Samples / 2,
        PairBits = 20,
        AlignmentBits = 7;

    private readonly int _alignment;

    private BlockLayout(string plan, int alignment)
    {
        _alignment = alignment;
        string[] words = plan.Split(' ');
        int pairsPerWord = Pairs / words.Length;
        for (int i = 0; i < words.Length; i++)
        {
            BitsBefore[i * pairsPerWord] = words[i].Length;
        }

        string bits = string.Concat(words);
        int[] Places(char kind) =>
            [.. Enumerable.Range(0, bits.Length).Where(i => bits[i] == kind).Select(i => bits.Length - 1 - i)];
        AlignmentPlace = Places('F')[^1];
        ParityPlaces = Places('P');
        RangePlaces = Places('R');
        SignalPlaces = Places('S');
        int wordsBefore = Array.FindIndex(words, word => word[0] == 'F');
        AlignmentStart = bits.IndexOf('F', StringComparison.Ordinal) + (wordsBefore * pairsPerWord * PairBits);
    }

    /// <summary>
    /// J.41 5.2.4 b): five words each protect 21 or 18 samples. Those of table 3 keep furthest from their words if the
    /// words precede samples 0, 16, 32, 48 and 64, which leaves the place before sample 80 for the alignment word.
    /// </summary>
    public static BlockLayout Grouped { get; } =
        new("RPPPPPPPR RPPPPPPPR RPPPPPPSR RPPPPPPSR RPPPPPPSR FFFFFFFSR", 0b0100111);

    /// <summary>What the first release wrote, with one bit between pairs of samples. It is only read.</summary>
    public static BlockLayout Scattered { get; } =
        new($"FFFFFFF {string.Concat(Enumerable.Repeat("R P P P ", 10))}R P P S S S S", 0b1110010);

    /// <summary>The housekeeping bits that precede each pair of samples.</summary>
    public int[] BitsBefore { get; } = new int[Pairs];

    /// <summary>The bit of the frame at which the alignment word starts.</summary>
    public int AlignmentStart { get; }

    /// <summary>Places count from the last housekeeping bit that is sent.</summary>
    public int AlignmentPlace { get; }

    public int[] ParityPlaces { get; }

    public int[] RangePlaces { get; }

    public int[] SignalPlaces { get; }

    /// <summary>Puts a value's bits, from the least, in their places.</summary>
    public static long Spread(uint value, int[] places)
    {
        long housekeeping = 0;
        for (int i = 0; i < places.Length; i++)
        {
            housekeeping |= (long)((value >> i) & 1) << places[i];
        }

        return housekeeping;
    }

    /// <summary>Undoes <see cref="Spread"/>.</summary>
    public static uint Gather(long housekeeping, int[] places)
    {
        uint value = 0;
        for (int i = 0; i < places.Length; i++)
        {
            value |= (uint)((housekeeping >> places[i]) & 1) << i;
        }

        return value;
    }

    /// <summary>The alignment word, which is inverted in the second frame of a multiframe (5.2.5).</summary>
    public int Alignment(int frame) => _alignment ^ (127 * frame);
}
