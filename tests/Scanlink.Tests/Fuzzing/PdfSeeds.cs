using static Scanlink.Tests.HandMade;
using static Scanlink.Tests.PdfSketch;

namespace Scanlink.Tests;

/// <summary>Small PDFs, which between them have each kind of syntax, filter and drawing that is read.</summary>
internal static class PdfSeeds
{
    private const string Colour = "/ColorSpace /DeviceRGB /BitsPerComponent 8";

    private static readonly Media.BilevelPicture Print = Pages.Print(40, 20);
    private static readonly byte[] Patches = BitText.RandomBytes(24, 1);

    public static IEnumerable<byte[]> All(byte[] jpeg)
    {
        yield return Drawn($"q {Whole} /O6 Do Q 1 0 0 rg -200 0 0 -100 200 100 cm /O5 Do", "/Rotate 270 /UserUnit 2");
        yield return Drawn(
            $"9 9 m 190 20 l 150 90 60 90 40 60 c 5 3 60 40 re W* n {Whole} /O4 Do",
            "/CropBox [9 9 99 99]"
        );
        yield return Drawn($"/Pattern cs /O9 scn 0 0 200 100 re f /O8 gs {Whole} /O10 Do (a) Tj");
        yield return Drawn("/O7 Do", "/Annots [<< /Subtype /Stamp /Rect [50 25 150 75] /AP << /N 7 0 R >> >>]");
        yield return Drawn($"{Whole} BI /W 4 /H 2 /BPC 2 /CS [/I /RGB 1 <000000ffffff>] /F /AHx ID 1b e4> EI");
        yield return Image(
            4,
            2,
            $"{Colour} /Filter /FlateDecode /DecodeParms << /Predictor 15 /Columns 4 /Colors 3 >>",
            Deflate([1, .. Patches[..12], 4, .. Patches[12..]])
        );
        yield return Image(
            5,
            2,
            $"{OneBit} /Filter /LZWDecode /DecodeParms << /Predictor 2 /Columns 5 >>",
            [0x80, 0x0B, 0x60, 0x50, 0x22, 0x0C, 0x0C, 0x85, 0x01]
        );
        yield return Image(
            2,
            1,
            "/ColorSpace /DeviceCMYK /BitsPerComponent 4 /Filter [/ASCII85Decode /RunLengthDecode]",
            "!!*-'z9jqo~>"u8.ToArray()
        );
        yield return Image(32, 16, "/ColorSpace /DeviceGray /BitsPerComponent 8 /Filter /DCTDecode", jpeg);
        yield return Image(40, 20, $"{OneBit} /Filter /JBIG2Decode", Jbig2());
        yield return WithObjectStream();
    }

    private static byte[] Drawn(string content, string entries = "")
    {
        var pdf = new PdfSketch();
        int image = pdf.Fax(Print);
        int stencil = pdf.Fax(Print, "/ImageMask true");
        int patches = pdf.Image(4, 2, $"{Colour} /Mask [0 140 0 255 0 255]", Patches);
        int form = pdf.Form($"{Whole} /O{image} Do", "/Matrix [1 0 0 1 4 0] /Group << /S /Transparency >>");
        pdf.Add($"<< /BM /Multiply /ca 0.6 /SMask << /S /Luminosity /G {form} 0 R >> >>");
        pdf.Stream(
            "/PatternType 1 /PaintType 1 /BBox [0 0 60 40] /XStep 70 /YStep 40 /Resources 3 0 R",
            $"60 0 0 40 0 0 cm /O{patches} Do"
        );
        pdf.Image(4, 2, $"{Colour} /SMask {image} 0 R /Mask {stencil} 0 R", Patches);
        return pdf.Page(content, entries).ToBytes();
    }

    private static byte[] Image(int width, int height, string entries, byte[] data)
    {
        var pdf = new PdfSketch();
        return pdf.Page($"{Whole} /O{pdf.Image(width, height, entries, data)} Do").ToBytes();
    }

    private static byte[] Jbig2()
    {
        byte[] size = [.. Big(Print.Width, 4), .. Big(Print.Height, 4), .. new byte[8]];
        byte[] page = [.. Big(0, 4), 48, 0, 1, .. Big(19, 4), .. size, 0, 0, 0];
        byte[] region = [.. size, 0, 1, .. Group4(Print)];
        return [.. page, .. Big(1, 4), 38, 0, 1, .. Big(region.Length, 4), .. region];
    }

    /// <summary>With a cross-reference stream too, and neither compressed, so that mutations reach them.</summary>
    private static byte[] WithObjectStream()
    {
        const string Places = "1 0 2 34 ";
        const string Packed =
            Places + "<< /Type /Catalog /Pages 2 0 R >> << /Type /Page /MediaBox [0 0 8 2] /Contents 4 0 R >>";
        const string Content = "8 0 0 2 0 0 cm BI /W 8 /H 2 /IM true ID ab EI";
        string head = "%PDF-1.5\n" + Stream(3, $"/Type /ObjStm /N 2 /First {Places.Length}", Packed);
        string body = head + Stream(4, "", Content);
        byte[] table = [0, 0, 0, 0, 2, 0, 3, 0, 2, 0, 3, 1, 1, 0, 9, 0, 1, .. Big(head.Length, 2), 0];
        string index = Stream(5, "/Type /XRef /Size 5 /Index [0 5] /W [1 2 1] /Root 1 0 R", Text(table));
        return System.Text.Encoding.Latin1.GetBytes($"{body}{index}startxref\n{body.Length}\n%%EOF\n");

        static string Stream(int number, string entries, string data) =>
            $"{number} 0 obj\n<< {entries} /Length {data.Length} >>\nstream\n{data}\nendstream\nendobj\n";
    }
}
