using System.Security.Cryptography;
using Scanlink.Media;

namespace Scanlink.Tests;

public class BilevelCorpusTests : Workspace
{
    [Fact]
    public void Every_page_with_a_reference_matches_it_without_a_warning()
    {
        var files = File.ReadLines(Needs.Corpus("expected.tsv"))
            .Skip(1)
            .Select(line => line.Split('\t'))
            .Where(cells => cells[4].Length > 0)
            .GroupBy(cells => cells[0])
            .ToList();
        Assert.NotEmpty(files);
        Assert.All(files, file =>
        {
            var (pages, messages) = Decode(file.Key);
            Assert.Equal(("", file.Key), (messages, file.Key));
            Assert.Equal(
                file.Select(cells => (cells[2], cells[3], cells[4])),
                pages
                    .Take(file.Count())
                    .Select(page =>
                        ($"{page.Width}", $"{page.Height}", Convert.ToHexStringLower(SHA256.HashData(page.Bytes)))
                    )
            );
        });
    }

    [Theory]
    [InlineData("12m_ccitt_tolessrows.tif", 6, 6, "2 rows missing")]
    [InlineData("12m_g3aoe.tif", 1728, 2328, "damaged rows concealed (32-")]
    [InlineData("12m_incorrect-compression-rle-as-g3.tif", 1700, 32, "")]
    [InlineData("jhove_fax2d.g3", 1728, 1083, "")]
    [InlineData("jhove_g3test.g3", 1728, 1101, "damaged rows")]
    [InlineData("libtiff_miniswhite-1c-1b.g3", 1728, 1728, "")]
    [InlineData("ltnet_127.tif", 2464, 3508, "(1361-2659)")]
    [InlineData("ltnet_G3_Premature_EOL.tif", 1728, 2320, "")]
    public void Files_without_a_reference_open_and_name_their_damage(string name, int width, int height, string warning)
    {
        var (pages, messages) = Decode($"bilevel/{name}");
        Assert.Equal((width, height, warning == ""), (pages[0].Width, pages[0].Height, messages == ""));
        Assert.Contains(warning, messages, StringComparison.Ordinal);
        Assert.True(pages[0].Bytes[(pages[0].Bytes.Length / 2)..].ContainsAnyExcept((byte)0));
    }

    [Theory]
    [InlineData("U_1034A.NTF", "-expand gray", 100)]
    [InlineData("U_2001A.NTF", "-expand rgb", 100)]
    [InlineData("U_3010A.NTF", "", 100)]
    [InlineData("U_4002A.NTF", "-ot Byte -scale 0 8191 0 255", 100)]
    [InlineData("i_3034c.ntf", "-expand rgb", 100)]
    [InlineData("i_3034f.ntf", "-expand rgb", 100)]
    [InlineData("i_3201c.ntf", "", 100)]
    [InlineData("ns3034d.nsf", "-scale 0 1 0 255", 100)]
    [InlineData("i_3025b.ntf", "", 50)]
    [InlineData("ns3010a.nsf", "", 50)]
    public void Ordinary_NITF_images_are_as_GDAL_reads_them(string name, string options, double leastPsnr)
    {
        Still ours = Decode($"nitf/{name}").Pages[0].ToEightBits();
        Peer("gdal_translate", $"-q -of PNM {options} @in @gdal.{(ours.Channels == 1 ? "pgm" : "ppm")}");
        byte[] theirs = Pages.ReadAll(Read(ours.Channels == 1 ? "gdal.pgm" : "gdal.ppm"))[0].Bytes.ToArray();
        Assert.Equal(theirs.Length, ours.Bytes.Length);
        Assert.InRange(
            10 * Math.Log10(255 * 255 / theirs.Zip(ours.Bytes.ToArray(), (a, b) => Math.Pow(a - b, 2)).Average()),
            leastPsnr,
            double.PositiveInfinity
        );
    }

    [Fact]
    public void A_JPEG_on_default_tables_equals_its_twin_that_states_them() =>
        Assert.Equal(
            Decode("nitf/i_3025b.ntf").Pages[0].Bytes.ToArray(),
            Decode("nitf/U_1125C.NTF").Pages[0].Bytes.ToArray()
        );

    [Fact]
    public void A_NITF_gives_every_image_that_it_can_and_names_what_it_cannot()
    {
        Assert.Equal(5, Decode("nitf/U_1123A.NTF").Pages.Count);
        Assert.NotNull(Inspect("@in")["text_1"]["TXTITL"]);
        var (pages, messages) = Decode("nitf/i_3113g.ntf");
        Assert.Single(pages);
        Assert.Contains("compression I1", messages, StringComparison.Ordinal);
        Borrow("nitf/U_1114A.NTF", "in");
        Assert.Contains("no image segment", Refused("decode @in @none.pbm"), StringComparison.Ordinal);
        Assert.Equal("unclassified", (string)Inspect("@in")["classification"]);
    }

    [Theory]
    [InlineData("g4", "g4")]
    [InlineData("1d", "g3:1d:fill")]
    [InlineData("2dh", "g3:2d:fill")]
    public void The_charts_code_to_libtiffs_own_bytes(string mode, string theirs)
    {
        Needs.Peer(
            "tiffcp",
            [
                "-c",
                theirs,
                "-r",
                "9999",
                "-f",
                "msb2lsb",
                .. Enumerable.Range(1, 8).Select(i => Needs.Corpus($"bilevel/chart{i}.tif")),
                At("theirs.tif"),
            ]
        );
        Run($"encode @theirs.tif @ours.tif --mode {mode}");
        Assert.Equal(8, Strips(Read("ours.tif")).Count);
        Assert.Equal(Strips(Read("theirs.tif")), Strips(Read("ours.tif")));

        static List<byte[]> Strips(byte[] file) =>
            [
                .. Containers
                    .TiffDirectory.Chain(new Containers.MemorySource(file), Assert.Fail)
                    .Select(page =>
                        file.AsSpan(
                                (int)page[Containers.TiffTag.StripOffsets],
                                (int)page[Containers.TiffTag.StripByteCounts]
                            )
                            .ToArray()
                    ),
            ];
    }

    private (List<Still> Pages, string Messages) Decode(string name)
    {
        Borrow(name, "in");
        string messages = Run("decode @in @out.pnm");
        return (Pages.ReadAll(Read("out.pnm")), messages);
    }
}
