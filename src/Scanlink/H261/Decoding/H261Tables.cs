using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.H261;

/// <summary>
/// Look-up tables for the next bits. An entry has its code's length in its lowest byte, and is 0 for what is no code.
/// </summary>
internal static unsafe class H261Tables
{
    public const int AddressBits = 11,
        TypeBits = 10,
        VectorBits = 11,
        PatternBits = 9,
        ShortBits = 11,
        LongBits = 14;

    /// <summary>The address step that stands for stuffing.</summary>
    public const int Stuffing = 34;

    /// <summary>
    /// A coefficient's entry has its run and one in its second byte, or else one of these, and its signed level above
    /// that.
    /// </summary>
    public const int Escape = 66,
        Longer = 67,
        NoCoefficient = 68;

    /// <summary>Every longer code starts with six zeros, so its table has only the entries that do.</summary>
    private const int LongEntries = 1 << (LongBits - 6);

    /// <summary>The flag, beside its length, of a block's end.</summary>
    public const int EndOfBlock = 0x80;

    /// <summary>
    /// Where the coefficients' table for an inter block's first code is, in which "1s" is a level of 1.
    /// </summary>
    public const int AtBlockStart = 1 << ShortBits;

    /// <summary>Where their table of longer codes is.</summary>
    public const int LongerCodes = 2 << ShortBits;

    /// <summary>The second byte of these is the value.</summary>
    public static readonly short* Addresses = Allocate<short>(1 << AddressBits),
        Types = Allocate<short>(1 << TypeBits);
    public static readonly short* Vectors = Allocate<short>(1 << VectorBits),
        Patterns = Allocate<short>(1 << PatternBits);
    public static readonly int* Coefficients = Allocate<int>(LongerCodes + LongEntries);

    static H261Tables()
    {
        Fill(
            Addresses,
            AddressBits,
            H261Codes.Addresses.Append(H261Codes.Stuffing).Select((code, index) => (index + 1, code))
        );
        Fill(Types, TypeBits, H261Codes.Types.Select(row => ((int)row.Type, row.Code)));
        Fill(Vectors, VectorBits, H261Codes.Vectors);
        Fill(Patterns, PatternBits, H261Codes.Patterns);
        Span<int> shorter = new(Coefficients, 1 << ShortBits);
        Span<int> longer = new(Coefficients + LongerCodes, LongEntries);

        shorter.Fill(Longer << 8);
        longer.Fill(NoCoefficient << 8);
        CodeWord.Parse(H261Codes.EndOfBlock).Enter(shorter, EndOfBlock | H261Codes.EndOfBlock.Length);
        CodeWord.Parse(H261Codes.Escape).Enter(shorter, Escape << 8);
        foreach (var (run, level, code) in H261Codes.Coefficients)
        {
            foreach (int sign in (ReadOnlySpan<int>)[1, -1])
            {
                CodeWord word = CodeWord.Parse(code + (sign < 0 ? "1" : "0"));
                int entry = ((sign * level) << 16) | ((run + 1) << 8) | word.Length;
                if (word.Length <= ShortBits)
                {
                    word.Enter(shorter, entry);
                }
                else
                {
                    (word with { Length = word.Length - 6 }).Enter(longer, entry);
                }
            }
        }

        Span<int> first = new(Coefficients + AtBlockStart, 1 << ShortBits);
        shorter.CopyTo(first);
        CodeWord.Parse("10").Enter(first, (1 << 16) | (1 << 8) | 2);
        CodeWord.Parse("11").Enter(first, (-1 << 16) | (1 << 8) | 2);
    }

    private static T* Allocate<T>(int count)
        where T : unmanaged => (T*)RuntimeHelpers.AllocateTypeAssociatedMemory(typeof(H261Tables), count * sizeof(T));

    private static void Fill(short* table, int bits, IEnumerable<(int Value, string Code)> codes)
    {
        foreach (var (value, code) in codes)
        {
            CodeWord.Parse(code).Enter(new Span<short>(table, 1 << bits), (short)((value << 8) | code.Length));
        }
    }
}
