using System.Text;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>
/// An encoder written from the standard's text, in any of the ways to read it. It shares nothing with the product.
/// </summary>
internal sealed record OtherEncoder
{
    // csharpier-ignore
    private static readonly int[][] CodeLengths =
    [
        [1, 3, 2, 5, 4, 7, 6, 8],
        [1, 2, 3, 4, 5, 6, 7, 8],
        [1, 4, 2, 5, 3, 7, 6, 8],
        [3, 2, 5, 1, 6, 4, 7, 8],
        [3, 5, 2, 6, 1, 7, 4, 8],
        [4, 3, 5, 2, 6, 1, 7, 8],
        [3, 5, 4, 7, 2, 6, 1, 8],
        [1, 3, 2, 5, 4, 7, 6, 8],
    ];

    private static readonly int[] WidthOfCode = [128, 256, 512, 1024, 160, 320, 640, 1280, 225, 450, 900, 1800];

    public int StartValue { get; init; }
    public int StartCode { get; init; } = 6;
    public bool SwapsTwoBitCodes { get; init; }
    public int ExtraCodes { get; init; }
    public bool RoundsDown { get; init; }
    public string Counter { get; init; } = "00,10,01,11";
    public int VerticalShift { get; init; }
    public bool HasTails { get; init; }
    public bool? IsDataLengthPlain { get; init; }

    /// <summary>The skip ratio that is announced; 0 for variable.</summary>
    public int Skip { get; init; } = 1;
    public Func<int, int> FieldNumber { get; init; } = page => page;
    public Func<int, double> Seconds { get; init; }

    public (byte[] Stream, byte[] Samples) Encode(IReadOnlyList<Picture> pictures)
    {
        var bits = new StringBuilder();
        var random = new Random(1);
        List<byte> samples = [];
        foreach (var (page, picture) in pictures.Index())
        {
            string vertical = Vertical(page, picture.Width);
            for (int row = 0; row < picture.Height; row++)
            {
                string mode = (row % 7) switch
                {
                    2 => "001",
                    4 => "010",
                    5 => "100",
                    _ => "000",
                };
                string type = (picture.Height - row) switch
                {
                    1 => "01",
                    2 => "10",
                    _ => row < 3 ? "00" : "11",
                };
                char bit = vertical.ElementAtOrDefault(row - VerticalShift) == '1' ? '1' : '0';
                bits.Append("000000000001")
                    .Append(bit)
                    .Append(mode)
                    .Append(type)
                    .Append('0')
                    .Append(Counter.Split(',')[row % 4])
                    .Append("010");
                Code(picture.Row(row).ToArray(), mode, bits, samples, random);
                bits.AppendJoin(
                    "",
                    Enumerable.Range(0, HasTails ? random.Next(1, 12) : 0).Select(_ => $"{random.Next(8):b3}1")
                );
            }

            for (int i = 0; IsDataLengthPlain is { } isPlain && page > 0 && i < 6; i++)
            {
                int length = 8 * random.Next(1, 30);
                bits.Append($"00000000000111010101100{length - (isPlain ? 0 : 1):b10}".AsSpan())
                    .Append(BitText.Random(length, i));
            }
        }

        return (BitText.ToBytes(bits.ToString()), [.. samples]);
    }

    private string Vertical(int page, int width)
    {
        string skip = Skip == 1 ? "000000" : $"10{Math.Max(1, Skip):b4}";
        string data = IsDataLengthPlain is null ? "00000000000" : "10011111111";
        int widthCode = (Array.IndexOf(WidthOfCode, width) + 16) % 16;
        string text = $"0000101010010{widthCode:b4}{skip}{0:b18}{data}{FieldNumber(page) % 64:b6}";
        if (Seconds is null)
        {
            return text;
        }

        long units = (long)Math.Round(100_000 * Seconds(page));
        string digits = string.Concat($"{units % 100_000:D5}".Select(digit => $"{digit - '0':b4}"));
        return $"{text}100{13:b5}{units / 6_000_000:b6}{units / 100_000 % 60:b6}{digits}";
    }

    private void Code(byte[] pixels, string mode, StringBuilder bits, List<byte> samples, Random random)
    {
        int step = mode[1] == '1' ? 2 : 1;
        int[] jumps = mode switch
        {
            "100" => SwapsTwoBitCodes ? [-26, -4, 26, 4] : [-26, 26, -4, 4],
            "001" => [0, 4, -4, 10, -10, 25, -25, 50],
            _ => [0, 3, -3, 8, -8, 20, -20, 40],
        };
        int count = ((pixels.Length + (RoundsDown ? 0 : step - 1)) / step) + ExtraCodes;
        int value = StartValue;
        int previous = StartCode - 1;
        var shown = new byte[pixels.Length];
        for (int i = 0; i < count; i++)
        {
            int wanted = i * step < pixels.Length ? pixels[i * step] / 2 : random.Next(128);
            int After(int code) =>
                Math.Clamp(code == 7 && value >= 64 ? value - jumps[7] : value + jumps[code], 0, 127);
            int best = Enumerable.Range(0, jumps.Length).MinBy(code => Math.Abs(After(code) - wanted));
            bits.Append(mode == "100" ? $"{best:b2}" : "1".PadLeft(CodeLengths[previous][best], '0'));
            value = After(best);
            previous = best;
            shown.AsSpan(Math.Min(i * step, shown.Length)).Fill((byte)((value << 1) | (value >> 6)));
        }

        samples.AddRange(shown);
    }
}
