using Scanlink.Bits;

namespace Scanlink.Fax;

/// <summary>The information field of DIS, DTC or DCS, with its bits numbered from 1 as in table 2/T.30.</summary>
internal sealed class FaxField(byte[] octets)
{
    public const int HasDocument = 9,
        Receives = 10,
        Rate = 11,
        Fine = 15,
        TwoDimensional = 16,
        Width = 17,
        Length = 19,
        RowTime = 21;
    public const int ErrorCorrection = 27,
        ShortFrames = 28,
        T6 = 31,
        Superfine = 41,
        Dots300 = 42,
        Dots400 = 43,
        Inches = 44,
        Metric = 45;
    public const int T43 = 36,
        Jpeg = 68,
        Jbig = 78,
        JbigOptional = 79;

    private const int ShortestOctets = 3;

    public FaxField()
        : this(new byte[6]) { }

    public bool this[int bit]
    {
        get => (bit - 1) / 8 < octets.Length && Bit.At(octets, bit - 1) != 0;
        set => octets[(bit - 1) / 8] |= (byte)(value ? 0x80 >> ((bit - 1) & 7) : 0);
    }

    /// <summary>Several bits as a number, in the order that the table prints them.</summary>
    public int this[int first, int count]
    {
        get => Enumerable.Range(first, count).Aggregate(0, (value, bit) => (2 * value) + (this[bit] ? 1 : 0));
        set
        {
            for (int i = 0; i < count; i++)
            {
                this[first + i] = ((value >> (count - 1 - i)) & 1) != 0;
            }
        }
    }

    /// <summary>Without empty octets at the end, and with the extend bits set.</summary>
    public byte[] ToOctets()
    {
        int length = Math.Max(octets.AsSpan().LastIndexOfAnyExcept((byte)0) + 1, ShortestOctets);
        return
        [
            .. octets
                .Take(length)
                .Select((octet, i) => (byte)(octet | (i >= ShortestOctets - 1 && i < length - 1 ? 1 : 0))),
        ];
    }
}
