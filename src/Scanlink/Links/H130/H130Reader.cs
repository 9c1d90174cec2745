using System.Buffers.Binary;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// Finds any of H.130's structures from any bit, by the alignment signal that all have in bit 8 of the codec-to-codec
/// channel, and gives its blocks.
/// </summary>
internal sealed class H130Reader
{
    private const int E1Bits = 256,
        T1Bits = 193,
        Octets = H130Block.Frames / 2;

    /// <summary>So many wrong alignment bits in a block's 63 show that it is out of step.</summary>
    private const int MostErrors = 7;

    private readonly ByteWindow _window = new();
    private readonly T1Scrambler _scrambler = new();
    private long _position,
        _lastStart;
    private long _index = -1;
    private bool _isAligned,
        _isComplete;
    private H130Mode? _announced;

    /// <summary>Null until it is found.</summary>
    public H130Structure? Structure { get; private set; }

    public long? FirstBit { get; private set; }

    public long AlignmentLosses { get; private set; }

    public long AlignmentErrors { get; private set; }

    public Corrections Corrections { get; } = new();

    private BitSpan Bits => new(_window.Padded);

    private int Available => (int)((8 * _window.End) - _position);

    private int Here => (int)(_position - (8 * _window.Start));

    public static H130Structure? Recognise(ReadOnlySpan<byte> head)
    {
        var reader = new H130Reader { _isComplete = true };
        reader._window.Append(head);
        reader.Align();
        return reader.Structure;
    }

    /// <summary>The blocks of a whole stream, each lent until the next.</summary>
    public IEnumerable<H130Block> Blocks(Stream input)
    {
        var block = new H130Block();
        while (!_isComplete)
        {
            _window.DropBefore(_position >> 3);
            _isComplete = !_window.Fill(input, 1 << 16);
            while (TryRead(block))
            {
                yield return block;
            }
        }
    }

    private static int FrameBits(H130Structure? structure) => structure == H130Structure.E1 ? E1Bits : T1Bits;

    /// <summary>
    /// From the start of a block to its first alignment bit. Section 3 counts frames from 1, so its first frame is odd.
    /// </summary>
    private static int Lead(H130Structure? structure) =>
        structure switch
        {
            H130Structure.E1 => E1Bits + 23,
            H130Structure.ScrambledT1 => T1Bits + 16,
            _ => 16,
        };

    private bool TryRead(H130Block block)
    {
        while (_isAligned || Align())
        {
            _isAligned = true;
            int frameBits = FrameBits(Structure);
            int frames = Available / frameBits;
            if (frames < (_isComplete ? 16 : H130Block.Frames + 2))
            {
                return false;
            }

            block.Length = Math.Min(frames, H130Block.Frames);
            int errors = Errors(Here + Lead(Structure), frameBits, block.Length / 2).All;
            if (errors * H130Block.Frames <= MostErrors * block.Length)
            {
                AlignmentErrors += errors;
                Take(block, frameBits, frames);
                return true;
            }

            _isAligned = false;
            AlignmentLosses++;
        }

        return false;
    }

    private void Take(H130Block block, int frameBits, int frames)
    {
        int blockBits = frameBits * H130Block.Frames;
        _index += _index < 0 ? 1 : Math.Max(1, (_position - _lastStart + (blockBits / 2)) / blockBits);
        block.Index = _index;
        BitSpan bits = Bits;
        for (int frame = 0; frame < block.Length; frame++)
        {
            Span<byte> octets = block.Octets.AsSpan(frame * H130Block.Slots, H130Block.Slots);
            Span<byte> slots = Structure == H130Structure.E1 ? octets : octets[1..25];
            int start = Here + (frame * frameBits) + (frameBits & 1);
            int nextOdd = (frame + 1) | 1;
            for (int slot = 0; slot < slots.Length; slot += 4)
            {
                BinaryPrimitives.WriteUInt32BigEndian(slots[slot..], (uint)(bits.Peek(start + (8 * slot)) >> 32));
            }

            if (Structure == H130Structure.ScrambledT1)
            {
                _scrambler.Descramble(
                    slots,
                    frame % 2 == 1,
                    nextOdd < frames ? bits.Read(Here + (nextOdd * T1Bits) + 9, 8) : T1Scrambler.Flag
                );
                octets[16..25].CopyTo(octets[17..]);
                octets[16] = 0;
            }
        }

        for (int frame = block.Length; frame < H130Block.Frames; frame++)
        {
            // What is left of the block before still has the codec-to-codec channel, in case the block is sent on.
            Span<byte> octets = block.Octets.AsSpan(frame * H130Block.Slots, H130Block.Slots);
            octets[(frame % 2 == 1 ? 3 : 2)..].Clear();
            octets[1] = H130Block.Silence;
        }

        FirstBit = FirstBit ?? _position;
        _lastStart = _position;
        _position = _position + (block.Length * frameBits);
        if (Structure != H130Structure.StuffedT1)
        {
            block.Mode = _announced ?? block.Announced;
            block.Correct(Corrections);
            _announced = block.Announced;
        }
    }

