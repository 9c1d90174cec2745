using CsCheck;
using Scanlink.Horace;
using Scanlink.Links;

namespace Scanlink.Tests;

/// <summary>Finding the stream in a recording of unknown form.</summary>
public class FindingTests
{
    private static readonly byte[] Clean = Clip.Scene(160, 5).Encode();
    private static readonly List<HoracePage> Pages = Clean.Decode();

    private static IEnumerable<LinkForm> Forms =>
        from packing in Enum.GetValues<Packing>()
        from code in Enum.GetValues<LineCode>()
        from flags in Enumerable.Range(0, 4)
        select new LinkForm
        {
            Packing = packing,
            Code = code,
            IsInverted = flags % 2 == 1,
            IsRandomized = flags >= 2,
        };

    [Fact]
    public void Every_form_is_found_and_read_from_its_first_line() => Assert.All(Forms, form =>
        {
            var pages = Clean.InForm(form).DecodeStrictly();
            Assert.Equal(Pages.Samples(), pages.Samples());
            Assert.Equal(
                (form.Packing, form.IsRandomized, form.Code == LineCode.NrzL),
                (pages[0].Link.Packing, pages[0].Link.IsRandomized, pages[0].Link.Code == LineCode.NrzL)
            );
        });

    [Fact]
    public void Every_form_is_found_at_any_bit_in_mid_page_between_noise() =>
        Gen.Select(
                Property.OneOf([.. Forms]),
                Gen.Int[1, (int)Pages[1].BitOffset - 1],
                Gen.Int[0, 3000],
                Gen.Int[0, 3000]
            )
            .Holds(200, test =>
            {
                var (form, cut, before, after) = test;
                byte[] recording = BitText
                    .ToBytes(BitText.Random(before % 16, cut) + BitText.Of(Clean)[cut..])
                    .InForm(form);
                byte[] Noise(int count) =>
                    [
                        .. BitText
                            .RandomBytes(count, cut)
                            .Select(value => form.Packing == Packing.BitPerByte ? (byte)(value & 1) : value),
                    ];
                var pages = ((byte[])[.. Noise(before), .. recording, .. Noise(after)]).Decode();
                Assert.InRange(pages.Count, 4, 5);
                Assert.Equal(Pages[1..].Samples(), pages[^4..].Samples());
            });

    [Fact]
    public void What_arrived_of_a_first_page_is_in_its_place()
    {
        var page = Clean[(int)(Pages[1].BitOffset / 16)..].Decode()[0];
        int first = page.Lines.Count(line => line.Mode is null);
        Assert.InRange(first, 100, 140);
        Assert.DoesNotContain(Streams.RowsThatDiffer(page, Pages[0]), row => row >= first);
    }

    [Fact]
    public void Polarity_may_flip_anywhere() =>
        Gen.Select(Gen.Int[5000, (8 * Clean.Length) - 5000], Gen.Bool)
            .Holds(100, test =>
            {
                string bits = BitText.Of(Clean.InForm(new LinkForm { IsRandomized = test.Item2 }));
                var pages = BitText.ToBytes(bits[..test.Item1] + BitText.Invert(bits[test.Item1..])).Decode();
                Assert.Equal(5, pages.Count);
                Assert.InRange(pages.Zip(Pages, Streams.RowsThatDiffer).Sum(rows => rows.Length), 0, 2);
            });

    [Fact]
    public void A_forced_choice_is_obeyed()
    {
        byte[] recording = Clean.InForm(new LinkForm { IsInverted = true, Packing = Packing.LsbFirst });
        Assert.Equal(
            5,
            recording
                .Decode(
                    new()
                    {
                        Link = new()
                        {
                            IsInverted = true,
                            Packing = Packing.LsbFirst,
                            Code = LineCode.NrzL,
                            IsRandomized = false,
                        },
                    }
                )
                .Count
        );
        LinkChoices[] wrong =
        [
            new() { IsInverted = false },
            new() { Packing = Packing.MsbFirst },
            new() { Code = LineCode.NrzM },
            new() { IsRandomized = true },
        ];
        Assert.All(wrong, choices => Assert.Empty(recording.Decode(new() { Link = choices })));
    }

    [Fact]
    public void Streams_of_different_width_and_form_may_follow_each_other()
    {
        byte[] other = Clip.Scene(320, 3).Encode();
        var pages = (
            (byte[])
                [
                    .. Clean,
                    .. other,
                    .. BitText.RandomBytes(300_000, 1),
                    .. Clean.InForm(new LinkForm { IsRandomized = true }),
                ]
        ).Decode();
        Assert.Equal([.. Pages.Samples(), .. other.Decode().Samples(), .. Pages.Samples()], pages.Samples());
    }

