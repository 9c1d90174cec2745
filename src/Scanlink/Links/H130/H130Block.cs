using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// A supermultiframe: 128 frames, 16 ms. Both structures of sections 1 and 2 are held as at 2048 kbit/s; section 3 has
/// its own slots 1 to 24.
/// </summary>
internal sealed class H130Block
{
    public const int Slots = 32,
        Frames = 128,
        Multiframes = 8,
        MultiframeBytes = 16 * Slots;
    public const double Seconds = 0.016;

    /// <summary>
    /// Bit 8 of the codec-to-codec octets of a multiframe, and of the last octets of the eight multiframes (table 4).
    /// The eighth bit is spare.
    /// </summary>
    public const int Alignment = 0b1110_0101;

    public const byte Silence = 0xD5;

    /// <summary>
    /// Bit 1, which has seven ones in eleven when the video clock has its nominal rate (H.120 2.6.3.2).
    /// </summary>
    private const string Justification = "10110101101";

    private const int ParityBits = 60,
        LongestBurst = 16;

    /// <summary>H.120 1.7 names no generator, so this is the usual one, over x^12 + x^6 + x^4 + x + 1.</summary>
    private static readonly Lazy<BchCode> Code = new(() => new BchCode(0x1053, 5));

    public byte[] Octets { get; } = new byte[Frames * Slots];

    /// <summary>Its place in time, in supermultiframes.</summary>
    public long Index { get; set; }

    /// <summary>The frames that are there, which are fewer at the end of a recording.</summary>
    public int Length { get; set; } = Frames;

    /// <summary>The mode in force, which the block before announced.</summary>
    public H130Mode Mode { get; set; }

    public H130Mode Announced => (H130Mode)Vote(4);

    public H130Signals Signals => (H130Signals)(Vote(3) & 0x7F);

    public H130Facilities Facilities =>
        (H130Facilities)
            Enumerable
                .Range(0, Multiframes)
                .Aggregate(0, (bits, multiframe) => (2 * bits) + (Word(3, multiframe) >> 7));

    /// <summary>
    /// Whether bit 5 stays at one. From a codec without a message channel that means a split screen (H.130 1.3), and in
    /// H.140 8.1 forcing or being on the air.
    /// </summary>
    public bool HasBit5
    {
        get => Vote(5) == 0xFF;
        set
        {
            for (int multiframe = 0; multiframe < Multiframes; multiframe++)
            {
                SetWord(5, multiframe, value ? 0xFF : 0);
            }
        }
    }

    public static TimeSpan TimeOf(long index) => TimeSpan.FromMilliseconds(16 * index);

    /// <summary>Bit 8 of the codec-to-codec octet with this number, from 0 to 63.</summary>
    public static int AlignmentBit(int octet) => (Alignment >> (7 - (octet % 8 == 7 ? octet / 8 : octet % 8))) & 1;

    /// <summary>A block with silence and no video.</summary>
    public static H130Block Idle(long index, H130Mode mode)
    {
        var block = new H130Block { Index = index, Mode = mode };
        block.Announce(mode, H130Signals.Codec, H130Facilities.Ours);
        for (int frame = 0; frame < Frames; frame++)
        {
            block.Sound(frame) = Silence;
        }

        return block;
    }

    public H130Block Clone()
    {
        var copy = new H130Block
        {
            Index = Index,
            Length = Length,
            Mode = Mode,
        };
        Octets.CopyTo(copy.Octets, 0);
        return copy;
    }

    /// <summary>
    /// The eight values that one bit of the codec-to-codec channel takes in a multiframe, the first highest.
    /// </summary>
    public int Word(int bit, int multiframe)
    {
        int word = 0;
        for (int octet = 8 * multiframe; octet < 8 * (multiframe + 1); octet++)
        {
            word = (2 * word) + ((Control(octet) >> (8 - bit)) & 1);
        }

        return word;
    }

    public void SetWord(int bit, int multiframe, int word)
    {
        for (int i = 0; i < 8; i++)
        {
            ref byte octet = ref Control((8 * multiframe) + i);
            octet = (byte)((octet & ~(1 << (8 - bit))) | (((word >> (7 - i)) & 1) << (8 - bit)));
        }
    }

