using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.H120;

/// <summary>A block-line's modes, vectors and quantized errors.</summary>
internal sealed class BlockLine
{
    /// <summary>Every block but the burst.</summary>
    public const uint AllBlocks = (1u << Tdm.Blocks) - 2;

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

    /// <summary>Block by block, and in a block row by row (figure 24), without the pels that are omitted.</summary>
    public sbyte[] Levels { get; } = new sbyte[Tdm.MostPels];

    public int Pels => Tdm.MostPels - (Tdm.Rows * Tdm.BlockWidth / 2 * BitOperations.PopCount(Subsampled & AllBlocks));

    /// <summary>Whether it has nothing to send but its modes.</summary>
    public bool IsEmpty =>
        Subsampled == 0
        && !Levels.AsSpan().ContainsAnyExcept((sbyte)0)
        && !Vectors.AsSpan().ContainsAnyExcept(default(Motion));

    /// <summary>VDN and LDN have a one in their middle (figure 21).</summary>
    public static byte Count(int value) => (byte)(((value & 0x70) << 1) | Marker | (value & 15));

    public static int? CountOf(int octet) => (octet & Marker) == 0 ? null : ((octet >> 1) & 0x70) | (octet & 15);

    /// <summary>Figure 20: QC1, QC2, IFM, a one, LSK, FRP, SL1 and SL2.</summary>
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
        Quantizer = quantizer;
        IsForced = isForced;
        IsOmitted = isOmitted;
        Subsampled = subsampled;
        Array.Clear(Vectors);
        Array.Clear(Levels);
    }

    /// <summary>Reads what follows a line sync, and gives how many block-lines it stands for; 0 if broken.</summary>
    /// <param name="padded">The bytes, and more to read into.</param>
    /// <param name="length">Their number up to the next sync word.</param>
    /// <param name="frame">The frame's modes.</param>
    /// <param name="isLegacy">Whether the errors have the legacy layout.</param>
    public int Read(ReadOnlySpan<byte> padded, int length, FrameModes frame, bool isLegacy)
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

        // A code may end in a byte of zeros. Any after that are idle.
        Subsampled |= changes & AllBlocks;
        int end = Math.Min(length, Math.Max(padded[..length].LastIndexOfAnyExcept((byte)0) + 2, 2 + count));
        int mostLevel = Quantizers.Sizes[Quantizer].Length - 1;
        return ErrorCodes.Read(bits, 8 * (2 + count), 8 * end, Levels.AsSpan(0, Pels), mostLevel, isLegacy) ? 1 : 0;
    }
}
