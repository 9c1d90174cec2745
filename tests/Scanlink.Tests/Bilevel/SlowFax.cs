using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>
/// The standard's coding procedure pixel by pixel, giving each row's codes apart so that tests can frame and spoil
/// them.
/// </summary>
internal static class SlowFax
{
    public const string Eol = "000000000001";

    private static readonly Dictionary<int, string>[] Codes =
    [
        FaxCodes.Runs(0).ToDictionary(),
        FaxCodes.Runs(1).ToDictionary(),
    ];

    public static string Run(char colour, int length) =>
        length < 64
            ? Codes[colour - '0'][length]
            : Codes[colour - '0'][Math.Min(length & ~63, 2560)] + Run(colour, length - Math.Min(length & ~63, 2560));

    /// <summary>A tag bit, or none, and the codes of each row.</summary>
    public static (string Tag, List<string> Codes)[] Rows(BilevelPicture picture, int k)
    {
        string[] rows = [new('0', picture.Width), .. picture.Text()];
        string Tag(string bit) => k > 0 ? bit : "";
        return
        [
            .. Enumerable
                .Range(0, picture.Height)
                .Select(y =>
                    k == 0 || (k > 0 && y % k == 0)
                        ? (Tag("1"), OneDimensional(rows[y + 1]))
                        : (Tag("0"), TwoDimensional(rows[y + 1], rows[y]))
                ),
        ];
    }

    public static string Coded(BilevelPicture picture, int k, bool hasEols) =>
        string.Concat(Rows(picture, k).Select(row => (hasEols ? Eol : "") + row.Tag + string.Concat(row.Codes)));

    public static string End(int k) => string.Concat(Enumerable.Repeat(k > 0 ? Eol + "1" : Eol, k < 0 ? 2 : 6));

    public static byte[] Bytes(string bits) => BitText.ToBytes(bits, '0');

    private static int Next(string row, int from, char colour) =>
        row.IndexOf(colour, Math.Min(from, row.Length)) is >= 0 and int found ? found : row.Length;

    private static char Other(char colour) => (char)(colour ^ 1);

    private static List<string> OneDimensional(string row)
    {
        List<string> codes = [];
        char colour = '0';
        for (int at = 0; at < row.Length; colour = Other(colour))
        {
            int end = Next(row, at, Other(colour));
            codes.Add(Run(colour, end - at));
            at = end;
        }

        return codes;
    }

    private static List<string> TwoDimensional(string row, string reference)
    {
        List<string> codes = [];
        int a0 = -1;
        char colour = '0';
        while (a0 < row.Length)
        {
            int a1 = Next(row, a0 + 1, Other(colour)),
                a2 = Next(row, a1, colour);
            int b1 = Next(reference, a0 < 0 ? 0 : Next(reference, a0, colour), Other(colour)),
                b2 = Next(reference, b1, colour);
            if (b2 < a1)
            {
                codes.Add("0001");
                a0 = b2;
            }
            else if (Math.Abs(a1 - b1) <= 3)
            {
                codes.Add(FaxCodes.Vertical[a1 - b1 + 3]);
                a0 = a1;
                colour = Other(colour);
            }
            else
            {
                codes.Add("001" + Run(colour, a1 - Math.Max(a0, 0)) + Run(Other(colour), a2 - a1));
                a0 = a2;
            }
        }

        return codes;
    }
}
