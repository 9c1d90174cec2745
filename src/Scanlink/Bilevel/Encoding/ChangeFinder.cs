using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using Scanlink.Vectors;

namespace Scanlink.Bilevel;

/// <summary>Turns packed rows into lists of changes.</summary>
internal sealed unsafe class ChangeFinder(VectorLevel level)
{
    private const int Block = 64;

    /// <summary>
    /// For a byte and the bit before it: the places of its changes, a byte each, and how many they are.
    /// </summary>
    private static readonly ulong[] Places = new ulong[512];
    private static readonly byte[] Counts = new byte[512];

    private byte[] _padded = [];

    static ChangeFinder()
    {
        for (int bits = 0; bits < Places.Length; bits++)
        {
            for (int place = 0; place < 8; place++)
            {
                if ((((bits ^ (bits >> 1)) << place) & 0x80) != 0)
                {
                    Places[bits] |= (ulong)place << (8 * Counts[bits]++);
                }
            }
        }
    }

    public void Find(ReadOnlySpan<byte> row, bool blackIs1, ChangeList list)
    {
        if (_padded.Length < row.Length + (3 * Block))
        {
            _padded = new byte[row.Length + (3 * Block)];
        }

        fixed (byte* padded = _padded)
        {
            // A white byte before the row (5.3.1.3.5), and zeros after it, whose changes are dropped.
            byte* bytes = padded + Block;
            bytes[-1] = (byte)(blackIs1 ? 0 : 0xFF);
            row.CopyTo(new Span<byte>(bytes, row.Length));
            new Span<byte>(bytes + row.Length, Block).Clear();
            int* end =
                level == VectorLevel.Plain
                    ? Plain(bytes, row.Length, list.Start)
                    : Vectorized(bytes, row.Length, list.Start);
            while (end[-1] >= list.Width)
            {
                end--;
            }

            list.Close(end);
        }
    }

    private static int* Plain(byte* bytes, int count, int* end)
    {
        for (int i = 0; i < count; i += 8)
        {
            ulong word = BinaryPrimitives.ReadUInt64BigEndian(new ReadOnlySpan<byte>(bytes + i, 8));
            for (ulong changes = word ^ ((word >> 1) | ((ulong)bytes[i - 1] << 63)); changes != 0; )
            {
                int place = BitOperations.LeadingZeroCount(changes);
                *end++ = (8 * i) + place;
                changes ^= (1UL << 63) >> place;
            }
        }

        return end;
    }

    /// <summary>Visits only the bytes that hold a change, and stores all of a byte's changes at once.</summary>
    private static int* Vectorized(byte* bytes, int count, int* end)
    {
        fixed (ulong* places = Places)
        fixed (byte* counts = Counts)
        {
            for (nint block = 0; block < count; block += Block)
            {
                for (
                    ulong busy = ~(Quiet(bytes + block) | ((ulong)Quiet(bytes + block + 32) << 32));
                    busy != 0;
                    busy &= busy - 1
                )
                {
                    nint index = block + (nint)ulong.TrailingZeroCount(busy);
                    nuint bits = (nuint)(BinaryPrimitives.ReverseEndianness(*(ushort*)(bytes + index - 1)) & 0x1FF);
                    StorePlaces(places + bits, 8 * (int)index, end);
                    end += counts[bits];
                }
            }
        }

        return end;
    }

    /// <summary>A bit for each of 32 bytes that only goes on with the colour before it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Quiet(byte* at)
    {
        if (Avx2.IsSupported)
        {
            Vector256<byte> before = Vector256<byte>.Zero - (Vector256.Load(at - 1) & Vector256<byte>.One);
            return Vector256.Equals(Vector256.Load(at), before).ExtractMostSignificantBits();
        }

        return QuietHalf(at) | (QuietHalf(at + 16) << 16);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint QuietHalf(byte* at)
    {
        Vector128<byte> before = Vector128<byte>.Zero - (Vector128.Load(at - 1) & Vector128<byte>.One);
        return Vector128.Equals(Vector128.Load(at), before).ExtractMostSignificantBits();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StorePlaces(ulong* eight, int first, int* target)
    {
        if (Avx2.IsSupported)
        {
            (Avx2.ConvertToVector256Int32((byte*)eight) + Vector256.Create(first)).Store(target);
            return;
        }

        Vector128<ushort> places = Vector128.WidenLower(Vector128.CreateScalarUnsafe(*eight).AsByte());
        (Vector128.WidenLower(places).AsInt32() + Vector128.Create(first)).Store(target);
        (Vector128.WidenUpper(places).AsInt32() + Vector128.Create(first)).Store(target + 4);
    }
}
