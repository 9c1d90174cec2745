using System.Text;
using CsCheck;
using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Tests;

public class PdfTests : Workspace
{
    private static readonly BilevelPicture Page = Pages.Print(200, 100);

    [Theory]
    [InlineData("g4")]
    [InlineData("1d")]
    [InlineData("2dh")]
    public void Poppler_finds_our_pages_as_CCITT_at_their_true_size(string mode)
    {
        BilevelPicture[] pictures = [Pages.Print(1728, 98), Pages.Wild(3001, 49, 2)];
        Write("in.pbm", [.. pictures.SelectMany(Pages.Pbm)]);
        Run($"encode @in.pbm @a.pdf --mode {mode} --resolution 204x98");
        Assert.Matches(@"609\.88\d* x 72 pts", Encoding.ASCII.GetString(Peer("pdfinfo", "@a.pdf")));
        Assert.Matches(
            @"1728 +98 +gray +1 +1 +ccitt .* 204 +98 ",
            Encoding.ASCII.GetString(Peer("pdfimages", "-list @a.pdf"))
        );
        Peer("pdfimages", "@a.pdf @p");
        Assert.Equal(
            pictures.Select(Pages.Text),
            Enumerable.Range(0, 2).Select(i => Pages.ReadAll(Read($"p-00{i}.pbm"))[0].Bilevel.Text())
        );
        Run("decode @a.pdf @out.pbm");
        Assert.Equal(Read("in.pbm"), Read("out.pbm"));
    }

    [Fact]
    public void Images_come_out_as_poppler_shows_them_in_any_combination_of_entries() =>
        Gen.Select(
                Gen.Int[-1, 1],
                Gen.Bool.Array[7],
                Property.OneOf(
                    "/ImageMask true",
                    "/ColorSpace /DeviceGray",
                    "/ColorSpace [/Indexed /DeviceRGB 1 <FFFFFF000000>]"
                ),
                Gen.Int[0, 3]
            )
            .Holds(60, each =>
            {
                var (k, flags, colours, turns) = each;
                byte[] data = FaxEncoder.Encode(
                    Page,
                    new FaxParameters
                    {
                        K = 2 * k,
                        EndOfLine = flags[0] && k >= 0,
                        EncodedByteAlign = flags[1],
                        EndOfBlock = flags[2],
                    }
                );
                string parameters =
                    $"<< /K {2 * k} /Columns 200 /Rows 60 /EndOfLine {Word(flags[0] && k >= 0)} "
                    + $"/EncodedByteAlign {Word(flags[1])} /BlackIs1 {(flags[3] ? "6 0 R" : "false")} >>";
                string filters = flags[5]
                    ? $"[/ASCIIHexDecode /CCITTFaxDecode] /DecodeParms [null {parameters}]"
                    : $"/CCITTFaxDecode /DecodeParms {parameters}";
                Write(
                    "a.pdf",
                    HandMade.Pdf(
                        $"/Width 200 /Height 100 /BitsPerComponent 1 {colours} "
                            + $"{(flags[4] ? "/Decode [1 0]" : "")} /Filter {filters}",
                        flags[5] ? Encoding.ASCII.GetBytes(Convert.ToHexString(data) + ">") : data,
                        flags[6] ? "200 0 0 -100 0 100" : "200 0 0 100 0 0",
                        $"/Rotate {90 * turns}"
                    )
                );
                Assert.Equal("", Run("decode @a.pdf @a.pbm"));
                Picture ours = Pages.ReadAll(Read("a.pbm"))[0].ToGrey(),
                    shown = Pages.ReadAll(Peer("pdftoppm", "-q -gray -r 576 @a.pdf"))[0].ToGrey();
                Assert.Equal((8 * ours.Width, 8 * ours.Height), (shown.Width, shown.Height));
                Assert.InRange(
                    Enumerable
                        .Range(0, 20_000)
                        .Count(i =>
                            Math.Abs(
                                ours.Samples[i] - shown.Row((8 * (i / ours.Width)) + 4)[(8 * (i % ours.Width)) + 4]
                            ) > 128
                        ),
                    0,
                    20
                );
            });

    [Fact]
    public void Grey_pages_go_to_PDF_and_back_sample_for_sample()
    {
        Write("a.hor", Clip.Scene(225, 2).Encode());
        Run("decode @a.hor @a.pdf");
        Assert.Matches(@"Pages: +2", Encoding.ASCII.GetString(Peer("pdfinfo", "@a.pdf")));
        Run("decode @a.hor @coded.pdf --as-coded");
        Run("decode @coded.pdf @back.pgm --as-coded -y");
        Run("decode @a.hor @direct.pgm --as-coded");
        Assert.Equal(Read("direct.pgm"), Read("back.pgm"));
    }

    private static string Word(bool value) => value ? "true" : "false";
}
