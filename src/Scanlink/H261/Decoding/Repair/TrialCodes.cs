using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.H261;

/// <summary>A code of table 5.</summary>
/// <param name="Length">Its bits, or 0 for what is no code.</param>
/// <param name="Symbol">What <see cref="EncoderStatistics"/> counts it as.</param>
/// <param name="Run">The zeros before its coefficient.</param>
/// <param name="Level">Its coefficient, or 0 at the end of a block.</param>
internal readonly record struct CoefficientCode(byte Length, byte Symbol, byte Run, sbyte Level);

/// <summary>Tables 1 to 5 for trial readings. A header's entry is its value over its length, or 0 if no code.</summary>
internal static class TrialCodes
{
    public const int HeaderBits = 11;
    public const int StuffingWord = 0b000_0000_1111;
    public const int EscapeBits = 20;

    /// <summary>The symbols after the 63 of the table: EOB, then escapes that it has too, then all others.</summary>
    public const int EndOfBlock = 63;
    public const int NeedlessEscape = 64;
    public const int Symbols = FirstEscape + (7 * RunClasses);

    private const int FirstEscape = 65;
    private const int RunClasses = 4;
    private const int CoefficientBits = 14;

    private static readonly CoefficientCode[] Coefficients = CoefficientTable();
    private static readonly int[] HighestLevels = HighestLevelTable();

    public static short[] Addresses { get; } = Table(H261Codes.Addresses.Select((code, index) => (index + 1, code)));

    /// <summary>The values are rows of <see cref="H261Codes.Types"/>.</summary>
    public static short[] Types { get; } = Table(H261Codes.Types.Select((row, index) => (index, row.Code)));

    public static short[] Vectors { get; } = Table(H261Codes.Vectors);

    public static short[] Patterns { get; } = Table(H261Codes.Patterns);

    /// <summary>The code at the top of a word, which is shorter if it opens a block that is not intra.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static CoefficientCode Coefficient(ulong word, bool isFirst)
    {
        if (isFirst && (long)word < 0)
        {
            return new CoefficientCode(2, 0, 0, (sbyte)(1 - (int)((word >> 61) & 2)));
        }

        if (word >> 58 != 1)
        {
            return Coefficients[word >> (64 - CoefficientBits)];
        }

        int run = (int)(word >> 52) & 63;
        sbyte level = (sbyte)(word >> 44);
        return (level & 127) == 0 ? default : new(EscapeBits, EscapeSymbol(run, level), (byte)run, level);
    }

    public static byte EscapeSymbol(int run, int level)
    {
        uint size = (uint)Math.Abs(level);
        if (size <= HighestLevels[run])
        {
            return NeedlessEscape;
        }

        int runClass = (BitOperations.Log2((uint)(2 * run)) + 1) / 2;
        return (byte)(FirstEscape + (RunClasses * BitOperations.Log2(size)) + runClass);
    }

    private static short[] Table(IEnumerable<(int Value, string Code)> codes)
    {
        var table = new short[1 << HeaderBits];
        foreach (var (value, code) in codes)
        {
            CodeWord.Parse(code).Enter(table.AsSpan(), (short)((value << 8) | code.Length));
        }

        return table;
    }

    private static CoefficientCode[] CoefficientTable()
    {
        var table = new CoefficientCode[1 << CoefficientBits];
        CodeWord.Parse(H261Codes.EndOfBlock).Enter(table.AsSpan(), new CoefficientCode(2, EndOfBlock, 0, 0));
        for (byte symbol = 0; symbol < EndOfBlock; symbol++)
        {
            var (run, level, code) = H261Codes.Coefficients[symbol];
            var positive = new CoefficientCode((byte)(code.Length + 1), symbol, (byte)run, (sbyte)level);
            CodeWord.Parse(code + "0").Enter(table.AsSpan(), positive);
            CodeWord.Parse(code + "1").Enter(table.AsSpan(), positive with { Level = (sbyte)-level });
        }

        return table;
    }

    private static int[] HighestLevelTable()
    {
        var levels = new int[64];
        foreach (var (run, level, _) in H261Codes.Coefficients)
        {
            levels[run] = Math.Max(levels[run], level);
        }

        return levels;
    }
}