    /// <summary>The wrong bits in the alignment signal, and those among them that mark the supermultiframe.</summary>
    private (int All, int Super) Errors(int first, int frameBits, int octets)
    {
        int all = 0;
        int super = 0;
        BitSpan bits = Bits;
        for (int octet = 0; octet < Math.Min(octets, Octets - 1); octet++)
        {
            int wrong = bits.Read(first + (2 * octet * frameBits), 1) ^ H130Block.AlignmentBit(octet);
            all += wrong;
            super = super + (octet % 8 == 7 ? wrong : 0);
        }

        return (all, super);
    }

    /// <summary>Tries 56 starts at a time. Once a structure has been found, no other is sought.</summary>
    private bool Align()
    {
        const int Step = 56;
        H130Structure[] structures = Structure is { } known ? [known] : Enum.GetValues<H130Structure>();
        for (
            ;
            Available >= (_isComplete ? T1Bits * H130Block.Frames : (E1Bits * H130Block.Frames) + Step);
            _position += Step
        )
        {
            foreach (H130Structure structure in structures)
            {
                int frameBits = FrameBits(structure);
                int first = Here + Lead(structure);
                ulong starts = Available >= frameBits * H130Block.Frames ? ulong.MaxValue << (64 - Step) : 0;
                for (int octet = 0; octet < 16 && starts != 0; octet++)
                {
                    starts &=
                        Bits.Peek(first + (2 * octet * frameBits))
                        ^ (H130Block.AlignmentBit(octet) == 1 ? 0 : ulong.MaxValue);
                }

                for (int offset = 0; starts != 0; offset++, starts <<= 1)
                {
                    if (
                        (long)starts < 0
                        && Errors(first + offset, frameBits, Octets) is (<= 2, 0)
                        && HasFraming(structure, Here + offset)
                    )
                    {
                        _position += offset;
                        Structure = structure;
                        return true;
                    }
                }
            }
        }

        return false;
    }

    /// <summary>
    /// Whether G.704's own framing is there, at any phase. It is what tells the two structures at 1544 kbit/s apart.
    /// </summary>
    private bool HasFraming(H130Structure structure, int start)
    {
        const int Frames = 96;
        int[] marks = new int[Frames];
        for (int frame = 0; frame < Frames; frame++)
        {
            marks[frame] =
                structure == H130Structure.E1
                    ? Bits.Read(start + (frame * E1Bits) + 1, 7)
                    : Bits.Read(start + (frame * T1Bits), 1);
        }

        // An alarm may change the S bits of section 2, so only its frame alignment signal is counted.
        return Enumerable.Range(0, 24).Any(Fits);

        bool Fits(int phase) =>
            structure switch
            {
                H130Structure.E1 => Count(phase, (mark, frame) => frame % 2 == 0 && mark == 0b001_1011) > Frames / 3,
                H130Structure.ScrambledT1 => Count(phase, BreaksSuperframe) <= 2,
                _ => Count(phase, BreaksExtendedAlignment) <= 1,
            };

        int Count(int phase, Func<int, int, bool> holds) =>
            marks.Where((mark, frame) => holds(mark, frame + phase)).Count();

        static bool BreaksSuperframe(int mark, int frame) =>
            frame % 2 == 0 && mark != (H130Writer.Superframe[frame % 12] & 1);

        static bool BreaksExtendedAlignment(int mark, int frame) =>
            frame % 4 == 3 && mark != (H130Writer.ExtendedAlignment[frame % 24 / 4] & 1);
    }
}
