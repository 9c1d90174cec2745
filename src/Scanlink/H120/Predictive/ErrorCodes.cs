using Scanlink.Bits;

namespace Scanlink.H120;

/// <summary>The quantizers of table 5/H.120, and the codes of tables 7 and 8 for prediction errors. A run is always followed by an F code, and anything else by V or R.</summary>
internal static class ErrorCodes
{
    public const int MostLevel = 28;

    // csharpier-ignore
    /// <summary>For Q0 to Q3: the lowest input of each level, and its output.</summary>
    public static readonly (int[] From, int[] Output)[] Quantizers =
    [
        ([0, 2, 3, 4, 6, 8, 10, 12, 15, 18, 21, 24, 27, 30, 33, 38, 43, 49, 55, 61, 68, 75, 82, 89, 96, 103, 110, 117, 124],
         [0, 1, 2, 3, 5, 7, 10, 13, 16, 19, 22, 25, 28, 31, 35, 40, 45, 51, 57, 64, 71, 78, 85, 92, 99, 106, 113, 120, 127]),
        ([0, 4, 7, 9, 11, 14, 17, 20, 23, 27, 31, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 100, 105, 110, 117, 124],
         [0, 3, 6, 9, 12, 15, 18, 21, 24, 28, 32, 37, 42, 47, 52, 57, 62, 67, 72, 77, 82, 87, 92, 97, 102, 107, 113, 120, 127]),
        ([0, 5, 9, 13, 18, 23, 28, 33, 38, 43, 48, 53, 58, 63, 68, 73, 78, 83, 88, 93, 98, 103, 108, 113, 119, 125],
         [0, 5, 10, 15, 20, 25, 30, 35, 40, 45, 50, 55, 60, 65, 70, 75, 80, 85, 90, 95, 100, 105, 110, 115, 121, 127]),
        ([0, 7, 12, 18, 25, 32, 39, 46, 53, 60, 67, 74, 81, 88, 95, 102, 109, 116, 124],
         [0, 7, 14, 21, 28, 35, 42, 49, 56, 63, 70, 77, 84, 91, 98, 105, 112, 119, 127]),
    ];

    // csharpier-ignore
    /// <summary>Table 8: the first and last run, the prefix, and the bits of X, which is the base less the run.</summary>
    private static readonly (int First, int Last, string Prefix, int Bits, int Base)[] ShortRuns =
    [
        (2, 3, "0000", 1, 3), (4, 6, "0010", 2, 6), (7, 7, "0010111", 0, 7), (8, 11, "00110", 2, 11), (12, 13, "0011110", 1, 13), (14, 17, "001110", 2, 17),
        (18, 25, "000111", 3, 25), (26, 33, "0001100", 3, 33), (34, 37, "00010100", 2, 37), (38, 64, "0001001", 5, 69),
    ];

    // csharpier-ignore
    /// <summary>The same for MK. Six bits of Y follow, and the run is 64 MK + 1 + Y.</summary>
    private static readonly (int First, int Last, string Prefix, int Bits, int Base)[] LongRuns =
    [
        (1, 1, "0010110", 0, 1), (2, 3, "0011111", 1, 3), (4, 7, "0001101", 2, 7), (8, 15, "0001011", 3, 15), (16, 19, "00010101", 2, 19),
        (20, 34, "00010001", 4, 35), (35, 49, "000100001", 4, 50), (50, 56, "0001000001", 3, 57),
    ];

    private static readonly CodeWord[] VWords = [.. Enumerable.Range(-MostLevel, (2 * MostLevel) + 1).Select(V)],
        RunWords = [default, default, .. Enumerable.Range(2, Tdm.MostPels - 1).Select(R)];

    /// <summary>By the next 13 bits: a level, or a run that is negative if Y follows.</summary>
    private static readonly (sbyte Level, byte Length, short Run)[] Table = MakeTable();

