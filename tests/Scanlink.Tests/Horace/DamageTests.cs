using CsCheck;
using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Tests;

public class DamageTests
{
    private static readonly byte[] Clean = Clip.Scene(256, 6).Encode();
    private static readonly string Bits = BitText.Of(Clean);
    private static readonly List<HoracePage> Pages = Clean.Decode();
    private static readonly List<ReferenceDecoder.Line> Lines = ReferenceDecoder.Decode(Clean, 256);

    [Fact]
    public void The_ones_that_end_a_clean_stream_are_not_taken_for_an_error_in_a_dark_last_line() =>
        Assert.All(Enumerable.Range(0, 80), variant =>
        {
            Clip clip = Clip.Scene(256, 1);
            clip.Pictures[0].Samples.Fill(150);
            clip.Pictures[0].Row(239)[(variant % 8)..].Fill((byte)(142 - (8 * (variant / 8))));
            Assert.Equal(0, Assert.Single(clip.Encode().Decode()).DamagedLines);
        });

    [Fact]
    public void A_slipped_bit_touches_at_most_two_lines() =>
        Gen.Select(Gen.Int[0, Lines.Count - 1], Gen.OneOf(Gen.Int[0, 30], Gen.Int[0, 270]), Gen.Bool)
            .Holds(500, test =>
            {
                int at = Lines[test.Item1].Start + test.Item2;
                var pages = BitText
                    .ToBytes(test.Item3 ? Bits.Remove(at, 1) : Bits.Insert(at, Bits[at..(at + 1)]))
                    .Decode();
                Assert.Equal(6, pages.Count);
                Assert.InRange(pages.Zip(Pages, Streams.RowsThatDiffer).Sum(rows => rows.Length), 0, 2);
            });

    [Fact]
    public void The_first_whole_page_after_a_dropout_is_exact() =>
        Gen.Select(
                Gen.Int[0, Lines[480].Start],
                Gen.OneOf(Gen.Int[1, 3000], Gen.Int[1, Lines[600].Start]),
                Gen.Enum<DropoutFill>(),
                Gen.Int[0, 3]
            )
            .Holds(400, test =>
            {
                var (start, length, fill, toPageEdge) = test;
                length =
                    toPageEdge == 0
                        ? (int)Pages.First(page => page.BitOffset >= start + length).BitOffset - start
                        : length;
                string gap = fill switch
                {
                    DropoutFill.Noise => BitText.Random(length, start),
                    DropoutFill.Cut => "",
                    _ => new string(fill == DropoutFill.Ones ? '1' : '0', length),
                };
                var pages = BitText.ToBytes(Bits[..start] + gap + Bits[(start + length)..]).Decode();
                List<HoracePage> before = Pages.FindAll(page => page.EndBit + 30 <= start);
                List<HoracePage> after = Pages.FindAll(page => page.BitOffset >= start + length);
                Assert.All(pages, page => Assert.Equal((256, 240), (page.Picture.Width, page.Picture.Height)));
                Assert.InRange(pages.Count, before.Count + after.Count, 6);
                Assert.Equal(before.Samples(), pages[..before.Count].Samples());
                Assert.Equal(after.Samples(), pages[^after.Count..].Samples());
            });

    [Fact]
    public void No_one_bit_of_a_header_changes_the_width_or_splits_a_page()
    {
        int[] rows = [0, 2, 3, 13, 14, 15, 16, 17, 25, 41, 98, 238, 239];
        var flips =
            from page in (int[])[0, 2, 5]
            from row in rows
            from bit in Enumerable.Range(0, 23)
            select Lines[(240 * page) + row].Start + bit;
        Assert.All(flips, bit =>
        {
            var pages = BitText.Flip(Clean, bit).Decode();
            Assert.Equal(
                Pages.Select(page => (page.Parameters with { PacketBits = 0 }, page.Field)),
                pages.Select(page => (page.Parameters with { PacketBits = 0 }, page.Field))
            );
            Assert.InRange(pages.Zip(Pages, Streams.RowsThatDiffer).Sum(differing => differing.Length), 0, 1);
        });
    }

    [Theory]
    [InlineData(1280, 1280)]
    [InlineData(4 * 3600, 0)]
    [InlineData(2 * 60 * 3600, 0)]
    public void A_jump_in_the_time_code_is_a_gap_only_while_field_numbers_can_check_it(int jump, int gap)
    {
        static byte[] From(double seconds) =>
            Clip.Draw(128, 240, 4, (x, y, _) => x + y, 60)
                .Encode(new() { StartTime = TimeCode.Irig(TimeSpan.FromSeconds(seconds), isGmt: true) });
        var pages = ((byte[])[.. From(0)[..^2000], .. From(jump / 60.0)]).Decode();
        Assert.Equal(8, pages.Count);
        Assert.InRange(pages[4].Field, gap, gap + 64);
    }

