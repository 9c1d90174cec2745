using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Scanlink.Bits;

/// <summary>Bits by their position, the first in the top of the first byte.</summary>
internal static class Bit
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int At(ReadOnlySpan<byte> bytes, int position) => (bytes[position >> 3] >> (~position & 7)) & 1;

    public static void Flip(Span<byte> bytes, int position) => bytes[position >> 3] ^= (byte)(0x80 >> (position & 7));

    /// <summary>
    /// At least 57 bits from a position on, in the top of a word. Nothing is checked; <see cref="BitSpan"/> does that.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static unsafe ulong Peek(byte* start, long position) =>
        BinaryPrimitives.ReverseEndianness(*(ulong*)(start + (position >> 3))) << ((int)position & 7);
}
