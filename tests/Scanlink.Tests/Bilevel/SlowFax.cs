using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>The standard's coding procedure pixel by pixel, giving each row's codes apart so that tests can frame and spoil them.</summary>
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
        return
        [
            .. Enumerable
                .Range(0, picture.Height)
                .Select(y =>
                    k == 0 || (k > 0 && y % k == 0)
                        ? (k > 0 ? "1" : "", OneDimensional(rows[y + 1]))
                        : (k > 0 ? "0" : "", TwoDimensional(rows[y + 1], rows[y]))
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
        for (var (at, colour) = (0, '0'); at < row.Length; (at, colour) = (Next(row, at, Other(colour)), Other(colour)))
        {
            codes.Add(Run(colour, Next(row, at, Other(colour)) - at));
        }

        return codes;
    }

    private static List<string> TwoDimensional(string row, string reference)
    {
        List<string> codes = [];
        for (var (a0, colour) = (-1, '0'); a0 < row.Length; )
        {
            int a1 = Next(row, a0 + 1, Other(colour)),
                a2 = Next(row, a1, colour);
            int b1 = Next(reference, a0 < 0 ? 0 : Next(reference, a0, colour), Other(colour)),
                b2 = Next(reference, b1, colour);
            codes.Add(
                b2 < a1 ? "0001"
                : Math.Abs(a1 - b1) <= 3 ? FaxCodes.Vertical[a1 - b1 + 3]
                : "001" + Run(colour, a1 - Math.Max(a0, 0)) + Run(Other(colour), a2 - a1)
            );
            (a0, colour) =
                b2 < a1 ? (b2, colour)
                : Math.Abs(a1 - b1) <= 3 ? (a1, Other(colour))
                : (a2, colour);
        }

        return codes;
    }
}
