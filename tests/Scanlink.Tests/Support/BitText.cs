using Scanlink.Bits;

namespace Scanlink.Tests;

/// <summary>Bit streams as text, which is slow and easy to get right.</summary>
internal static class BitText
{
    public static string Of(byte[] bytes) => new BitString(bytes, 8 * bytes.Length).ToString();

    public static byte[] ToBytes(string bits, char padding = '1')
    {
        string digits = bits.Replace(" ", "", StringComparison.Ordinal);
        return BitString.Parse(digits + new string(padding, -digits.Length & 7)).Bytes.ToArray();
    }

    public static string Invert(string bits) => string.Concat(bits.Select(bit => (char)(bit ^ 1)));

    public static byte[] Flip(byte[] bytes, params long[] bits)
    {
        byte[] copy = [.. bytes];
        Array.ForEach(bits, bit => copy[bit >> 3] ^= (byte)(0x80 >> (int)(bit & 7)));
        return copy;
    }

    public static byte[] RandomBytes(int count, int seed)
    {
        var bytes = new byte[count];
        new Random(seed).NextBytes(bytes);
        return bytes;
    }

    public static string Random(int count, int seed) => Of(RandomBytes((count + 7) / 8, seed))[..count];
}
