namespace Scanlink.Tests;

/// <summary>
/// A decoder of clean streams, written from the standard's text. It shares nothing with the product, and trusts every
/// start code.
/// </summary>
internal static class ReferenceDecoder
{
    public const string StartCode = "000000000001";

    /// <summary>Table 2-2, as the length of the code for each next L-code, in a row for each previous one.</summary>
    private static readonly string[] Lengths =
    [
        "13254768",
        "12345678",
        "14253768",
        "32516478",
        "35261748",
        "43526178",
        "35472618",
        "13254768",
    ];

    private static readonly int[] Normal = [0, 3, -3, 8, -8, 20, -20, 40],
        Coarse = [0, 4, -4, 10, -10, 25, -25, 50],
        TwoBit = [-26, 26, -4, 4];

    public static List<Line> Decode(byte[] stream, int width)
    {
        string bits = BitText.Of(stream);
        List<Line> lines = [];
        for (int start = bits.IndexOf(StartCode, StringComparison.Ordinal); start >= 0; )
        {
            string format = bits.Substring(start + 12, 10);
            int codes = bits.IndexOf('0', start + 22) + 1;
            int at = codes;
            int value = 0;
            int previous = 5;
            var pixels = new byte[width];
            for (int x = 0, step = format[2] == '1' ? 2 : 1; x < width; x += step)
            {
                int length = format[1] == '1' ? 2 : bits.IndexOf('1', at) - at + 1;
                int jump;
                if (format[1] == '1')
                {
                    jump = TwoBit[Convert.ToInt32(bits.Substring(at, 2), 2)];
                }
                else
                {
                    previous = Lengths[previous].IndexOf((char)('0' + length), StringComparison.Ordinal);
                    jump = (format[3] == '1' ? Coarse : Normal)[previous] * (previous == 7 && value >= 64 ? -1 : 1);
                }

                at = at + length;
                value = Math.Clamp(value + jump, 0, 127);
                pixels.AsSpan(x, Math.Min(step, width - x)).Fill((byte)((value << 1) | (value >> 6)));
            }

            lines.Add(new Line(start, format, codes, at, pixels));
            start = bits.IndexOf(StartCode, start + 12, StringComparison.Ordinal);
            Assert.True(start < 0 || start >= at, $"line {lines.Count} imitates a start code");
            Assert.DoesNotContain('0', bits[at..(start < 0 ? bits.Length : start)]);
        }

        return lines;
    }

    /// <summary>Bits of a page's vertical channel, counted from 1.</summary>
    public static string Vertical(this List<Line> lines, int first, int last, int page = 0) =>
        string.Concat(lines.GetRange((240 * page) + first - 1, last - first + 1).Select(line => line.Format[0]));

    internal sealed record Line(int Start, string Format, int Codes, int End, byte[] Pixels);
}
