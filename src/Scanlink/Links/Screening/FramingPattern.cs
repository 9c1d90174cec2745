using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Scanlink.Links;

/// <summary>
/// The fixed bits of a frame that comes round and round. One period of places must hold a frame's start, so only
/// that many are tried now and then, all at once and in both polarities.
/// </summary>
internal sealed class FramingPattern
{
    /// <summary>These must all be right. One in twelve of the others may be wrong.</summary>
    private const int ExactBits = 16;

    /// <summary>After this one, noise has seldom left a place in a vector.</summary>
    private const int MostlyEnough = 11;

    private readonly (int Offset, ulong Flip)[] _taps;
    private readonly int _periodBytes;

    /// <param name="periodBits">The most bits from one frame's start to the next.</param>
    /// <param name="fixedBits">
    /// Each one's place from a frame's start, and its value: 32 or more, from several frames.
    /// </param>
    public FramingPattern(int periodBits, IEnumerable<(int Offset, int Value)> fixedBits)
    {
        _taps = [.. fixedBits.Select(bit => (bit.Offset, bit.Value == 0 ? ulong.MaxValue : 0))];
        _periodBytes = (periodBits + 7) / 8;
        SpanBytes = (_taps.Max(tap => tap.Offset) / 8) + 1;
        Spacing = (int)Math.Clamp(BitOperations.RoundUpToPowerOf2((uint)(24 * _periodBytes)), 1 << 14, 1 << 18);
    }

    /// <summary>The bytes from one trial to the next.</summary>
    public int Spacing { get; }

    /// <summary>The bytes that one trial needs.</summary>
    public int TrialBytes => _periodBytes + SpanBytes;

    private int SpanBytes { get; }

    /// <summary>A pattern that is the same in every frame.</summary>
    public static FramingPattern Repeating(int frameBits, int frames, IEnumerable<(int Offset, int Value)> fixedBits) =>
        new(
            frameBits,
            from frame in Enumerable.Range(0, frames)
            from bit in fixedBits
            select ((frame * frameBits) + bit.Offset, bit.Value)
        );

    /// <summary>The bits of a word, highest first, at even steps.</summary>
    public static IEnumerable<(int Offset, int Value)> Word(int word, int count, int first = 0, int step = 1) =>
        Enumerable.Range(0, count).Select(i => (first + (i * step), (word >> (count - 1 - i)) & 1));

    /// <summary>Tries one period from a byte on, and gives the first start of each polarity, or -1.</summary>
    public (int Upright, int Inverted) Find(in WiredBits bits, int firstByte, bool usesVectors = true)
    {
        (int Upright, int Inverted) found = (-1, -1);
        int end = Math.Min(firstByte + _periodBytes, (bits.Length / 8) - SpanBytes + 1);
        usesVectors &= Vector.IsHardwareAccelerated && BitConverter.IsLittleEndian;
        int step = usesVectors ? Vector<byte>.Count : 8;
        for (int at = firstByte; at < end; at += step)
        {
            if (usesVectors && !MayStartIn(bits.Padded, WiredBits.Margin + at))
            {
                continue;
            }

            for (int part = at; part < Math.Min(at + step, end); part += 4)
            {
                Confirm(bits, 8 * part, 8 * Math.Min(4, end - part), ref found);
            }
        }

        return found;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ulong> Load(ref byte first, (int Offset, ulong Flip) tap)
    {
        int shift = tap.Offset & 7;
        Vector<ulong> low = Vector.AsVectorUInt64(Vector.LoadUnsafe(ref first, (nuint)(tap.Offset >> 3)));
        if (shift != 0)
        {
            Vector<ulong> high = Vector.AsVectorUInt64(Vector.LoadUnsafe(ref first, (nuint)(tap.Offset >> 3) + 1));
            low = (low >>> shift) | (high << (8 - shift));
        }

        return low ^ new Vector<ulong>(tap.Flip);
    }

    private bool MayStartIn(ReadOnlySpan<byte> padded, int at)
    {
        ref byte first = ref MemoryMarshal.GetReference(padded.Slice(at, SpanBytes + Vector<byte>.Count + 1));
        ReadOnlySpan<(int Offset, ulong Flip)> taps = _taps.AsSpan(0, ExactBits);
        Vector<ulong> polarity = Load(ref first, taps[0]);
        Vector<ulong> wrong = Vector<ulong>.Zero;
        for (int i = 1; i < taps.Length; i++)
        {
            wrong |= Load(ref first, taps[i]) ^ polarity;
            if (i == MostlyEnough && wrong == Vector<ulong>.AllBitsSet)
            {
                return false;
            }
        }

        return wrong != Vector<ulong>.AllBitsSet;
    }

    private void Confirm(in WiredBits bits, int first, int count, ref (int Upright, int Inverted) found)
    {
        ulong isUpright = bits.Peek(first + _taps[0].Offset) ^ _taps[0].Flip;
        ulong places = (1UL << count) - 1;
        for (int i = 1; i < ExactBits && places != 0; i++)
        {
            places &= ~(bits.Peek(first + _taps[i].Offset) ^ _taps[i].Flip ^ isUpright);
        }

        for (; places != 0; places &= places - 1)
        {
            int place = BitOperations.TrailingZeroCount(places);
            ulong polarity = (isUpright >> place) & 1;
            ref int start = ref polarity == 1 ? ref found.Upright : ref found.Inverted;
            if (start < 0 && HoldsRest(bits, first + place, polarity))
            {
                start = first + place;
            }
        }
    }

    private bool HoldsRest(in WiredBits bits, int start, ulong polarity)
    {
        int allowed = (_taps.Length - ExactBits) / 12;
        for (int i = ExactBits; i < _taps.Length && allowed >= 0; i++)
        {
            allowed -= (int)((bits.Peek(start + _taps[i].Offset) ^ _taps[i].Flip ^ polarity) & 1);
        }

        return allowed >= 0;
    }
}
