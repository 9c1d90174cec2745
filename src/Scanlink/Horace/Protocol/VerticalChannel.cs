using System.Numerics;
using System.Runtime.CompilerServices;

namespace Scanlink.Horace;

/// <summary>A run of vertical channel bits, numbered from 1 as the lines that carry them are.</summary>
internal readonly record struct VerticalField(int First, int Last)
{
    public int Length => Last - First + 1;

    public bool Contains(int line) => line >= First && line <= Last;
}

/// <summary>Format bit 1 of a page's first 256 lines (2.1.9.2.1).</summary>
[InlineArray(Length / 64)]
internal struct VerticalChannel
{
    public const int Length = 256;

    private ulong _words;

    public readonly int Count
    {
        get
        {
            int count = 0;
            foreach (ulong word in this)
            {
                count += BitOperations.PopCount(word);
            }

            return count;
        }
    }

    public static VerticalChannel operator ^(VerticalChannel a, VerticalChannel b) =>
        Combine(a, b, static (x, y) => x ^ y);

    public static VerticalChannel operator &(VerticalChannel a, VerticalChannel b) =>
        Combine(a, b, static (x, y) => x & y);

    public static VerticalChannel operator |(VerticalChannel a, VerticalChannel b) =>
        Combine(a, b, static (x, y) => x | y);

    public static VerticalChannel operator ~(VerticalChannel a) => Combine(a, a, static (x, _) => ~x);

    /// <summary>Ones in the given fields and zeros elsewhere.</summary>
    public static VerticalChannel Mask(params ReadOnlySpan<VerticalField> fields)
    {
        VerticalChannel mask = default;
        foreach (VerticalField field in fields)
        {
            for (int line = field.First; line <= field.Last; line++)
            {
                mask.Set(line, true);
            }
        }

        return mask;
    }

    /// <summary>The bit of a line; zero past the channel's end.</summary>
    public readonly bool Get(int line) => line <= Length && ((this[(line - 1) >> 6] >> (line - 1)) & 1) != 0;

    /// <summary>A field as a number, its first bit the most significant.</summary>
    public readonly int Get(VerticalField field)
    {
        int value = 0;
        for (int line = field.First; line <= field.Last; line++)
        {
            value = (value << 1) | (Get(line) ? 1 : 0);
        }

        return value;
    }

    public void Set(int line, bool bit) =>
        this[(line - 1) >> 6] = (this[(line - 1) >> 6] & ~(1UL << (line - 1))) | ((bit ? 1UL : 0) << (line - 1));

    /// <summary>Sets a field to the low bits of a number.</summary>
    public void Set(VerticalField field, int value)
    {
        for (int line = field.Last; line >= field.First; line--, value >>= 1)
        {
            Set(line, (value & 1) != 0);
        }
    }

    private static VerticalChannel Combine(VerticalChannel a, VerticalChannel b, Func<ulong, ulong, ulong> operation)
    {
        for (int i = 0; i < Length / 64; i++)
        {
            a[i] = operation(a[i], b[i]);
        }

        return a;
    }
}
