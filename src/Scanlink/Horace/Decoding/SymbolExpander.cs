using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Bits;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>Reads a line's pixel codes as symbols. Every entropy code is zeros and a one, so symbols are the gaps between ones.</summary>
internal sealed unsafe class SymbolExpander(VectorLevel level)
{
    private const int LongestSymbol = Syntax.LongestCode - 1;

    /// <summary>For each byte, the gaps before its ones, a byte each. A byte of zeros lies in a code that is too long.</summary>
    private static readonly ulong[] Gaps = [.. Enumerable.Range(0, 256).Select(GapsOf)];

    private static readonly uint[] Pairs = [.. Enumerable.Range(0, 256).Select(bits => (uint)((bits >> 6) | ((bits & 0x30) << 4) | ((bits & 0xC) << 14) | ((bits & 3) << 24)))];

    /// <summary>Reads <paramref name="count"/> two-bit codes into a row of <see cref="SymbolRows"/>.</summary>
    public static void ExpandTwoBit(BitSpan bits, int start, int count, byte* symbols)
    {
        for (int i = 0; i < count; i += 16)
        {
            ulong word = bits.Peek(start + (2 * i));
            uint* four = (uint*)(symbols + i);
            (four[0], four[1], four[2], four[3]) = (Pairs[word >> 56], Pairs[(byte)(word >> 48)], Pairs[(byte)(word >> 40)], Pairs[(byte)(word >> 32)]);
        }
    }

    /// <summary>
    /// Reads the <paramref name="count"/> entropy codes that end at <paramref name="end"/> into a row of
    /// <see cref="SymbolRows"/>. False if any is too long; such a code is read as the longest.
    /// </summary>
    public bool Expand(BitSpan bits, int start, int end, int count, byte* symbols)
    {
        bool valid;
        fixed (byte* bytes = bits.Bytes[..((end >> 3) + 16)])
        {
            valid = count == 0 || level switch
            {
                VectorLevel.Plain => Plain(bytes, start, count, symbols),
                VectorLevel.Bits512 => Compress(bytes, start, end, count, symbols),
                _ => ByTable(bytes, start, end, symbols),
            };
        }

        for (int i = 0; !valid && i < count; i++)
        {
            symbols[i] = Math.Min(symbols[i], (byte)LongestSymbol);
        }

        return valid;
    }

    private static ulong GapsOf(int bits)
    {
        ulong gaps = bits == 0 ? LongestSymbol + 1UL : 0;
        for (int bit = 7, count = 0; (bits & ((2 << bit) - 1)) != 0 && bit >= 0; bit--)
        {
            (gaps, count) = ((bits >> bit) & 1) != 0 ? (gaps, count + 1) : (gaps + (1UL << (8 * count)), count);
        }

        return gaps;
    }

    private static bool Plain(byte* bytes, int position, int count, byte* symbols)
    {
        bool valid = true;
        for (int i = 0; i < count; i++)
        {
            int zeros = 0;
            for (; (bytes[position >> 3] & (0x80 >> (position++ & 7))) == 0; zeros++)
            {
                valid &= zeros < LongestSymbol;
            }

            symbols[i] = (byte)Math.Min(zeros, LongestSymbol);
        }

        return valid;
    }

    private static bool ByTable(byte* bytes, int start, int end, byte* symbols)
    {
        fixed (ulong* gaps = Gaps)
        {
            byte* next = bytes + (start >> 3), last = bytes + ((end - 1) >> 3);
            uint first = (byte)(*next << (start & 7));
            Unsafe.WriteUnaligned(symbols, gaps[first]);
            symbols += (uint)BitOperations.PopCount(first);
            ulong carried = (ulong)(BitOperations.TrailingZeroCount(first | 0x100) - (start & 7)), all = 0;
            while (next < last)
            {
                ulong bits = *++next, eight = gaps[bits] + carried;
                Unsafe.WriteUnaligned(symbols, eight);
                all |= eight;
                symbols += ulong.PopCount(bits);
                carried = ulong.TrailingZeroCount(bits);
            }

            return (all & 0xF8) == 0;
        }
    }

    /// <summary>Spreads 64 bits over the lanes, and packs together the numbers of the lanes that got a one.</summary>
    private static bool Compress(byte* bytes, int start, int end, int count, byte* symbols)
    {
        Vector512<byte> lanes = Vector512<byte>.Indices, byteOfLane = lanes >>> 3, bitOfLane = Vector512.Create(0x0102_0408_1020_4080).AsByte();
        Vector512<byte> laneBefore = lanes - Vector512<byte>.One, isFirst = Vector512.Equals(lanes, Vector512<byte>.Zero);
        byte* next = symbols;
        ulong skipped = ~(0xFFUL ^ (0xFFUL >> (start & 7)));
        int carried = -(start & 7);
        for (int position = start & ~7; position < end; position += 64, skipped = ulong.MaxValue)
        {
            ulong word = Unsafe.ReadUnaligned<ulong>(bytes + (position >> 3)) & skipped;
            Vector512<byte> spread = Avx512BW.Shuffle(Vector512.Create(word).AsByte(), byteOfLane) & bitOfLane;
            Vector512<byte> ones = Avx512Vbmi2.Compress(lanes, Vector512.Equals(spread, bitOfLane), lanes);
            Vector512<byte> before = Vector512.ConditionalSelect(isFirst, Vector512.Create((byte)~carried), Avx512Vbmi.PermuteVar64x8(ones, laneBefore));
            (ones + ~before).Store(next);
            next += BitOperations.PopCount(word);
            carried = BitOperations.TrailingZeroCount(System.Buffers.Binary.BinaryPrimitives.ReverseEndianness(word));
        }

        Vector512<byte>.Zero.Store(symbols + count);
        Vector512<byte> all = Vector512<byte>.Zero;
        for (int i = 0; i < count; i += Vector512<byte>.Count)
        {
            all |= Vector512.Load(symbols + i);
        }

        return Vector512.LessThanOrEqualAll(all, Vector512.Create((byte)LongestSymbol));
    }
}
