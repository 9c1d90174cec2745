using CsCheck;
using Scanlink.Bilevel;
using Scanlink.Media;
using static Scanlink.Tests.SlowFax;

namespace Scanlink.Tests;

public class FaxDamageTests
{
    private static readonly BilevelPicture Page = Pages.Print(400, 96);

    [Fact]
    public void Quirks_of_framing_and_wrong_labels_lose_nothing_in_any_combination() =>
        Gen.Select(
                Property.OneOf(-1, 0, 2),
                Property.OneOf("eols", "filled", "padded after", "packed", "bytes", "words"),
                Property.OneOf("", "bare", "late", "early", "junk"),
                Property.OneOf("", "end", "aligned end"),
                Gen.Int[0, 1 << 20],
                Property.OneOf(4, 37, 96)
            )
            .Holds(3000, each =>
            {
                var (k, framing, start, end, seed, height) = each;
                BilevelPicture picture = Page.Part(0, 0, Page.Width, height);
                var random = new Random(seed);
                bool hasEols = framing is "eols" or "filled" or "padded after";
                string bits = start switch
                {
                    _ when !hasEols => "",
                    "late" => new string('0', 203),
                    "early" => (Eol + (k > 0 ? "1" : "")).PadRight(framing == "padded after" ? 16 : 0, '0'),
                    "junk" when k >= 0 => "0110100111010",
                    _ => "",
                };
                foreach (var (y, (tag, codes)) in Rows(picture, k).Index())
                {
                    bits += new string(
                        '0',
                        framing switch
                        {
                            "filled" when y > 0 || start != "bare" => -(bits.Length + 12) & 7,
                            "bytes" => -bits.Length & 7,
                            "words" => -bits.Length & 15,
                            _ => 0,
                        }
                    );
                    bits += (hasEols && !(y == 0 && start == "bare" && k >= 0) ? Eol : "") + tag;
                    bits += new string('0', framing == "padded after" ? -bits.Length & 7 : 0) + string.Concat(codes);
                }

                byte[] data = Bytes(
                    bits + new string('0', end == "aligned end" ? -bits.Length & 7 : 0) + (end == "" ? "" : End(k))
                );
                bool Rarely() => random.Next(4) == 0;
                bool isReversed = Rarely();
                Scanlink.Bits.BitOrder.Reverse(isReversed ? data : []);
                var label = new FaxParameters
                {
                    K = Rarely() ? random.Next(-1, 2) : k,
                    EndOfLine = hasEols ^ Rarely(),
                    EncodedByteAlign = framing is "filled" or "bytes" ^ Rarely(),
                    LeastSignificantBitFirst = isReversed ^ Rarely(),
                    Columns = picture.Width,
                    Rows = height,
                };
                FaxPage page = data.DecodeFax(label);
                Assert.True(
                    picture.Rows.SequenceEqual(page.Picture.Rows),
                    $"{label}, reversed {isReversed}: {string.Join("; ", page.Result.Departures)} "
                        + string.Join(' ', page.Result.DamagedRows)
                );
            });

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    public void Rows_without_their_last_code_are_completed_and_reported(int k)
    {
        string bits = string.Concat(
            Rows(Page, k)
                .Select(
                    (row, y) =>
                        Eol
                        + row.Tag
                        + string.Concat(row.Codes.SkipLast(y is 3 or 4 or 36 or 95 && row.Codes.Count > 1 ? 1 : 0))
                )
        );
        FaxPage page = Bytes(bits)
            .DecodeFax(
                new FaxParameters
                {
                    K = k,
                    Columns = Page.Width,
                    Rows = Page.Height,
                }
            );
        Assert.Equal(Page.Text(), page.Picture.Text());
        Assert.Superset(new HashSet<int> { 3, 4, 36 }, page.Result.DamagedRows.ToHashSet());
    }

