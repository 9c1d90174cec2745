using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// Writes into room reserved in a <see cref="BitWriter"/>, with a store for every write. Unlike <see cref="BitCursor"/>
/// it is only two words, which a call takes and gives back in registers, and a write takes fewer instructions.
/// </summary>
/// <param name="start">The start of the room.</param>
/// <param name="written">The writer's length.</param>
internal unsafe struct LineCursor(byte* start, long written)
{
    private ulong _bits = (ulong)(*start >> (8 - (int)(written & 7)));

    /// <summary>The address of the next bit, in bits, inverted.</summary>
    private ulong _inverse = ~((8 * (ulong)start) + (ulong)(written & 7));

    /// <summary>Writes from 1 to <see cref="BitWriter.MaxWrite"/> bits of a value that has no others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Put(ulong bits, ulong count)
    {
        _bits = (_bits << (int)count) | bits;
        ulong address = ~_inverse >> 3;
        _inverse -= count;

        // Minus the bits from that byte's start on; a shift takes its count modulo 64.
        ulong shift = _inverse + (8 * address) + 1;
        *(ulong*)address = BinaryPrimitives.ReverseEndianness(_bits << (int)shift);
    }

    /// <summary>Writes one or more ones.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void PutOnes(int count)
    {
        for (; count > BitWriter.MaxWrite; count -= BitWriter.MaxWrite)
        {
            Put((1UL << BitWriter.MaxWrite) - 1, BitWriter.MaxWrite);
        }

        Put((1UL << count) - 1, (uint)count);
    }

    /// <summary>The number of bits written since the cursor was made with these.</summary>
    public readonly long Added(byte* start, long written) => (long)(~_inverse - (8 * (ulong)start)) - (written & 7);
}
