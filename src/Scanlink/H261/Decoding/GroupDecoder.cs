using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Scanlink.Bits;
using Scanlink.Media;
using Scanlink.Vectors;
using static Scanlink.H261.H261Tables;

namespace Scanlink.H261;

/// <summary>What became of a macroblock.</summary>
internal enum Fate : byte
{
    /// <summary>Nothing has spoken of it.</summary>
    Absent,
    Skipped,
    Intra,
    Inter,
    Lost,
    Concealed,
}

/// <param name="Fate">What became of it.</param>
/// <param name="Vector">Its motion, sent or guessed.</param>
/// <param name="IsSuspect">Whether an error came to light later in its group.</param>
internal record struct MacroblockState(Fate Fate, MotionVector Vector = default, bool IsSuspect = false);

/// <summary>What one macroblock's codes depend on: the address and vector of the one before, and the quantizer.</summary>
internal record struct GroupState(int Address, int Quantizer, MotionVector Vector = default);

/// <summary>Decodes the macroblocks of a group of blocks (4.2.3, 4.2.4) into a picture that starts as a copy of the one before.</summary>
internal sealed unsafe class GroupDecoder(VectorLevel level)
{
    /// <summary>How far past the end of its data a damaged block can read.</summary>
    public const int Overreach = 256;

    private readonly Transform _transform = new(level);
    private readonly Predictor _predictor = new(level);
    private readonly AlignedBuffer _coefficients = new(64 * sizeof(short));

    public long QuantizerSum { get; set; }

    public long StuffingBits { get; set; }

    /// <summary>Decodes up to <paramref name="end"/>. False if the data breaks off or goes wrong; the state is then that of the last sound macroblock.</summary>
    public bool Decode(byte* data, long position, long end, int group, ref GroupState state, PictureStore store)
    {
        (Layout layout, ColourPicture current, ColourPicture previous) = (store.Layout, store.Current, store.Previous);
        while (true)
        {
            ulong word = Bit.Peek(data, position);
            int entry = Addresses[word >> (64 - AddressBits)],
                step = entry >> 8;
            if (entry == 0 || position >= end)
            {
                return position <= end && IsOnlyZeros(data, position, end);
            }

            if (step == Stuffing)
            {
                position += AddressBits;
                StuffingBits += AddressBits;
                continue;
            }

            // The whole header has at most 57 bits, which is what one load gives.
            int address = state.Address + step,
                quantizer = state.Quantizer,
                pattern = 0;
            Take(entry, ref word, ref position);
            var type = (MacroblockType)Take(Types[word >> (64 - TypeBits)], ref word, ref position);
            if ((type & MacroblockType.Quantizer) != 0)
            {
                quantizer = Take(((int)(word >> 59) << 8) | 5, ref word, ref position);
            }

            var (column, row) = Layout.Place(group, address - 1);
            MotionVector vector = default;
            if ((type & MacroblockType.Motion) != 0)
            {
                MotionVector before = step == 1 && column % Layout.GroupColumns != 0 ? state.Vector : default;
                int across = H261Tables.Vectors[word >> (64 - VectorBits)],
                    x = before.X + Take(across, ref word, ref position);
                int down = H261Tables.Vectors[word >> (64 - VectorBits)],
                    y = before.Y + Take(down, ref word, ref position);
                vector = new MotionVector((x << 27) >> 27, (y << 27) >> 27);
                type = across == 0 || down == 0 || !layout.Allows(column, row, vector) ? MacroblockType.None : type;
            }

            if (
                (type & MacroblockType.Pattern) != 0
                && (pattern = Take(Patterns[word >> (64 - PatternBits)], ref word, ref position)) == 0
            )
            {
                return false;
            }

            if (type == MacroblockType.None || address > Layout.GroupMacroblocks || quantizer == 0)
            {
                return false;
            }

            var target = new Macroblock(current, column, row);
            bool isIntra = (type & MacroblockType.Intra) != 0;
            if (isIntra)
            {
                Predictor.Clear(target);
                pattern = 63;
            }
            else if ((type & MacroblockType.Motion) != 0)
            {
                _predictor.Predict(
                    new Macroblock(previous, column, row, vector),
                    target,
                    (type & MacroblockType.Filter) != 0
                );
            }

            while (pattern != 0 && position <= end)
            {
                int block = BitOperations.LeadingZeroCount((uint)pattern) - 26;
                pattern ^= 32 >> block;
                position = DecodeBlock(data, position, quantizer, isIntra, target.Block(block), target.StrideOf(block));
            }

            if (position > end)
            {
                Predictor.Copy(new Macroblock(previous, column, row), target);
                return false;
            }

            store.States[(row * layout.Columns) + column] = new MacroblockState(
                isIntra ? Fate.Intra : Fate.Inter,
                vector
            );
            state = new GroupState(address, quantizer, vector);
            QuantizerSum += quantizer;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static int Take(int entry, ref ulong word, ref long position)
    {
        word <<= entry;
        position += (byte)entry;
        return entry >> 8;
    }

    /// <summary>Many encoders pad with zeros before a start code.</summary>
    private static bool IsOnlyZeros(byte* data, long position, long end)
    {
        while (position < end && Bit.Peek(data, position) >> (64 - (int)Math.Min(56, end - position)) == 0)
        {
            position += 56;
        }

        return position >= end;
    }

    /// <summary>Gives the position after the block, or the greatest there is if it is damaged.</summary>
    private long DecodeBlock(byte* data, long position, int quantizer, bool isIntra, byte* target, nint stride)
    {
        short* coefficients = (short*)_coefficients.Pointer;
        int* table = Coefficients;
        ref byte zigzag = ref MemoryMarshal.GetReference(H261Codes.Zigzag);
        int step = 2 * quantizer,
            offset = (quantizer - 1) | 1,
            places = 0,
            entry;
        nint index = -1;
        ulong word = Bit.Peek(data, position);
        if (isIntra)
        {
            // Table 6.
            int level = Take(((int)(word >> 56) << 8) | 8, ref word, ref position);
            (*coefficients, index) = ((short)(8 * (level == 255 ? 128 : level)), (level & 127) == 0 ? 64 : 0);
            entry = table[word >> (64 - ShortBits)];
        }
        else
        {
            entry =
                (long)word < 0 ? ((1 - (int)((word >> 61) & 2)) << 16) | (1 << 8) | 2 : table[word >> (64 - ShortBits)];
        }

        while (true)
        {
            ulong fresh = Bit.Peek(data, position);
            int value = ((entry >> 16) * step) + ((offset ^ (entry >> 31)) - (entry >> 31));
            nint advance = (byte)(entry >> 8);
            if (index + advance >= 64)
            {
                if (advance == EndOfBlock && index < 64)
                {
                    _transform.AddInverse(coefficients, places, target, stride);
                    return position + 2;
                }

                if (advance == Longer)
                {
                    entry = table[(1 << ShortBits) + (nint)(fresh >> (64 - LongBits))];
                    continue;
                }

                int level = (sbyte)(fresh >> 44);
                if (advance != Escape || (level & 127) == 0 || index + (advance = (nint)((fresh >> 52) & 63) + 1) >= 64)
                {
                    new Span<short>(coefficients, 64).Clear();
                    return long.MaxValue;
                }

                (value, entry) = (Math.Clamp((level * step) + (level < 0 ? -offset : offset), -2048, 2047), 20);
            }

            index += advance;
            int place = Unsafe.Add(ref zigzag, index);
            coefficients[place] = (short)value;
            places |= place;
            position += (byte)entry;
            entry = table[(fresh << entry) >> (64 - ShortBits)];
        }
    }
}
