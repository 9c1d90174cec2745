using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// The framing in bit 8 of the first time slot: FAS, CRC4 and BAS. A submultiframe, of two frames, is 160 octets of
/// that slot.
/// </summary>
internal static class ServiceChannel
{
    public const int Octets = 2 * H221Mode.FrameOctets,
        PerMultiframe = 8,
        PerSecond = 50;

    /// <summary>
    /// Bits 2 to 8 of an even frame (2.1), and bit 1 of the first six odd frames of a multiframe (2.2).
    /// </summary>
    public const int AlignmentWord = 0b001_1011,
        MultiframeWord = 0b00_1011;

    /// <summary>The octets of bit 1 of the odd frame, and of its C1.</summary>
    public const int Odd = H221Mode.FrameOctets,
        Crc = Odd + 4;

    private static readonly CyclicCode Crc4 = new(0b1_0011),
        Protection = new(0b1_1101_0111, 16);

    /// <summary>Table 2: which of b0 to b7, and of p0 to p7, is sent in each place.</summary>
    private static ReadOnlySpan<byte> CodeOrder => [0, 3, 2, 1, 5, 4, 6, 7];

    private static ReadOnlySpan<byte> ParityOrder => [2, 1, 0, 4, 3, 5, 6, 7];

    public static int Read(ReadOnlySpan<byte> octets, int first, int count)
    {
        int value = 0;
        foreach (byte octet in octets.Slice(first, count))
        {
            value = (value << 1) | (octet & 1);
        }

        return value;
    }

    public static void Write(Span<byte> octets, int first, int count, int value)
    {
        for (int i = 0; i < count; i++)
        {
            octets[first + i] = (byte)((octets[first + i] & ~1) | ((value >> (count - 1 - i)) & 1));
        }
    }

    /// <summary>Bit 1 of a submultiframe's odd frame. The last two are reserved, and 0.</summary>
    public static int MultiframeBit(int submultiframe) => ((MultiframeWord << 2) >> (7 - submultiframe)) & 1;

    /// <summary>2.6.1: over the whole submultiframe, with its own CRC bits as zeros.</summary>
    public static int CheckSum(ReadOnlySpan<byte> octets)
    {
        Span<byte> block = stackalloc byte[Octets];
        octets.CopyTo(block);
        Write(block, Crc, 4, 0);
        return (int)Crc4.Parity(block, 8 * Octets);
    }

    public static void WriteBas(Span<byte> octets, int code)
    {
        Write(octets, 8, 8, Reorder(code, CodeOrder));
        Write(octets, Odd + 8, 8, Reorder((int)Protection.Parity([(byte)code], 8), ParityOrder));
    }

    /// <summary>The code and the number of bits put right in it; null if more than two are wrong.</summary>
    public static (int Code, int Corrected)? ReadBas(ReadOnlySpan<byte> octets)
    {
        // Both orders only swap pairs of bits, so each undoes itself.
        int code = Reorder(Read(octets, 8, 8), CodeOrder);
        int parity = Reorder(Read(octets, Odd + 8, 8), ParityOrder);
        return Protection.Locate(Protection.Parity([(byte)code], 8) ^ (uint)parity) is { } errors
            ? (code ^ errors.Sum(place => 0x80 >> place), errors.Length)
            : null;
    }

    private static int Reorder(int value, ReadOnlySpan<byte> order)
    {
        int result = 0;
        foreach (byte bit in order)
        {
            result = (result << 1) | ((value >> (7 - bit)) & 1);
        }

        return result;
    }
}
