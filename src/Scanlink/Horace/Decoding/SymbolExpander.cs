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

    private const int EntryBytes = 64,
        Margin = 24;

    /// <summary>For each byte, a cache line of zeros with, from <see cref="Margin"/> on, the gap before each of its ones and that after the last.</summary>
    private readonly AlignedBuffer _table = MakeTable();

    private static readonly uint[] Pairs =
    [
        .. Enumerable
            .Range(0, 256)
            .Select(bits => (uint)((bits >> 6) | ((bits & 0x30) << 4) | ((bits & 0xC) << 14) | ((bits & 3) << 24))),
    ];

    /// <summary>Reads <paramref name="count"/> two-bit codes into a row of <see cref="SymbolRows"/>.</summary>
    public static void ExpandTwoBit(BitSpan bits, int start, int count, byte* symbols)
    {
        for (int i = 0; i < count; i += 16)
        {
            ulong word = bits.Peek(start + (2 * i));
            uint* four = (uint*)(symbols + i);
            (four[0], four[1], four[2], four[3]) = (
                Pairs[word >> 56],
                Pairs[(byte)(word >> 48)],
                Pairs[(byte)(word >> 40)],
                Pairs[(byte)(word >> 32)]
            );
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
            valid =
                count == 0
                || level switch
                {
                    VectorLevel.Plain => Plain(bytes, start, count, symbols),
                    VectorLevel.Bits512 => Compress(bytes, start, end, count, symbols),
                    _ => ByTable(bytes, start, end, symbols, _table.Pointer + Margin),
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
        var table = new AlignedBuffer(256 * EntryBytes);
        for (int bits = 0; bits < 256; bits++)
        {
            for (int bit = 7, at = (bits * EntryBytes) + Margin; bit >= 0; bit--)
            {
                table.Span[at] += (byte)((~bits >> bit) & 1);
                at += (bits >> bit) & 1;
            }
        }

        return table;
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

    /// <summary>Adds up the gaps of four bytes, each read from the table so many places early as there are ones before it. A gap across bytes sums itself.</summary>
    private static bool ByTable(byte* bytes, int start, int end, byte* symbols, byte* table)
    {
        byte* next = bytes + (start >> 3),
            last = bytes + ((end - 1) >> 3);
        uint word = Read(next) & (uint.MaxValue >> (start & 7)),
            carried = (byte)-(start & 7);
        Vector256<byte> all = Vector256<byte>.Zero;
        for (; next + 3 < last; word = Read(next += 4))
        {
            all |= Take(word, carried, table, symbols);
            symbols += uint.PopCount(word);
            carried = uint.TrailingZeroCount(word);
        }

        // Ones stand in for the bytes after the last, so that the end needs no branch.
        all |= Take(word | (0xFF_FFFFu >> (int)(8 * (last - next))), carried, table, symbols);
        return (all & Vector256.Create((byte)(0xFF ^ LongestSymbol))) == Vector256<byte>.Zero;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static uint Read(byte* four) => BinaryPrimitives.ReverseEndianness(Unsafe.ReadUnaligned<uint>(four));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        static Vector256<byte> Take(ulong word, uint carried, byte* table, byte* symbols)
        {
            Vector256<byte> gaps =
                Vector256.CreateScalar(carried).AsByte()
                + Vector256.Load(table + ((word >> 24) * EntryBytes))
                + Vector256.Load(table + (((word >> 10) & (0xFF * EntryBytes)) - ulong.PopCount(word >> 24)))
                + Vector256.Load(table + (((word >> 2) & (0xFF * EntryBytes)) - ulong.PopCount(word >> 16)))
                + Vector256.Load(table + (((word & 0xFF) * EntryBytes) - ulong.PopCount(word >> 8)));
            gaps.Store(symbols);
            return gaps;
        }
    }

    /// <summary>Spreads 64 bits over the lanes, and packs together the numbers of the lanes that got a one.</summary>
    private static bool Compress(byte* bytes, int start, int end, int count, byte* symbols)
    {
        Vector512<byte> lanes = Vector512<byte>.Indices,
            byteOfLane = lanes >>> 3,
            bitOfLane = Vector512.Create(0x0102_0408_1020_4080).AsByte();
        Vector512<byte> laneBefore = lanes - Vector512<byte>.One,
            isFirst = Vector512.Equals(lanes, Vector512<byte>.Zero);
        byte* next = symbols;
        ulong skipped = ~(0xFFUL ^ (0xFFUL >> (start & 7)));
        int carried = -(start & 7);
        for (int position = start & ~7; position < end; position += 64, skipped = ulong.MaxValue)
        {
            ulong word = Unsafe.ReadUnaligned<ulong>(bytes + (position >> 3)) & skipped;
            Vector512<byte> spread = Avx512BW.Shuffle(Vector512.Create(word).AsByte(), byteOfLane) & bitOfLane;
            Vector512<byte> ones = Avx512Vbmi2.Compress(lanes, Vector512.Equals(spread, bitOfLane), lanes);
            Vector512<byte> before = Vector512.ConditionalSelect(
                isFirst,
                Vector512.Create((byte)~carried),
                Avx512Vbmi.PermuteVar64x8(ones, laneBefore)
            );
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
