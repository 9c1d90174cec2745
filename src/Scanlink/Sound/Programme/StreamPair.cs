using System.Buffers.Binary;

namespace Scanlink.Sound;

/// <summary>A stereo pair's two streams, whose bits alternate, left first.</summary>
internal static class StreamPair
{
    private static readonly ushort[] Spread =
    [
        .. Enumerable
            .Range(0, 256)
            .Select(value => (ushort)Enumerable.Range(0, 8).Sum(bit => ((value >> bit) & 1) << (2 * bit))),
    ];

    public static byte[] Join(ReadOnlySpan<byte> left, ReadOnlySpan<byte> right)
    {
        var joined = new byte[2 * left.Length];
        for (int i = 0; i < left.Length; i++)
        {
            BinaryPrimitives.WriteUInt16BigEndian(
                joined.AsSpan(2 * i),
                (ushort)((Spread[left[i]] << 1) | Spread[right[i]])
            );
        }

        return joined;
    }

    /// <summary>An odd last byte is left out.</summary>
    public static byte[] Take(ReadOnlySpan<byte> joined, int stream)
    {
        var bytes = new byte[joined.Length / 2];
        for (int i = 0; i < bytes.Length; i++)
        {
            int bits = (BinaryPrimitives.ReadUInt16BigEndian(joined[(2 * i)..]) >> (1 - stream)) & 0x5555;
            bits = (bits | (bits >> 1)) & 0x3333;
            bits = (bits | (bits >> 2)) & 0x0F0F;
            bytes[i] = (byte)(bits | (bits >> 4));
        }

        return bytes;
    }
}
