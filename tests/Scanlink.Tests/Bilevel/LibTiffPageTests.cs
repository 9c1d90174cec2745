using System.Text;

namespace Scanlink.Tests;

/// <summary>TIFF that is not a fax, as GDAL and libtiff write it.</summary>
public class LibTiffPageTests : Workspace
{
    private const int Width = 161;
    private const int Height = 121;
    private const string Tiles = "-co TILED=YES -co BLOCKXSIZE=64 -co BLOCKYSIZE=48";

    [Theory]
    [InlineData(1, $"-ot UInt16 -scale 0 255 0 65535 {Tiles} -co COMPRESS=DEFLATE -co PREDICTOR=2")]
    [InlineData(1, "-ot UInt16 -scale 0 255 0 4095 -co NBITS=12")]
    [InlineData(1, "-ot Int16 -scale 0 255 -1000 1000 -co ENDIANNESS=BIG")]
    [InlineData(1, "-ot Int32 -scale 0 255 -100000 5 -co COMPRESS=LZW")]
    [InlineData(1, "-ot Float32 -scale 0 255 0 1 -co ENDIANNESS=BIG")]
    [InlineData(1, "-ot Float32 -scale 0 255 -40 8848 -co COMPRESS=DEFLATE -co PREDICTOR=3")]
    [InlineData(1, $"-ot Float64 -scale 0 255 -40 8848 {Tiles}")]
    [InlineData(1, $"-ot UInt16 -scale 0 255 0 65535 -co BIGTIFF=YES -co ENDIANNESS=BIG {Tiles}")]
    [InlineData(3, "-co BIGTIFF=YES -co ENDIANNESS=BIG -co COMPRESS=LZW -co BLOCKYSIZE=8")]
    [InlineData(3, $"-ot UInt16 -scale 0 255 0 65535 -co PHOTOMETRIC=RGB -co INTERLEAVE=BAND {Tiles}")]
    [InlineData(3, "-ot Int16 -scale 0 255 -2000 2000 -co PHOTOMETRIC=RGB -co INTERLEAVE=BAND -co BLOCKYSIZE=50")]
    public void Deep_signed_and_real_samples_give_the_picture(int channels, string options)
    {
        Write("in.pnm", Card(channels));
        Peer("gdal_translate", $"-q {options} @in.pnm @a.tif");

        Run($"decode @a.tif @got.{(channels == 1 ? "pgm" : "ppm")} --strict");

        Assert.Equal(Card(channels), Read(channels == 1 ? "got.pgm" : "got.ppm"));
    }

    [Theory]
    [InlineData("-b 1 -b 2 -co PHOTOMETRIC=MINISBLACK -co ALPHA=YES", 1, false)]
    [InlineData(
        "-b 1 -b 2 -co PHOTOMETRIC=MINISBLACK -co ALPHA=YES -co INTERLEAVE=BAND -ot UInt16 -scale 0 255 0 65535",
        1,
        false
    )]
    [InlineData($"-b 1 -b 1 -b 1 -b 2 -co PHOTOMETRIC=RGB -co ALPHA=YES {Tiles}", 3, false)]
    [InlineData("-b 1 -b 1 -b 1 -b 2 -co PHOTOMETRIC=RGB -co ALPHA=PREMULTIPLIED", 3, true)]
    public void Transparency_is_laid_over_white(string options, int channels, bool isPremultiplied)
    {
        byte[] card = Card(3);
        Write("in.pnm", card);
        Peer("gdal_translate", $"-q {options} @in.pnm @a.tif");

        Run("decode @a.tif @got.ppm");

        IEnumerable<double> due = card[^(3 * Width * Height)..]
            .Chunk(3)
            .Select(pixel => Math.Min(255, (pixel[0] * (isPremultiplied ? 1 : pixel[1] / 255.0)) + 255 - pixel[1]));
        IEnumerable<byte[]> got = Read("got.ppm")[^(3 * Width * Height)..].Chunk(3);
        Assert.All(due.Zip(got), pair =>
            Assert.InRange(pair.Second[channels - 1], pair.First - 0.51, pair.First + 0.51)
        );
    }

