using System.Numerics;

namespace Scanlink.H120;

/// <summary>Work along a row.</summary>
internal static class Samples
{
    public static void Map(ReadOnlySpan<byte> from, Span<byte> to, ReadOnlySpan<byte> table)
    {
        to = to[..from.Length];
        table = table[..256];
        for (int i = 0; i < from.Length; i++)
        {
            to[i] = table[from[i]];
        }
    }

    /// <summary>Halves are rounded up.</summary>
    public static void Average(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second, Span<byte> to)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<byte>.Count <= first.Length; i += Vector<byte>.Count)
        {
            Vector<byte> a = new(first[i..]), b = new(second[i..]);
            ((a | b) - ((a ^ b) >>> 1)).CopyTo(to[i..]);
        }

        for (; i < first.Length; i++)
        {
            to[i] = (byte)((first[i] + second[i] + 1) >> 1);
        }
    }

    public static void Clamp(ReadOnlySpan<byte> from, Span<byte> to, byte least, byte most)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<byte>.Count <= from.Length; i += Vector<byte>.Count)
        {
            Vector.Clamp(new Vector<byte>(from[i..]), new Vector<byte>(least), new Vector<byte>(most)).CopyTo(to[i..]);
        }

        for (; i < from.Length; i++)
        {
            to[i] = Math.Clamp(from[i], least, most);
        }
    }
}
