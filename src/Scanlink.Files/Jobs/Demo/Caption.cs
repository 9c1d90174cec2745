using Scanlink.Media;

namespace Scanlink.Files;

/// <summary>Writes short captions in capitals of 3 x 5 dots.</summary>
internal static class Caption
{
    private const string Characters = "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789.,-:/";
    private const int Dot = 3;

    /// <summary>For each character, its five rows as octal digits.</summary>
    private static readonly string[] Shapes = (
        "25755 65656 34443 65556 74647 74644 34553 55755 72227 11152 55655 44447 57755 "
        + "65555 25552 65644 25573 65655 34216 72222 55557 55552 55775 55255 55222 71247 "
        + "75557 26227 61247 61216 55711 74616 34757 71222 75757 75716 00002 00024 00700 02020 11244"
    ).Split(' ');

    public static int Height => 9 * Dot;

    public static void Write(Plane strip, string text)
    {
        for (int i = 0; i < text.Length && (4 * i) + 6 < strip.Width / Dot; i++)
        {
            int index = Characters.IndexOf(char.ToUpperInvariant(text[i]), StringComparison.Ordinal);
            for (int y = 0; index >= 0 && y < 5 * Dot; y++)
            {
                for (int x = 0; x < 3 * Dot; x++)
                {
                    strip.Row((2 * Dot) + y)[(((4 * i) + 2) * Dot) + x] = (byte)(
                        ((Shapes[index][y / Dot] - '0') & (4 >> (x / Dot))) != 0 ? 235 : 0
                    );
                }
            }
        }
    }
}