    [Fact]
    public void Pages_in_LZMA_go_to_ffmpeg()
    {
        Write("in.pbm", [.. Pages.Print(203, 75).Pbm(), .. Pages.Print(100, 50, 2).Pbm()]);
        Write("in.ppm", Card(3));
        Run("encode @in.pbm @pages.tif");
        Peer("tiffcp", "-B -c lzma @pages.tif @a.tif");
        Peer("gdal_translate", "-q -co COMPRESS=LZMA @in.ppm @b.tif");

        Run("decode @a.tif @got.pbm --strict");
        Run("decode @b.tif @got.ppm --strict");

        Assert.Equal(Read("in.pbm"), Read("got.pbm"));
        Assert.Equal(Card(3), Read("got.ppm"));
    }

    [Fact]
    public void A_page_s_faults_are_told_when_it_is_a_source_too()
    {
        Write("in.pbm", Pages.Print(1728, 77).Pbm());
        Run("encode @in.pbm @in.tif");
        Peer("tiffcp", "-L -c g4 -r 99 @in.tif @a.tif");
        byte[] file = Read("a.tif");
        file[file.AsSpan().LastIndexOf((byte[])[1, 1, 3, 0, 1, 0, 0, 0, 77]) + 8] = 0;
        Write("a.tif", file);

        Assert.Contains("height is given as 0", Run("encode @a.tif @call.wav --codec t30"));
        Assert.Contains("height is given as 0", Run("encode @a.tif @a.hor"));
    }

    [Fact]
    public void Overviews_and_masks_are_not_pages()
    {
        Write("in.pnm", Card(1));
        Peer("gdal_translate", "-q --config GDAL_TIFF_INTERNAL_MASK YES -mask 1 @in.pnm @a.tif");
        Peer("gdaladdo", "-q @a.tif 2 4");

        Assert.Contains("leaving out 5 thumbnails", Run("decode @a.tif @got.pgm --strict"));
        Assert.Equal(Card(1), Read("got.pgm"));
    }

    [Theory]
    [InlineData(50, 0, 2)]
    [InlineData(50, 1, 2)]
    [InlineData(200, 1, 3)]
    public void A_page_marked_as_reduced_is_a_thumbnail_only_if_it_is_smaller(int side, int place, int pages)
    {
        List<byte[]> all = [Pages.Print(200, 200).Pbm(), Pages.Print(200, 200, 2).Pbm()];
        all.Insert(place, Pages.Print(side, side, 3).Pbm());
        Write("in.pbm", [.. all.SelectMany(page => page)]);
        Run("encode @in.pbm @a.tif");
        Peer("tiffset", $"-d {place} -s 254 1 @a.tif");

        Run("decode @a.tif @got.pbm");

        Assert.Equal(all.Where((_, i) => pages == 3 || i != place).SelectMany(page => page), Read("got.pbm"));
    }

    [Theory]
    [InlineData("g3:2d", 1000)]
    [InlineData("g4", 16)]
    [InlineData("none", 1000)]
    public void A_height_of_0_is_counted_from_the_data(string coding, int stripRows)
    {
        Write("in.pbm", Pages.Print(1728, 77).Pbm());
        Run("encode @in.pbm @in.tif");
        Peer("tiffcp", $"-L -c {coding} -r {stripRows} @in.tif @a.tif");
        byte[] file = Read("a.tif");
        file[file.AsSpan().LastIndexOf((byte[])[1, 1, 3, 0, 1, 0, 0, 0, 77]) + 8] = 0;
        Write("a.tif", file);

        Assert.Contains("77 rows", Run("decode @a.tif @got.pbm"));
        Assert.Equal(Read("in.pbm"), Read("got.pbm"));
    }

    /// <summary>Every channel reaches black and white.</summary>
    internal static byte[] Card(int channels) =>
        [
            .. Encoding.ASCII.GetBytes($"P{(channels == 1 ? 5 : 6)}\n{Width} {Height}\n255\n"),
            .. Enumerable
                .Range(0, Width * Height * channels)
                .Select(i => (byte)((i / channels % Width * (1 + (i % channels))) + (3 * (i / channels / Width)))),
        ];
}
