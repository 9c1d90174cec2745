namespace Scanlink.Links;

/// <summary>Writes H.221 frames, or H.222's with more time slots, a submultiframe at a time.</summary>
/// <param name="slots">The number of 64 kbit/s time slots.</param>
/// <param name="first">The mode from the first frame on.</param>
/// <param name="nextOctet">Gives a channel's next eight bits.</param>
internal sealed class H221Multiplexer(int slots, H221Mode first, Func<H221Channel, byte> nextOctet)
{
    private readonly byte[] _block = new byte[ServiceChannel.Octets * slots];

    /// <summary>For each channel, bits not yet sent, under a marking one.</summary>
    private readonly int[] _held = [1, 1, 1];
    private H221Channel[] _owners = first.FirstSlot(slots);
    private int _checkSum = 0b1111,
        _turn;

    /// <summary>The mode of the next submultiframe.</summary>
    public H221Mode Mode { get; private set; } = first;

    /// <summary>The mode to change to. A command applies from the submultiframe after its own (section 3).</summary>
    public H221Mode Wanted { get; set; } = first;

    public long Submultiframes { get; private set; }

    /// <summary>The next submultiframe, lent until the one after.</summary>
    /// <param name="sound">160 octets of coded sound, whose other bits are overwritten.</param>
    public ReadOnlySpan<byte> Next(Span<byte> sound)
    {
        for (int octet = 0; octet < ServiceChannel.Octets; octet++)
        {
            int value = sound[octet] | (0xFF >> Mode.SoundBits);
            for (int bit = Mode.SoundBits; bit < 8; bit++)
            {
                H221Channel owner = _owners[(8 * (octet % H221Mode.FrameOctets)) + bit];
                if (owner != H221Channel.Other)
                {
                    value ^= (Take(owner, 1) ^ 1) << (7 - bit);
                }
            }

            sound[octet] = (byte)value;
            for (int slot = 1; slot < slots; slot++)
            {
                H221Channel owner = Mode.OwnerOfSlot(slot);
                _block[(octet * slots) + slot] = (byte)(owner == H221Channel.Other ? 0xFF : Take(owner, 8));
            }
        }

        H221Mode next = Mode;
        if (Mode.IsFramed)
        {
            next = Mode.After(Frame(sound));
        }
        else if (Wanted.IsFramed)
        {
            // An unframed mode has no BAS to end it: the frames just come back (annex A, note 4).
            next = Wanted;
        }

        if (next != Mode)
        {
            Mode = next;
            _owners = next.FirstSlot(slots);
        }
        for (int octet = 0; octet < ServiceChannel.Octets; octet++)
        {
            _block[octet * slots] = sound[octet];
        }

        Submultiframes++;
        return _block;
    }

    private int Take(H221Channel channel, int count)
    {
        ref int held = ref _held[(int)channel];
        held = held >> count == 0 ? (held << 8) | nextOctet(channel) : held;
        int left = int.Log2(held) - count;
        int value = (held >> left) & ((1 << count) - 1);
        held = (1 << left) | (held & ((1 << left) - 1));
        return value;
    }

    /// <summary>The attribute of a change if there is one, and otherwise each in turn.</summary>
    private int NextAttribute()
    {
        int turn = _turn++ % H221Mode.Commands;

        // Data gives up bit 7 before sound takes it.
        if (Wanted.Data != Mode.Data && Wanted.SoundBits > Mode.SoundBits)
        {
            return H221Mode.DataAttribute;
        }

        return Enumerable.Range(0, H221Mode.Commands).FirstOrDefault(each => Wanted[each] != Mode[each], turn);
    }

    /// <summary>Adds the framing, and gives the BAS code sent.</summary>
    private int Frame(Span<byte> octets)
    {
        int attribute = NextAttribute();
        int code = (attribute << 5) | Wanted[attribute];
        ServiceChannel.Write(octets, 0, 8, ServiceChannel.AlignmentWord);
        ServiceChannel.Write(
            octets,
            ServiceChannel.Odd,
            8,
            (ServiceChannel.MultiframeBit((int)(Submultiframes % ServiceChannel.PerMultiframe)) << 7) | 0x40 | _checkSum
        );
        ServiceChannel.WriteBas(octets, code);
        _checkSum = ServiceChannel.CheckSum(octets);
        return code;
    }
}
