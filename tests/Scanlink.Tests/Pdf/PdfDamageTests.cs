using System.Text;
using System.Text.RegularExpressions;
using static Scanlink.Tests.PdfSketch;

namespace Scanlink.Tests;

public class PdfDamageTests : PdfWorkspace
{
    [Theory]
    [InlineData(@"xref\n0 .*", "", "rebuilt")]
    [InlineData(@"/Size \d+", "", "^$")]
    [InlineData("/MediaBox", "/LostsBox", "^$")]
    [InlineData("/BitsPerComponent 1", "/BitsPerComponent 8", "^$")]
    [InlineData("DeviceGray", "DeviceRGB ", "^$")]
    [InlineData("100 0 0 cm", "100 --0 0cm", "^$")]
    [InlineData("%PDF-1.6", "%PDF-1.6\n% moved", "rebuilt")]
    [InlineData(@"\d{3} 00000 n", "001 00000 n", "rebuilt")]
    [InlineData(@"/Length \d", "/Length 9", "^$")]
    [InlineData("/Catalog /Pages", "/Catalog /Lost_", "list of pages is lost")]
    [InlineData(@"\n5 0 obj.*", "", "page 1 gives no picture.*1 image whose page is not known")]
    [InlineData(@"1 0 obj.*?(?=4 0 obj)", "", "list of pages is lost")]
    public void A_damaged_file_gives_the_image_that_it_has(string pattern, string replacement, string message)
    {
        string file = Text(Pdf.Page($"{Whole} /O{Pdf.Fax(Print)} Do").ToBytes());
        Write("a.pdf", Encoding.Latin1.GetBytes(Regex.Replace(file, pattern, replacement, RegexOptions.Singleline)));
        Assert.Matches(message, Run("decode @a.pdf @a.pbm"));
        Assert.Equal(Pages.Pbm(Print), Read("a.pbm"));
    }

    [Fact]
    public void A_JBIG2_dictionary_that_has_no_end_is_refused_for_its_own_fault()
    {
        Borrow("bilevel/pdfminer_jbig2.pdf", "a.pdf");
        Write("a.pdf", BitText.Flip(Read("a.pdf"), (8 * 4320) + 5));
        Assert.Contains("symbol dictionary", Refused("decode @a.pdf @a.pbm"), StringComparison.Ordinal);
    }

    [Fact]
    public void JBIG2_that_is_cut_off_gives_its_first_rows()
    {
        byte[] size = [.. HandMade.Big(200, 4), .. HandMade.Big(100, 4), .. new byte[8]];
        byte[] page = [0, 0, 0, 0, 48, 0, 1, 0, 0, 0, 19, .. size, 0, 0, 0];

        // An arithmetic-coded region of template 3 that claims 256 bytes.
        byte[] region = [0, 0, 0, 1, 38, 0, 1, 0, 0, 1, 0, .. size, 0, 6, 2, 0xFF, .. BitText.RandomBytes(236, 1)];
        int whole = Pdf.Image(200, 100, $"{OneBit} /Filter /JBIG2Decode", [.. page, .. region]);
        int cut = Pdf.Image(200, 100, $"{OneBit} /Filter /JBIG2Decode", [.. page, .. region[..^100]]);
        Write("a.pdf", Pdf.Page($"{Whole} /O{whole} Do").Page($"{Whole} /O{cut} Do").ToBytes());

        Assert.Contains("JBIG2 data is cut off", Run("decode @a.pdf @a.pbm"), StringComparison.Ordinal);
        var pages = Pages.ReadAll(Read("a.pbm"));
        Assert.Equal(pages[0].Bytes[..50].ToArray(), pages[1].Bytes[..50].ToArray());
    }

