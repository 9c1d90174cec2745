using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// The payload of H.130 section 3: video and data in groups of four frames, with ones stuffed into a group that has too
/// few (3.4.2).
/// </summary>
internal static class StuffedFrames
{
    public const int VideoRate = 1_440_000,
        DataRate = 64_000;

    private const int GroupFrames = 4,
        LastSlot = 24,
        DataSlot = 16,
        Slots = H130Block.Slots;
    private const int C2 = 0x40,
        C3 = 0x20,
        C4 = 0x10,
        C7 = 0x02;

    /// <summary>The video's sampling clock in 32 ms, which bit 1 carries the low 8 bits of (3.3.1).</summary>
    private const double ClockCount = 4 * 315e6 / 88 * 0.032;

    /// <summary>Fills a block whose sound is in place. Gives the video bits that stuffing displaced.</summary>
    /// <param name="block">The block.</param>
    /// <param name="video">Bits to send, from <paramref name="position"/> on.</param>
    /// <param name="position">Is moved on.</param>
    /// <param name="data">An octet for each frame, or none.</param>
    public static int Pack(H130Block block, BitSpan video, ref int position, ReadOnlySpan<byte> data)
    {
        int displaced = 0;
        for (int first = 0; first < H130Block.Frames; first += GroupFrames)
        {
            int plainEnd = PackGroup(block, first, isStuffed: false, video, position, data);
            position = HasEnoughOnes(block, first)
                ? plainEnd
                : PackGroup(block, first, isStuffed: true, video, position, data);
            displaced += plainEnd - position;
        }

        return displaced;
    }

    /// <summary>Takes a block apart, and gives the number of its groups that were stuffed.</summary>
    /// <param name="block">The block.</param>
    /// <param name="flags">
    /// Whether data and graphics were announced for its first multiframe, or null if that is not known; is left as for
    /// the next block.
    /// </param>
    /// <param name="video">Gets the video bits.</param>
    /// <param name="data">Gets the data octets.</param>
    public static int Unpack(
        H130Block block,
        ref (bool HasData, bool IsGraphics)? flags,
        BitWriter video,
        BitWriter data
    )
    {
        int stuffed = 0;
        for (int first = 0; first + GroupFrames <= block.Length; first += GroupFrames)
        {
            flags ??= FlagsIn(block, first);
            var (hasData, isGraphics) = flags.Value;
            int votes = Bit(block, first, C2) + (1 - Bit(block, first, C7)) + Bit(block, first + 2, C2);
            stuffed += votes / 2;
            for (int frame = first; frame < first + GroupFrames; frame++)
            {
                for (int slot = frame % 2 == 0 ? 3 : 2; slot <= LastSlot; slot++)
                {
                    var (dataBits, videoBits, shift) = Share(slot, votes >= 2, hasData);
                    int octet = block.Octets[(frame * Slots) + slot] >> shift;
                    if (dataBits > 0)
                    {
                        data.Write((ulong)((octet >> videoBits) & ((1 << dataBits) - 1)), dataBits);
                    }

                    if (videoBits > 0 && !isGraphics)
                    {
                        video.Write((ulong)(octet & ((1 << videoBits) - 1)), videoBits);
                    }
                }
            }

            flags = first % 16 == 16 - GroupFrames ? FlagsIn(block, first + GroupFrames - 16) : flags;
        }

        return stuffed;
    }

    private static int Bit(H130Block block, int frame, int mask) =>
        (block.Octets[(frame * Slots) + 2] & mask) == 0 ? 0 : 1;

    private static (bool HasData, bool IsGraphics) FlagsIn(H130Block block, int first) =>
        (
            Bit(block, first, C4) + Bit(block, first + 2, C4) + Bit(block, first + 4, C4) < 2,
            Bit(block, first + 8, C4) + Bit(block, first + 10, C4) + Bit(block, first + 12, C4) < 2
        );

    /// <summary>
    /// A slot's data bits, the video bits after them, and the stuffed bit after those. Under stuffing, the data octet
    /// ends in the next slot.
    /// </summary>
    private static (int Data, int Video, int Below) Share(int slot, bool isStuffed, bool hasData)
    {
        int below = isStuffed && slot == LastSlot ? 1 : 0;
        int room = (isStuffed ? 7 : 8) - below;
        int data = slot switch
        {
            DataSlot when hasData => room,
            DataSlot + 1 when hasData && isStuffed => 1,
            _ => 0,
        };
        return (data, room - data, below);
    }

    private static int PackGroup(
        H130Block block,
        int first,
        bool isStuffed,
        BitSpan video,
        int position,
        ReadOnlySpan<byte> data
    )
    {
        for (int frame = first; frame < first + GroupFrames; frame++)
        {
            Span<byte> slots = block.Octets.AsSpan(frame * Slots, Slots);
            slots[2] = (byte)(Control(block.Index, frame / 2, !data.IsEmpty) | (isStuffed ? C2 : C7));
            for (int slot = frame % 2 == 0 ? 3 : 2, dataLeft = 8; slot <= LastSlot; slot++)
            {
                var (dataBits, videoBits, shift) = Share(slot, isStuffed, !data.IsEmpty);
                int bits = videoBits == 0 ? 0 : video.Read(position, videoBits);
                position += videoBits;
                if (dataBits > 0)
                {
                    dataLeft -= dataBits;
                    bits |= ((data[frame] >> dataLeft) & ((1 << dataBits) - 1)) << videoBits;
                }

                slots[slot] = (byte)((isStuffed ? 0x80 : 0) | (bits << shift) | shift);
            }
        }

        return position;
    }

    /// <summary>
    /// Table 4 without the stuffing flag. A one denies, so nothing is offered or asked for, and there is no backward
    /// path.
    /// </summary>
    private static int Control(long index, int octet, bool hasData)
    {
        long period = index / 2;
        long count = (long)((period + 1) * ClockCount) - (long)(period * ClockCount);
        int clock = octet % 8 is 1 or 3 or 5 ? (int)(count >> (7 - (octet / 8))) & 1 : 1;
        return (clock << 7) | C3 | (hasData && octet % 8 < 4 ? 0 : C4) | 0b1100 | H130Block.AlignmentBit(octet);
    }

    /// <summary>
    /// From the group's C1 to the next, with the framing bits and the stuffing flags taken as zeros, and so is sound
    /// that is not yet known.
    /// </summary>
    private static bool HasEnoughOnes(H130Block block, int first)
    {
        uint recent = uint.MaxValue;
        bool Add(int octet, int bits)
        {
            bool isGood = true;
            for (int bit = bits - 1; bit >= 0; bit--)
            {
                recent = (recent << 1) | (uint)((octet >> bit) & 1);
                isGood &= (ushort)recent != 0 && BitOperations.PopCount(recent << 8) >= 3;
            }

            return isGood;
        }

        bool holds = true;
        for (int frame = first; frame < first + GroupFrames; frame++)
        {
            for (int slot = 2; slot <= LastSlot; slot++)
            {
                holds &= Add(block.Octets[(frame * Slots) + slot] & (slot == 2 && frame % 2 == 0 ? ~(C2 | C7) : ~0), 8);
            }

            holds &= Add(frame + 1 < H130Block.Frames ? block.Sound(frame + 1) : 0, 9);
        }

        return holds && Add(0b10, 2);
    }
}
