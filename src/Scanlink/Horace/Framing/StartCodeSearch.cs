using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Finds the first start-of-line code that lies wholly between two positions; -1 if there is none.</summary>
internal static class StartCodeSearch
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Find(BitSpan bits, int from, int end) =>
        Simd.Best == VectorLevel.Plain ? Plain(bits, from, end) : Vectorized(bits, from, end);

    public static int Plain(BitSpan bits, int from, int end)
    {
        const int Step = 56 - Syntax.StartCodeBits;
        for (int position = from; position + Syntax.StartCodeBits <= end; position += Step)
        {
            int offset = BitOperations.LeadingZeroCount(Starts(bits.Peek(position)));
            if (offset < Step)
            {
                return position + offset + Syntax.StartCodeBits <= end ? position + offset : -1;
            }
        }

        return -1;
    }

    /// <summary>Eleven zeros always hold two whole nibbles of zeros, and entropy codes never do.</summary>
    public static int Vectorized(BitSpan bits, int from, int end)
    {
        var flip = new Vector<byte>((byte)(bits.IsInverted ? 0xFF : 0));
        var low = new Vector<byte>(0x0F);
        for (int index = from >> 3; (index << 3) < end; )
        {
            ref readonly byte first = ref bits.Bytes.Slice(index, Vector<byte>.Count + 1)[0];
            Vector<byte> here = Vector.LoadUnsafe(in first) ^ flip;
            Vector<byte> next = Vector.LoadUnsafe(in first, 1) ^ flip;
            int lane = Vector.IndexOfWhereAllBitsSet(
                Vector.Equals(Vector.Min(here, (here & low) | Vector.AndNot(next, low)), Vector<byte>.Zero)
            );
            if (lane < 0)
            {
                index += Vector<byte>.Count;
                continue;
            }

            // Every code that starts up to four bytes after these nibbles shows in this word.
            int position = Math.Max(from, ((index + lane) << 3) - 4);
            int offset = BitOperations.LeadingZeroCount(Starts(bits.Peek(position)));
            if (offset < 64)
            {
                return position + offset + Syntax.StartCodeBits <= end ? position + offset : -1;
            }

            index += lane + 4;
        }

        return -1;
    }

    /// <summary>A one at each bit of a word where a start-of-line code begins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong Starts(ulong word)
    {
        ulong two = word | (word << 1);
        ulong four = two | (two << 2);
        ulong eight = four | (four << 4);
        return ~(eight | (eight << 3)) & (word << Syntax.StartCodeZeros);
    }
}
