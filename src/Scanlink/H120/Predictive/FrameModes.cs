using Scanlink.Bits;

namespace Scanlink.H120;

/// <summary>The frame mode data (figures 16 to 18/H.120). On the wire, a zero turns a mode on.</summary>
internal readonly record struct FrameModes
{
    public const int FrameSync = 0b10,
        LineSync = 0b11;

    /// <summary>PT: odd parity of each bit plane of the frame before.</summary>
    public byte Parity { get; init; }

    /// <summary>SBC.</summary>
    public bool IsSubsampled { get; init; }

    /// <summary>BRC.</summary>
    public bool RevisesBackground { get; init; }

    /// <summary>BUC.</summary>
    public bool UpdatesBackground { get; init; }

    /// <summary>DRM: forced intraframe prediction takes whole block-lines, and not two lines of each.</summary>
    public bool IsDemandRefresh { get; init; }

    /// <summary>BC: the frame sync's time in the buffer, in sixteens of lines.</summary>
    public byte Delay { get; init; }

    /// <summary>DRR.</summary>
    public bool RequestsRefresh { get; init; }

    /// <summary>CMS.</summary>
    public bool IsMonochrome { get; init; }

    /// <summary>CRM1 and CRM2: which two lines of a block-line cyclic refresh takes.</summary>
    public int RefreshPair { get; init; }

    /// <summary>Gives the modes and their length in bytes, or null if the bits that must be ones are not.</summary>
    public static (FrameModes Modes, int Length)? Read(ReadOnlySpan<byte> bytes)
    {
        if (bytes is not [var parity, var first, var delay, var second, _, ..])
        {
            return null;
        }

        if ((first & 0x08) == 0 || (second & 0x81) != 0x81)
        {
            return null;
        }

        var modes = new FrameModes
        {
            Parity = parity,
            IsSubsampled = (first & 0x80) == 0,
            RevisesBackground = (first & 0x40) == 0,
            UpdatesBackground = (first & 0x20) == 0,
            IsDemandRefresh = (first & 0x10) == 0,
            Delay = delay,
            RequestsRefresh = (second & 0x40) == 0,
            IsMonochrome = (second & 0x20) == 0,
            RefreshPair = (second >> 3) & 3,
        };
        bool hasFm4 = (second & 0x02) == 0;
        return (modes, hasFm4 ? 8 : 5);
    }

    public void Write(BitWriter output)
    {
        int first =
            0x08
            | Off(IsSubsampled, 0x80)
            | Off(RevisesBackground, 0x40)
            | Off(UpdatesBackground, 0x20)
            | Off(IsDemandRefresh, 0x10);
        int second = 0x87 | Off(RequestsRefresh, 0x40) | Off(IsMonochrome, 0x20) | (RefreshPair << 3);
        output.Append([0, FrameSync, Parity, (byte)first, Delay, (byte)second, 0xFF], 56);
    }

    private static int Off(bool isOn, int bit) => isOn ? 0 : bit;
}
