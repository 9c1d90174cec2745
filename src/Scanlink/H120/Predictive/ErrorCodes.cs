using Scanlink.Bits;
using static Scanlink.H120.Quantizers;

namespace Scanlink.H120;

/// <summary>
/// The codes of tables 7 and 8/H.120 for prediction errors. By figure 25, a level of 5 or more is followed by an F
/// code, and anything else by V or R. In the legacy layout it is a run that is followed by an F code.
/// </summary>
internal static class ErrorCodes
{
    private const int LeastLargeLevel = 5,
        TableBits = 13,
        YBits = 6,
        FBits = 6;

    // csharpier-ignore
    /// <summary>Table 8. X follows the prefix in so many bits, and is the base less the run.</summary>
    private static readonly RunRow[] ShortRuns =
    [
        new( 2,  3, "0000",     1,  3),
        new( 4,  6, "0010",     2,  6),
        new( 7,  7, "0010111",  0,  7),
        new( 8, 11, "00110",    2, 11),
        new(12, 13, "0011110",  1, 13),
        new(14, 17, "001110",   2, 17),
        new(18, 25, "000111",   3, 25),
        new(26, 33, "0001100",  3, 33),
        new(34, 37, "00010100", 2, 37),
        new(38, 64, "0001001",  5, 69),
    ];

    // csharpier-ignore
    /// <summary>The same for MK. Six bits of Y follow, and the run is 64 MK + 1 + Y.</summary>
    private static readonly RunRow[] LongRuns =
    [
        new( 1,  1, "0010110",    0,  1),
        new( 2,  3, "0011111",    1,  3),
        new( 4,  7, "0001101",    2,  7),
        new( 8, 15, "0001011",    3, 15),
        new(16, 19, "00010101",   2, 19),
        new(20, 34, "00010001",   4, 35),
        new(35, 49, "000100001",  4, 50),
        new(50, 56, "0001000001", 3, 57),
    ];

    private static readonly CodeWord[] VWords = [.. Enumerable.Range(-MostLevel, (2 * MostLevel) + 1).Select(V)],
        RunWords = [default, default, .. Enumerable.Range(2, Tdm.MostPels - 1).Select(R)];

    private static readonly Entry[] VAndRTable = MakeVAndRTable(),
        FTable = MakeFTable();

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

    public static CodeWord R(int run)
    {
        if (run <= 64)
        {
            return Look(ShortRuns, run);
        }

        return Look(LongRuns, (run - 1) >> YBits).Then(new((uint)(run - 1) & 63, YBits));
    }

    /// <summary>Writes a block-line's levels, without the last run.</summary>
    /// <param name="levels">In scanning order.</param>
    /// <param name="output">Where to.</param>
    /// <param name="leastLength">Until the output is this long, zeros are sent one by one (3.6.6.3).</param>
    public static void Write(ReadOnlySpan<sbyte> levels, BitWriter output, long leastLength = 0)
    {
        bool takesF = false;
        for (int i = 0; i < levels.Length; )
        {
            int level = levels[i];
            bool mayRun = level == 0 && !takesF && output.Length >= leastLength;
            int run = mayRun ? levels[i..].IndexOfAnyExcept((sbyte)0) : 0;
            if (run < 0)
            {
                return;
            }

            if (run >= 2)
            {
                output.Write(RunWords[run].Value, RunWords[run].Length);
                i += run;
                level = levels[i];
            }

            CodeWord word = takesF ? F(level) : VWords[level + MostLevel];
            output.Write(word.Value, word.Length);
            takesF = Math.Abs(level) >= LeastLargeLevel;
            i++;
        }
    }

    /// <summary>Reads levels up to the dummy zeros and any idle ones. False if the bits are no such thing.</summary>
    public static bool Read(BitSpan bits, int position, int end, Span<sbyte> levels, int mostLevel, bool isLegacy)
    {
        levels.Clear();
        bool takesF = false;
        int i = 0;
        while (end - position >= 16 || (end > position && bits.Read(position, end - position) != 0))
        {
            ulong word = bits.Peek(position);
            Entry entry = takesF ? FTable[word >> (64 - FBits)] : VAndRTable[word >> (64 - TableBits)];
            position += entry.Length;
            if (entry.Run != 0)
            {
                int y = (int)(word >> (64 - entry.Length)) & 63;
                i += entry.Run > 64 ? entry.Run + y : entry.Run;
                takesF = isLegacy;
            }
            else
            {
                int size = Math.Abs((int)entry.Level);
                if (entry.Length == 0 || i >= levels.Length || size > mostLevel)
                {
                    return false;
                }

                levels[i++] = entry.Level;
                takesF = !isLegacy && size >= LeastLargeLevel;
            }
        }

        // The legacy layout never ends on a run.
        return position <= end && i <= levels.Length && !(isLegacy && takesF);
    }

    private static CodeWord Signed(int prefix, int length, int level) =>
        new((uint)((2 * prefix) + (level < 0 ? 1 : 0)), length + 1);

    private static CodeWord Look(RunRow[] rows, int value)
    {
        RunRow row = rows.First(row => value <= row.Last);
        return CodeWord.Parse(row.Prefix).Then(new((uint)(row.Base - value), row.Bits));
    }

    private static Entry[] MakeVAndRTable()
    {
        var table = new Entry[1 << TableBits];
        for (int level = -MostLevel; level <= MostLevel; level++)
        {
            V(level).Enter(table, new Entry((sbyte)level, (byte)V(level).Length, 0));
        }

        for (int run = ShortRuns[0].First; run <= ShortRuns[^1].Last; run++)
        {
            R(run).Enter(table, new Entry(0, (byte)R(run).Length, (short)run));
        }

        for (int mark = LongRuns[0].First; mark <= LongRuns[^1].Last; mark++)
        {
            CodeWord word = Look(LongRuns, mark);
            word.Enter(table, new Entry(0, (byte)(word.Length + YBits), (short)((64 * mark) + 1)));
        }

        return table;
    }

    private static Entry[] MakeFTable()
    {
        var table = new Entry[1 << FBits];
        for (int level = -MostLevel; level <= MostLevel; level++)
        {
            F(level).Enter(table, new Entry((sbyte)level, (byte)F(level).Length, 0));
        }

        return table;
    }

    private readonly record struct RunRow(int First, int Last, string Prefix, int Bits, int Base);

    /// <summary>A level or a run, or with no length no code. A run over 64 has Y in its last six bits.</summary>
    private readonly record struct Entry(sbyte Level, byte Length, short Run);
}
