using System.Text;

namespace Scanlink.Tests;

/// <summary>Containers put together field by field, with whatever oddities a test wants.</summary>
internal static class HandMade
{
    /// <summary>A big-endian TIFF of one page. Its blocks' offsets and lengths are filled in unless given.</summary>
    public static byte[] Tiff(byte[][] blocks, params (int Tag, long Value)[] given)
    {
        bool isTiled = given.Any(field => field.Tag == 322);
        List<byte> file = [.. "MM\0*\0\0\0\0"u8, .. blocks.SelectMany(block => block)];
        var fields = new SortedDictionary<int, long[]>
        {
            [isTiled ? 324 : 273] = [.. blocks.Select((_, i) => 8L + blocks[..i].Sum(block => block.Length))],
            [isTiled ? 325 : 279] = [.. blocks.Select(block => (long)block.Length)],
        };
        Array.ForEach(given, field =>
            fields[field.Tag] = [.. Enumerable.Repeat(field.Value, field.Tag == 279 ? blocks.Length : 1)]
        );
        List<byte> directory = [.. Big(fields.Count, 2)];
        foreach (var (tag, values) in fields)
        {
            directory.AddRange([
                .. Big(tag, 2),
                0,
                4,
                .. Big(values.Length, 4),
                .. Big(values.Length == 1 ? values[0] : file.Count, 4),
            ]);
            file.AddRange(values.Length == 1 ? [] : values.SelectMany(value => Big(value, 4)));
        }

        return [.. file[..4], .. Big(file.Count, 4), .. file[8..], .. directory, 0, 0, 0, 0];
    }

    /// <summary>A PDF whose one page of 200 x 100 points shows an image with these entries.</summary>
    public static byte[] Pdf(string entries, byte[] data, string matrix = "200 0 0 100 0 0", string pageEntries = "")
    {
        string content = $"{matrix} cm /I Do",
            file = "%PDF-1.4\n",
            table = "";
        string[] objects =
        [
            "<< /Type /Catalog /Pages 2 0 R >>",
            "<< /Type /Pages /Count 1 /Kids [3 0 R] >>",
            $"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 200 100] {pageEntries} "
                + "/Contents 4 0 R /Resources << /XObject << /I 5 0 R >> >> >>",
            $"<< /Length {content.Length} >>\nstream\n{content}\nendstream",
            $"<< /Type /XObject /Subtype /Image {entries} /Length {data.Length} >>\n"
                + $"stream\n{Encoding.Latin1.GetString(data)}\nendstream",
            "true",
        ];
        foreach (var (index, body) in objects.Index())
        {
            table = $"{table}{file.Length:D10} 00000 n \n";
            file = $"{file}{index + 1} 0 obj\n{body}\nendobj\n";
        }

        return Encoding.Latin1.GetBytes(
            $"{file}xref\n0 7\n0000000000 65535 f \n{table}"
                + $"trailer\n<< /Size 7 /Root 1 0 R >>\nstartxref\n{file.Length}\n%%EOF\n"
        );
    }

    /// <summary>
    /// The subheader of a NITF 2.1 bi-level image. <paramref name="blocks"/> is NBPR, NBPC, NPPBH and NPPBV.
    /// </summary>
    public static string NitfImage(
        int width,
        int height,
        string compression,
        string blocks,
        string extensions = "00000"
    ) =>
        $"IM{"", 121}{"U", -167}0{"", 42}{height:D8}{width:D8}B  MONO    VIS     01R 0"
        + $"{compression}1M {"", 6}N   00B{blocks}01001000{0:D10}1.0 00000{extensions}";

    public static byte[] Nitf(char classification, params (string Header, byte[] Data)[] images) =>
        [
            .. Encoding.Latin1.GetBytes(
                $"NITF02.1003BF01{"", 24}{"A \u001b[2J title", -80}"
                    + $"{classification + (classification == 'U' ? "US" : "USNOFORN"), -167}"
                    + $"{0:D11}{"", 45}{0:D12}{388 + (16 * images.Length):D6}{images.Length:D3}"
                    + string.Concat(images.Select(image => $"{image.Header.Length:D6}{image.Data.Length:D10}"))
                    + new string('0', 25)
            ),
            .. images.SelectMany(image => Encoding.Latin1.GetBytes(image.Header).Concat(image.Data)),
        ];

    public static byte[] Big(long value, int bytes) =>
        [.. Enumerable.Range(1, bytes).Select(i => (byte)(value >> (8 * (bytes - i))))];
}
