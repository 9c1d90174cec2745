using System.Numerics;

namespace Scanlink.Containers;

/// <summary>Brings the samples of a file to 8 bits of full range.</summary>
internal static class Levels
{
    /// <summary>
    /// A table from every stored value (of one byte, or two if <paramref name="depth"/> is over 8) to 0 to 255.
    /// </summary>
    public static byte[] Stretch(int black, int white, int depth)
    {
        var table = new byte[depth > 8 ? 1 << 16 : 1 << 8];
        for (int value = 0; value < table.Length; value++)
        {
            table[value] = (byte)(
                (((Math.Clamp(value, black, white) - black) * 255) + ((white - black) / 2)) / (white - black)
            );
        }

        return table;
    }

    public static void MapLittleEndian(ReadOnlySpan<byte> wide, byte[] table, Span<byte> samples)
    {
        for (int i = 0; i < samples.Length; i++)
        {
            samples[i] = table[wide[2 * i] | (wide[(2 * i) + 1] << 8)];
        }
    }

    /// <summary>
    /// Stretches 16 to 235 in place. The vector loop gives what <paramref name="table"/>, made by
    /// <see cref="Stretch"/>, does.
    /// </summary>
    public static void ExpandLimitedRange(Span<byte> samples, byte[] table)
    {
        int i = 0;
        for (; Vector.IsHardwareAccelerated && i + Vector<byte>.Count <= samples.Length; i += Vector<byte>.Count)
        {
            Vector<byte> above = Vector.Min(
                Vector.SubtractSaturate(new Vector<byte>(samples[i..]), new Vector<byte>(16)),
                new Vector<byte>(219)
            );
            Vector<ushort> pairs = Vector.AsVectorUInt16(above);
            (above + Vector.AsVectorByte(Gain(pairs & new Vector<ushort>(255)) | (Gain(pairs >>> 8) << 8))).CopyTo(
                samples[i..]
            );
        }

        for (; i < samples.Length; i++)
        {
            samples[i] = table[samples[i]];
        }

        // 255 / 219 = 1 + 12 / 73. The fraction is taken in two steps so that it rounds exactly inside 16 bits.
        static Vector<ushort> Gain(Vector<ushort> value) =>
            ((value * 168) + ((value * 84) >>> 8) + new Vector<ushort>(512)) >>> 10;
    }
}
