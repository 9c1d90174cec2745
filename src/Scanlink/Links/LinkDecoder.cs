using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>Undoes a <see cref="Wiring"/>, from an even byte of the file on, in pieces of any size.</summary>
internal sealed class LinkDecoder(Wiring wiring)
{
    private bool _passFirstByte = wiring.WordsStartOdd;
    private int _pending,
        _pendingCount;
    private ulong _levels,
        _randomized;

    public void Decode(ReadOnlySpan<byte> input, ByteWindow output)
    {
        Span<byte> bytes = output.Reserve(input.Length + 1);
        int count = wiring switch
        {
            { SwapsWords: true } => Unswap(input, bytes),
            { Packing: Packing.BitPerByte } => Gather(input, bytes),
            _ => Copy(input, bytes),
        };
        Finish(bytes[..count], output);
    }

    /// <summary>Gives the bits of a last word or byte that is not whole, and ones after them.</summary>
    public void Complete(ByteWindow output)
    {
        if (_pendingCount > 0)
        {
            int missing = wiring.SwapsWords ? 0 : 8 - _pendingCount;
            Span<byte> last = output.Reserve(1);
            last[0] = (byte)(_pending << missing);
            Finish(last, output);
            last[0] |= (byte)((1 << missing) - 1);
            _pendingCount = 0;
        }
    }

    /// <summary>Undoes the line code and the randomizer alone, in place.</summary>
    public void Unscramble(Span<byte> bytes)
    {
        if (!wiring.IsDifferential && !wiring.IsRandomized)
        {
            return;
        }

        int i = 0;
        for (; i + 8 <= bytes.Length; i += 8)
        {
            BinaryPrimitives.WriteUInt64BigEndian(
                bytes[i..],
                Unscramble(BinaryPrimitives.ReadUInt64BigEndian(bytes[i..]), 64)
            );
        }

        for (; i < bytes.Length; i++)
        {
            bytes[i] = (byte)Unscramble(bytes[i], 8);
        }
    }

    private static int Copy(ReadOnlySpan<byte> input, Span<byte> bytes)
    {
        input.CopyTo(bytes);
        return input.Length;
    }

    private void Finish(Span<byte> bytes, ByteWindow output)
    {
        if (wiring.IsLsbFirst)
        {
            BitOrder.Reverse(bytes);
        }

        Unscramble(bytes);
        output.Advance(bytes.Length);
    }

    /// <summary>Decodes the low 8 or 64 bits of a word.</summary>
    private ulong Unscramble(ulong bits, int count)
    {
        if (wiring.IsDifferential)
        {
            ulong levels = count == 64 ? bits : (_levels << count) | bits;
            bits = levels ^ (levels >> 1) ^ (count == 64 ? _levels << 63 : 0);
            _levels = levels;
        }

        if (wiring.IsRandomized)
        {
            ulong randomized = count == 64 ? bits : (_randomized << count) | (byte)bits;
            bits =
                randomized
                ^ (randomized >> 14)
                ^ (randomized >> 15)
                ^ (count == 64 ? (_randomized << 50) ^ (_randomized << 49) : 0);
            _randomized = randomized;
        }

        return bits;
    }

    private int Unswap(ReadOnlySpan<byte> input, Span<byte> bytes)
    {
        int count = 0;
        if (!input.IsEmpty && (_passFirstByte || _pendingCount > 0))
        {
            bytes[count++] = input[0];
            if (!_passFirstByte)
            {
                bytes[count++] = (byte)_pending;
            }

            _passFirstByte = false;
            _pendingCount = 0;
            input = input[1..];
        }

        BinaryPrimitives.ReverseEndianness(
            MemoryMarshal.Cast<byte, ushort>(input),
            MemoryMarshal.Cast<byte, ushort>(bytes[count..])
        );
        if (input.Length % 2 == 1)
        {
            _pending = input[^1];
            _pendingCount = 8;
        }

        return count + (input.Length & ~1);
    }

    private int Gather(ReadOnlySpan<byte> input, Span<byte> bytes)
    {
        int count = 0;
        for (int i = 0; i < input.Length; )
        {
            if (_pendingCount == 0 && i + 8 <= input.Length)
            {
                // The product's top byte is the eight low bits side by side.
                bytes[count++] = (byte)(
                    (
                        (BinaryPrimitives.ReadUInt64LittleEndian(input[i..]) & 0x0101_0101_0101_0101)
                        * 0x8040_2010_0804_0201
                    ) >> 56
                );
                i += 8;
                continue;
            }

            _pending = (_pending << 1) | (input[i++] & 1);
            if (++_pendingCount == 8)
            {
                bytes[count++] = (byte)_pending;
                _pendingCount = 0;
            }
        }

        return count;
    }
}
