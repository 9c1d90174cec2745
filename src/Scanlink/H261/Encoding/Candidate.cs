using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Scanlink.Bits;

namespace Scanlink.H261;

/// <summary>One way to code a macroblock: its prediction, its levels and its cost.</summary>
/// <param name="memory">Room for <see cref="MemoryBytes"/>.</param>
internal unsafe struct Candidate(byte* memory)
{
    /// <summary>The prediction, the levels and twelve counts, up to a whole cache line.</summary>
    public const int MemoryBytes = Macroblock.PackedBytes + (6 * 64 * 4) + 64;

    /// <summary>None for a macroblock that is not sent.</summary>
    public MacroblockType Type { get; set; }

    public MotionVector Vector { get; set; }

    public int Quantizer { get; set; }

    public int Pattern { get; set; }

    public long Cost { get; set; }

    /// <summary>Packed, and all zeros for intra.</summary>
    public readonly byte* Prediction => memory;

    public readonly int* Counts => (int*)Levels(6);

    /// <summary>The level of each intra block's first coefficient, from 1 to 254.</summary>
    public readonly int* FirstLevels => Counts + 6;

    public readonly Level* Levels(int block) => (Level*)(memory + Macroblock.PackedBytes) + (64 * block);

    /// <summary>Writes the macroblock (4.2.3), and adds its levels to the prediction just as a decoder will.</summary>
    [SkipLocalsInit]
    public readonly void Send(BitWriter writer, int addressStep, MotionVector before, Transform transform, int* rowSums)
    {
        // A field that the type lacks is masked to no bits: the types come in no order that a branch could foresee.
        CodeWord head = H261Words
            .Addresses[addressStep]
            .Then(H261Words.Types[(int)Type])
            .Then(If(MacroblockType.Quantizer, new CodeWord((uint)Quantizer, 5)));
        CodeWord motion = H261Words
            .Vectors[(Vector.X - before.X) & 31]
            .Then(H261Words.Vectors[(Vector.Y - before.Y) & 31]);
        CodeWord rest = If(MacroblockType.Motion, motion).Then(If(MacroblockType.Pattern, H261Words.Patterns[Pattern]));
        fixed (byte* target = writer.Reserve(64 + (6 * 66 * H261Words.EscapeBits)))
        {
            var bits = new BitCursor(target, writer.Length);
            bits.Add(head);
            bits.Store();
            bits.Add(rest);
            bits.Store();
            for (uint pattern = (uint)Pattern; pattern != 0; )
            {
                int block = BitOperations.LeadingZeroCount(pattern) - 26;
                pattern ^= 32u >> block;
                SendBlock(ref bits, block, transform, rowSums);
                transform.AddInverse(rowSums, Prediction + Macroblock.PackedOffset(block), 16);
            }

            writer.Advance(bits.Finish(target, writer.Length));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly CodeWord If(MacroblockType flag, CodeWord word)
    {
        int mask = -(int)(Type & flag) >> 31;
        return new CodeWord(word.Value & (uint)mask, word.Length & mask);
    }

    /// <summary>4.2.4.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private readonly void SendBlock(ref BitCursor bits, int block, Transform transform, int* rowSums)
    {
        Level* level = Levels(block);
        Level* end = level + Counts[block];
        ref CodeWord words = ref MemoryMarshal.GetArrayDataReference(H261Words.Coefficients);
        ref byte zigzag = ref MemoryMarshal.GetReference(H261Codes.Zigzag);
        int last = -1;
        if ((Type & MacroblockType.Intra) != 0)
        {
            bits.Add(new CodeWord(FirstLevels[block] == 128 ? 255 : (uint)FirstLevels[block], 8));
            transform.Accumulate(rowSums, 0, 8 * FirstLevels[block]);
            last = 0;
        }

        for (; level < end; level++)
        {
            int index = level->Index;
            int sign = level->Value >> 31;
            int size = (level->Value ^ sign) - sign;
            CodeWord word = Unsafe.Add(ref words, H261Words.CoefficientIndex(index - last - 1, size));
            if (word.Length > 0)
            {
                // Table 5: a first coefficient of 1 is "1s" where any other is "11s".
                int isShort = ((index | (size - 1)) - 1) >> 31;
                bits.Add(new CodeWord(word.Value + (uint)((4 * isShort) - sign), word.Length + isShort));
            }
            else
            {
                bits.Add(
                    new CodeWord(
                        (uint)((1 << 14) | ((index - last - 1) << 8) | (byte)level->Value),
                        H261Words.EscapeBits
                    )
                );
            }

            bits.Store();
            last = index;
            int magnitude = (2 * Quantizer * size) + ((Quantizer - 1) | 1);
            if (magnitude > 2047)
            {
                magnitude = 2047 - sign;
            }

            transform.Accumulate(rowSums, Unsafe.Add(ref zigzag, index), (magnitude ^ sign) - sign);
        }

        bits.Add(new CodeWord(2, 2));
        bits.Store();
    }
}
