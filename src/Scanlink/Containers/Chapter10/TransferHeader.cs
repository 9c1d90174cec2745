using System.Buffers.Binary;

namespace Scanlink.Containers;

/// <summary>What stands before Chapter 10 packets in a UDP datagram (IRIG 106, 10.3.9.1).</summary>
/// <param name="Format">1, 2 or 3.</param>
/// <param name="Length">The header's bytes.</param>
/// <param name="Sequence">The datagram's number.</param>
internal readonly record struct TransferHeader(int Format, int Length, uint Sequence)
{
    public const int Formats = 3,
        Longest = 12;

    /// <summary>The bits of <see cref="Sequence"/>.</summary>
    public int SequenceBits { get; private init; } = 24;

    /// <summary>Format 3's source ID. Each source numbers its own datagrams.</summary>
    public uint Source { get; private init; }

    /// <summary>The channel whose packet this is a segment of; -1 if the header names none.</summary>
    public int Channel { get; private init; } = -1;

    /// <summary>Where in the datagram the first packet starts; 0 if none does, or the sender does not say.</summary>
    public int PacketStart { get; private init; }

    /// <summary>Null if the datagram cannot be of that format.</summary>
    public static TransferHeader? Read(ReadOnlySpan<byte> datagram, int format)
    {
        if (datagram.Length <= 8)
        {
            return null;
        }

        // Format 2 alone is big-endian. In each, the first word ends in four bits of type and four of format.
        uint first =
            format == 2
                ? BinaryPrimitives.ReadUInt32BigEndian(datagram)
                : BinaryPrimitives.ReadUInt32LittleEndian(datagram);
        uint second = BinaryPrimitives.ReadUInt32LittleEndian(datagram[4..]);
        int type = (int)(first >> 4) & 15,
            start = (int)(first >> 16),
            bits = 32 - (4 * type);
        if ((first & 15) != format)
        {
            return null;
        }

        return (format, type) switch
        {
            (1, 0) => new(1, 4, first >> 8) { PacketStart = 4 },
            (1, 1) when datagram.Length > Longest => new(1, Longest, first >> 8)
            {
                Channel = (ushort)second,
                PacketStart = BinaryPrimitives.ReadUInt32LittleEndian(datagram[8..]) == 0 ? Longest : 0,
            },
            (2, _) when datagram.Length > Longest => new(2, Longest, first >> 8)
            {
                Channel = BinaryPrimitives.ReadUInt16BigEndian(datagram[10..]),
                PacketStart = (datagram[4] | datagram[8] | datagram[9]) == 0 ? Longest : 0,
            },

            // Format 3's type is the length of its source ID, in fours of bits.
            (3, <= 4) when start < datagram.Length => new(3, 8, second & (uint.MaxValue >> (32 - bits)))
            {
                SequenceBits = bits,
                Source = (uint)((ulong)second >> bits),
                PacketStart = start < 8 ? 0 : start,
            },
            _ => null,
        };
    }

    /// <summary>How many datagrams later than a number this one is; below zero if it is earlier.</summary>
    public int After(uint sequence) => (int)((Sequence - sequence) << (32 - SequenceBits)) >> (32 - SequenceBits);

    /// <summary>Whether a sound packet header stands where this one says.</summary>
    public bool IsBorneOutBy(ReadOnlySpan<byte> datagram) =>
        Chapter10Packet.LengthOf(datagram[Math.Max(PacketStart, Length)..]) > 0;
}
