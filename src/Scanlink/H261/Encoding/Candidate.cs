using System.Runtime.CompilerServices;
using Scanlink.Bits;
using Scanlink.Vectors;

namespace Scanlink.H261;

/// <summary>One way to code a macroblock: its prediction, its levels and its cost.</summary>
internal sealed unsafe class Candidate
{
    private readonly AlignedBuffer _memory = new(
        Macroblock.PackedBytes + (6 * 64 * sizeof(Level)) + (12 * sizeof(int))
    );

    /// <summary>None for a macroblock that is not sent.</summary>
    public MacroblockType Type { get; set; }

    public MotionVector Vector { get; set; }

    public int Quantizer { get; set; }

    public int Pattern { get; set; }

    public long Cost { get; set; }

    /// <summary>Packed, and all zeros for intra.</summary>
    public byte* Prediction => _memory.Pointer;

    public int* Counts => (int*)Levels(6);

    /// <summary>The level of each intra block's first coefficient, from 1 to 254.</summary>
    public int* FirstLevels => Counts + 6;

    public Level* Levels(int block) => (Level*)(_memory.Pointer + Macroblock.PackedBytes) + (64 * block);

    /// <summary>4.2.3.</summary>
    public void Write(BitWriter writer, int addressStep, MotionVector before)
    {
        CodeWord head = H261Words.Addresses[addressStep].Then(H261Words.Types[(int)Type]),
            rest = default;
        head = (Type & MacroblockType.Quantizer) != 0 ? head.Then(new((uint)Quantizer, 5)) : head;
        rest =
            (Type & MacroblockType.Motion) != 0
                ? H261Words.Vectors[(Vector.X - before.X) & 31].Then(H261Words.Vectors[(Vector.Y - before.Y) & 31])
                : rest;
        rest = (Type & MacroblockType.Pattern) != 0 ? rest.Then(H261Words.Patterns[Pattern]) : rest;
        fixed (byte* target = writer.Reserve(64 + (6 * 66 * H261Words.EscapeBits)))
        {
            var bits = new BitCursor(target, writer.Length);
            bits.Add(head);
            bits.Store();
            bits.Add(rest);
            bits.Store();
            for (int pattern = Pattern; pattern != 0; pattern ^= 1 << int.Log2(pattern))
            {
                WriteBlock(ref bits, 5 - int.Log2(pattern));
            }

            writer.Advance(bits.Finish(target, writer.Length));
        }
    }

    /// <summary>Adds the levels to the prediction, just as a decoder will.</summary>
    public void Reconstruct(Transform transform, short* zeros)
    {
        int step = 2 * Quantizer,
            offset = (Quantizer - 1) | 1;
        for (int pattern = Pattern; pattern != 0; pattern &= pattern - 1)
        {
            int block = 5 - int.TrailingZeroCount(pattern),
                places = 0;
            *zeros = (short)((Type & MacroblockType.Intra) != 0 ? 8 * FirstLevels[block] : 0);
            foreach (var (index, value) in new ReadOnlySpan<Level>(Levels(block), Counts[block]))
            {
                int place = H261Codes.Zigzag[index],
                    sign = value >> 31;
                zeros[place] = (short)Math.Clamp((value * step) + ((offset ^ sign) - sign), -2048, 2047);
                places |= place;
            }

            transform.AddInverse(zeros, places, Prediction + Macroblock.PackedOffset(block), 16);
        }
    }

    /// <summary>4.2.4.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void WriteBlock(ref BitCursor bits, int block)
    {
        Level* level = Levels(block),
            end = level + Counts[block];
        CodeWord[] words = H261Words.Coefficients;
        int last = -1;
        if ((Type & MacroblockType.Intra) != 0)
        {
            bits.Add(new CodeWord(FirstLevels[block] == 128 ? 255 : (uint)FirstLevels[block], 8));
            last = 0;
        }
        else if (*level is { Index: 0, Value: 1 or -1 })
        {
            bits.Add(new CodeWord(level++->Value < 0 ? 3u : 2, 2));
            last = 0;
        }

        for (; level < end; last = level++->Index)
        {
            int run = level->Index - last - 1,
                sign = level->Value >> 31,
                size = (level->Value ^ sign) - sign;
            CodeWord word = words[H261Words.CoefficientIndex(run, size)];
            bits.Add(
                word.Length > 0
                    ? word with
                    {
                        Value = word.Value - (uint)sign,
                    }
                    : new CodeWord((uint)((1 << 14) | (run << 8) | (byte)level->Value), H261Words.EscapeBits)
            );
            bits.Store();
        }

        bits.Add(new CodeWord(2, 2));
        bits.Store();
    }
}
