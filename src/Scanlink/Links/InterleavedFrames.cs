using System.Buffers.Binary;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// The error-correction frames of H.120 3.8.3 and their scrambler (3.8.4). Apart from its 16 framing bits, bit n of a
/// frame belongs to code word n mod 16, so every 16 bits are one step of all the code words at once.
/// <para>
/// The legacy layout has the same code words, but its data is in the line's order and not in that of
/// <see cref="Interleaving"/>. The order in which the data shows line syncs is taken as the right one.
/// </para>
/// </summary>
internal sealed class InterleavedFrames
{
    public const int FrameBits = 4096,
        DataBytes = 2 * DataWords;

    private const int Words = 255,
        DataWords = 239,
        Depth = 16,
        RowBits = 256,
        MostLegacyLead = 4;

    /// <summary>S1 to S16: the alignment pattern 0001101 in the odd ones, and ones in those without a use.</summary>
    private const int Framing = 0b0101_0111_1101_1111,
        AlignmentBits = 7;

    private static readonly BchCode Code = new(0b1_0001_1101, 2);
    private static readonly int[] Taps =
    [
        .. Enumerable.Range(1, Depth).Where(tap => ((Code.Generator >> (Depth - tap)) & 1) != 0),
    ];

    private readonly ByteWindow _window = new();
    private readonly BitWriter _gathered = new();
    private readonly byte[] _frame = new byte[2 * Words];
    private readonly byte[] _data = new byte[DataBytes + 1];
    private long _position;

    /// <summary>How many more line syncs the legacy order has lately shown than the standard one.</summary>
    private int _legacyLead;
    private bool _isAligned;

    /// <summary>What the scrambler adds to the 255 bits after each framing bit.</summary>
    public static bool[] Sequence { get; } = MakeSequence();

    public static ulong Generator => Code.Generator;

    private static byte[] Scrambling { get; } =
    [
        .. Enumerable
            .Repeat(Sequence, Depth)
            .SelectMany(bits => bits)
            .Chunk(8)
            .Select(bits => (byte)bits.Aggregate(0, (octet, bit) => (2 * octet) + (bit ? 1 : 0))),
    ];

    public Corrections Corrections { get; } = new();

    public long AlignmentLosses { get; private set; }

    /// <summary>Whether the frame last given had the layout of Scanlink 1.0.</summary>
    public bool IsLegacy { get; private set; }

