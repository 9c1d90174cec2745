using Scanlink.Bits;

namespace Scanlink.H120;

/// <summary>A block's displacement since the frame before, in pels and lines of its field (3.6.3.3).</summary>
internal readonly record struct Motion(int X, int Y)
{
    /// <summary>How much longer than a frame the prediction is delayed.</summary>
    public int Delay => (Y * Tdm.Width) + X;

    /// <summary>From X in 5 bits and then Y in 4.</summary>
    public static Motion FromBits(int bits) => default(Motion).Plus(bits >> 4, bits);

    /// <summary>In two's complement of 5 and 4 bits, without carries (3.6.5.4.2).</summary>
    public Motion Plus(int x, int y) => new((X + x) << 27 >> 27, (Y + y) << 28 >> 28);
}

/// <summary>Table 10/H.120: the codes for a block-line's vectors and its changes of subsampling.</summary>
internal static class VectorCodes
{
    private const int Longest = 15;

    private static readonly CodeWord Transition = CodeWord.Parse("010111");

    // csharpier-ignore
    /// <summary>A sign bit follows the prefix for each part that is not zero.</summary>
    private static readonly (int X, int Y, string Prefix)[] Listed =
    [
        (1, 0, "001"), (1, 1, "111"), (0, 1, "1101"), (2, 0, "1100"), (0, 2, "10111"), (3, 0, "10110"),
        (1, 2, "10011"), (2, 1, "10010"), (0, 3, "100011"), (4, 0, "100010"),
        (3, 1, "1010111"), (1, 3, "1010110"), (2, 2, "1010101"), (3, 2, "1010100"), (4, 1, "1010011"),
        (4, 2, "1010010"), (5, 0, "10100011"), (6, 0, "10100010"), (0, 4, "10100001"),
    ];

    private static readonly (int Last, string Prefix, int Bits)[] Runs =
    [
        (1, "000", 0),
        (2, "0111", 0),
        (6, "0110", 2),
        (12, "0101", 3),
        (20, "01001", 3),
        (28, "010001", 3),
    ];

    private static readonly CodeWord[] RunWords = [default, .. Enumerable.Range(1, Tdm.Blocks - 1).Select(Run)];

    /// <summary>By the next 15 bits. A run of -1 is the transition.</summary>
    private static readonly Lazy<(sbyte X, sbyte Y, sbyte Run, byte Length)[]> Table = new(MakeTable);

    public static IReadOnlyDictionary<Motion, CodeWord> Differences { get; } = MakeDifferences();

    public static CodeWord Run(int run)
    {
        var (last, prefix, bits) = Runs.First(row => run <= row.Last);
        return CodeWord.Parse(prefix).Then(new((uint)(last - run), bits));
    }

    /// <summary>Writes whole bytes, without the last run. TRANS ends a run, as in figure G.2.</summary>
    public static void Write(ReadOnlySpan<Motion> vectors, uint subsampled, BitWriter output)
    {
        int run = 0;
        for (int block = 1; block < Tdm.Blocks; block++)
        {
            Motion difference = vectors[block].Plus(-vectors[block - 1].X, -vectors[block - 1].Y);
            bool changes = (((subsampled >> block) ^ (subsampled >> (block - 1))) & 1) != 0;
            if (run > 0 && (changes || difference != default))
            {
                Put(RunWords[run]);
                run = 0;
            }

            if (changes)
            {
                Put(Transition);
            }

            if (difference == default)
            {
                run++;
            }
            else
            {
                Put(Differences[difference]);
            }
        }

        int dummy = (int)(-output.Length & 7);
        if (dummy > 0)
        {
            Put(new((uint)Dummy(dummy), dummy));
        }

        void Put(CodeWord word) => output.Write(word.Value, word.Length);
    }

    /// <summary>Gives a bit for each subsampled block, or null if the bits are no vector data.</summary>
    public static uint? Read(BitSpan bits, int position, int end, Span<Motion> vectors)
    {
        uint subsampled = 0;
        int block = 1;
        while (position < end)
        {
            int left = end - position;
            if (left < 8 && bits.Read(position, left) == Dummy(left))
            {
                break;
            }

            var (x, y, run, length) = Table.Value[bits.Read(position, Longest)];
            position += length;
            if (length == 0 || position > end || block + Math.Max((int)run, 1) > Tdm.Blocks)
            {
                return null;
            }

            subsampled ^= run < 0 ? uint.MaxValue << block : 0;
            for (int count = run == 0 ? 1 : run; count > 0; count--, block++)
            {
                vectors[block] = vectors[block - 1].Plus(x, y);
            }
        }

        vectors[block..].Fill(vectors[block - 1]);
        return subsampled;
    }

    /// <summary>Table 11: a one, zeros and a one, which is never a whole code.</summary>
    private static int Dummy(int bits) => (1 << (bits - 1)) | 1;

    /// <summary>
    /// In figure 26, the codes of 11 and 13 bits take the nearest place in each column, above and below, that no
    /// shorter code has.
    /// </summary>
    private static Dictionary<Motion, CodeWord> MakeDifferences()
    {
        Dictionary<Motion, CodeWord> words = new() { [default] = default };
        foreach (var (x, y, prefix) in Listed)
        {
            foreach (Motion each in (Motion[])[new(x, y), new(-x, y), new(x, -y), new(-x, -y)])
            {
                words[each] = CodeWord.Parse(prefix).Then(Sign(each.X)).Then(Sign(each.Y));
            }
        }

        foreach (var (prefix, bits) in ((string, int)[])[("100001", 4), ("0100001", 5)])
        {
            for (int x = -(1 << (bits - 1)); x < 1 << (bits - 1); x++)
            {
                for (int sign = 0; sign < 2; sign++)
                {
                    Motion free = Enumerable
                        .Range(0, 8)
                        .Select(step => new Motion(x, sign == 0 ? step : -1 - step))
                        .First(place => !words.ContainsKey(place));
                    words[free] = CodeWord.Parse(prefix).Then(Part(x, bits)).Then(Part(sign, 1));
                }
            }
        }

        for (int i = 0; i < 512; i++)
        {
            words.TryAdd(Motion.FromBits(i), CodeWord.Parse("100000").Then(Part(i, 9)));
        }

        words.Remove(default);
        return words;

        static CodeWord Sign(int value) => value == 0 ? default : Part(value >> 31, 1);

        static CodeWord Part(int value, int bits) => new((uint)value & ((1u << bits) - 1), bits);
    }

    private static (sbyte, sbyte, sbyte, byte)[] MakeTable()
    {
        var table = new (sbyte, sbyte, sbyte, byte)[1 << Longest];
        IEnumerable<(CodeWord Word, Motion Difference, int Run)> entries = Differences
            .Select(pair => (pair.Value, pair.Key, 0))
            .Concat(Enumerable.Range(1, Tdm.Blocks - 1).Select(run => (Run(run), default(Motion), run)))
            .Append((Transition, default, -1));
        foreach (var (word, difference, run) in entries)
        {
            word.Enter<(sbyte, sbyte, sbyte, byte)>(
                table,
                ((sbyte)difference.X, (sbyte)difference.Y, (sbyte)run, (byte)word.Length)
            );
        }

        return table;
    }
}