    [Theory]
    [InlineData(0, 2)]
    [InlineData(4, 6)]
    public void One_wrong_bit_in_Group_3_costs_a_few_rows_and_moves_no_other(int k, int mostRows)
    {
        byte[] data = Bytes(Coded(Page, k, hasEols: true) + End(k));
        int silent = 0,
            tried = 0;
        for (int bit = 0; bit < 8 * data.Length; bit += 3, tried++)
        {
            FaxPage page = BitText
                .Flip(data, bit)
                .DecodeFax(
                    new FaxParameters
                    {
                        K = k,
                        Columns = Page.Width,
                        Rows = Page.Height,
                    }
                );
            int wrong = Enumerable.Range(0, Page.Height).Count(y => !page.Picture.Row(y).SequenceEqual(Page.Row(y)));
            Assert.True(wrong <= mostRows, $"bit {bit} spoils {wrong} rows");
            silent += wrong > 0 && page.Result.IsWhole ? 1 : 0;
        }

        // A flip can turn one vertical code into another, and then nothing shows.
        Assert.InRange(silent, 0, tried / (k == 0 ? 20 : 5));
    }

    [Theory]
    [InlineData(-1, false)]
    [InlineData(0, false)]
    [InlineData(0, true)]
    [InlineData(2, true)]
    public void After_a_lost_stretch_the_rest_of_the_page_is_where_it_belongs(int k, bool hasEols)
    {
        var picture = Pages.Print(1728, 320);
        byte[] data = Bytes(Coded(picture, k, hasEols) + End(k));
        data.AsSpan(data.Length / 3, 300).Clear();
        FaxPage page = data.DecodeFax(
            new FaxParameters
            {
                K = k,
                Columns = 1728,
                Rows = 320,
            }
        );
        int[] wrong =
        [
            .. picture
                .Text()
                .Zip(page.Picture.Text())
                .Index()
                .Where(row => row.Item.First != row.Item.Second)
                .Select(row => row.Index),
        ];
        Assert.InRange(wrong[^1] - wrong[0], 1, 34);
        Assert.Contains(page.Result.DamagedRows, wrong.Contains);
    }

    [Fact]
    public void Data_that_ends_early_gives_its_whole_rows_and_counts_the_rest() =>
        Gen.Select(Property.OneOf(-1, 0, 4), Gen.Double[0, 0.95])
            .Holds(300, each =>
            {
                var (k, share) = each;
                int[] lengths =
                [
                    .. Rows(Page, k)
                        .Select(row => (k < 0 ? 0 : 12) + row.Tag.Length + row.Codes.Sum(code => code.Length)),
                ];
                int bytes = (int)(share * lengths.Sum() / 8),
                    whole = Enumerable.Range(0, 97).Last(rows => lengths[..rows].Sum() <= 8 * bytes);
                FaxPage page = Bytes(Coded(Page, k, k >= 0))[..bytes]
                    .DecodeFax(
                        new FaxParameters
                        {
                            K = k,
                            Columns = Page.Width,
                            Rows = 96,
                        }
                    );
                Assert.Equal(Page.Text()[..whole], page.Picture.Text()[..whole]);
                Assert.InRange(page.Result.MissingRows, 95 - whole, 96 - whole);
            });

    [Fact]
    public void A_bad_row_is_the_one_above_unless_it_is_wanted_as_it_arrived()
    {
        byte[] data = Bytes($"{Eol}0111 11 0111{Eol}000111 010 000111 11 1111{Eol}1110{End(0)}");
        var parameters = new FaxParameters { Columns = 6, Rows = 3 };
        Assert.Equal(["001100", "001100", "000000"], data.DecodeFax(parameters).Picture.Text());
        Assert.Equal(
            "010110",
            new FaxDecoder { Conceals = false }
                .Decode(data, parameters)
                .Picture.Text()[1]
        );
        Assert.Equal([1], data.DecodeFax(parameters).Result.DamagedRows);
        Assert.Throws<ScanlinkException>(() => data.DecodeFax(parameters with { DamagedRowsBeforeError = 0 }));
    }