    [Fact]
    public void Objects_in_a_stream_are_found_by_a_cross_reference_stream_or_without_it()
    {
        const string Page = "<< /Type /Page /Contents 5 0 R /Resources << /XObject << /I 4 0 R >> >> >>";
        Pdf.Fax(Print);
        Pdf.Stream("", $"{Whole} /I Do");
        Pdf.Stream(
            "/Type /ObjStm /N 1 /First 4 /Filter /FlateDecode",
            Text(Deflate(Encoding.ASCII.GetBytes($"9 0 {Page}")))
        );
        string file = Text(Pdf.ToBytes());
        string update = "2 0 obj << /Type /Pages /Kids [9 0 R] >> endobj\n";
        string entries = Text([1, .. HandMade.Big(file.Length, 2), 0, 2, 0, 6, 0]);
        int previous = file.IndexOf("xref", StringComparison.Ordinal);
        string table =
            $"7 0 obj << /Type /XRef /W [1 2 1] /Index [2 1 9 1] /Root 1 0 R /Prev {previous} /Length 8 >>\n"
            + $"stream\n{entries}\nendstream endobj\nstartxref\n{file.Length + update.Length}\n%%EOF";
        foreach (var (ending, message) in new[] { (table, "^$"), ("", "rebuilt") })
        {
            Write("a.pdf", Encoding.Latin1.GetBytes(file + update + ending));
            Assert.Matches(message, Run("decode @a.pdf @a.pbm -y"));
            Assert.Equal(Pages.Pbm(Print), Read("a.pbm"));
        }
    }

    [Fact]
    public void Each_page_that_gives_nothing_is_named_and_counts_under_strict()
    {
        int unknown = Pdf.Image(8, 8, $"{OneBit} /Filter /Unknown", [1]);
        Pdf.Page("BT (text) Tj ET").Page("").Page($"{Whole} /O{Pdf.Fax(Print)} Do").Page("/Lost Do");
        Write("a.pdf", Pdf.Page($"{Whole} /O{unknown} Do").ToBytes());
        var (status, _, said) = Try("decode @a.pdf @a.pbm --strict");
        Assert.Equal(3, status);
        Assert.Matches(
            "pages 1-2 give no picture: there is no image.*page 4 gives no picture: .* not in the file",
            said
        );
        Assert.Contains("page 5 is left out: the PDF filter Unknown", said, StringComparison.Ordinal);
        Assert.Equal(Pages.Pbm(Print), Read("a.pbm"));
    }

    [Fact]
    public void Text_in_a_mask_survives_the_loss_of_its_colours()
    {
        string entries = $"/ColorSpace /DeviceRGB /Filter /DCTDecode /Mask {Pdf.Fax(Print, "/ImageMask true")} 0 R";
        Write("a.pdf", Pdf.Page($"{Whole} /O{Pdf.Image(8, 8, entries, [1, 2, 3])} Do").ToBytes());
        Assert.Contains("page 1: an image is left out", Run("decode @a.pdf @a.pbm"), StringComparison.Ordinal);
        Assert.Equal(Pages.Pbm(Print), Read("a.pbm"));
    }

    [Fact]
    public void Forms_that_multiply_each_other_meet_a_limit()
    {
        int form = Pdf.Form("");
        for (int i = 0; i < 40; i++)
        {
            form = Pdf.Form($"/O{form} Do /O{form} Do");
        }

        Write("a.pdf", Pdf.Page($"/O{form} Do").ToBytes());
        Assert.Contains("over the limit", Refused("decode @a.pdf @a.pbm"), StringComparison.Ordinal);
    }

    [Fact]
    public void Layers_without_end_meet_a_limit()
    {
        int image = Pdf.Fax(Print);
        string layers = string.Concat(Enumerable.Repeat($" /O{image} Do", 100));
        Write("a.pdf", Pdf.Page($"q 2 0 0 1 0 0 cm /O{image} Do Q {Whole}{layers}").ToBytes());
        Assert.Contains("over the limit", Refused("decode @a.pdf @a.pbm"), StringComparison.Ordinal);
    }
}
