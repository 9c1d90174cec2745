using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Bits;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Reads a line's pixel codes as symbols. Every entropy code is zeros and a one, so symbols are the gaps between ones.
/// </summary>
internal sealed unsafe class SymbolExpander(VectorLevel level)
{
    private const int LongestSymbol = Syntax.LongestCode - 1;

    private readonly GapReader _gaps = new();

    /// <summary>Reads <paramref name="count"/> two-bit codes into a row of <see cref="SymbolRows"/>.</summary>
    public static void ExpandTwoBit(BitSpan bits, int start, int count, byte* symbols)
    {
        if (Simd.Best == VectorLevel.Plain)
        {
            TwoBitPlain(bits, start, count, symbols);
            return;
        }

        // Each byte of codes goes to four lanes. A lane keeps its own code, which is then in one nibble or the other.
        Vector128<byte> byteOfLane = Vector128.Create(0x0606_0606_0707_0707, 0x0404_0404_0505_0505).AsByte();
        Vector128<byte> codeOfLane = Vector128.Create(0x030C_30C0).AsByte();
        Vector128<byte> codeOfNibble = Vector128.Create((byte)0, 1, 2, 3, 1, 0, 0, 0, 2, 0, 0, 0, 3, 0, 0, 0);
        for (int i = 0; i < count; i += Vector128<byte>.Count)
        {
            Vector128<byte> word = Vector128.CreateScalar(bits.Peek(start + (2 * i))).AsByte();
            Vector128<byte> codes = Vector128.ShuffleNative(word, byteOfLane) & codeOfLane;
            Vector128<byte> nibbles = (codes | (codes >> 4)) & Vector128.Create((byte)0x0F);
            Vector128.ShuffleNative(codeOfNibble, nibbles).Store(symbols + i);
        }
    }

    public static void TwoBitPlain(BitSpan bits, int start, int count, byte* symbols)
    {
        for (int i = 0; i < count; i++)
        {
            symbols[i] = (byte)bits.Read(start + (2 * i), 2);
        }
    }

    /// <summary>
    /// Reads the <paramref name="count"/> entropy codes that end at <paramref name="end"/> into a row of
    /// <see cref="SymbolRows"/>. False if any is too long; such a code is read as the longest.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public bool Expand(ReadOnlySpan<byte> bits, int start, int end, int count, byte* symbols)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, Syntax.MaxWidth + LineWidth.MostExtraCodes);
        fixed (byte* bytes = bits[..((end >> 3) + Vector<byte>.Count + 1)])
        {
            if (level == VectorLevel.Plain || count == 0)
            {
                return Plain(bytes, start, count, symbols);
            }

            bool isValid =
                Avx512Vbmi2.IsSupported && level == VectorLevel.Bits512
                    ? Compress(bytes, start, end, count, symbols)
                    : _gaps.TryRead(bytes, start, end, count, symbols);
            return isValid || Plain(bytes, start, count, symbols);
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static bool Plain(byte* bytes, int start, int count, byte* symbols)
    {
        const int WordBits = 64;
        bool isValid = true;
        int wordEnd = (start & ~7) + WordBits;
        ulong word = Word(bytes, wordEnd) & (ulong.MaxValue >> (start & 7));
        for (int i = 0, position = start; i < count; i++)
        {
            while (word == 0)
            {
                wordEnd += WordBits;
                word = Word(bytes, wordEnd);
            }

            int bit = BitOperations.Log2(word);
            word ^= 1UL << bit;
            int zeros = wordEnd - bit - 1 - position;
            position = wordEnd - bit;
            isValid &= zeros <= LongestSymbol;
            symbols[i] = (byte)Math.Min(zeros, LongestSymbol);
        }

        return isValid;

        static ulong Word(byte* bytes, int end) =>
            BinaryPrimitives.ReadUInt64BigEndian(
                new ReadOnlySpan<byte>(bytes + ((end - WordBits) >> 3), sizeof(ulong))
            );
    }

    /// <summary>Spreads 64 bits over the lanes, and packs together the numbers of the lanes that got a one.</summary>
    private static bool Compress(byte* bytes, int start, int end, int count, byte* symbols)
    {
        Vector512<byte> lanes = Vector512<byte>.Indices;
        Vector512<byte> byteOfLane = lanes >>> 3;
        Vector512<byte> bitOfLane = Vector512.Create(0x0102_0408_1020_4080).AsByte();
        Vector512<byte> laneBefore = lanes - Vector512<byte>.One;
        Vector512<byte> isFirst = Vector512.Equals(lanes, Vector512<byte>.Zero);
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
