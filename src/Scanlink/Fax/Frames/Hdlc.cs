using Scanlink.Bits;

namespace Scanlink.Fax;

/// <summary>Flags, zero insertion and the frame check sequence (T.30 5.3), for use with a modem. The first bit of each byte is its highest.</summary>
public static class Hdlc
{
    private const int Flag = 0b0111_1110,
        MostOnes = 5,
        CheckBytes = 2;

    /// <summary>Frames between flags, with ones to fill the last byte.</summary>
    /// <param name="frames">Each from its address to the end of its information field.</param>
    /// <param name="openingFlags">The length of the preamble.</param>
    public static byte[] Encode(IEnumerable<byte[]> frames, int openingFlags = 1)
    {
        bool[] flag = [.. BitsOf([Flag])];
        IEnumerable<bool> bits = Enumerable
            .Repeat(flag, openingFlags)
            .SelectMany(each => each)
            .Concat(frames.SelectMany(frame => Stuffed(frame).Concat(flag)));
        return Pack(bits);
    }

    /// <summary>The frames in a burst. One whose check fails is null.</summary>
    public static IEnumerable<byte[]?> Decode(byte[] signal)
    {
        const int ShortestBits = 8 * (CheckBytes + 2),
            FlagBitsKept = 6;
        List<bool>? bits = null;
        int ones = 0;
        foreach (bool bit in BitsOf(signal))
        {
            if (!bit && ones == MostOnes + 1)
            {
                if (bits?.Count - FlagBitsKept is >= ShortestBits and int length)
                {
                    byte[] octets = Pack(bits!.Take(length));
                    yield return length % 8 == 0
                    && Check(octets[..^CheckBytes]).AsSpan().SequenceEqual(octets.AsSpan(^CheckBytes))
                        ? octets[..^CheckBytes]
                        : null;
                }

                bits = [];
            }
            else if (ones < MostOnes)
            {
                bits?.Add(bit);
            }

            ones = bit ? ones + 1 : 0;
            bits = ones > MostOnes + 1 ? null : bits;
        }
    }

    /// <summary>The bits that a frame and its closing flag take on the line.</summary>
    internal static int Length(byte[] frame) => Stuffed(frame).Count() + 8;

    /// <summary>Starting the register at all ones is the same as inverting the first 16 bits (5.3.7).</summary>
    private static byte[] Check(byte[] frame)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(frame.Length, CheckBytes);
        ulong check = ~CyclicCode.Crc16.Parity(
            [(byte)~frame[0], (byte)~frame[1], .. frame.AsSpan(2)],
            8 * frame.Length
        );
        return [(byte)(check >> 8), (byte)check];
    }

    private static IEnumerable<bool> Stuffed(byte[] frame)
    {
        int ones = 0;
        foreach (bool bit in BitsOf([.. frame, .. Check(frame)]))
        {
            yield return bit;
            if ((ones = bit ? ones + 1 : 0) == MostOnes)
            {
                ones = 0;
                yield return false;
            }
        }
    }

    private static IEnumerable<bool> BitsOf(byte[] bytes) =>
        Enumerable.Range(0, 8 * bytes.Length).Select(i => Bit.At(bytes, i) != 0);

    private static byte[] Pack(IEnumerable<bool> bits) =>
        [.. bits.Chunk(8).Select(octet => (byte)~octet.Select((bit, i) => bit ? 0 : 0x80 >> i).Sum())];
}
