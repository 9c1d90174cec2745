using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Scanlink.Links;

/// <summary>
/// A stretch of a recording as one wiring and polarity would read it. Unlike everywhere else, the first bit of a
/// word is its lowest, since vector lanes shift that way.
/// </summary>
internal readonly ref struct WiredBits
{
    /// <summary>The bytes before and after the bits, so that loads need no edge cases.</summary>
    public const int Margin = 128;

    /// <summary>Every start code of ours has at least so many zeros.</summary>
    public const int ShortestRun = 11;

    /// <summary>Most have at least so many, which noise has an eighth as often.</summary>
    public const int LongRun = 14;

    private readonly ulong _flip;

    public WiredBits(
        ReadOnlySpan<byte> padded,
        bool isInverted,
        ReadOnlySpan<int> runEnds,
        ReadOnlySpan<int> longRunEnds
    )
    {
        LongRunEnds = longRunEnds;
        Padded = padded;
        RunEnds = runEnds;
        _flip = isInverted ? ulong.MaxValue : 0;
    }

    /// <summary>The bytes with their margins, never inverted.</summary>
    public ReadOnlySpan<byte> Padded { get; }

    /// <summary>The place of each one that follows <see cref="ShortestRun"/> zeros or more.</summary>
    public ReadOnlySpan<int> RunEnds { get; }

    /// <summary>Those of them that follow <see cref="LongRun"/> zeros or more.</summary>
    public ReadOnlySpan<int> LongRunEnds { get; }

    /// <summary>The number of bits.</summary>
    public int Length => 8 * (Padded.Length - (2 * Margin));

    /// <summary>At least 57 bits from a place on, the first lowest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ulong Peek(int at) =>
        (BinaryPrimitives.ReadUInt64LittleEndian(Padded.Slice(Margin + (at >> 3), 8)) ^ _flip) >> (at & 7);

    /// <summary>From 1 to 8 bits as a number, the first highest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Read(int at, int count)
    {
        // The products spread the byte's bits out and gather them in the other order.
        ulong spread = ((Peek(at) & 0xFF) * 0x8020_0802) & 0x08_8442_2110;
        return (byte)((spread * 0x01_0101_0101) >> 32) >> (8 - count);
    }

    /// <summary>Whether so many bits before a place, up to 56, are all zeros.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool FollowsZeros(int at, int count) => (Peek(at - count) & ((1UL << count) - 1)) == 0;

    /// <summary>
    /// The first of some places, up to 56, at which a word is sent, highest bit first; null if it is at none.
    /// </summary>
    public int? Find(uint word, int wordBits, int first, int places)
    {
        ulong matches = (1UL << places) - 1;
        for (int i = 0; i < wordBits && matches != 0; i++)
        {
            ulong isZero = ((word >> (wordBits - 1 - i)) & 1) - 1UL;
            matches &= Peek(first + i) ^ isZero;
        }

        return matches == 0 ? null : first + BitOperations.TrailingZeroCount(matches);
    }
}
