using System.Buffers;
using CsCheck;
using Scanlink.Bilevel;
using Scanlink.Vectors;
using static Scanlink.Tests.SlowFax;

namespace Scanlink.Tests;

public class FaxCodingTests
{
    [Theory]
    [InlineData("1D", "000010001111", "110000000000", "E 1011 010 1000 011 E 00110101 11 00111 EEEEEE")]
    [InlineData(
        "2DS",
        "011001100011000000001111",
        "010000000111000111100000",
        "E1 000111 11 0111 11 1000 11 10011 011 E0 1 010 0001 010 1 001 1000 011 001 1100 0000110111 E1E1E1E1E1E1"
    )]
    public void The_standards_figures_3_and_12_come_out_bit_for_bit(
        string mode,
        string first,
        string second,
        string bits
    )
    {
        var parameters = FaxParameters.ForNitf(mode, first.Length, 2);
        byte[] coded = Bytes(bits.Replace("E", Eol, StringComparison.Ordinal));
        Assert.Equal(coded, FaxEncoder.Encode(Pages.Of(first, second), parameters));
        Assert.Equal([first, second], coded.DecodeFax(parameters with { Rows = 0 }).Picture.Text());
    }

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    public void The_run_codes_are_prefix_free_and_leave_only_eight_zeros_unused(int colour)
    {
        string[] codes = [.. FaxCodes.Runs(colour).Select(run => run.Code)];
        Assert.DoesNotContain(codes, code =>
            codes.Count(other => other.StartsWith(code, StringComparison.Ordinal)) > 1
        );
        Assert.Equal(1 - (1 / 256.0), codes.Sum(code => Math.Pow(2, -code.Length)));
    }

    [Fact]
    public void Any_picture_is_coded_as_the_procedure_says_and_read_back() =>
        Gen.Select(
                Gen.OneOf(Gen.Int[1, 70], Gen.Int[1, 700], Gen.Int[2500, 9000]),
                Gen.Int[1, 12],
                Property.OneOf(-1, 0, 1, 2, 4, 7),
                Gen.Bool,
                Gen.Bool,
                Gen.Int
            )
            .Holds(600, each =>
            {
                var (width, height, k, hasEols, hasEnd, seed) = each;
                var picture = Pages.Wild(width, height, seed);
                var parameters = new FaxParameters
                {
                    K = k,
                    EndOfLine = hasEols,
                    EndOfBlock = hasEnd,
                    Columns = width,
                };
                byte[] coded = FaxEncoder.Encode(picture, parameters);
                Assert.Equal(Bytes(Coded(picture, k, hasEols) + (hasEnd ? End(k) : "")), coded);
                FaxPage page = coded.DecodeFax(parameters with { Rows = seed % 2 == 0 ? height : 0 });
                Assert.Equal(picture.Pbm(), page.Picture.Pbm());
                Assert.True(page.Result is { IsWhole: true, Departures: [] });
            });

    [Fact]
    public void Every_combination_of_PDFs_parameters_goes_there_and_back() =>
        Gen.Select(Gen.Int[1, 3000], Property.OneOf(-1, 0, 3), Gen.Bool.Array[7], Gen.Int)
            .Holds(600, each =>
            {
                var (width, k, flags, seed) = each;
                var parameters = new FaxParameters
                {
                    K = k,
                    Columns = width,
                    Rows = flags[0] ? 6 : 0,
                    EndOfLine = flags[1],
                    EncodedByteAlign = flags[2],
                    EndOfBlock = flags[3],
                    BlackIs1 = flags[4],
                    LeastSignificantBitFirst = flags[5],
                    MinimumRowBits = flags[1] && flags[6] ? 200 : 0,
                };
                var picture = Pages.Wild(width, 6, seed);
                var coded = new ArrayBufferWriter<byte>();
                new FaxEncoder().Encode(picture.Rows, parameters, coded);
                Assert.Equal(
                    FaxEncoder.Encode(flags[4] ? picture : picture.Negative(), parameters),
                    coded.WrittenSpan.ToArray()
                );
                byte[] rows = BitText.RandomBytes(picture.Rows.Length + 40, seed),
                    expected = [.. picture.Rows, .. rows[^40..]];
                FaxResult result = new FaxDecoder().Decode(coded.WrittenSpan, parameters, rows);
                Assert.Equal(expected, rows);
                Assert.True(result is { Rows: 6, IsWhole: true, Departures: [] });
            });

    [Fact]
    public void Fill_brings_each_row_and_its_EOL_to_the_minimum() =>
        Assert.Equal(
            Bytes($"{Eol}1011 {new string('0', 24)}{Eol}1011 {new string('0', 24)}{End(0)}"),
            FaxEncoder.Encode(Pages.Of("0000", "0000"), new FaxParameters { EndOfLine = true, MinimumRowBits = 40 })
        );

    [Theory]
    [InlineData(0, "0111 000000001111 1 01 000001 0000000011 11 1000", "00101000000011000")]
    [InlineData(0, "000000001111 01 01 00000010", "0101")]
    [InlineData(-1, "0000001111 1 01 00000011 001 11 0111 1 1 1 1 1", "1011100", "1011100")]
    [InlineData(-1, "0000001111 1 001 01 000001 0000000010 1", "1001", "0100", "0000", "0000")]
    public void Uncompressed_mode_is_read(int k, string bits, params string[] rows)
    {
        FaxPage page = Bytes(bits)
            .DecodeFax(
                new FaxParameters
                {
                    K = k,
                    Columns = rows[0].Length,
                    Rows = rows.Length,
                }
            );
        Assert.Equal(rows, page.Picture.Text());
        Assert.True(page.Result.IsWhole);
    }

    [Fact]
    public void An_empty_run_inside_a_row_is_no_change_for_the_row_below() =>
        Assert.Equal(
            ["000001100", "000001100"],
            Bytes($"001{Run('0', 2)}{Run('1', 0)} 001{Run('0', 3)}{Run('1', 2)} 1   111")
                .DecodeFax(
                    new FaxParameters
                    {
                        K = -1,
                        Columns = 9,
                        Rows = 2,
                    }
                )
                .Picture.Text()
        );

    [Fact]
    public unsafe void The_vector_kernels_agree_with_their_plain_twins() =>
        Gen.Select(Gen.Int[1, 1200], Gen.Int)
            .Holds(300, each =>
            {
                var picture = Pages.Wild(each.Item1, 3, each.Item2);
                foreach (VectorLevel level in Enum.GetValues<VectorLevel>().Where(level => level <= Simd.Best))
                {
                    var list = new ChangeList();
                    var painter = new RowPainter(level);
                    var rows = new byte[picture.Rows.Length];
                    list.Reset(picture.Width);
                    fixed (byte* target = rows)
                    {
                        painter.Aim(target, picture.Width, picture.Height);
                        foreach (var (y, row) in picture.Text().Index())
                        {
                            new ChangeFinder(level).Find(picture.Row(y), blackIs1: true, list);
                            Assert.Equal(
                                Enumerable.Range(0, row.Length).Where(x => row[x] != ("0" + row)[x]),
                                list.Changes.ToArray()
                            );
                            painter.Paint(list, y);
                        }
                    }

                    Assert.Equal(picture.Rows.ToArray(), rows);
                }
            });
}
