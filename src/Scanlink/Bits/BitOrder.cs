using System.Numerics;

namespace Scanlink.Bits;

/// <summary>Changes whole runs of bytes in place.</summary>
internal static class BitOrder
{
    /// <summary>Turns each byte end for end.</summary>
    public static void Reverse(Span<byte> bytes)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<byte>.Count <= bytes.Length; i += Vector<byte>.Count)
        {
            Vector<uint> bits = Vector.AsVectorUInt32(new Vector<byte>(bytes[i..]));
            Vector
                .AsVectorByte(Exchange(Exchange(Exchange(bits, 0x0F0F_0F0F, 4), 0x3333_3333, 2), 0x5555_5555, 1))
                .CopyTo(bytes[i..]);
        }

        for (; i < bytes.Length; i++)
        {
            int bits = (bytes[i] << 4) | (bytes[i] >> 4);
            bits = ((bits & 0x33) << 2) | ((bits >> 2) & 0x33);
            bytes[i] = (byte)(((bits & 0x55) << 1) | ((bits >> 1) & 0x55));
        }

        static Vector<uint> Exchange(Vector<uint> bits, uint mask, int distance) =>
            ((bits & new Vector<uint>(mask)) << distance) | ((bits >>> distance) & new Vector<uint>(mask));
    }

    public static void Invert(Span<byte> bytes)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<byte>.Count <= bytes.Length; i += Vector<byte>.Count)
        {
            (~new Vector<byte>(bytes[i..])).CopyTo(bytes[i..]);
        }

        for (; i < bytes.Length; i++)
        {
            bytes[i] = (byte)~bytes[i];
        }
    }
}
