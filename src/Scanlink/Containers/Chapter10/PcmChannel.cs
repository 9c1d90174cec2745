using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Scanlink.Bits;

namespace Scanlink.Containers;

/// <summary>How a recorder stored a PCM channel.</summary>
public enum PcmMode
{
    /// <summary>Every bit, with no regard to frames.</summary>
    Throughput,

    /// <summary>Minor frames, each padded to a word.</summary>
    Packed,

    /// <summary>Minor frames, each of their words padded.</summary>
    Unpacked,
}

/// <summary>Turns the PCM Format 1 packets of one channel back into the bits that the recorder received.</summary>
/// <param name="channel">The channel ID.</param>
/// <param name="setup">The recording's TMATS, which gives the shape of minor frames.</param>
/// <param name="dropSync">Whether to leave each minor frame's sync pattern out.</param>
public sealed class PcmChannel(int channel, Tmats setup, bool dropSync = false)
{
    internal const uint ThroughputBit = 1 << 20;
    private const uint UnpackedBit = 1 << 18,
        WideBit = 1 << 21,
        FrameHeaderBit = 1 << 30;
    private const int TimeStampBytes = 8,
        MostWords = 1 << 16;

    private readonly BitWriter _bits = new();
    private readonly int _syncBits = (int)Math.Min(setup.NumberOfPcm(channel, "MF4") ?? 0, 256);
    private byte[] _ordered = [];
    private (uint Word, int[] Cells)? _layout;

    /// <summary>The bits given so far.</summary>
    public long Bits { get; private set; }

    /// <summary>The mode of a PCM packet, or null for any other packet.</summary>
    public static PcmMode? ModeOf(Chapter10Packet packet)
    {
        if (packet.DataType != Chapter10Packet.PcmType)
        {
            return null;
        }

        if ((packet.ChannelWord & ThroughputBit) != 0)
        {
            return PcmMode.Throughput;
        }

        return (packet.ChannelWord & UnpackedBit) != 0 ? PcmMode.Unpacked : PcmMode.Packed;
    }

    /// <summary>The bytes that a packet completes, first bit on top; they are lent until the next call.</summary>
    public ReadOnlySpan<byte> Take(Chapter10Packet packet)
    {
        _bits.DropWholeBytes();
        long before = _bits.Length;
        int unit = (packet.ChannelWord & WideBit) != 0 ? 4 : 2;
        ReadOnlySpan<byte> data = InOrder(packet.Data, unit);
        if (ModeOf(packet) == PcmMode.Throughput)
        {
            _bits.Append(data, 8L * data.Length);
        }
        else
        {
            TakeFrames(data, packet, unit);
        }

        Bits += _bits.Length - before;
        return _bits.WholeBytes;
    }

    /// <summary>The last byte, made up with ones, if the bits did not end on one.</summary>
    public ReadOnlySpan<byte> Complete()
    {
        _bits.DropWholeBytes();
        _bits.PadToByteWithOnes();
        return _bits.WholeBytes;
    }

    /// <summary>Without TMATS, a frame is the shortest length at which the sync pattern comes round.</summary>
    private static int GuessFrameBytes(ReadOnlySpan<byte> data, int header, int unit)
    {
        for (int stride = header + unit; header > 0 && 2 * stride <= data.Length; stride += unit)
        {
            int at = data.Length % stride == 0 ? stride : 0;
            while (at > 0 && at < data.Length && data.Slice(at + header, 2).SequenceEqual(data.Slice(header, 2)))
            {
                at += stride;
            }

            if (at == data.Length)
            {
                return stride - header;
            }
        }

        return Math.Max(unit, data.Length - header);
    }

    private ReadOnlySpan<byte> InOrder(ReadOnlySpan<byte> data, int unit)
    {
        _ordered = _ordered.Length >= data.Length ? _ordered : new byte[data.Length];
        if (unit == 2)
        {
            BinaryPrimitives.ReverseEndianness(
                MemoryMarshal.Cast<byte, ushort>(data),
                MemoryMarshal.Cast<byte, ushort>(_ordered.AsSpan())
            );
        }
        else
        {
            BinaryPrimitives.ReverseEndianness(
                MemoryMarshal.Cast<byte, uint>(data),
                MemoryMarshal.Cast<byte, uint>(_ordered.AsSpan())
            );
        }

        return _ordered.AsSpan(0, data.Length & -unit);
    }

    private void TakeFrames(ReadOnlySpan<byte> data, Chapter10Packet packet, int unit)
    {
        bool isUnpacked = ModeOf(packet) == PcmMode.Unpacked;
        uint kind = packet.ChannelWord & (UnpackedBit | WideBit);
        int header = (packet.ChannelWord & FrameHeaderBit) != 0 ? TimeStampBytes + unit : 0;
        if (_layout?.Word != kind)
        {
            _layout = (kind, Cells(isUnpacked, unit));
        }

        int[] cells = _layout.Value.Cells;
        isUnpacked &= cells.Length > 0;
        cells = cells.Length > 0 ? cells : [8 * GuessFrameBytes(data, header, unit)];
        int stride = header + (((cells.Sum(bits => (bits + 15) / 16 * 2) + unit - 1) / unit) * unit);
        for (int frame = 0; frame + stride <= data.Length; frame += stride)
        {
            long at = 8L * (frame + header);
            int toDrop = dropSync ? _syncBits : 0;
            foreach (int bits in cells)
            {
                // An unpacked word lies at the low end of its 16-bit cells, and a packed frame at the high end.
                int room = (bits + 15) & ~15,
                    dropped = Math.Min(toDrop, bits);
                _bits.Append(data, at + (isUnpacked ? room - bits : 0) + dropped, bits - dropped);
                at += room;
                toDrop -= dropped;
            }
        }
    }

    /// <summary>The bits in each separately padded part of a minor frame; none if TMATS does not say.</summary>
    private int[] Cells(bool isUnpacked, int unit)
    {
        long words = setup.NumberOfPcm(channel, "MF1") ?? 0,
            wordBits = setup.NumberOfPcm(channel, "F1") ?? 0;
        long frameBits = setup.NumberOfPcm(channel, "MF2")
            ?? (_syncBits + ((Math.Min(words, MostWords) - 1) * Math.Min(wordBits, 64)));
        if (!isUnpacked)
        {
            return frameBits is > 0 and <= 64 * MostWords ? [(int)frameBits] : [];
        }

        if (words is < 1 or > MostWords || wordBits is < 1 or > 64 || _syncBits == 0)
        {
            return [];
        }

        // The sync pattern is word 0. A long one is split evenly, with any odd bits in its later parts.
        int parts = _syncBits <= 32 || unit == 2 ? (_syncBits + 15) / 16 : (_syncBits + 31) / 32;
        int[] cells =
        [
            .. Enumerable.Range(0, parts).Select(part => (_syncBits + part) / parts),
            .. Enumerable.Repeat((int)wordBits, (int)words - 1),
        ];
        for (int n = 1; setup.NumberOfPcm(channel, $"MFW1-{n}") is { } word; n++)
        {
            if (word >= 1 && word < words && setup.NumberOfPcm(channel, $"MFW2-{n}") is >= 1 and <= 64 and long bits)
            {
                cells[parts + word - 1] = (int)bits;
            }
        }

        return cells;
    }
}
