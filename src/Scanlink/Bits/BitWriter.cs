using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Scanlink.Bits;

/// <summary>Gathers bits in a growing buffer, the first bit in the top of the first byte.</summary>
internal sealed class BitWriter
{
    /// <summary>The most bits that one <see cref="Write"/> takes.</summary>
    public const int MaxWrite = 56;

    private const int Slack = 16;

    // The unwritten bits of the last byte are zero; the bytes after it hold anything.
    private byte[] _bytes = new byte[1024];

    public long Length { get; private set; }

    /// <summary>Every byte that holds a written bit.</summary>
    public ReadOnlySpan<byte> Bytes => _bytes.AsSpan(0, (int)((Length + 7) >> 3));

    /// <summary>The bytes that are full.</summary>
    public ReadOnlySpan<byte> WholeBytes => _bytes.AsSpan(0, (int)(Length >> 3));

    public void Clear()
    {
        Length = 0;
        _bytes[0] = 0;
    }

    /// <summary>Takes back all but the first bits.</summary>
    public void Truncate(long length)
    {
        Length = length;
        _bytes[length >> 3] &= (byte)(0xFF00 >> (int)(length & 7));
    }

    /// <summary>Forgets <see cref="WholeBytes"/> and keeps the bits after them.</summary>
    public void DropWholeBytes()
    {
        _bytes[0] = _bytes[Length >> 3];
        Length &= 7;
    }

    /// <summary>Writes the low <paramref name="count"/> bits of a value that has no others.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Write(ulong value, int count)
    {
        Span<byte> target = Reserve(MaxWrite);
        ulong word = ((ulong)target[0] << 56) | (value << (64 - count - (int)(Length & 7)));
        BinaryPrimitives.WriteUInt64BigEndian(target, word);
        Length += count;
    }

    public void WriteOnes(long count)
    {
        if (count > MaxWrite)
        {
            int toByte = (int)(-Length & 7);
            Write((1UL << toByte) - 1, toByte);
            int bytes = (int)((count - toByte) >> 3);
            Span<byte> target = Reserve(count);
            target[..bytes].Fill(0xFF);
            target[bytes] = 0;
            Length += 8L * bytes;
            count = (count - toByte) & 7;
        }

        Write((1UL << (int)count) - 1, (int)count);
    }

    public void PadToByteWithOnes() => WriteOnes(-Length & 7);

    /// <summary>Writes the first <paramref name="count"/> bits of <paramref name="source"/>.</summary>
    public void Append(ReadOnlySpan<byte> source, long count)
    {
        int whole = (int)(count >> 3);
        int rest = (int)(count & 7);
        int used = (int)(Length & 7);
        Span<byte> target = Reserve(count);
        if (whole > 0)
        {
            target[0] |= (byte)(source[0] >> used);
            ShiftRight(source[..whole], target[1..], used);
            target[whole] = (byte)(source[whole - 1] << (8 - used));
            Length += 8L * whole;
        }

        if (rest > 0)
        {
            Write((ulong)source[whole] >> (8 - rest), rest);
        }
    }

    /// <summary>
    /// Writes <paramref name="count"/> bits of <paramref name="source"/> from bit <paramref name="start"/> on.
    /// </summary>
    public void Append(ReadOnlySpan<byte> source, long start, long count)
    {
        int skipped = (int)(start & 7);
        int head = (int)Math.Min(count, -start & 7);
        if (head > 0)
        {
            Write((ulong)(source[(int)(start >> 3)] & (0xFF >> skipped)) >> (8 - skipped - head), head);
        }

        Append(source[(int)((start + head) >> 3)..], count - head);
    }

    /// <summary>
    /// Room for a kernel to write <paramref name="count"/> bits and a word more, starting with the unfinished byte.
    /// The kernel leaves zeros after its last bit in that bit's byte (or the next, if full) and calls
    /// <see cref="Advance"/>.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<byte> Reserve(long count)
    {
        long needed = ((Length + count) >> 3) + Slack;
        if (needed > _bytes.Length)
        {
            Array.Resize(ref _bytes, checked((int)Math.Max(needed, Math.Min(2L * _bytes.Length, Array.MaxLength))));
        }

        return _bytes.AsSpan((int)(Length >> 3));
    }

    public void Advance(long count) => Length += count;

    /// <summary>Each target byte is the low bits of one source byte and the high bits of the next.</summary>
    private static void ShiftRight(ReadOnlySpan<byte> source, Span<byte> target, int shift)
    {
        int i = 0;
        if (Vector.IsHardwareAccelerated)
        {
            // There is no shift of byte lanes, so pairs are shifted and the mask takes each byte's own bits.
            var high = new Vector<ushort>((ushort)(0x0101 * (0xFF >> shift)));
            for (; i + Vector<byte>.Count < Math.Min(source.Length, target.Length); i += Vector<byte>.Count)
            {
                Vector<ushort> first = Vector.AsVectorUInt16(Vector.LoadUnsafe(in source[0], (nuint)i));
                Vector<ushort> next = Vector.AsVectorUInt16(Vector.LoadUnsafe(in source[0], (nuint)i + 1));
                Vector
                    .AsVectorByte(Vector.ConditionalSelect(high, next >>> shift, first << (8 - shift)))
                    .StoreUnsafe(ref target[0], (nuint)i);
            }
        }

        for (; i + 1 < source.Length; i++)
        {
            target[i] = (byte)((source[i] << (8 - shift)) | (source[i + 1] >> shift));
        }
    }
}
