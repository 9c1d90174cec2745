using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;

namespace Scanlink.Bilevel;

/// <summary>
/// Coded data in reading order, with zeros after it. No code is all zeros, so a reader stops by itself just past the
/// end.
/// </summary>
internal sealed unsafe class FaxBits
{
    public const int ManyEols = 16;

    private const int Padding = 32;

    private byte[] _store = [];
    private (int Groups, int Lone)? _eols;

    public byte* Start { get; private set; }

    /// <summary>The number of bits.</summary>
    public long Length { get; private set; }

    /// <summary>The position after the last one: nothing can start from here on.</summary>
    public long ContentEnd { get; private set; }

    public FaxBits Load(ReadOnlySpan<byte> data, bool isReversed)
    {
        if (_store.Length < data.Length + Padding)
        {
            _store = GC.AllocateUninitializedArray<byte>(
                (int)Math.Min(Array.MaxLength, (data.Length * 3L / 2) + Padding),
                pinned: true
            );
            Start = (byte*)Unsafe.AsPointer(ref _store[0]);
        }

        Span<byte> bytes = _store.AsSpan(0, data.Length);
        data.CopyTo(bytes);
        _store.AsSpan(data.Length, Padding).Clear();
        if (isReversed)
        {
            BitOrder.Reverse(bytes);
        }

        Length = 8L * data.Length;
        Measure();
        return this;
    }

    /// <summary>Flips a bit for a trial. What is known of the data as a whole stays as it was.</summary>
    public void Flip(long position) => Start[position >> 3] ^= (byte)(0x80 >> (int)(position & 7));

    /// <summary>Flips bits for good.</summary>
    public void Correct(ReadOnlySpan<long> positions)
    {
        foreach (long position in positions)
        {
            Flip(position);
        }

        Measure();
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Peek(long position) => position < Length ? Bit.Peek(Start, position) : 0;

    public bool StartsWith(long position, string code) =>
        Peek(position) >> (64 - code.Length) == CodeWord.Parse(code).Value;

    /// <summary>Whether fill, an EOL or the end of the data is next.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool IsRowEnd(long position) => Peek(position) >> (64 - FaxCodes.EolZeros) == 0;

    /// <summary>The position after the next one, or past <see cref="ContentEnd"/> if there is none.</summary>
    public long AfterOne(long position)
    {
        for (; position < ContentEnd; position += 56)
        {
            if (Peek(position) is not 0 and ulong word)
            {
                return position + BitOperations.LeadingZeroCount(word) + 1;
            }
        }

        return ContentEnd + 1;
    }

    /// <summary>The next position for which <see cref="IsRowEnd"/> holds.</summary>
    public long NextRowEnd(long position)
    {
        const int Step = 57 - FaxCodes.EolZeros;
        for (; ; position += Step)
        {
            ulong ones = Peek(position);
            ones |= ones << 1;
            ones |= ones << 2;
            ones |= ones << 4;
            int offset = BitOperations.LeadingZeroCount(~(ones | (ones << 3)));
            if (offset < Step)
            {
                return position + offset;
            }
        }
    }

    /// <summary>
    /// Passes any EOLs in a row, with their fill and tag bits (5.3.2), but stops before the tag of the last.
    /// </summary>
    public int SkipEols(ref long position, bool isTagged)
    {
        // Nearly always there is one EOL with little fill, and a row's first code after it.
        ulong word = Peek(position);
        int count = 0,
            length = BitOperations.LeadingZeroCount(word) + 1;
        if (length is >= FaxCodes.EolBits and <= 44 && (word << (length + 1)) >> (65 - FaxCodes.EolZeros) != 0)
        {
            position += length;
            return 1;
        }

        while (
            position < ContentEnd
            && (IsRowEnd(position) || (isTagged && count > 0 && position + 1 < ContentEnd && IsRowEnd(position + 1)))
        )
        {
            position = AfterOne(position + 1);
            count++;
        }

        return count;
    }

    /// <summary>Whether EOLs stand between the rows, rather than only at the ends or by accident.</summary>
    public bool HasEols(int width, int height) =>
        CountEols().Groups
        >= Math.Clamp(
            Math.Min(height == 0 ? ManyEols : height / 4, ContentEnd / (2L * width)),
            height == 1 ? 1 : 2,
            ManyEols
        );

    /// <summary>
    /// The groups of EOLs that more data follows, up to <see cref="ManyEols"/>, and how many of those are single.
    /// </summary>
    public (int Groups, int Lone) CountEols()
    {
        var (groups, lone) = _eols.GetValueOrDefault();
        for (long position = 0; _eols is null && groups < ManyEols; groups++)
        {
            position = NextRowEnd(position);
            int count = SkipEols(ref position, isTagged: true);
            if (position + 1 >= ContentEnd)
            {
                break;
            }

            lone += count == 1 ? 1 : 0;
        }

        return _eols ??= (groups, lone);
    }

    private void Measure()
    {
        ReadOnlySpan<byte> bytes = _store.AsSpan(0, (int)(Length >> 3));
        int last = bytes.LastIndexOfAnyExcept((byte)0);
        ContentEnd = last < 0 ? 0 : (8L * last) + 8 - BitOperations.TrailingZeroCount(bytes[last]);
        _eols = null;
    }
}
