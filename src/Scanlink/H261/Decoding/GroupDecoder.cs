using System.Numerics;
using System.Runtime.CompilerServices;
using Scanlink.Bits;
using Scanlink.Vectors;
using static Scanlink.H261.H261Tables;

namespace Scanlink.H261;

/// <summary>What became of a macroblock.</summary>
internal enum MacroblockStatus : byte
{
    /// <summary>Nothing has spoken of it.</summary>
    Absent,
    Skipped,
    Intra,
    Inter,
    Lost,
    Concealed,
}

/// <param name="Status">What became of it.</param>
/// <param name="Vector">Its motion, sent or guessed.</param>
/// <param name="IsSuspect">Whether an error came to light later in its group.</param>
internal record struct MacroblockState(MacroblockStatus Status, MotionVector Vector = default, bool IsSuspect = false);

/// <summary>
/// What one macroblock's codes depend on: the address and vector of the one before, and the quantizer.
/// </summary>
internal record struct GroupState(int Address, int Quantizer, MotionVector Vector = default);

/// <summary>
/// Decodes the macroblocks of a group of blocks (4.2.3, 4.2.4) into a picture that starts as a copy of the one before.
/// </summary>
internal sealed unsafe class GroupDecoder(VectorLevel level)
{
    /// <summary>How far past the end of its data a damaged block can read.</summary>
    public const int Overreach = 6 * 256;

    private readonly Transform _transform = new(level);
    private readonly Predictor _predictor = new(level);
    private readonly BlockReader _blocks = new(level);

    public long QuantizerSum { get; set; }

    public long StuffingBits { get; set; }

    /// <summary>
    /// Decodes up to <paramref name="end"/>. False if the data breaks off or goes wrong; the state is then that of the
    /// last sound macroblock.
    /// </summary>
    [SkipLocalsInit]
    public bool Decode(byte* data, long position, long end, int group, ref GroupState state, PictureStore store)
    {
        Layout layout = store.Layout;
        MacroblockState[] states = store.States;
        var (left, top) = Layout.Place(group, 0);
        var first = new Macroblock(store.Current, left, top);
        nint previousAt = (nint)(store.Previous.Pointer - store.Current.Pointer);
        while (true)
        {
            ulong word = Bit.Peek(data, position);
            int entry = Addresses[word >> (64 - AddressBits)];
            int step = entry >> 8;

            // Zeros at the end of a stream would begin a code with whatever lies beyond it.
            if (entry == 0 || position + (byte)entry > end)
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
            int address = state.Address + step;
            int quantizer = state.Quantizer;
            Take(entry, ref word, ref position);
            var type = (MacroblockType)Take(Types[word >> (64 - TypeBits)], ref word, ref position);
            if ((type & MacroblockType.Quantizer) != 0)
            {
                quantizer = Take(((int)(word >> 59) << 8) | 5, ref word, ref position);
            }

            if (type == MacroblockType.None || address > Layout.GroupMacroblocks || quantizer == 0)
            {
                return false;
            }

            int down = (int)((uint)(address - 1) / Layout.GroupColumns);
            int across = address - 1 - (down * Layout.GroupColumns);
            Macroblock target = first.Beyond(across, down);
            MotionVector vector = default;
            if ((type & MacroblockType.Motion) != 0)
            {
                // 4.2.3.4: the difference is from the macroblock just before in the same row, or else from no motion.
                int follows = ((step - 2) & -across) >> 31;
                int xEntry = H261Tables.Vectors[word >> (64 - VectorBits)];
                int x = (state.Vector.X & follows) + Take(xEntry, ref word, ref position);
                int yEntry = H261Tables.Vectors[word >> (64 - VectorBits)];
                int y = (state.Vector.Y & follows) + Take(yEntry, ref word, ref position);
                vector = new MotionVector((x << 27) >> 27, (y << 27) >> 27);
                if (xEntry == 0 || yEntry == 0 || !layout.Allows(left + across, top + down, vector))
                {
                    return false;
                }

                _predictor.Predict(
                    target.InPictureAt(previousAt).Moved(vector),
                    target,
                    (type & MacroblockType.Filter) != 0
                );
            }

            int hasPattern = -(int)(type & MacroblockType.Pattern) >> 31;
            int pattern = Take(Patterns[word >> (64 - PatternBits)] & hasPattern, ref word, ref position);
            bool isIntra = (type & MacroblockType.Intra) != 0;
            if (isIntra)
            {
                Predictor.Clear(target);
                pattern = 63;
            }

            if (pattern != 0)
            {
                position = isIntra
                    ? _blocks.ReadIntra(data, position, end, quantizer)
                    : _blocks.ReadInter(data, position, quantizer, BitOperations.PopCount((uint)pattern));
                AddBlocks(pattern, target);
            }

            if (position > end || (hasPattern & (pattern - 1)) < 0)
            {
                Predictor.Copy(target.InPictureAt(previousAt), target);
                return false;
            }

            states[((top + down) * layout.Columns) + left + across] = new MacroblockState(
                isIntra ? MacroblockStatus.Intra : MacroblockStatus.Inter,
                vector
            );
            state = new GroupState(address, quantizer, vector);
            QuantizerSum += quantizer;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AddBlocks(int pattern, in Macroblock target)
    {
        int* rowSums = _blocks.RowSums;
        do
        {
            int block = BitOperations.LeadingZeroCount((uint)pattern) - 26;
            pattern ^= 32 >> block;
            _transform.AddInverse(rowSums, target.Block(block), target.StrideOf(block));
            rowSums += 64;
        } while (pattern != 0);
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
}