    public static CodeWord V(int level) =>
        Math.Abs(level) switch
        {
            0 => new(0b0111, 4),
            1 => Signed(0b1, 1, level),
            2 => Signed(0b0110, 4, level),
            <= 4 and var size => Signed(0b010111 + 3 - size, 6, level),
            <= 8 and var size => Signed(0b0101011 + 5 - size, 7, level),
            <= 16 and var size => Signed(0b01001111 + 9 - size, 8, level),
            var size => Signed(0b010001111 + 17 - size, 9, level),
        };

    public static CodeWord F(int level) => level == 0 ? new(0b0001, 4) : Signed(32 - Math.Abs(level), 5, level);

    public static CodeWord R(int run) =>
        run <= 64 ? Look(ShortRuns, run) : Look(LongRuns, (run - 1) >> 6).Then(new((uint)(run - 1) & 63, 6));

    /// <summary>Writes a block-line's levels, without the last run.</summary>
    /// <param name="levels">In scanning order.</param>
    /// <param name="output">Where to.</param>
    /// <param name="leastLength">Until the output is this long, zeros are sent one by one, to keep the buffer from running dry (3.6.6.3).</param>
    public static void Write(ReadOnlySpan<sbyte> levels, BitWriter output, long leastLength = 0)
    {
        for (int i = 0; i < levels.Length; i++)
        {
            int run = levels[i] != 0 || output.Length < leastLength ? 0 : levels[i..].IndexOfAnyExcept((sbyte)0);
            if (run < 0)
            {
                break;
            }

            CodeWord word = run < 2 ? VWords[levels[i] + MostLevel] : RunWords[run].Then(F(levels[i += run]));
            output.Write(word.Value, word.Length);
        }
    }

    /// <summary>Reads levels up to the dummy zeros, which an octet of idle zeros may follow. False if the bits are no such thing.</summary>
    public static bool Read(BitSpan bits, int position, int end, Span<sbyte> levels, int mostLevel)
    {
        levels.Clear();
        for (int i = 0; end - position >= 16 || (end > position && bits.Read(position, end - position) != 0); i++)
        {
            ulong word = bits.Peek(position);
            var (level, length, run) = Table[word >> 51];
            if (run != 0)
            {
                (i, length) =
                    run > 0
                        ? (i + run, length)
                        : (i + 1 + (-run << 6) + (int)(word << length >> 58), (byte)(length + 6));
                int code = (int)(word << length >> 58),
                    size = code >> 2 == 1 ? 0 : 32 - (code >> 1);
                (level, length) = ((sbyte)((code & 1) == 0 ? size : -size), (byte)(length + (size == 0 ? 4 : 6)));
            }

            if (length == 0 || (position += length) > end || i >= levels.Length || Math.Abs(level) > mostLevel)
            {
                return false;
            }

            levels[i] = level;
        }

        return true;
    }

    private static CodeWord Signed(int prefix, int length, int level) =>
        new((uint)((2 * prefix) + (level < 0 ? 1 : 0)), length + 1);

    private static CodeWord Look((int First, int Last, string Prefix, int Bits, int Base)[] rows, int value) =>
        rows.First(row => value <= row.Last) is var row
            ? CodeWord.Parse(row.Prefix).Then(new((uint)(row.Base - value), row.Bits))
            : default;

    private static (sbyte, byte, short)[] MakeTable()
    {
        var table = new (sbyte, byte, short)[1 << 13];
        IEnumerable<(CodeWord Word, int Level, int Run)> entries = Enumerable
            .Range(-MostLevel, (2 * MostLevel) + 1)
            .Select(level => (V(level), level, 0))
            .Concat(Enumerable.Range(2, 63).Select(run => (R(run), 0, run)))
            .Concat(Enumerable.Range(1, 56).Select(mark => (Look(LongRuns, mark), 0, -mark)));
        foreach (var (word, level, run) in entries)
        {
            word.Enter<(sbyte, byte, short)>(table, ((sbyte)level, (byte)word.Length, (short)run));
        }

        return table;
    }
}
