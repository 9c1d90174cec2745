using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Scanlink.Bits;

/// <summary>Reads and searches bits by position, the first bit in the top of the first byte.</summary>
internal readonly ref struct BitSpan
{
    /// <summary>Bytes that must exist after the last one searched, so that loads need no edge cases.</summary>
    public const int Padding = 80;

    private const int Step = 56;

    private readonly ulong _flip;

    /// <param name="bytes">The bits, and <see cref="Padding"/> bytes of anything.</param>
    /// <param name="inverted">Whether to read every bit as its opposite.</param>
    public BitSpan(ReadOnlySpan<byte> bytes, bool inverted = false)
    {
        Bytes = bytes;
        _flip = inverted ? ulong.MaxValue : 0;
    }

    /// <summary>The bytes as stored, never inverted.</summary>
    public ReadOnlySpan<byte> Bytes { get; }

    public bool IsInverted => _flip != 0;

    /// <summary>At least 57 bits from a position on, in the top of a word, and then zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Peek(int position) =>
        (BinaryPrimitives.ReadUInt64BigEndian(Bytes.Slice(position >> 3, 8)) ^ _flip) << (position & 7);

    /// <summary>From 1 to 31 bits as a number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Read(int position, int count) => (int)(Peek(position) >> (64 - count));

    /// <summary>
    /// The first zero at or after <paramref name="start"/>, or <paramref name="end"/> if none comes before it.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int SkipOnes(int start, int end)
    {
        int run = BitOperations.LeadingZeroCount(~Peek(start));
        return run < Step || start + run >= end ? Math.Min(start + run, end) : SkipManyOnes(start, end);
    }

    /// <summary>
    /// The number of ones in a row that end at <paramref name="end"/>, not looking before <paramref name="start"/>.
    /// </summary>
    public int OnesBefore(int start, int end)
    {
        int position = end;
        while (position > start)
        {
            int count = Math.Min(Step, position - start);
            int run = BitOperations.TrailingZeroCount(~(Peek(position - count) >> (64 - count)));
            position -= run;
            if (run < count)
            {
                break;
            }
        }

        return end - position;
    }

    public int CountOnes(int start, int end)
    {
        if (end <= start)
        {
            return 0;
        }

        // Whole words from the start's byte on, less the bits that they hold before the start, plus those that are
        // left.
        int first = start & ~7;
        int words = (end - first) >> 6;
        int count = 0;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(Bytes.Slice(first >> 3, words * 8)))
        {
            count += BitOperations.PopCount(word ^ _flip);
        }

        int rest = first + (words << 6);
        return count
            + BitOperations.PopCount(Peek(rest) & ~(ulong.MaxValue >> (end - rest)))
            - BitOperations.PopCount(Peek(first) & ~(ulong.MaxValue >> (start - first)));
    }

    /// <summary>
    /// The position after the <paramref name="count"/>th one from <paramref name="start"/>, or -1 if that is past the
    /// end.
    /// </summary>
    public int AfterOnes(int start, int end, int count)
    {
        if (count <= 0)
        {
            return start;
        }

        for (int position = start; position < end; position += Step)
        {
            ulong word = Peek(position) & ~(ulong.MaxValue >> Math.Min(Step, end - position));
            int ones = BitOperations.PopCount(word);
            if (ones >= count)
            {
                for (; ones > count; ones--)
                {
                    word &= word - 1;
                }

                return position + 64 - BitOperations.TrailingZeroCount(word);
            }

            count -= ones;
        }

        return -1;
    }

    private int SkipManyOnes(int start, int end)
    {
        int first = (start >> 3) + 1;
        int other = Bytes[first..((end + 7) >> 3)].IndexOfAnyExcept((byte)~_flip);
        if (other < 0)
        {
            return end;
        }

        int position = (first + other) << 3;
        return Math.Min(position + BitOperations.LeadingZeroCount(~Peek(position)), end);
    }
}