    /// <summary>Sets all of the codec-to-codec channel but the buffer state and the spare bits.</summary>
    public void Announce(H130Mode next, H130Signals signals, H130Facilities facilities)
    {
        for (int multiframe = 0; multiframe < Multiframes; multiframe++)
        {
            SetWord(3, multiframe, (int)signals | (((int)facilities << multiframe) & 0x80));
            SetWord(4, multiframe, (int)next);
        }

        for (int octet = 0; octet < Frames / 2; octet++)
        {
            Control(octet) = (byte)(
                (Control(octet) & 0x7E)
                | ((Justification[(int)(((Index * Frames / 2) + octet) % Justification.Length)] & 1) << 7)
                | AlignmentBit(octet)
            );
        }
    }

    public ref byte Sound(int frame) => ref Octets[(frame * Slots) + 1];

    /// <summary>Copies a channel's octets out of the frames that are there, and gives their number.</summary>
    public int Gather(int[] places, Span<byte> target)
    {
        int count = 0;
        for (int start = 0; start < Length * Slots; start += MultiframeBytes)
        {
            for (int i = 0; i < places.Length && start + places[i] < Length * Slots; i++)
            {
                target[count++] = Octets[start + places[i]];
            }
        }

        return count;
    }

    public void Scatter(int[] places, ReadOnlySpan<byte> source)
    {
        for (int start = 0, count = 0; start < Octets.Length; start += MultiframeBytes)
        {
            foreach (int place in places)
            {
                Octets[start + place] = source[count++];
            }
        }
    }

    /// <summary>Fills in the parity of each multiframe, if the mode has any.</summary>
    public void Protect()
    {
        int[] places = SlotPlan.Of(Mode).Parity;
        for (int start = 0; start < Octets.Length && places.Length > 0; start += MultiframeBytes)
        {
            ulong parity = Parity(start);
            for (int i = 0; i < places.Length; i++)
            {
                Octets[start + places[i]] = (byte)(parity >> (56 - (8 * i)));
            }
        }
    }

    public void Correct(Corrections corrections)
    {
        int[] places = SlotPlan.Of(Mode).Parity;
        for (int start = 0; start + MultiframeBytes <= Length * Slots && places.Length > 0; start += MultiframeBytes)
        {
            int first = start;
            ulong received =
                places.Aggregate(0UL, (bits, place) => (bits << 8) | Octets[first + place]) & ((1UL << ParityBits) - 1);
            ulong remainder = received ^ Parity(start);

            // The code word is one bit shorter than the multiframe, and leaves out the first.
            foreach (int bit in corrections.Note(remainder == 0 ? [] : Code.Value.Locate(remainder, LongestBurst)))
            {
                Octets[start + ((bit + 1) >> 3)] ^= (byte)(
                    bit + 1 < (8 * MultiframeBytes) - ParityBits ? 0x80 >> ((bit + 1) & 7) : 0
                );
            }
        }
    }

    /// <summary>
    /// Over the multiframe, with zeros for the parity octets and for what the network may change: slot 0, unused slots,
    /// and the scrambler's bit.
    /// </summary>
    private ulong Parity(int start)
    {
        Span<byte> message = stackalloc byte[MultiframeBytes];
        byte[] covered = SlotPlan.Of(Mode).Covered;
        for (int i = 0; i < message.Length; i++)
        {
            message[i] = (byte)(Octets[start + i] & covered[i]);
        }

        return Code.Value.Divider.Parity(message, (8 * MultiframeBytes) - ParityBits);
    }

    /// <summary>Five of eight decide (H.140 section 4).</summary>
    private int Vote(int bit)
    {
        Span<int> counts = stackalloc int[8];
        for (int octet = 0; octet < Length / 2; octet++)
        {
            counts[octet % 8] += (Control(octet) >> (8 - bit)) & 1;
        }

        int word = 0;
        foreach (int count in counts)
        {
            word = (2 * word) + (2 * count > Length / 16 ? 1 : 0);
        }

        return word;
    }

    private ref byte Control(int octet) => ref Octets[(((2 * octet) + 1) * Slots) + 2];
}
