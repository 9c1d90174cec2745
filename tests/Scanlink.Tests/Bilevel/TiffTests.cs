using System.Text;
using CsCheck;
using Scanlink.Bilevel;
using Scanlink.Media;

namespace Scanlink.Tests;

public class TiffTests : Workspace
{
    private static readonly BilevelPicture Page = Pages.Print(203, 75);

    [Fact]
    public void Odd_fields_lose_nothing_in_any_combination() =>
        Gen.Select(Gen.Int[1, 4], Gen.Int[2, 4], Gen.Bool.Array[5], Property.OneOf(16, 75, 1000), Gen.Int[1, 8])
            .Holds(400, each =>
            {
                var (compression, otherLabel, flags, rowsPerStrip, orientation) = each;
                bool isReversed = flags[0];
                bool isNegative = flags[1];
                bool hasNoCounts = flags[2] && compression > 1;
                bool isMislabelled = flags[3] && compression > 1;
                bool isTiled = flags[4];
                var (width, height) = isTiled ? (48, 32) : (Page.Width, rowsPerStrip);
                byte[][] blocks =
                [
                    .. from top in Enumerable.Range(0, Page.Height).Where(y => y % height == 0)
                    from left in Enumerable.Range(0, Page.Width).Where(x => x % width == 0)
                    let part = (isNegative ? Page.Negative() : Page).Part(
                        left,
                        top,
                        width,
                        isTiled ? height : Math.Min(height, Page.Height - top)
                    )
                    select compression == 1
                        ? part.Rows.ToArray()
                        : FaxEncoder.Encode(
                            part,
                            FaxParameters.ForTiff(compression, width, 0, t4Options: orientation % 2)
                        ),
                ];
                Array.ForEach(blocks, block => Bits.BitOrder.Reverse(isReversed ? block : []));
                (int, long)[] layout = isTiled ? [(322, width), (323, height)] : [(278, rowsPerStrip)],
                    counts = hasNoCounts && !isTiled ? [(279, 0)] : [];
                Write(
                    "a.tif",
                    HandMade.Tiff(
                        blocks,
                        [
                            (256, Page.Width),
                            (257, Page.Height),
                            (259, isMislabelled ? otherLabel : compression),
                            (262, isNegative ? 1 : 0),
                            (266, isReversed ? 2 : 1),
                            (274, orientation),
                            (292, orientation % 2),
                            .. layout,
                            .. counts,
                        ]
                    )
                );
                Run("decode @a.tif @a.pbm");
                Assert.Equal(Shown(Page.Text(), orientation), Pages.ReadAll(Read("a.pbm"))[0].Bilevel.Text());
            });

    [Theory]
    [InlineData("-c g3:2d -t -w 64 -l 16")]
    [InlineData("-c g3:1d:fill -r 7 -f lsb2msb -B")]
    [InlineData("-c g4 -8")]
    [InlineData("-c lzw -r 9")]
    [InlineData("-c packbits -t")]
    [InlineData("-c none")]
    public void Libtiff_reads_our_pages_of_different_sizes_and_we_read_its_copy(string options)
    {
        byte[] pages = [.. Page.Pbm(), .. Pages.Wild(5300, 40, 3).Pbm(), .. Pages.Wild(1, 1, 1).Pbm()];
        Write("in.pbm", pages);
        foreach (string mode in new[] { "--mode 1d", "--mode 2ds --bit-order lsb", "--k 9 --fill 99", "--codec g4" })
        {
            Run($"encode @in.pbm @ours.tif {mode}");
            Peer("tiffcp", $"{options} @ours.tif @theirs.tif");
            Assert.Equal("", Run("decode @theirs.tif @out.pbm --strict"));
            Assert.Equal(pages, Read("out.pbm"));
        }
    }

    [Fact]
    public void Pages_have_the_fields_of_Class_F_in_a_file_and_in_a_pipe()
    {
        byte[] pages = [.. Pages.Print(1728, 40).Pbm(), .. Pages.Print(1728, 33).Pbm()];
        Write("in.pbm", pages);
        Run("encode @in.pbm @a.tif --mode 2ds --resolution standard");
        string fields = Encoding.ASCII.GetString(Peer("tiffinfo", "-D @a.tif"));
        Assert.All(
            [
                "multi-page document",
                "Resolution: 204, 98 pixels/inch",
                "min-is-white",
                "Page Number: 1-2",
                "2-d encoding+EOL padding",
            ],
            field => Assert.Contains(field, fields, StringComparison.Ordinal)
        );
        Assert.Equal(pages, Spawn("decode - -", Spawn("encode - - --codec tiff", pages).Output).Output);
    }