    [Fact]
    public void Noise_and_patterns_are_not_HORACE()
    {
        byte[][] files =
        [
            BitText.RandomBytes(4_000_000, 1),
            new byte[1_000_000],
            [.. Enumerable.Repeat((byte)0xFF, 1_000_000)],
            BitText.ToBytes(
                string.Concat(
                    Enumerable.Repeat(ReferenceDecoder.StartCode + "0000110000" + "0" + new string('1', 128), 5000)
                )
            ),
            [.. Enumerable.Range(0, 300_000).SelectMany(BitConverter.GetBytes)],
            File.ReadAllBytes(typeof(object).Assembly.Location)[..4_000_000],
        ];
        Assert.All(files, file => Assert.Empty(file.Decode()));
    }

    [Fact]
    public void Other_peoples_files_are_not_HORACE() =>
        Assert.All(
            Directory
                .GetFiles(Needs.Corpus(""), "*", SearchOption.AllDirectories)
                .Where(path => !path.EndsWith(".hor", StringComparison.Ordinal)),
            path => Assert.Empty(File.ReadAllBytes(path).Decode())
        );

    [Fact]
    public void Pieces_of_any_size_and_any_thread_count_give_the_same_pages() =>
        Gen.Select(Property.OneOf([.. Forms]), Property.OneOf(1, 7, 100, 5000, 70_000), Gen.Int[1, 1000])
            .Holds(40, test =>
            {
                var (form, piece, seed) = test;
                byte[] recording = Clean
                    .Spoil(
                        new()
                        {
                            Seed = seed,
                            ErrorRatio = seed % 2 * 1e-4,
                            SlipRatio = 1e-5,
                            DropoutRatio = 3e-6,
                            DropoutBits = 30 * seed,
                        }
                    )
                    .InForm(form);
                List<HoracePage> whole = recording.Decode();
                List<HoracePage> cut = [];
                List<HoracePage> threaded = [];
                var decoder = new HoraceDecoder();
                foreach (byte[] bytes in recording.Chunk(piece).Append(null))
                {
                    (bytes is null ? decoder.Complete : (Action)(() => decoder.Write(bytes)))();
                    while (decoder.TryRead(out HoracePage page))
                    {
                        cut.Add(page);
                    }
                }

                new HoraceDecoder().Decode(
                    new MemoryStream(recording),
                    page =>
                    {
                        threaded.Add(page.Copy());
                        return true;
                    },
                    threads: 3
                );
                Assert.NotEmpty(whole);
                Assert.All([cut, threaded], pages =>
                    Assert.Equal(whole.Select(page => page.BitOffset), pages.Select(page => page.BitOffset))
                );
                Assert.All([cut, threaded], pages => Assert.Equal(whole.Samples(), pages.Samples()));
            });

    [Fact]
    public void A_stream_cut_off_at_any_byte_gives_its_whole_pages_and_lines() =>
        Gen.Int[0, Clean.Length]
            .Holds(300, length =>
            {
                var pages = Clean[..length].Decode();
                int whole = Pages.Count(page => page.EndBit <= 8L * length);
                Assert.InRange(pages.Count, whole, whole + 1);
                Assert.Equal(Pages[..whole].Samples(), pages[..whole].Samples());
                Assert.All(pages[whole..], page =>
                    Assert.DoesNotContain(Streams.RowsThatDiffer(page, Pages[whole]), row =>
                        page.Lines[row].Status == LineStatus.Intact
                    )
                );
            });

    [Fact]
    public void A_signal_that_starts_after_noise_keeps_its_first_line() =>
        Assert.All(Forms.Where(form => form.Packing == Packing.MsbFirst).Index(), form =>
            Assert.Equal(
                Pages.Samples(),
                ((byte[])[.. BitText.RandomBytes(1000 * (form.Index + 1), form.Index), .. Clean.InForm(form.Item)])
                    .Decode()
                    .Samples()
            )
        );

    [Fact]
    public void A_blank_picture_is_found_in_every_form_though_all_its_lines_are_alike() =>
        Assert.All(Forms.Index(), form =>
        {
            byte[] blank = Clip.Draw(HoraceParameters.Widths[form.Index % 7], 240, 2, (_, _, _) => form.Index % 3 * 120)
                .Encode();
            Assert.Equal(blank.Decode().Samples(), blank.InForm(form.Item).DecodeStrictly().Samples());
        });
}
