using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Scanlink.Vectors;

namespace Scanlink.Horace;

/// <summary>
/// Reads the gaps between a line's ones with vectors of any width. It lists each one's place in its byte, from a table,
/// two bytes at a store. No good gap is over seven, so the difference of two places modulo eight is the gap.
/// </summary>
internal sealed unsafe class GapReader
{
    /// <summary>The codes that a line has at most, and room for overrun.</summary>
    private const int Room = Syntax.MaxWidth + 256;

    private const int LongestGap = Syntax.LongestCode - 1;
    private const int PairsPerTurn = 4;

    // The parts of the work space.
    /// <summary>For each byte, a word with the places of its ones from the top.</summary>
    private const int FirstTable = 0;

    /// <summary>
    /// The same with a word of zeros on either side. Reading one early moves its places up the vector.
    /// </summary>
    private const int SecondTable = FirstTable + (256 * sizeof(ulong));

    /// <summary>The places of the line's ones. The byte before them has that of the bit before the line.</summary>
    private const int Places = SecondTable + (256 * 2 * sizeof(ulong)) + 64;

    /// <summary>For each pair of bytes, where to read <see cref="SecondTable"/>.</summary>
    private const int Offsets = Places + ((Room + 63) & ~63);

    /// <summary>For each pair of bytes, its number of ones.</summary>
    private const int Counts = Offsets + ((Room + 63) & ~63);

    private readonly AlignedBuffer _work = new(Counts + Room);

    public GapReader()
    {
        for (int bits = 0; bits < 256; bits++)
        {
            ulong places = 0;
            for (int place = 7; place >= 0; place--)
            {
                places = (bits & (0x80 >> place)) == 0 ? places : (places << 8) | (uint)place;
            }

            ((ulong*)(_work.Pointer + FirstTable))[bits] = places;
            ((ulong*)(_work.Pointer + SecondTable))[(2 * bits) + 1] = places;
        }
    }

    /// <summary>
    /// Reads the gaps before the <paramref name="count"/> ones that lie between two positions and end at the second.
    /// False if any is too long. A vector past the end is read.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryRead(byte* bytes, int start, int end, int count, byte* gaps)
    {
        if (end - start > Syntax.LongestCode * count)
        {
            return false;
        }

        byte* work = _work.Pointer;
        byte* first = bytes + (start >> 3);
        nint rest = ((end - 1) >> 3) - (start >> 3);
        MeasurePairs(first + 1, rest, work);

        nint firstBits = *first & (0xFF >> (start & 7));
        work[Places - 1] = (byte)(start - 1);
        *(ulong*)(work + Places) = ((ulong*)(work + FirstTable))[firstBits];
        ListPlaces(first + 1, rest, work, work + Places + nint.PopCount(firstBits));

        // Ones in a row after the last give gaps of zero.
        Vector<byte> after = new Vector<byte>((byte)end) + Vector<byte>.Indices;
        after.Store(work + Places + count);
        after.Store(work + Places + count + Vector<byte>.Count);

        // A gap that is too long comes out short by eights, and then so does the line.
        return count + Subtract(work + Places, count, gaps) == end - start;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void MeasurePairs(byte* bytes, nint length, byte* work)
    {
        // A turn of the next step may start at the last byte, and lies inside that byte's vector.
        for (nint i = 0; i < length; i += Vector<byte>.Count)
        {
            Vector<ushort> pairs = Vector.Load((ushort*)(bytes + i));
            Vector<ushort> ones = OnesInBytes(pairs);
            Vector<ushort> firstOnes = ones & new Vector<ushort>(0xFF);
            Vector<ushort> entry = ((pairs >> 8) << 4) + new Vector<ushort>(sizeof(ulong));
            (entry - firstOnes).Store((ushort*)(work + i + Offsets));
            (firstOnes + (ones >> 8)).Store((ushort*)(work + i + Counts));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ushort> OnesInBytes(Vector<ushort> bits)
    {
        Vector<ushort> twos = bits - ((bits >> 1) & new Vector<ushort>(0x5555));
        Vector<ushort> fours = (twos & new Vector<ushort>(0x3333)) + ((twos >> 2) & new Vector<ushort>(0x3333));
        return (fours + (fours >> 4)) & new Vector<ushort>(0x0F0F);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void ListPlaces(byte* bytes, nint length, byte* work, byte* places)
    {
        for (nint i = 0; i < length; i += 2 * PairsPerTurn)
        {
            places = ListPair(bytes, i, 0, work, places);
            places = ListPair(bytes, i, 2, work, places);
            places = ListPair(bytes, i, 4, work, places);
            places = ListPair(bytes, i, 6, work, places);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static byte* ListPair(byte* bytes, nint turn, nint pair, byte* work, byte* places)
    {
        nuint first = *(bytes + turn + pair);
        nuint offset = *(ushort*)(work + turn + (Offsets + pair));
        *(Vector128<byte>*)places =
            Vector128.CreateScalar(((ulong*)(work + FirstTable))[first]).AsByte()
            | Vector128.Load(work + offset + SecondTable);
        return places + *(ushort*)(work + turn + (Counts + pair));
    }

    /// <summary>Turns places into gaps, and gives their sum.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Subtract(byte* places, nint count, byte* gaps)
    {
        // A byte lane holds the sum of so many gaps.
        const int GapsPerSum = byte.MaxValue / LongestGap;

        var longest = new Vector<byte>(LongestGap);
        Vector<ushort> total = Vector<ushort>.Zero;
        for (nint i = 0; i < count; )
        {
            Vector<byte> sum = Vector<byte>.Zero;
            nint stop = Math.Min(count, i + (GapsPerSum * Vector<byte>.Count));
            for (; i < stop; i += 2 * Vector<byte>.Count)
            {
                Vector<byte> low = Vector.AndNot(longest, Vector.Load(places + i - 1) - Vector.Load(places + i));
                Vector<byte> high = Vector.AndNot(
                    longest,
                    Vector.Load(places + i + (Vector<byte>.Count - 1)) - Vector.Load(places + i + Vector<byte>.Count)
                );
                low.Store(gaps + i);
                high.Store(gaps + i + Vector<byte>.Count);
                sum += low + high;
            }

            total += (Vector.AsVectorUInt16(sum) & new Vector<ushort>(0xFF)) + (Vector.AsVectorUInt16(sum) >> 8);
        }

        return Vector.Sum(total);
    }
}