    [Theory]
    [InlineData("a.tif")]
    [InlineData("a.pdf")]
    [InlineData("a.ntf")]
    [InlineData("a.g3")]
    public void A_page_of_204_by_98_is_not_shown_squashed_but_keeps_its_samples(string name)
    {
        Write("in.pbm", Pages.Print(1728, 1100).Pbm());
        Run($"encode @in.pbm @{name} --resolution 204x98");
        Array.ForEach(["@shown.png", "@coded.png --as-coded", "@coded.pbm"], output => Run($"decode @{name} {output}"));
        Assert.Equal((2200, 1100), ((int)Inspect("@shown.png")["height"], (int)Inspect("@coded.png")["height"]));
        Assert.Equal(Read("in.pbm"), Read("coded.pbm"));
        Assert.Equal(Read("in.pbm"), Ffmpeg("-i @coded.png -f image2pipe -c:v pbm -"));
    }

    [Fact]
    public void Grey_is_thresholded_or_dithered()
    {
        Write("in.pgm", [.. "P5 256 64 255\n"u8, .. Enumerable.Range(0, 256 * 64).Select(i => (byte)i)]);
        string[] Coded(string options)
        {
            Run($"encode @in.pgm @a.tif {options}");
            Run("decode @a.tif @a.pbm");
            return Pages.ReadAll(Read("a.pbm"))[0].Bilevel.Text();
        }

        Assert.Equal(
            (128, 40),
            (
                Coded("")[9].IndexOf('0', StringComparison.Ordinal),
                Coded("--threshold 40")[9].IndexOf('0', StringComparison.Ordinal)
            )
        );
        string[] dots = Coded("--dither");
        Assert.All([32, 96, 160, 208], left =>
            Assert.Equal(
                (left + 7.5) / 255,
                dots.Average(row => row.Substring(left, 16).Count(pixel => pixel == '0') / 16.0),
                0.02
            )
        );
    }

    [Fact]
    public void Damage_is_reported_by_row_and_is_the_same_on_any_number_of_threads()
    {
        Write("in.pbm", [.. Enumerable.Range(0, 12).SelectMany(seed => Pages.Print(800, 200, seed).Pbm())]);
        Run("encode @in.pbm @a.tif --mode 1d");
        Write("a.tif", BitText.Flip(Read("a.tif"), 30_001, 30_004, 30_020));
        Assert.Equal(3, Try("decode @a.tif @1.pbm --threads 1 --strict --report @report.json").Status);
        Run("decode @a.tif @4.pbm --threads 4");
        Assert.Equal(Read("1.pbm"), Read("4.pbm"));
        HashSet<int> reported =
        [
            .. System
                .Text.Json.Nodes.JsonNode.Parse(Read("report.json"))["pages"][0]["damaged_row_numbers"]
                .AsArray()
                .Select(row => (int)row),
        ];
        Assert.InRange(reported.Count, 1, 2);
        Assert.Subset(
            reported,
            Pages
                .Print(800, 200, 0)
                .Text()
                .Zip(Pages.ReadAll(Read("1.pbm"))[0].Bilevel.Text())
                .Index()
                .Where(pair => pair.Item.First != pair.Item.Second)
                .Select(pair => pair.Index)
                .ToHashSet()
        );
        Assert.Contains("%04d", Refused("encode @a.tif @a.g3", 2), StringComparison.Ordinal);
    }

    [Fact]
    public void Huge_sizes_are_refused_and_a_looping_directory_ends()
    {
        Write(
            "a.tif",
            HandMade.Tiff(
                [
                    [0xFF],
                ],
                (256, 900_000),
                (257, 900_000),
                (259, 4)
            )
        );
        Assert.Contains("over the limit", Refused("decode @a.tif @a.pbm"), StringComparison.Ordinal);
        byte[] file = HandMade.Tiff(
            [
                [0xFF],
            ],
            (256, 8),
            (257, 8),
            (259, 4)
        );
        Write("a.tif", [.. file[..^4], .. file[4..8]]);
        Assert.Contains("loops back", Run("decode @a.tif @a.pbm"), StringComparison.Ordinal);
        Assert.Single(Pages.ReadAll(Read("a.pbm")));
    }

    [Fact]
    public void Grey_pictures_go_into_TIFF_and_come_from_it()
    {
        Write("a.hor", Clip.Scene(225, 2).Encode());
        Array.ForEach(
            ["decode @a.hor @a.tif --as-coded", "decode @a.hor @a.pgm --as-coded", "encode @a.tif @b.hor"],
            command => Run(command)
        );
        Peer("tiffcp", "-c zip @a.tif @b.tif");
        Run("decode @b.tif @b.pgm --as-coded");
        Assert.Equal(Read("a.pgm"), Read("b.pgm"));
    }

    /// <summary>TIFF 6.0's own words: where stored row 0 and column 0 are shown.</summary>
    private static string[] Shown(string[] rows, int orientation)
    {
        IEnumerable<string> shown =
            orientation < 5
                ? rows
                : Enumerable.Range(0, rows[0].Length).Select(x => string.Concat(rows.Select(row => row[x])));
        shown = orientation is 2 or 3 or 6 or 7 ? shown.Select(row => string.Concat(row.Reverse())) : shown;
        return [.. orientation is 3 or 4 or 7 or 8 ? shown.Reverse() : shown];
    }
}
