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
    public const int EndOfBlock = 65,
        Escape = 66,
        Longer = 67,
        NoCoefficient = 68;

    /// <summary>Every longer code starts with six zeros, so its table has only the entries that do.</summary>
    private const int LongEntries = 1 << (LongBits - 6);

    /// <summary>Where the two entries are for "1s", which an inter block may start with.</summary>
    public const int FirstOnes = (1 << ShortBits) + LongEntries;

    /// <summary>The second byte of these is the value.</summary>
    public static readonly short* Addresses = Allocate<short>(1 << AddressBits),
        Types = Allocate<short>(1 << TypeBits);
    public static readonly short* Vectors = Allocate<short>(1 << VectorBits),
        Patterns = Allocate<short>(1 << PatternBits);
    public static readonly int* Coefficients = Allocate<int>(FirstOnes + 2);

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
        Span<int> shorter = new(Coefficients, 1 << ShortBits),
            longer = new(Coefficients + (1 << ShortBits), LongEntries);
        Coefficients[FirstOnes] = (1 << 16) | (1 << 8) | 2;
        Coefficients[FirstOnes + 1] = (-1 << 16) | (1 << 8) | 2;
        shorter.Fill(Longer << 8);
        longer.Fill(NoCoefficient << 8);
        CodeWord.Parse(H261Codes.EndOfBlock).Enter(shorter, (EndOfBlock << 8) | H261Codes.EndOfBlock.Length);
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