    [Fact]
    public void A_flipped_code_bit_is_reported_and_often_undone()
    {
        byte[] stream = Clip.Foreman(3).Encode();
        var clean = stream.Decode();
        var lines = ReferenceDecoder.Decode(stream, 512);
        var reported = 0;
        var exact = 0;
        Gen.Select(Gen.Int[0, 719], Gen.Int[0, 511])
            .Holds(100, test =>
            {
                var (page, row) = Math.DivRem(test.Item1, 240);
                HoracePage mended = BitText.Flip(stream, lines[test.Item1].Codes + test.Item2).Decode()[page];
                Assert.Equal(mended.Lines[row].Status == LineStatus.Intact ? 0 : 1, mended.DamagedLines);
                reported += mended.DamagedLines;
                exact += Streams.RowsThatDiffer(mended, clean[page]).Length == 0 ? 1 : 0;
            });

        // A code split in two can pass for one bit of trailing fill.
        Assert.InRange(reported, 95, 100);
        Assert.InRange(exact, 30, 100);
    }

    [Fact]
    public void Without_concealment_a_line_shows_what_arrived()
    {
        int bit = Bits.IndexOf("1111", Lines[300].Codes + 150, StringComparison.Ordinal) + 1;
        HoracePage page = BitText.Flip(Clean, bit).Decode(new() { Conceal = false })[1];
        Assert.Equal(LineStatus.Damaged, page.Lines[60].Status);
        Assert.Equal([60], Streams.RowsThatDiffer(page, Pages[1]));
        Assert.Equal(Lines[300].Pixels[..60], page.Picture.Row(60)[..60].ToArray());
    }

    [Theory]
    [InlineData(100, 5, "2.1.9.1")]
    [InlineData(100, 16, "2.1.9.2.5")]
    [InlineData(100, 19, "2.1.9.2.7")]
    [InlineData(100, 21, "2.1.9.2.8")]
    [InlineData(5, 12, "2.1.9.2.1")]
    [InlineData(14, 12, "2.1.9.2.1")]
    public void A_departure_is_named_by_clause_and_bit(int row, int offset, string clause)
    {
        int bit = Lines[480 + row].Start + offset;
        var departure = Assert.Single(
            BitText.Flip(Clean, bit).Decode(new() { CheckConformance = true }).SelectMany(page => page.Departures)
        );
        Assert.Equal((bit, clause), (departure.Bit, departure.Clause));
    }

    [Fact]
    public void Any_mix_of_faults_in_any_kind_of_stream_gives_pages_and_no_exception() =>
        Gen.Select(Gen.Int[0, 5], Property.OneOf(0, 1e-4, 1e-3, 3e-3), Gen.Int[0, 10_000])
            .Holds(60, test =>
            {
                var (kind, ratio, seed) = test;
                HoraceEncoderOptions options = kind switch
                {
                    0 => new() { Rate = 2_400_000, Width = 128 },
                    1 => new() { Rate = 20_000_000 },
                    2 => new()
                    {
                        Data = new(DataLineOptions.Split(new MemoryStream(BitText.RandomBytes(2000, seed)), 300))
                        {
                            PacketBits = 300,
                            AfterLines = [5, 100, 240],
                        },
                    },
                    3 => new() { Tails = new(4, (_, _) => Scanlink.Bits.BitString.Parse("0101")) },
                    4 => new() { Lines = 300, Interlaced = true },
                    _ => new() { Stagger = Stagger.Line },
                };
                byte[] stream = Clip.Scene(128, 6)
                    .Encode(options)
                    .Spoil(
                        new()
                        {
                            Seed = seed,
                            ErrorRatio = ratio,
                            BurstRatio = 2e-5,
                            SlipRatio = 1e-5,
                            DropoutRatio = 4e-6,
                            DropoutBits = 3000,
                        }
                    );
                var pages = stream.Decode(new() { CheckConformance = true, Conceal = seed % 2 == 0 });
                Assert.Equal(
                    Enumerable.Repeat((128, options.Lines), 6),
                    pages.Select(page => (page.Picture.Width, page.Picture.Height))
                );
            });
}
