using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Sixteen pixel codes of each of a tile's lines, joined. They nearly always fit one write. For when they do not, the
/// first eight are kept apart too. A line's group is named by the address of its length.
/// </summary>
/// <remarks>
/// A lane's length is a byte in a row of <see cref="Tile.Lanes"/> bytes. Its codes are a word, so they take eight such
/// rows, in the order that widening the lanes inside each 16-byte block gives.
/// </remarks>
internal static unsafe class CodeGroup
{
    public const int Codes = 16;

    /// <summary>The bits of all sixteen codes.</summary>
    public const int Length = 0;

    /// <summary>The last 57 bits of them, at the low end of a word.</summary>
    public const int Word = Length + Tile.Lanes;

    /// <summary>The bits of the last eight codes.</summary>
    public const int SecondLength = Word + (sizeof(ulong) * Tile.Lanes);

    /// <summary>The first eight codes, above <see cref="Lift"/> zeros.</summary>
    public const int FirstWord = SecondLength + Tile.Lanes;

    /// <summary>The first symbol, in a line's first group only.</summary>
    public const int FirstSymbol = FirstWord + (sizeof(ulong) * Tile.Lanes);

    /// <summary>An odd number of cache lines keeps a line's groups from falling into a few cache sets.</summary>
    public const int Bytes = FirstSymbol + Tile.Lanes + 64;

    /// <summary>Codes are joined with their last one at the top of a byte, and so this far up.</summary>
    public const int Lift = 7;

    private const int MaxWrite = BitWriter.MaxWrite;

    public static int CountFor(int samples) => (samples + Codes - 1) / Codes;

    /// <summary>How far a lane's word lies after its length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static nint WordFromLength(int lane)
    {
        int row = ((lane >> 1) & 6) | (lane & 1);
        int inBlock = (lane & 2) * 4;
        return Word + (row * Tile.Lanes) + inBlock - (lane & 15);
    }

    /// <summary>
    /// Writes so many of a line's groups, and then one with <paramref name="paddingBits"/> to leave out, if any.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public static LineCursor Write(LineCursor start, byte* group, nint toWord, nint count, int paddingBits)
    {
        LineCursor cursor = start;
        while (count > 0)
        {
            for (; count >= 4; count -= 4, group += 4 * Bytes)
            {
                ulong first = group[0];
                ulong second = group[Bytes];
                ulong third = group[2 * Bytes];
                ulong fourth = group[3 * Bytes];
                if (first > MaxWrite || second > MaxWrite || third > MaxWrite || fourth > MaxWrite)
                {
                    break;
                }

                cursor.Put(*(ulong*)(group + toWord), first);
                cursor.Put(*(ulong*)(group + toWord + Bytes), second);
                cursor.Put(*(ulong*)(group + toWord + (2 * Bytes)), third);
                cursor.Put(*(ulong*)(group + toWord + (3 * Bytes)), fourth);
            }

            // All four go by halves, which is quicker than a wrong guess at which of them is long.
            for (nint stop = Math.Max(0, count - 4); count > stop; count--, group += Bytes)
            {
                WriteHalves(group, toWord, 0, ref cursor);
            }
        }

        if (paddingBits != 0)
        {
            WriteHalves(group, toWord, paddingBits, ref cursor);
        }

        return cursor;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void WriteHalves(byte* group, nint toWord, int paddingBits, ref LineCursor cursor)
    {
        int secondLength = group[SecondLength];
        ulong first = *(ulong*)(group + toWord + (FirstWord - Word)) >> Lift;
        ulong second = *(ulong*)(group + toWord) & (ulong.MaxValue >> (64 - secondLength));
        int firstPadding = paddingBits == 0 ? 0 : Math.Max(0, paddingBits - secondLength);
        PutHalf(first >> firstPadding, *group - secondLength - firstPadding, ref cursor);
        PutHalf(second >> paddingBits, secondLength - paddingBits, ref cursor);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void PutHalf(ulong bits, int length, ref LineCursor cursor)
    {
        if (length > MaxWrite)
        {
            cursor.Put(bits >> 32, (uint)length - 32);
            bits = (uint)bits;
            length = 32;
        }

        if (length > 0)
        {
            cursor.Put(bits, (uint)length);
        }
    }
}
