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

    /// <summary>The most fill that a word is sure to hold with its header and terminator.</summary>
    private const int LongestShortFill = 64 - 7 - Syntax.OverheadBits;

    private const int BlockBytes = 4 * sizeof(ulong);

    /// <summary>
    /// Reads lines from <paramref name="header"/> on and moves it past them. Their positions are left relative to the
    /// view.
    /// </summary>
    /// <returns>The number of lines read.</returns>
    public static int Read(ref BitView view, ref Header header, StreamTraits traits, Span<ReceivedLine> lines)
    {
        ulong flip = view.Bits.IsInverted ? ulong.MaxValue : 0;
        int ordinary = (1 << FormatCode.Bits) | ((int)LineType.Ordinary << 4) | (traits.SpareBit ? 1 : 0);
        LineWidth width = traits.Width;
        int at = header.At;
        int counter = header.Counter;
        FormatCode format = header.Format;
        int count = 0;
        fixed (byte* bytes = view.Bits.Bytes[..((view.End >> 3) + BlockBytes)])
        {
            for (int codes = CodesOf(ref view, at); count < lines.Length; )
            {
                int samples = width.Codes(format.Mode);
                int end = format.Mode.IsTwoBit()
                    ? codes + (2 * samples)
                    : AfterOnes(
                        bytes,
                        flip,
                        codes,
                        Math.Min(view.End, codes + (Syntax.LongestCode * samples)),
                        samples
                    );
                if (!view.Has(end + Syntax.HeaderBits) || view.IsStarved)
                {
                    break;
                }

                ulong word = (ReadWord(bytes + (end >> 3)) ^ flip) << (end & 7);
                int next = (int)(word >> (64 - Syntax.HeaderBits));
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
                line.Count = format.Mode.IsTwoBit() ? view.Bits.CountOnes(codes, end) : samples;
                count++;
                at = end;
                counter = (counter + 1) & 3;
                format = new FormatCode(next & ((1 << FormatCode.Bits) - 1));

                // The word that had the header has its fill too, unless that is long.
                int fill = BitOperations.LeadingZeroCount(~(word << Syntax.HeaderBits));
                codes = at + Syntax.OverheadBits + fill;
                if (count < lines.Length && (fill > LongestShortFill || codes > view.End))
                {
                    codes = CodesOf(ref view, at);
                }
            }
        }

        header = new Header(at, format, counter, 0, IsData: false);
        return count;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int CodesOf(ref BitView view, int header) => view.CodesOf(header);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ulong ReadWord(byte* bytes) =>
        BinaryPrimitives.ReadUInt64BigEndian(new ReadOnlySpan<byte>(bytes, sizeof(ulong)));

    /// <summary>
    /// As <see cref="BitSpan.AfterOnes"/>, by whole words, but giving <paramref name="limit"/> if the ones run out.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int AfterOnes(byte* bytes, ulong flip, int start, int limit, int count)
    {
        byte* block = bytes + (start >> 3);
        nint left = count + BitOperations.PopCount((uint)(*block ^ (byte)flip) >> (8 - (start & 7)));

        // Most lines end in the same block as the line before, so the loop's end is seldom a surprise.
        for (byte* last = bytes + (limit >> 3); block <= last; block += BlockBytes)
        {
            nint afterFirst = left - OnesIn(block, 0, flip);
            nint afterSecond = afterFirst - OnesIn(block, 1, flip);
            nint afterThird = afterSecond - OnesIn(block, 2, flip);
            left = afterThird - OnesIn(block, 3, flip);
            if (left > 0)
            {
                continue;
            }

            // Signs choose the word, where branches would be guessed wrong.
            nint inFirst = (afterFirst - 1) >> 63;
            nint bySecond = (afterSecond - 1) >> 63;
            nint byThird = (afterThird - 1) >> 63;
            left ^= (left ^ afterThird) & byThird;
            left ^= (left ^ afterSecond) & bySecond;
            left ^= (left ^ afterFirst) & inFirst;
            byte* word = block + (sizeof(ulong) * (3 + inFirst + bySecond + byThird));

            // The word has as many ones too many, at its low end, as the count is below zero.
            return Math.Min(limit, (8 * (int)(word - bytes)) + 64 - PlaceOfOne(ReadWord(word) ^ flip, (int)-left));
        }

        return limit;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint OnesIn(byte* block, int word, ulong flip) =>
        (nint)ulong.PopCount(Unsafe.ReadUnaligned<ulong>(block + (word * sizeof(ulong))) ^ flip);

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
