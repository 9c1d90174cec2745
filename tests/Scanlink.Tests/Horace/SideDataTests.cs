using CsCheck;
using Scanlink.Bits;
using Scanlink.Horace;

namespace Scanlink.Tests;

public class SideDataTests
{
    [Fact]
    public void Data_lines_of_any_length_and_content_come_back_and_spare_the_picture()
    {
        var clip = Clip.Scene(128, 4);
        byte[] pictures = clip.Encode().Decode().Samples();
        Gen.Select(
                Property.OneOf(1, 7, 10, 13, 200, 1023, 1024),
                Gen.Bool,
                Gen.Bool,
                Gen.Int[0, 3],
                Gen.Int[1, 30],
                Gen.Int[0, 1000]
            )
            .Holds(250, test =>
            {
                var (bits, isFixed, hasRate, content, count, seed) = test;
                var random = new Random(seed);
                BitString[] packets =
                [
                    .. Enumerable
                        .Range(0, count)
                        .Select(i =>
                            BitString.Parse(
                                (
                                    content switch
                                    {
                                        0 => BitText.Random(1024, seed + i),
                                        1 => new string('0', 1024),
                                        2 => new string('1', 1024),
                                        _ => string.Concat(
                                            Enumerable.Repeat(
                                                ReferenceDecoder.StartCode + BitText.Random(10, seed + i),
                                                50
                                            )
                                        ),
                                    }
                                ).AsSpan(0, isFixed || seed % 3 == 0 ? bits : random.Next(1, bits + 1))
                            )
                        ),
                ];
                var data = new DataLineOptions(packets)
                {
                    PacketBits = bits,
                    IsFixedLength = isFixed,
                    AfterLines = seed % 2 == 0 ? null : [random.Next(1, 20), random.Next(1, 241), 240],
                };
                var pages = clip.Encode(new() { Data = data, Rate = hasRate ? 9_000_000 : null }).DecodeStrictly();
                Assert.Equal(packets, pages.SelectMany(page => page.Data).Select(packet => packet.Bits));
                Assert.Equal(pictures, pages.Samples());
            });
    }

    [Theory]
    [InlineData(true, "0 101100")]
    [InlineData(false, "0 0000000101 101100")]
    public void A_data_line_has_the_bits_of_2_1_10(bool isFixed, string afterHeader)
    {
        byte[] stream = Clip.Scene(128, 2)
            .Encode(
                new()
                {
                    Data = new([BitString.Parse("101100")])
                    {
                        PacketBits = 6,
                        IsFixedLength = isFixed,
                        AfterLines = [7],
                    },
                }
            );
        Assert.Contains(
            BitString.Parse($"000000000001 1101010110 {afterHeader} 000000000001").ToString(),
            BitText.Of(stream),
            StringComparison.Ordinal
        );
        Assert.Equal(7, Assert.Single(stream.Decode()[1].Data).AfterLine);
    }

    [Fact]
    public void A_still_carries_its_data_after_its_one_page()
    {
        byte[] file = BitText.RandomBytes(5000, seed: 2);
        var page = Assert.Single(
            Clip.Scene(128, 1, rate: 0)
                .Encode(new() { Data = new(DataLineOptions.Split(new MemoryStream(file), 1024)) })
                .DecodeStrictly()
        );
        Assert.Equal(file, BitString.Concat(page.Data.Select(packet => packet.Bits)).Bytes.ToArray());
    }

    [Theory]
    [InlineData(null)]
    [InlineData(3_000_000)]
    [InlineData(30_000_000)]
    public void Tail_codes_come_back_before_any_fill(int? rate)
    {
        static string Tail(long page, int row) =>
            BitText.Random(row % 40, (int)page + row).Replace("00000", "00100", StringComparison.Ordinal);
        var clip = Clip.Scene(128, 3);
        var pages = clip.Encode(
                new()
                {
                    Rate = rate,
                    Width = 128,
                    Tails = new(40, (page, row) => BitString.Parse(Tail(page, row))),
                }
            )
            .DecodeStrictly();
        Assert.Equal([240, 240, 240], pages.Select(page => page.Tails.Count));
        Assert.All(pages, page =>
            Assert.All(page.Tails.Index(), tail =>
                Assert.Matches($"^{Tail(page.Index, tail.Index)}1*$", tail.Item.ToString())
            )
        );
        Assert.InRange(Clip.Psnr(clip.Pictures, pages.Pictures()), 22, 60);
    }

    [Fact]
    public void Time_runs_on_through_midnight_and_spares_change_with_the_page()
    {
        var pages = Clip.Scene(128, 3)
            .Encode(
                new()
                {
                    StartTime = TimeCode.Irig(new TimeSpan(0, 23, 59, 59, 980), isGmt: false),
                    Spares = page => BitString.Parse($"{page:b4}"),
                }
            )
            .DecodeStrictly();
        Assert.Equal(
            ["23:59:59.98000", "23:59:59.99667", "00:00:00.01333"],
            pages.Select(page => page.Time.ToString())
        );
        Assert.Equal(["0000", "0001", "0010"], pages.Select(page => page.Spares.Slice(0, 4).ToString()));
    }
}