    [Fact]
    public void A_wrong_width_cuts_the_rows_and_is_reported()
    {
        FaxPage page = Bytes(Coded(Page, 0, hasEols: true)).DecodeFax(new FaxParameters { Columns = 333, Rows = 96 });
        Assert.Equal(Page.Part(0, 0, 333, 96).Pbm(), page.Picture.Pbm());
        Assert.Contains("400 pixels wide", Assert.Single(page.Result.Departures), StringComparison.Ordinal);
    }

    [Fact]
    public void Any_bytes_give_a_page_and_touch_nothing_beyond_it() =>
        Gen.Select(Gen.Int[0, 600], Gen.Int[1, 300], Gen.Int[-1, 2], Gen.Int[0, 1 << 20])
            .Holds(2000, each =>
            {
                var (length, width, k, seed) = each;
                byte[] data =
                [
                    .. BitText
                        .RandomBytes(length, seed)
                        .Zip(BitText.RandomBytes(length, seed + 1), (a, b) => (byte)(
                                (seed % 3) switch
                                {
                                    0 => a & b,
                                    1 => a | b,
                                    _ => a,
                                }
                            )),
                ];
                var rows = new byte[(20 * ((width + 7) / 8)) + 64];
                Assert.Equal(
                    20,
                    new FaxDecoder()
                        .Decode(
                            data,
                            new FaxParameters
                            {
                                K = k,
                                Columns = width,
                                Rows = 20,
                                EncodedByteAlign = seed % 5 == 0,
                            },
                            rows
                        )
                        .Rows
                );
                Assert.False(rows.AsSpan(^64..).ContainsAnyExcept((byte)0));
            });

    [Fact]
    public void Raw_data_tells_its_order_mode_and_width() =>
        Gen.Select(Property.OneOf(1728, 2048, 333, 1001, 3307), Property.OneOf(-1, 0, 2, 4), Gen.Bool.Array[3], Gen.Int)
            .Holds(60, each =>
            {
                var (width, k, flags, seed) = each;
                BilevelPicture[] pictures = [Pages.Print(width, 64, seed), Pages.Print(width, 48, seed + 1)];
                Array.ForEach(pictures, picture =>
                    Enumerable.Range(width - 9, 9).ToList().ForEach(x => picture[x, 5] = true)
                );
                var parameters = new FaxParameters
                {
                    K = k,
                    EndOfLine = k >= 0,
                    LeastSignificantBitFirst = flags[0],
                    EncodedByteAlign = flags[1],
                    EndOfBlock = flags[2],
                };
                pictures = pictures[..(flags[2] ? 2 : 1)];
                using var stream = new MemoryStream([
                    .. pictures.SelectMany(picture => FaxEncoder.Encode(picture, parameters)),
                ]);
                FaxPage[] pages = [.. FaxDecoder.Decode(stream)];
                Assert.True(
                    pictures.SelectMany(Pages.Pbm).SequenceEqual(pages.SelectMany(page => page.Picture.Pbm())),
                    $"{string.Join(' ', flags)} gave {pages.Length}, "
                        + $"{pages[0].Picture.Height} rows, {pages[0].Parameters}"
                );
            });

    [Fact]
    public void Other_data_is_never_taken_for_a_fax()
    {
        byte[] text =
        [
            .. Enumerable
                .Range(0, 900)
                .SelectMany(i => System.Text.Encoding.ASCII.GetBytes($"Line {i * i} of some plain text.\n")),
        ];
        byte[][] files =
        [
            .. Enumerable.Range(1, 40).Select(i => BitText.RandomBytes(i * i * 7, i)),
            text,
            new byte[999],
            [.. Enumerable.Repeat((byte)0xFF, 9999)],
            [.. Enumerable.Repeat((byte)0xAA, 9999)],
        ];
        Assert.All(files, file => Assert.False(RawFax.Detect(file, default) is { IsSure: true }));
    }
}
