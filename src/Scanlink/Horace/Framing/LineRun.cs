using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Horace;

/// <summary>
/// The short way through the middle of a clean page: count a line's codes, and find exactly the ordinary header that is
/// due. Any other line is left to <see cref="LineFollower"/>.
/// </summary>
internal static unsafe class LineRun
{
    /// <summary>
    /// The header bits that are known beforehand: the start code, the type, the counter and the spare bit.
    /// </summary>
    private const int Known = (0xFFF << FormatCode.Bits) | 0b11_0111;

    /// <summary>
    /// Reads lines from <paramref name="header"/> on and moves it past them. Their positions are left relative to the
    /// view.
    /// </summary>
    /// <returns>The number of lines read.</returns>
    public static int Read(ref BitView view, ref Header header, StreamHabits habits, Span<ReceivedLine> lines)
    {
        BitSpan bits = view.Bits;
        int at = header.At,
            counter = header.Counter,
            count = 0;
        LineWidth width = habits.Width;
        int ordinary = (1 << FormatCode.Bits) | ((int)LineType.Ordinary << 4) | (habits.SpareBit ? 1 : 0);
        FormatCode format = header.Format;
        for (; count < lines.Length; count++)
        {
            int codes = view.CodesOf(at),
                samples = width.Codes(format.Mode);
            int end = format.Mode.IsTwoBit()
                ? codes + (2 * samples)
                : AfterOnes(
                    bits,
                    codes,
                    Math.Min(view.End, codes + (Syntax.LongestCode * samples)),
                    samples
                );
            if (!view.Has(end + Syntax.HeaderBits) || view.IsStarved)
            {
                break;
            }

            int next = bits.Read(end, Syntax.HeaderBits);
            if ((next & Known) != (ordinary | FormatCode.CounterBits(counter + 1)))
            {
                break;
            }

            ref ReceivedLine line = ref lines[count];
            line = default;
            line.Offset = at;
            line.Length = end - at;
            line.Codes = codes - at;
            line.Format = format;
            line.Counter = (byte)counter;
            line.Count = format.Mode.IsTwoBit() ? CountOnes(bits, codes, end) : samples;
            at = end;
            counter = (counter + 1) & 3;
            format = new FormatCode(next & ((1 << FormatCode.Bits) - 1));
        }

        header = new Header(at, format, counter, 0, IsData: false);
        return count;
    }

    /// <summary>Takes a copy of the span, so that the caller's stays in registers.</summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int CountOnes(BitSpan bits, int start, int end) => bits.CountOnes(start, end);

    /// <summary>
    /// As <see cref="BitSpan.AfterOnes"/>, by whole words, but giving <paramref name="limit"/> if the ones run out.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int AfterOnes(BitSpan bits, int start, int limit, int count)
    {
        ulong flip = bits.IsInverted ? ulong.MaxValue : 0;
        fixed (byte* bytes = bits.Bytes[..((limit >> 3) + sizeof(ulong))])
        {
            byte* next = bytes + (start >> 3),
                last = bytes + (limit >> 3);
            int left = count + BitOperations.PopCount((uint)(*next ^ (byte)flip) >> (8 - (start & 7)));
            for (; next <= last; next += sizeof(ulong))
            {
                left -= BitOperations.PopCount(Unsafe.ReadUnaligned<ulong>(next) ^ flip);
                if (left <= 0)
                {
                    break;
                }
            }

            if (next > last)
            {
                return limit;
            }

            // The word has as many ones too many, at its low end, as the count is below zero.
            ulong word = BinaryPrimitives.ReadUInt64BigEndian(new ReadOnlySpan<byte>(next, sizeof(ulong))) ^ flip;
            return Math.Min(limit, (8 * (int)(next - bytes)) + 64 - PlaceOfOne(word, -left));
        }
    }

    /// <summary>The place in a word of the one that has so many ones below it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int PlaceOfOne(ulong word, int below)
    {
        // On a clean line it is the first one with eight zeros after it, or none but zeros: no code has as many.
        ulong two = (word << 1) | (word << 2);
        ulong four = two | (two << 2);
        ulong eight = four | (four << 4);
        int guess = BitOperations.Log2(word & ~eight);
        if (BitOperations.PopCount(word & ((1UL << guess) - 1)) == below)
        {
            return guess;
        }

        for (; below > 0; below--)
        {
            word &= word - 1;
        }

        return BitOperations.TrailingZeroCount(word);
    }
}
