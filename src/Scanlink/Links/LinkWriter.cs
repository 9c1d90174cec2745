using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>Writes a bit stream in a <see cref="LinkForm"/>. The randomizer and the level start at zero.</summary>
/// <param name="output">Where the recording goes; it is left open.</param>
/// <param name="form">The form to write.</param>
public sealed class LinkWriter(Stream output, LinkForm form) : ForwardStream(FileAccess.Write)
{
    private readonly byte[] _block = new byte[8192];
    private readonly byte[] _spread = new byte[form.Packing == Packing.BitPerByte ? 8 * 8192 : 0];
    private readonly Wiring _wiring = new(form.Packing, false, form.Code != LineCode.NrzL, form.IsRandomized);
    private int _held,
        _randomized,
        _level;

    /// <inheritdoc/>
    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            int count = Math.Min(buffer.Length, _block.Length - _held);
            Span<byte> added = _block.AsSpan(_held, count);
            buffer[..count].CopyTo(added);
            buffer = buffer[count..];
            Scramble(added);
            Pack(_held + count);
        }
    }

    /// <summary>
    /// Ends the recording, with ones to make up the last 16-bit word if the packing has words. Disposing does this too.
    /// </summary>
    public void Complete()
    {
        if (_held > 0)
        {
            Write([0xFF]);
        }
    }

    /// <inheritdoc/>
    protected override void Dispose(bool disposing)
    {
        if (disposing && output.CanWrite)
        {
            Complete();
        }

        base.Dispose(disposing);
    }

    private void Scramble(Span<byte> bytes)
    {
        for (int i = 0; form.IsRandomized && i < bytes.Length; i++)
        {
            // out[n] = in[n] ^ out[n-14] ^ out[n-15], and both taps lie further back than a byte.
            bytes[i] ^= (byte)((_randomized >> 6) ^ (_randomized >> 7));
            _randomized = (_randomized << 8) | bytes[i];
        }

        for (int i = 0; _wiring.IsDifferential && i < bytes.Length; i++)
        {
            int levels = form.Code == LineCode.NrzS ? bytes[i] ^ 0xFF : bytes[i];
            levels ^= levels >> 1;
            levels ^= levels >> 2;
            bytes[i] = (byte)(levels ^ (levels >> 4) ^ -_level);
            _level = bytes[i] & 1;
        }

        if (form.IsInverted)
        {
            BitOrder.Invert(bytes);
        }

        if (_wiring.IsLsbFirst)
        {
            BitOrder.Reverse(bytes);
        }
    }

    private void Pack(int count)
    {
        _held = _wiring.SwapsWords ? count % 2 : 0;
        Span<byte> bytes = _block.AsSpan(0, count - _held);
        if (_wiring.SwapsWords)
        {
            Span<ushort> words = MemoryMarshal.Cast<byte, ushort>(bytes);
            BinaryPrimitives.ReverseEndianness(words, words);
        }
        else if (form.Packing == Packing.BitPerByte)
        {
            for (int bit = 0; bit < 8 * count; bit++)
            {
                _spread[bit] = (byte)Bit.At(bytes, bit);
            }

            bytes = _spread.AsSpan(0, 8 * count);
        }

        output.Write(bytes);
        _block[0] = _block[count - 1];
    }
}