    public static void Pack(ReadOnlySpan<byte> data, BitWriter output)
    {
        Span<byte> frame = stackalloc byte[2 * Words];
        Interleaving.Interleave(data[..DataBytes], frame);
        frame[DataBytes..].Clear();
        Span<ushort> parity = stackalloc ushort[Depth];
        Divide(frame, parity);
        for (int i = 0; i < Depth; i++)
        {
            BinaryPrimitives.WriteUInt16BigEndian(frame[(DataBytes + (2 * i))..], parity[i]);
        }

        Scramble(frame);
        for (int row = 0; row < Depth; row++)
        {
            output.Write((ulong)(Framing >> (Depth - 1 - row)) & 1, 1);
            output.Append(frame, row * Words, Words);
        }
    }

    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        var frames = new InterleavedFrames();
        frames._window.Append(head);
        return frames.Align();
    }

    /// <param name="bytes">The next bytes of the channel.</param>
    /// <param name="take">Gets each frame's data.</param>
    /// <param name="lose">Is told when alignment is lost.</param>
    public void Write(ReadOnlySpan<byte> bytes, Action<ReadOnlySpan<byte>> take, Action lose)
    {
        _window.DropBefore(_position >> 3);
        _window.Append(bytes);
        Span<ushort> syndromes = stackalloc ushort[Depth];
        while (KeepsAlignment() && _position + FrameBits <= 8 * _window.End)
        {
            // Errors may be many, so it takes no whole code word and a wrong pattern twice to be out of step.
            if (Unpack(_position, syndromes) == 0 && !HasPattern(_position))
            {
                if (_position + (2 * FrameBits) > 8 * _window.End)
                {
                    return;
                }

                if (!HasPattern(_position + FrameBits))
                {
                    _isAligned = false;
                    AlignmentLosses++;
                    lose();
                    continue;
                }
            }

            Correct(syndromes);
            take(Data());
            _position += FrameBits;
        }
    }

    /// <summary>Counts line syncs with the fixed ones of figures 20 and 21, and a count that can occur.</summary>
    private static int CountLineSyncs(ReadOnlySpan<byte> data)
    {
        ReadOnlySpan<byte> sync = [0, 3];
        int count = 0;
        for (int at = data.IndexOf(sync); at >= 0; at = data.IndexOf(sync))
        {
            data = data[(at + sync.Length)..];
            if (data is [var modes, < 0xA0 and var number, ..] && (modes & number & 0x10) != 0)
            {
                count++;
            }
        }

        return count;
    }

    private static bool[] MakeSequence()
    {
        List<bool> bits = [true, true, true, true, false, true, false, false];
        while (bits.Count < Words)
        {
            bits.Add(bits[^4] ^ bits[^5] ^ bits[^6] ^ bits[^8]);
        }

        return [.. bits];
    }

    private static void Scramble(Span<byte> frame)
    {
        byte[] scrambling = Scrambling;
        for (int i = 0; i < frame.Length; i++)
        {
            frame[i] ^= scrambling[i];
        }
    }

    /// <summary>The remainders, highest power first, with a bit for each code word.</summary>
    private static void Divide(ReadOnlySpan<byte> frame, Span<ushort> remainders)
    {
        Span<ushort> words = stackalloc ushort[Words];
        for (int i = 0; i < Words; i++)
        {
            words[i] = BinaryPrimitives.ReadUInt16BigEndian(frame[(2 * i)..]);
        }

        for (int i = 0; i < DataWords; i++)
        {
            foreach (int tap in Taps)
            {
                words[i + tap] ^= words[i];
            }
        }

        words[DataWords..].CopyTo(remainders);
    }

    private ReadOnlySpan<byte> Data()
    {
        Interleaving.Deinterleave(_frame, _data);
        ReadOnlySpan<byte> standard = _data.AsSpan(0, DataBytes);
        ReadOnlySpan<byte> legacy = _frame.AsSpan(0, DataBytes);
        _legacyLead += CountLineSyncs(legacy) - CountLineSyncs(standard);
        _legacyLead = Math.Clamp(_legacyLead, -MostLegacyLead, MostLegacyLead);
        if (_legacyLead != 0)
        {
            IsLegacy = _legacyLead > 0;
        }

        return IsLegacy ? legacy : standard;
    }

    private bool KeepsAlignment()
    {
        _isAligned = _isAligned || Align();
        return _isAligned;
    }

    /// <summary>For 56 places at once: where one bit of the pattern is not as it should be.</summary>
    private ulong Mismatches(long position, int bit) =>
        new BitSpan(_window.Padded).Peek((int)(position - (8 * _window.Start)) + (2 * RowBits * bit))
        ^ (((Framing >> (Depth - 1 - (2 * (bit % 8)))) & 1) == 0 ? 0 : ulong.MaxValue);

    private bool HasPattern(long position) =>
        Enumerable.Range(0, AlignmentBits).Count(bit => (Mismatches(position, bit) >> 63) != 0) <= 1;

    /// <summary>Seven bits of pattern are too few, so it takes two frames, one with some whole code words.</summary>
    private bool Align()
    {
        const int Step = 56;
        Span<ushort> syndromes = stackalloc ushort[Depth];
        for (; _position + (2 * FrameBits) + Step <= 8 * _window.End; _position += Step)
        {
            ulong places = ulong.MaxValue << (64 - Step);
            for (int bit = 0; bit < 8 + AlignmentBits && places != 0; bit++)
            {
                places &= bit == AlignmentBits ? ulong.MaxValue : ~Mismatches(_position, bit);
            }

            for (int offset = 0; places != 0; offset++, places <<= 1)
            {
                if (
                    (long)places < 0
                    && Math.Max(
                        Unpack(_position + offset, syndromes),
                        Unpack(_position + offset + FrameBits, syndromes)
                    )
                        >= Depth / 4
                )
                {
                    _position += offset;
                    return true;
                }
            }
        }

        return false;
    }

    /// <summary>Gives the number of code words without errors.</summary>
    private int Unpack(long position, Span<ushort> syndromes)
    {
        _gathered.Clear();
        for (int row = 0; row < Depth; row++)
        {
            _gathered.Append(_window.Span, position - (8 * _window.Start) + (row * RowBits) + 1, Words);
        }

        _gathered.Bytes.CopyTo(_frame);
        Scramble(_frame);
        Divide(_frame, syndromes);
        uint wrong = 0;
        foreach (ushort term in syndromes)
        {
            wrong |= term;
        }

        return Depth - System.Numerics.BitOperations.PopCount(wrong);
    }

    private void Correct(Span<ushort> syndromes)
    {
        for (int word = 0; word < Depth; word++)
        {
            ulong remainder = 0;
            foreach (ushort term in syndromes)
            {
                remainder = (remainder << 1) | (((ulong)term >> (Depth - 1 - word)) & 1);
            }

            foreach (int place in Corrections.Note(remainder == 0 ? [] : Code.Locate(remainder)))
            {
                Bit.Flip(_frame, (16 * place) + word);
            }
        }
    }
}
