using Scanlink.Bits;

namespace Scanlink.H120;

/// <summary>The frame mode data that follows a frame sync (3.6.5.2.2). On the wire, a zero turns a mode on.</summary>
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
    public static (FrameModes Modes, int Length)? Read(ReadOnlySpan<byte> bytes) =>
        bytes is not [var parity, var first, var delay, var second, _, ..]
        || (first & 0x08) == 0
        || (second & 0x81) != 0x81
            ? null
            : (
                new FrameModes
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
                },
                (second & 0x02) == 0 ? 8 : 5
            );

    public void Write(BitWriter output) =>
        output.Append(
            [
                0,
                FrameSync,
                Parity,
                (byte)(
                    0x08
                    | Off(IsSubsampled, 0x80)
                    | Off(RevisesBackground, 0x40)
                    | Off(UpdatesBackground, 0x20)
                    | Off(IsDemandRefresh, 0x10)
                ),
                Delay,
                (byte)(0x87 | Off(RequestsRefresh, 0x40) | Off(IsMonochrome, 0x20) | (RefreshPair << 3)),
                0xFF,
            ],
            56
        );

    private static int Off(bool isOn, int bit) => isOn ? 0 : bit;
}

/// <summary>A block-line's modes, vectors and quantized errors.</summary>
internal sealed class BlockLine
{
    private const int IfmBit = 0x20,
        Marker = 0x10,
        SkipBit = 0x08,
        FrpBit = 0x04,
        Spare = 0x03;

    public int Quantizer { get; set; }

    /// <summary>IFM.</summary>
    public bool IsForced { get; set; }

    /// <summary>FRP.</summary>
    public bool IsOmitted { get; set; }

    /// <summary>A bit for each block.</summary>
    public uint Subsampled { get; set; }

    public Motion[] Vectors { get; } = new Motion[Tdm.Blocks];

    /// <summary>Block by block, and in a block row by row, without the pels that subsampling omits.</summary>
    public sbyte[] Levels { get; } = new sbyte[Tdm.MostPels];

    public int Pels =>
        Tdm.MostPels - (Tdm.Rows * Tdm.BlockWidth / 2 * System.Numerics.BitOperations.PopCount(Subsampled & AllBlocks));

    /// <summary>Every block but the burst.</summary>
    public static uint AllBlocks => (1u << Tdm.Blocks) - 2;

    /// <summary>VDN and LDN have a one in their middle.</summary>
    public static byte Count(int value) => (byte)(((value & 0x70) << 1) | Marker | (value & 15));

    public static int? CountOf(int octet) => (octet & Marker) == 0 ? null : ((octet >> 1) & 0x70) | (octet & 15);

    /// <summary>QC1, QC2, IFM, a one, LSK, FRP, SL1 and SL2.</summary>
    public byte Modes(bool isSkipped) =>
        (byte)(
            (Quantizer << 6)
            | (IsForced ? 0 : IfmBit)
            | Marker
            | (isSkipped ? 0 : SkipBit)
            | (IsOmitted ? 0 : FrpBit)
            | Spare
        );

    public void Reset(int quantizer, bool isForced, bool isOmitted, uint subsampled)
    {
        (Quantizer, IsForced, IsOmitted, Subsampled) = (quantizer, isForced, isOmitted, subsampled);
        Array.Clear(Vectors);
        Array.Clear(Levels);
    }

    /// <summary>Reads what follows a line sync, and gives how many block-lines it stands for; 0 if it is broken.</summary>
    /// <param name="padded">The bytes, and more to read into.</param>
    /// <param name="length">Their number up to the next sync word.</param>
    /// <param name="frame">The frame's modes.</param>
    public int Read(ReadOnlySpan<byte> padded, int length, FrameModes frame)
    {
        int modes = padded[0];
        Reset(modes >> 6, (modes & IfmBit) == 0, (modes & FrpBit) == 0, frame.IsSubsampled ? AllBlocks : 0);
        if (length < 2 || (modes & Marker) == 0 || CountOf(padded[1]) is not { } count)
        {
            return length == 1 && IsOmitted && (modes & Marker) != 0 ? 1 : 0;
        }

        if ((modes & SkipBit) == 0)
        {
            return padded[2..length].ContainsAnyExcept((byte)0) || count >= Tdm.BlockLines ? 0 : count + 1;
        }

        var bits = new BitSpan(padded);
        if (2 + count > length || VectorCodes.Read(bits, 16, 8 * (2 + count), Vectors) is not { } changes)
        {
            return 0;
        }

        Subsampled |= changes & AllBlocks;
        int end = Math.Min(length, Math.Max(padded[..length].LastIndexOfAnyExcept((byte)0) + 2, 2 + count));
        return ErrorCodes.Read(
            bits,
            8 * (2 + count),
            8 * end,
            Levels.AsSpan(0, Pels),
            ErrorCodes.Quantizers[Quantizer].Output.Length - 1
        )
            ? 1
            : 0;
    }
}
