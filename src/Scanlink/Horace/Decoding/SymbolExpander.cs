using System.Buffers.Binary;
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

    /// <summary>For each byte: the gaps before its ones, a byte each; then the number of ones; then the zeros after the last.</summary>
    private readonly AlignedBuffer _table = MakeTable();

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
    public bool Expand(ReadOnlySpan<byte> bits, int start, int end, int count, byte* symbols)
    {
        bool valid;
        fixed (byte* bytes = bits[..((end >> 3) + 16)])
        {
            valid = count == 0 || level switch
            {
                VectorLevel.Plain => Plain(bytes, start, count, symbols),
                VectorLevel.Bits512 => Compress(bytes, start, end, count, symbols),
                _ => ByTable(bytes, start, end, symbols, (ulong*)_table.Pointer),
            };
        }

        for (int i = 0; !valid && i < count; i++)
        {
            symbols[i] = Math.Min(symbols[i], (byte)LongestSymbol);
        }

        return valid;
    }

    private static AlignedBuffer MakeTable()
    {
        var buffer = new AlignedBuffer(3 * 256 * sizeof(ulong));
        ulong* table = (ulong*)buffer.Pointer;
        for (uint bits = 0; bits < 256; bits++)
        {
            (table[bits], table[256 + bits], table[512 + bits]) = (GapsOf((int)bits), uint.PopCount(bits), uint.TrailingZeroCount(bits | 0x100));
        }

        return buffer;
    }

    /// <summary>A byte of zeros lies in a code that is too long.</summary>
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

    private static bool ByTable(byte* bytes, int start, int end, byte* symbols, ulong* table)
    {
        byte* next = bytes + (start >> 3), last = bytes + ((end - 1) >> 3);
        nuint first = (byte)(*next++ << (start & 7));
        ulong carried = 0, all = 0;
        Take(first, table, ref symbols, ref carried, ref all);
        (carried, all) = (carried - (uint)(start & 7), 0);
        for (; next + 4 <= last; next += 4)
        {
            Take(next[0], table, ref symbols, ref carried, ref all);
            Take(next[1], table, ref symbols, ref carried, ref all);
            Take(next[2], table, ref symbols, ref carried, ref all);
            Take(next[3], table, ref symbols, ref carried, ref all);
        }

        // Ones stand in for the bytes after the last, so that the end needs no branch.
        ulong rest = BinaryPrimitives.ReadUInt32LittleEndian(new ReadOnlySpan<byte>(next, 4)) | (ulong.MaxValue << (int)(8 * (last + 1 - next)));
        Take((byte)rest, table, ref symbols, ref carried, ref all);
        Take((byte)(rest >> 8), table, ref symbols, ref carried, ref all);
        Take((byte)(rest >> 16), table, ref symbols, ref carried, ref all);
        Take((byte)(rest >> 24), table, ref symbols, ref carried, ref all);
        return (all & 0xF8) == 0;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static void Take(nuint bits, ulong* table, ref byte* symbols, ref ulong carried, ref ulong all)
        {
            ulong eight = carried + table[bits];
            Unsafe.WriteUnaligned(symbols, eight);
            all |= eight;
            symbols += table[256 + bits];
            carried = table[512 + bits];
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
            carried = BitOperations.TrailingZeroCount(BinaryPrimitives.ReverseEndianness(word));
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
