namespace Scanlink.Links;

/// <summary>
/// Figure 28/H.120: each of 16 code words takes 239 bits of data in a row, and the line carries a bit of each in turn.
/// </summary>
internal static class Interleaving
{
    private const int WordBits = 239,
        WordOctets = 30,
        Depth = 16;

    /// <param name="data">478 bytes.</param>
    /// <param name="line">Gets them in the line's order, and two bytes of anything.</param>
    public static void Interleave(ReadOnlySpan<byte> data, Span<byte> line)
    {
        for (int half = 0; half < Depth / 8; half++)
        {
            for (int octet = 0; octet < WordOctets; octet++)
            {
                ulong square = 0;
                for (int i = 0; i < 8; i++)
                {
                    var (at, shift) = Place((8 * half) + i, octet);
                    int pair = (data[at] << 8) | data[Math.Min(at + 1, data.Length - 1)];
                    square = (square << 8) | (byte)(pair >> (8 - shift));
                }

                square = Transpose(square);
                for (int i = 0; i < 8; i++)
                {
                    line[(Depth * octet) + (2 * i) + half] = (byte)(square >> (56 - (8 * i)));
                }
            }
        }
    }

    /// <param name="line">A frame in the line's order.</param>
    /// <param name="data">Gets its 478 bytes of data, and a zero.</param>
    public static void Deinterleave(ReadOnlySpan<byte> line, Span<byte> data)
    {
        data.Clear();
        for (int half = 0; half < Depth / 8; half++)
        {
            for (int octet = 0; octet < WordOctets; octet++)
            {
                // The last octet's last bit is parity.
                int bits = Math.Min(8, WordBits - (8 * octet));
                ulong square = 0;
                for (int i = 0; i < bits; i++)
                {
                    square |= (ulong)line[(Depth * octet) + (2 * i) + half] << (56 - (8 * i));
                }

                square = Transpose(square);
                for (int i = 0; i < 8; i++)
                {
                    var (at, shift) = Place((8 * half) + i, octet);
                    int pair = (byte)(square >> (56 - (8 * i))) << (8 - shift);
                    data[at] |= (byte)(pair >> 8);
                    data[at + 1] |= (byte)pair;
                }
            }
        }
    }

    private static (int At, int Shift) Place(int word, int octet)
    {
        int bit = (WordBits * word) + (8 * octet);
        return (bit >> 3, bit & 7);
    }

    /// <summary>Of 8 x 8 bits, by swapping the off-diagonal corners of ever larger squares.</summary>
    private static ulong Transpose(ulong square)
    {
        square = Swap(square, 7, 0x00AA_00AA_00AA_00AA);
        square = Swap(square, 14, 0x0000_CCCC_0000_CCCC);
        return Swap(square, 28, 0x0000_0000_F0F0_F0F0);
    }

    private static ulong Swap(ulong bits, int distance, ulong mask)
    {
        ulong differences = (bits ^ (bits >> distance)) & mask;
        return bits ^ differences ^ (differences << distance);
    }
}
