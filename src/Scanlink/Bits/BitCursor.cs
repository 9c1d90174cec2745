using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Scanlink.Bits;

/// <summary>
/// Writes into room reserved in a <see cref="BitWriter"/>, gathering up to 56 bits in a register between stores.
/// </summary>
/// <param name="next">The start of the room.</param>
/// <param name="written">The writer's length.</param>
internal unsafe struct BitCursor(byte* next, long written)
{
    private byte* _next = next;
    private ulong _bits = (ulong)(*next >> (8 - (int)(written & 7)));
    private ulong _count = (ulong)(written & 7);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(CodeWord word)
    {
        _bits = (_bits << word.Length) | word.Value;
        _count += (uint)word.Length;
    }

    /// <summary>Adds a code word that is kept above its length of six bits.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(uint entry)
    {
        _bits = (_bits << (int)entry) | (entry >> 6);
        _count += entry & 63;
    }

    /// <summary>Takes back bits that have not been stored.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Retract(uint count)
    {
        _bits >>= (int)count;
        _count -= count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store()
    {
        *(ulong*)_next = BinaryPrimitives.ReverseEndianness(_bits << -(int)_count);
        _next += _count >> 3;
        _count &= 7;
    }

    /// <summary>Gives the number of bits added.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Finish(byte* start, long written)
    {
        Store();
        *_next &= (byte)(0xFF00 >> (int)_count);
        return (8 * (_next - start)) + (long)_count - (written & 7);
    }
}
