using System.Text;

namespace Scanlink.Tests;

/// <summary>JPEG 2000 and security markings, as GDAL writes and reads them.</summary>
public class NitfPeerTests : Workspace
{
    private const string Lossless = "-co IC=C8 -co JPEG2000_DRIVER=JP2OpenJPEG -co PROFILE=NPJE_NUMERICALLY_LOSSLESS";

    [Theory]
    [InlineData(1, "")]
    [InlineData(3, "")]
    [InlineData(1, "-outsize 1100 1300")]
    [InlineData(1, "-ot UInt16 -scale 0 255 0 65535")]
    [InlineData(1, "-ot Int16 -scale 0 255 -900 900")]
    [InlineData(3, "-ot UInt16 -scale 0 255 0 65535")]
    [InlineData(3, "-b 1 -b 2")]
    [InlineData(3, "-b 1 -b 2 -b 3 -b 1")]
    public void JPEG_2000_gives_what_the_same_image_does_uncompressed(int channels, string options)
    {
        Write("in.pnm", LibTiffPageTests.Card(channels));
        Translate($"{options} @in.pnm @plain.ntf");
        Translate($"{options} {Lossless} @in.pnm @coded.ntf");

        Run("decode @plain.ntf @want.ppm");
        Run("decode @coded.ntf @got.ppm --strict");

        Assert.Equal("C8", (string)Inspect("@coded.ntf")["image_1"]["IC"]);
        Assert.Equal(Read("want.ppm"), Read("got.ppm"));
    }

    [Fact]
    public void A_masked_image_of_11_bits_is_read()
    {
        Write("in.pnm", LibTiffPageTests.Card(1));
        Peer(
            "gdal_translate",
            "-q -of JP2OpenJPEG -ot UInt16 -scale 0 255 0 2040 -co NBITS=11 "
                + "-co CODEC=J2K -co REVERSIBLE=YES -co QUALITY=100 @in.pnm @a.j2k"
        );
        byte[] mask = [0, 0, 0, 10, 0, 0, 0, 0, 0, 0];
        string header = HandMade
            .NitfImage(161, 121, "M8N001", "0001000101610121")
            .Replace("B  MONO    VIS     01", "INTMONO    VIS     11");
        Write("a.ntf", HandMade.Nitf('U', (header, [.. mask, .. Read("a.j2k")])));

        Run("decode @a.ntf @got.pgm --strict");

        IEnumerable<int> got = Read("got.pgm")[^(2 * 161 * 121)..]
            .Chunk(2)
            .Select(sample => (sample[0] << 8) | sample[1]);
        Assert.Equal(LibTiffPageTests.Card(1)[^(161 * 121)..].Select(sample => 8 * sample), got);
    }

    [Fact]
    public void JPEG_2000_that_is_cut_off_or_beyond_ffmpeg_never_passes()
    {
        Write("in.pnm", LibTiffPageTests.Card(1));
        Translate($"{Lossless} @in.pnm @whole.ntf");
        Translate($"-b 1 -b 1 -b 1 -b 1 -b 1 {Lossless} @in.pnm @bands.ntf");
        Write("cut.ntf", Read("whole.ntf")[..^300]);

        Assert.Contains("5 bands", Refused("decode @bands.ntf @got.pgm"));
        Assert.NotEqual(0, Try("decode @cut.ntf @got.pgm --strict").Status);
    }

    [Fact]
    public void An_overview_is_not_a_page()
    {
        Write("in.pnm", LibTiffPageTests.Card(1));
        Translate("-co NUMI=2 @in.pnm @a.ntf");
        Translate("-outsize 25% 25% -co APPEND_SUBDATASET=YES -co IID1=Overview @in.pnm @a.ntf");

        Assert.Contains("leaving out 1 overview", Run("decode @a.ntf @got.pgm"));
        Assert.Equal(LibTiffPageTests.Card(1), Read("got.pgm"));
    }

    [Theory]
    [InlineData("", "FSCLAS=U")]
    [InlineData("--classification C", "FSCLAS=C")]
    public void Recoding_carries_every_field_of_a_marking(string option, string letter)
    {
        string[] marks =
        [
            "FSCLSY=US",
            "FSCODE=AB",
            "FSCTLH=FO",
            "FSREL=USA_GBR",
            "FSDCTP=DD",
            "FSDCDT=20400101",
            "FSDCXM=X251",
            "FSDG=R",
            "FSDGDT=20300101",
            "FSCLTX=text",
            "FSCATP=O",
            "FSCAUT=authority",
            "FSCRSN=A",
            "FSSRDT=20200101",
            "FSCTLN=123",
            "FSCOP=00002",
            "FSCPYS=00007",
            "ISCLSY=GB",
            "ISCTLH=PR",
            "ISREL=GBR",
        ];
        Write("in.pnm", LibTiffPageTests.Card(1));
        Translate($"{string.Join(' ', marks.Select(mark => "-co " + mark))} @in.pnm @a.ntf");

        Assert.DoesNotContain("marked", Run($"encode @a.ntf @b.ntf {option}".Trim()));

        Assert.All(marks.Append(letter), mark => Assert.Contains($"NITF_{mark}\n", Metadata("b.ntf")));
        Assert.All(["encode @a.ntf @b.tif", "decode @a.ntf @b.png", "encode @a.ntf @b.jpg --codec freeze"], command =>
            Assert.Matches("marked with .*CTLH 'FO', REL 'USA_GBR'.*REL 'GBR'", Run(command))
        );
    }

    /// <summary>These have an event for their downgrade, and marks too long for NITF 2.1.</summary>
    [Fact]
    public void The_markings_of_real_files_survive_recoding()
    {
        int withOldMarks = 0;
        foreach (
            string file in Directory.GetFiles(Needs.Corpus("nitf")).Where(file => new FileInfo(file).Length < 300_000)
        )
        {
            File.Copy(file, At("a.ntf"), overwrite: true);
            if (Try("encode @a.ntf @b.ntf").Status == 0)
            {
                Assert.Equal(Marks("a.ntf"), Marks("b.ntf"));
                withOldMarks += Read("b.ntf").AsSpan().StartsWith("NITF02.00"u8) ? 1 : 0;
            }
        }

        Assert.True(withOldMarks > 0);

        IEnumerable<string> Marks(string name) =>
            Metadata(name)
                .Split('\n')
                .Where(line =>
                    line.StartsWith("  NITF_FS", StringComparison.Ordinal)
                    || line.StartsWith("  NITF_IS", StringComparison.Ordinal)
                )
                .Where(line =>
                    !line.Contains("ISORCE") && !line.Contains("ISYNC") && line.Split('=')[1].Trim('0').Length > 0
                )
                .Order();
    }

    private void Translate(string arguments) => Peer("gdal_translate", $"-q -of NITF {arguments}".Replace("  ", " "));

    private string Metadata(string name) =>
        Encoding.Latin1.GetString(Needs.Run(new(Needs.Program("gdalinfo"), [At(name)])).Output);
}
