using System.Text;
using Scanlink.Media;
using static Scanlink.Tests.PdfSketch;

namespace Scanlink.Tests;

public class PdfPageTests : PdfWorkspace
{
    private const string Colour = "/ColorSpace /DeviceRGB /BitsPerComponent 8";

    /// <summary>Patches of colour, 10 x 5 of them.</summary>
    private static readonly byte[] Patches = [.. Enumerable.Range(0, 150).Select(i => (byte)(i * i * 37))];

    [Theory]
    [InlineData(200, 7)]
    [InlineData(200, 1)]
    [InlineData(37, 23)]
    public void Strips_and_tiles_join_exactly_although_their_matrices_are_rounded(int width, int height)
    {
        const double Point = 72 / 203.0;
        var content = new StringBuilder();
        for (int top = 0; top < 100; top += height)
        {
            for (int left = 0; left < 200; left += width)
            {
                BilevelPicture part = Part(Print, left, top, Math.Min(width, 200 - left), Math.Min(height, 100 - top));
                string size = $"{part.Width * Point:F2} 0 0 {part.Height * Point:F2}";
                string place = $"{left * Point:F2} {(100 - top - part.Height) * Point:F2}";
                content.Append(null, $"q {size} {place} cm /O{Pdf.Fax(part)} Do Q\n");
            }
        }

        Pdf.Page(content.ToString(), $"/MediaBox [0 0 {200 * Point:F2} {100 * Point:F2}]");
        AssertGivesPrint();
    }

    [Theory]
    [InlineData("q W /P Do Q 1 0 0 rg W /S Do", "")]
    [InlineData("q W /P Do Q q 0 100 -100 0 150 0 cm /I Do Q W /S Do", "/Rotate 90")]
    [InlineData("q W /P Do Q -200 0 0 -100 200 100 cm /S Do", "/Rotate 270 /CropBox [20 10 150 90]")]
    [InlineData("q W /P Do Q 150 20 -10 60 30 10 cm /I Do", "/Rotate 180")]
    [InlineData("W /I Do", "/CropBox [100 0 200 100]")]
    [InlineData("W /Masked Do", "")]
    [InlineData("W /I Do /Keyed Do", "")]
    [InlineData("W /P Do /Multiply gs /I Do", "")]
    [InlineData("/Veil gs W /P Do", "")]
    [InlineData("0 0 1 rg 0 0 200 100 re f 1 g W /S Do", "")]
    [InlineData("q W /P Do Q 10 10 m 190 20 l 150 90 60 90 40 60 c W n W /I Do", "")]
    [InlineData("q W /P Do Q 10 10 180 80 re 50 30 60 40 re W* n W /I Do", "")]
    [InlineData("/Pattern cs /Tiles scn 0 0 200 100 re f 0 g W /S Do", "")]
    [InlineData("/Pattern cs /Tiles scn W /S Do", "")]
    [InlineData("q W /P Do Q 0 1 0 rg 0.5 0 0 0.5 20 20 cm /Form Do", "")]
    [InlineData("W /P Do", "/Annots [<< /Subtype /Stamp /Rect [50 25 150 75] /AP << /N Stamp >> >>]")]
    [InlineData("W /P Do /S Do", "/Annots [<< /Subtype /Stamp /F 2 /Rect [50 25 150 75] /AP << /N Stamp >> >>]")]
    public void Layers_come_out_as_poppler_shows_them(string content, string entries)
    {
        int image = Pdf.Fax(Print);
        int stencil = Pdf.Fax(Print, "/ImageMask true");
        int patches = Pdf.Image(10, 5, Colour, Patches);
        int stamp = Pdf.Form($"{Whole} /O{image} Do", "/Group << /S /Transparency /CS /DeviceGray >>");
        const string Tiling = "/PatternType 1 /PaintType 1 /TilingType 1 /BBox [0 0 60 40] /XStep 70 /YStep 40";
        var names = new Dictionary<string, int>
        {
            ["/I"] = image,
            ["/S"] = stencil,
            ["/P"] = patches,
            ["/Masked"] = Pdf.Image(10, 5, $"{Colour} /Mask {stencil} 0 R", Patches),
            ["/Keyed"] = Pdf.Image(10, 5, $"{Colour} /Mask [0 140 0 255 0 255]", Patches),
            ["/Multiply"] = Pdf.Add("<< /BM /Multiply /ca 0.6 >>"),
            ["/Veil"] = Pdf.Add($"<< /SMask << /S /Luminosity /G {stamp} 0 R >> >>"),
            ["/Tiles"] = Pdf.Stream($"{Tiling} /Resources 3 0 R", $"60 0 0 40 0 0 cm /O{patches} Do"),
            ["/Form"] = Pdf.Form($"{Whole} /O{stencil} Do", "/Matrix [1 0 0 1 40 0]"),
        };
        IEnumerable<string> words = content
            .Split(' ')
            .Select(word => names.TryGetValue(word, out int n) ? $"/O{n}" : word);
        Pdf.Page(
            string.Join(' ', words).Replace("W /", $"{Whole} /", StringComparison.Ordinal),
            entries.Replace("/N Stamp", $"/N {stamp} 0 R", StringComparison.Ordinal)
        );

        // A stated resolution keeps the pixels from being resampled to squares.
        Still ours = Assert.Single(Decode("--resolution 72"));
        Resolution own = Resolution.Parse((string)Inspect("@a.pdf")["pages"][0]["resolution"]).Value;
        Still shown = Pages.ReadAll(Peer("pdftoppm", "-q -cropbox -r 576 @a.pdf"))[0];
        Assert.Equal(shown.Width / 576.0, ours.Width / own.Across, 0.02);
        Assert.Equal(shown.Height / 576.0, ours.Height / own.Down, 0.02);
        ours = ours.ToEightBits();
        int wrong = 0;
        for (int y = 0; y < ours.Height; y++)
        {
            Span<byte> theirs = shown.Row((int)((y + 0.5) * shown.Height / ours.Height));
            for (int i = 0; i < 3 * ours.Width; i++)
            {
                int x = (int)(((i / 3) + 0.5) * shown.Width / ours.Width);
                int sample = ours.Row(y)[ours.Channels == 3 ? i : i / 3];
                wrong += Math.Abs(sample - theirs[(3 * x) + (i % 3)]) > 32 ? 1 : 0;
            }
        }

        Assert.InRange(wrong / (3.0 * ours.Width * ours.Height), 0, 0.02);
    }

