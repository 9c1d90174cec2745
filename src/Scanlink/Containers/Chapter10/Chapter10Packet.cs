using System.Buffers.Binary;
using System.Runtime.InteropServices;

namespace Scanlink.Containers;

/// <summary>One packet of an IRIG 106 Chapter 10 recording. It is lent until the next is read.</summary>
public readonly ref struct Chapter10Packet
{
    internal const int HeaderBytes = 24,
        SecondaryHeaderBytes = 12,
        ChannelWordBytes = 4;
    internal const ushort Sync = 0xEB25;
    internal const byte SetupType = 0x01,
        PcmType = 0x09,
        TimeType = 0x11,
        NetworkTimeType = 0x12;
    internal const byte HasSecondaryHeader = 0x80;

    private readonly ReadOnlySpan<byte> _bytes;

    internal Chapter10Packet(ReadOnlySpan<byte> bytes, bool isDamaged)
    {
        _bytes = bytes;
        IsDamaged = isDamaged;
    }

    /// <summary>The channel ID.</summary>
    public int Channel => BinaryPrimitives.ReadUInt16LittleEndian(_bytes[2..]);

    /// <summary>The data type: 0x01 for TMATS, 0x09 for PCM Format 1, 0x11 for time, and so on.</summary>
    public int DataType => _bytes[15];

    /// <summary>The recorder's 10 MHz counter at the packet's first data.</summary>
    public long Counter => BinaryPrimitives.ReadInt64LittleEndian(_bytes[16..]) & 0xFFFF_FFFF_FFFF;

    /// <summary>Whether the data fails its check sum, or is cut short.</summary>
    public bool IsDamaged { get; }

    /// <summary>The channel-specific data word.</summary>
    public uint ChannelWord => Body.Length < ChannelWordBytes ? 0 : BinaryPrimitives.ReadUInt32LittleEndian(Body);

    /// <summary>What follows the channel-specific data word, without filler or check sum.</summary>
    public ReadOnlySpan<byte> Data => Body[Math.Min(Body.Length, ChannelWordBytes)..];

    /// <summary>Whether the recorder says that it lost data of this channel before the packet.</summary>
    public bool FollowsOverflow => (_bytes[14] & 0x10) != 0;

    internal int Sequence => _bytes[13];

    private ReadOnlySpan<byte> Body =>
        _bytes[
            Math.Min(BodyStart(_bytes), _bytes.Length)..Math.Min(
                BodyStart(_bytes) + (int)DataLength(_bytes),
                _bytes.Length
            )
        ];

    /// <summary>The packet's length if these bytes start with a sound header, or 0.</summary>
    internal static int LengthOf(ReadOnlySpan<byte> header)
    {
        const int Longest = 1 << 19,
            LongestSetup = 1 << 27;
        if (
            header.Length < HeaderBytes
            || BinaryPrimitives.ReadUInt16LittleEndian(header) != Sync
            || (ushort)Sum(header[..(HeaderBytes - 2)], 2)
                != BinaryPrimitives.ReadUInt16LittleEndian(header[(HeaderBytes - 2)..])
        )
        {
            return 0;
        }

        // Some recorders pass the standard's longest packet by a little.
        long length = BinaryPrimitives.ReadUInt32LittleEndian(header[4..]);
        int longest = header[15] == SetupType ? LongestSetup : 2 * Longest;
        bool fits = length <= longest && BodyStart(header) + DataLength(header) + CheckSumBytes(header) <= length;
        return fits ? (int)length : 0;
    }

    internal static bool PassesCheckSums(ReadOnlySpan<byte> packet)
    {
        int size = CheckSumBytes(packet),
            start = BodyStart(packet);
        if (start > HeaderBytes)
        {
            // Editions differ on whether the secondary header's bytes or its words are added up.
            ReadOnlySpan<byte> secondary = packet[HeaderBytes..(start - 2)];
            ushort stated = BinaryPrimitives.ReadUInt16LittleEndian(packet[(start - 2)..]);
            if (stated != (ushort)Sum(secondary, 1) && stated != (ushort)Sum(secondary, 2))
            {
                return false;
            }
        }

        return size == 0 || (Sum(packet[start..^size], size) - Sum(packet[^size..], size)) << (32 - (8 * size)) == 0;
    }

    /// <summary>The sum of little-endian words of 1, 2 or 4 bytes.</summary>
    internal static uint Sum(ReadOnlySpan<byte> bytes, int size)
    {
        uint sum = 0;
        foreach (uint word in size == 4 && BitConverter.IsLittleEndian ? MemoryMarshal.Cast<byte, uint>(bytes) : [])
        {
            sum += word;
        }

        for (int i = size == 4 && BitConverter.IsLittleEndian ? bytes.Length & ~3 : 0; i < bytes.Length; i++)
        {
            sum += (uint)bytes[i] << (8 * (i & (size - 1)));
        }

        return sum;
    }

    private static long DataLength(ReadOnlySpan<byte> header) => BinaryPrimitives.ReadUInt32LittleEndian(header[8..]);

    private static int BodyStart(ReadOnlySpan<byte> header) =>
        HeaderBytes + ((header[14] & HasSecondaryHeader) != 0 ? SecondaryHeaderBytes : 0);

    private static int CheckSumBytes(ReadOnlySpan<byte> header) => (1 << (header[14] & 3)) / 2;
}
