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

    /// <summary>Where an entry of <see cref="Places"/> has its number of ones.</summary>
    private const int CountShift = 60;

    /// <summary>For each byte, the places of its ones from the top, a byte each.</summary>
    private static readonly AlignedBuffer Places = MakePlaces();

    /// <summary>The places of a line's ones in their bytes, with room for the one before them and for overrun.</summary>
    private readonly AlignedBuffer _places = new(Syntax.MaxWidth + (4 * Lanes512.Count));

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
                    _ => ByPlaces(bytes, start, end, count, symbols) || Plain(bytes, start, count, symbols),
                };
        }

        for (int i = 0; !valid && i < count; i++)
        {
            symbols[i] = Math.Min(symbols[i], (byte)LongestSymbol);
        }

        return valid;
    }

    private static AlignedBuffer MakePlaces()
    {
        var table = new AlignedBuffer(256 * sizeof(ulong));
        for (int bits = 0; bits < 256; bits++)
        {
            ulong places = 0;
            for (int place = 7; place >= 0; place--)
            {
                places = (bits & (0x80 >> place)) == 0 ? places : (places << 8) | (uint)place;
            }

            ((ulong*)table.Pointer)[bits] = places | ((ulong)int.PopCount(bits) << CountShift);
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

    /// <summary>Lists the places of the ones, a byte of codes at a store. Up to seven bytes past the end are listed too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ListPlaces(byte* bytes, int start, int end, byte* places)
    {
        ulong* table = (ulong*)Places.Pointer;
        byte* next = bytes + (start >> 3);
        byte* last = bytes + ((end - 1) >> 3);
        places = Append(table[*next & (0xFF >> (start & 7))], places);
        for (; next < last; next += 8)
        {
            places = Append(table[next[1]], places);
            places = Append(table[next[2]], places);
            places = Append(table[next[3]], places);
            places = Append(table[next[4]], places);
            places = Append(table[next[5]], places);
            places = Append(table[next[6]], places);
            places = Append(table[next[7]], places);
            places = Append(table[next[8]], places);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* Append(ulong entry, byte* places)
    {
        Unsafe.WriteUnaligned(places, entry);
        return places + (entry >> CountShift);
    }

    /// <summary>
    /// No gap is over seven, so the places of two ones in their bytes are enough to tell it. One that is longer comes out
    /// short by eights, and then so does the line.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private bool ByPlaces(byte* bytes, int start, int end, int count, byte* symbols)
    {
        // A byte lane holds the sum of so many symbols.
        const int SymbolsPerSum = byte.MaxValue / LongestSymbol;

        byte* places = _places.Pointer + Lanes512.Count;
        places[-1] = (byte)(start - 1);
        ListPlaces(bytes, start, end, places);

        // Ones in a row after the last give symbols of zero.
        (new Vector<byte>((byte)end) + Vector<byte>.Indices).Store(places + count);
        var longest = new Vector<byte>(LongestSymbol);
        int length = count;
        for (nint i = 0; i < count; )
        {
            Vector<byte> sum = Vector<byte>.Zero;
            for (nint stop = Math.Min(count, i + (SymbolsPerSum * Vector<byte>.Count)); i < stop; i += Vector<byte>.Count)
            {
                Vector<byte> gaps = Vector.AndNot(longest, Vector.Load(places + i - 1) - Vector.Load(places + i));
                gaps.Store(symbols + i);
                sum += gaps;
            }

            length += Vector.Sum(Vector.WidenLower(sum) + Vector.WidenUpper(sum));
        }

        return length == end - start;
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