    [Fact]
    public void Black_ink_through_a_soft_mask_stays_bilevel_and_as_coded_gives_both_images()
    {
        int mask = Pdf.Fax(Print, $"{OneBit} /Decode [1 0]");
        Pdf.Page($"{Whole} /O{Pdf.Image(2, 2, $"{Colour} /SMask {mask} 0 R", new byte[12])} Do");
        AssertGivesPrint();
        Assert.Equal([2, 200], Decode("--as-coded").Select(each => each.Width));
    }

    [Fact]
    public void One_image_stays_whole_whatever_margins_skew_and_drawings_its_page_has()
    {
        Pdf.Page($"0.5 g 0 0 200 100 re f q 150 1 -1 70 52 9 cm /O{Pdf.Fax(Print)} Do Q 60 20 9 9 re f");
        AssertGivesPrint();
    }

    [Fact]
    public void UserUnit_scales_the_page()
    {
        Write("a.pdf", Pdf.Page($"{Whole} /O{Pdf.Fax(Print)} Do", "/UserUnit 2").ToBytes());
        Assert.Equal("36 x 36", (string)Inspect("@a.pdf")["pages"][0]["resolution"]);
    }

    [Fact]
    public void A_strips_missing_rows_are_reported_at_their_place_on_the_page()
    {
        int top = Pdf.Fax(Part(Print, 0, 0, 200, 50));
        string entries = $"{OneBit} /Filter /CCITTFaxDecode /DecodeParms << /K -1 /Columns 200 >>";
        int bottom = Pdf.Image(200, 50, entries, Group4(Part(Print, 0, 50, 200, 30)));
        Write("a.pdf", Pdf.Page($"200 0 0 50 0 0 cm /O{bottom} Do 1 0 0 1 0 1 cm /O{top} Do").ToBytes());
        Assert.Contains("20 rows missing (80-99)", Run("decode @a.pdf @a.pbm"), StringComparison.Ordinal);
    }
}
