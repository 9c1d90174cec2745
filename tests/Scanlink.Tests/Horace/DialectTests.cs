using Scanlink.Bits;
using Scanlink.Containers;
using Scanlink.Files;
using Scanlink.Horace;
using Scanlink.Links;
using Scanlink.Media;

namespace Scanlink.Tests;

public class DialectTests : Workspace
{
    private static readonly Dictionary<string, (OtherEncoder Encoder, int Width, int Lines)> Readings = new()
    {
        [""] = (new(), 256, 240),
        ["--start-value 64"] = (new() { StartValue = 64 }, 256, 240),
        ["--start-value 37 --start-code 5"] = (new() { StartValue = 37, StartCode = 5 }, 256, 240),
        ["--start-value 127"] = (new() { StartValue = 127 }, 128, 240),
        ["--start-code 2"] = (new() { StartCode = 2 }, 256, 240),
        ["--two-bit-codes exchanged"] = (new() { SwapsTwoBitCodes = true }, 160, 240),
        ["--extra-codes 3"] = (new() { ExtraCodes = 3 }, 256, 240),
        ["--extra-codes -1"] = (new() { ExtraCodes = -1 }, 320, 240),
        ["--line-width 750"] = (new(), 750, 240),
        ["--subsampled down"] = (new() { RoundsDown = true }, 225, 240),
        ["--line-counter 00,01,11,10"] = (new() { Counter = "00,01,11,10" }, 128, 240),
        ["--line-counter 10,01,11,00"] = (new() { Counter = "10,01,11,00" }, 128, 240),
        ["--line-counter none"] = (new() { Counter = "00,00,00,00" }, 128, 240),
        ["--page-lines 239"] = (new(), 128, 239),
        ["--page-lines 243"] = (new(), 128, 243),
        ["--page-lines 255"] = (new(), 128, 255),
        ["--vertical-channel early"] = (new() { VerticalShift = -1 }, 256, 240),
        ["--vertical-channel late"] = (new() { VerticalShift = 1 }, 256, 240),
        ["--length-field itself"] = (new() { IsDataLengthPlain = true }, 128, 240),
        ["--tail-codes on"] = (new() { HasTails = true }, 256, 240),
        [
            "--start-value 64 --two-bit-codes exchanged --extra-codes 1 "
                + "--line-counter 00,01,10,11 --page-lines 242 --vertical-channel late"
        ] = (
            new()
            {
                StartValue = 64,
                SwapsTwoBitCodes = true,
                ExtraCodes = 1,
                Counter = "00,01,10,11",
                VerticalShift = 1,
            },
            512,
            242
        ),
        ["--start-code 1 --line-width 384 --line-counter none --page-lines 244"] = (
            new() { StartCode = 1, Counter = "11,11,11,11" },
            384,
            244
        ),
    };

    public static TheoryData<string> Options => [.. Readings.Keys];

    [Theory]
    [MemberData(nameof(Options))]
    public void Another_reading_is_found_named_and_can_be_forced(string options)
    {
        var (encoder, width, lines) = Readings[options];
        var (stream, samples) = encoder.Encode(Foreman(width, lines, 4));
        Write("a", stream);
        Assert.Equal(options, (string)Inspect("@a")["readings"] ?? "");

        Assert.DoesNotContain("damage", Run("decode @a @a.y4m --as-coded"), StringComparison.Ordinal);
        Assert.Equal(samples, Clip.Samples(Clip.FromY4m(Read("a.y4m")).Pictures));
        Run($"decode @a @b.y4m --as-coded {options}");
        Assert.Equal(Read("a.y4m"), Read("b.y4m"));
    }

    [Theory]
    [MemberData(nameof(Options))]
    public void Another_reading_is_found_through_errors_noise_and_a_wiring(string options)
    {
        var (encoder, width, lines) = Readings[options];
        var (stream, samples) = encoder.Encode(Foreman(width, lines, 6));
        byte[] wired = Wrap.Wire(
            stream.Spoil(new Impairments { ErrorRatio = 1e-4 }),
            new LinkForm { IsInverted = true, Packing = Packing.LsbFirst }
        );
        Write("a", [.. BitText.RandomBytes(20_000, 1), .. wired]);
        Assert.Equal(options, (string)Inspect("@a")["readings"] ?? "");
        Run("decode @a @a.y4m --as-coded");
        byte[] decoded = Clip.Samples(Clip.FromY4m(Read("a.y4m")).Pictures);
        Assert.Equal(samples.Length, decoded.Length);
        Assert.InRange(samples.Zip(decoded, (a, b) => Math.Abs(a - b)).Average(), 0, 1.5);
    }

    [Fact]
    public void Our_reading_is_never_taken_for_another()
    {
        var random = new Random(1);
        Clip[] clips =
        [
            Clip.Foreman(3),
            Clip.Scene(225, 3),
            Clip.Noise(128, 3, 1),
            Clip.Draw(256, 240, 3, (_, _, _) => 255),
            Clip.Draw(256, 240, 3, (_, _, _) => 0),
            Clip.Draw(256, 240, 3, (x, y, _) => (x + y) % 2 * 255),
            Clip.Draw(256, 240, 3, (x, y, _) => y % 2 * x),
            Clip.Draw(320, 240, 3, (x, y, _) => x * y % 256),
        ];
        foreach (Clip clip in clips)
        {
            foreach (double errors in (double[])[0, 1e-4, 1e-3, 3e-3, 1e-2])
            {
                var options = new HoraceEncoderOptions
                {
                    Width = clip.Format.Width,
                    Rate =
                        random.Next(3) == 0
                            ? null
                            : (long)(clip.Format.Width * 14_400 * (1 + (4 * random.NextDouble()))),
                };
                HoraceDialect found = HoraceDialect.Find(
                    clip.Encode(options).Spoil(new Impairments { ErrorRatio = errors, Seed = random.Next() })
                );
                Assert.True(
                    found == HoraceDialect.Standard,
                    $"{string.Join(' ', DialectSettings.Describe(found))} "
                        + $"for clip {Array.IndexOf(clips, clip)} at {errors}, {options.Rate}"
                );
            }
        }
    }

    [Fact]
    public void Lines_that_fit_no_reading_are_described()
    {
        var random = new Random(1);
        Write(
            "a",
            BitText.ToBytes(
                string.Concat(
                    Enumerable
                        .Range(0, 400)
                        .Select(_ =>
                            $"000000000001000011{random.Next(16):b4}0"
                            + string.Concat(Enumerable.Repeat("01", random.Next(300, 400)))
                        )
                )
            )
        );
        Assert.Matches(
            @"\d+ start-of-line codes, mostly 6\d\d to 7\d\d bits apart, with 3\d\d to 3\d\d codes a line",
            Refused("decode @a @a.y4m")
        );
    }

    [Theory]
    [InlineData(1, 1, 2, 20)]
    [InlineData(3, 4, 1, 80)]
    [InlineData(4, 4, 4, 80)]
    public void The_time_code_overrules_a_skip_ratio_or_field_numbers_that_are_wrong_by_habit(
        int announced,
        int ratio,
        int fieldsPerNumber,
        int fields
    )
    {
        var encoder = new OtherEncoder
        {
            Skip = announced,
            FieldNumber = page => page * ratio / fieldsPerNumber,
            Seconds = page => page * ratio * 1.001 / 60,
        };
        Write("a", encoder.Encode(Clip.Scene(128, 20).Pictures).Stream);
        Assert.DoesNotContain("no clock", Run("decode @a @a.y4m"), StringComparison.Ordinal);
        Assert.Equal(fields, Clip.FromY4m(Read("a.y4m")).Pictures.Count);
    }

    [Fact]
    public void Variable_skipping_is_timed_by_the_recorder_or_the_rate_and_otherwise_warned_of()
    {
        List<Picture> pictures = Clip.Scene(128, 5).Pictures;
        double bitsPerPage = 8.0 * new OtherEncoder().Encode(pictures).Stream.Length / 5;
        byte[] stream = new OtherEncoder { Skip = 0, FieldNumber = page => 150 * page }
            .Encode(pictures)
            .Stream;
        long rate = (long)(bitsPerPage * 59.94 / 150);
        Write("a", stream);
        using (Stream file = File.Create(At("b")))
        using (var recorder = new Chapter10Writer(file, rate, TimeSpan.Zero))
        {
            recorder.Write(stream);
        }

        Assert.Contains("no clock", Run("decode @a @a.y4m"), StringComparison.Ordinal);
        Assert.All((string[])[$"@a @a.y4m --rate {rate}", "@b @a.y4m"], arguments =>
        {
            Assert.DoesNotContain("no clock", Run($"decode {arguments}"), StringComparison.Ordinal);
            Assert.Equal(750, Clip.FromY4m(Read("a.y4m")).Pictures.Count);
        });
    }

    [Theory]
    [InlineData(1, false)]
    [InlineData(1, true)]
    [InlineData(4, true)]
    [InlineData(0, true)]
    public void Through_errors_and_fades_a_clip_keeps_its_length_and_its_time_codes(int skip, bool hasTime)
    {
        TimeCode? start = hasTime ? TimeCode.Irig(new TimeSpan(13, 47, 2), isGmt: true) : null;
        byte[] stream = Clip.Scene(128, 40 * (skip == 1 ? 1 : 4))
            .Encode(
                new()
                {
                    Width = 128,
                    Rate = skip == 1 ? 4_000_000 : 1_000_000,
                    Skipping = new(skip),
                    StartTime = start,
                }
            );
        List<HoracePage> clean = stream.Decode();
        for (int seed = 0; seed < 6; seed++)
        {
            var form = new LinkForm { IsRandomized = seed % 2 == 1 };
            byte[] spoilt = stream.InForm(form).Spoil(new Impairments { ErrorRatio = 1e-3, Seed = seed });
            BitText.RandomBytes(30_000, seed).CopyTo(spoilt, 50_000 + (21_111 * seed));
            List<HoracePage> pages = spoilt.Decode();
            var fields = pages.Select(page => $"{page.Field}/{page.FieldNumber}{(page.Time is null ? "?" : "")}");
            Assert.True(
                Math.Abs(pages[^1].Field - clean[^1].Field) <= 1,
                $"{string.Join(' ', fields)} for {string.Join(' ', clean.Select(page => page.Field))}"
            );
            Assert.Subset(
                clean.Select(page => page.Time).Append(null).ToHashSet(),
                pages.Select(page => page.Time).ToHashSet()
            );
            Assert.Equal(hasTime, pages.Count(page => page.Time is not null) > pages.Count / 3);
        }
    }

    [Theory]
    [InlineData(256, 3_156_000, 24)]
    [InlineData(512, 6_312_000, 26)]
    [InlineData(640, 6_312_000, 24)]
    [InlineData(1280, 12_624_000, 26)]
    [InlineData(1800, 22_366_000, 28)]
    public void The_standard_s_own_rates_are_kept_exactly_by_any_picture(int width, long rate, double psnr)
    {
        var options = new HoraceEncoderOptions { Width = width, Rate = rate };
        List<Picture> pictures = [.. Foreman(width, 240, 1), .. Clip.Noise(width, 1, 1).Pictures];
        byte[] stream = new Clip(Clip.Noise(width, 1, 1).Format, pictures).Encode(options);
        Assert.InRange(8 * stream.Length, rate / 30, (rate / 30) + 8);
        Assert.InRange(Clip.Psnr(pictures.Take(1), stream.DecodeStrictly().Pictures().Take(1)), psnr, 60);
    }

    [Fact]
    public void The_test_pattern_is_a_source()
    {
        Run("encode test-pattern:0.2 @a.hor");
        List<HoracePage> pages = Read("a.hor").DecodeStrictly();
        Assert.Equal(12, pages.Count);
        Assert.All(Enumerable.Range(0, 8), step =>
            Assert.InRange(pages[0].Picture.Row(20)[(80 * step) + 40] - (step * 255 / 7), -4, 4)
        );
        Assert.NotEqual(pages[0].Picture.Row(170).ToArray(), pages[4].Picture.Row(170).ToArray());
    }

    [Fact]
    public void Whatever_the_encoder_writes_decodes_exactly_with_no_damage()
    {
        for (
            int seed = 0;
            seed < (int.TryParse(Environment.GetEnvironmentVariable("SCANLINK_CASES"), out int cases) ? cases : 120);
            seed++
        )
        {
            var random = new Random(seed);
            T Any<T>(params T[] values) => values[random.Next(values.Length)];
            int width = Any(128, 160, 225, 256, 320);
            int longestTail = Any(0, 0, 7, 32, 64, 200);
            bool isFixedTail = Any(false, true);
            string[] tails =
            [
                .. Enumerable
                    .Range(0, 97)
                    .Select(i =>
                        BitText
                            .Random(isFixedTail ? longestTail : random.Next(longestTail + 1), (100 * seed) + i)
                            .Replace("000000", "000001", StringComparison.Ordinal)
                    ),
            ];
            BitString[] packets =
            [
                .. Enumerable
                    .Range(0, Any(0, 0, 9))
                    .Select(i => BitString.Parse(BitText.Random(random.Next(1, 300), i))),
            ];
            Clip clip = Any<Func<Clip>>(
                () => Clip.Scene(width, 4),
                () => Clip.Noise(width, 4, seed),
                () => Clip.Draw(width, 240, 4, (x, y, _) => (x / 9 % 2 * 255) ^ y)
            )();
            var options = new HoraceEncoderOptions
            {
                Width = width,
                Rate = Any(true, true, true, false)
                    ? (long)(14_400 * (50 + longestTail + (width * Any(0.6, 1, 1.5, 2.2, 4, 9))))
                    : null,
                Skipping = Skipping.None,
                Interlaced = Any(false, true),
                Stagger = Any(Stagger.None, Stagger.Line),
                Fallback = Any<LineMode[]>(
                    [LineMode.Coarse, LineMode.Subsampled, LineMode.TwoBit],
                    [LineMode.TwoBit, LineMode.Subsampled],
                    [LineMode.Subsampled]
                ),
                StartTime = Any(true, false) ? TimeCode.Irig(TimeSpan.FromHours(seed % 24), isGmt: false) : null,
                Tails =
                    longestTail == 0
                        ? null
                        : new TailCodeOptions(longestTail, (page, row) =>
                            BitString.Parse(tails[((240 * page) + row) % tails.Length])
                        ),
                Data =
                    packets.Length == 0
                        ? null
                        : new DataLineOptions(packets) { PacketBits = 300, AfterLines = [Any(1, 98, 240), 240, 240] },
            };
            byte[] stream = clip.Encode(options);
            List<HoracePage> pages = stream.Decode(
                new()
                {
                    CheckConformance = true,
                    Dialect = seed % 2 == 0 ? HoraceDialect.Standard : HoraceDialect.Find(stream),
                }
            );
            string what =
                $"seed {seed}, {string.Join(' ', DialectSettings.Describe(HoraceDialect.Find(stream)))}, "
                + $"tails {longestTail} {isFixedTail}, width {width}, rate {options.Rate}: "
                + $"{pages.Count} pages, {string.Join(' ', pages.SelectMany(page => page.Departures).Take(2))}";
            Assert.True(
                pages.Count == 4 && pages.TrueForAll(page => page is { DamagedLines: 0, Departures: [] }),
                what
            );
            Assert.Equal(packets, pages.SelectMany(page => page.Data).Select(packet => packet.Bits));
            Assert.All(Enumerable.Range(0, longestTail == 0 ? 0 : 4 * 240), line =>
                Assert.StartsWith(
                    tails[line % tails.Length],
                    pages[line / 240].Tails[line % 240].ToString(),
                    StringComparison.Ordinal
                )
            );
            if (packets.Length == 0 && longestTail == 0)
            {
                Assert.True(
                    ReferenceDecoder
                        .Decode(stream, width)
                        .SelectMany(line => line.Pixels)
                        .SequenceEqual(pages.Samples()),
                    what
                );
            }
        }
    }

    private List<Picture> Foreman(int width, int lines, int count) =>
        Clip.FromY4m(
            Ffmpeg(
                $"-i {Needs.Corpus("video/foreman_cif.mp4")} -frames {count} "
                    + $"-vf scale={width}:{lines} -pix_fmt gray -f yuv4mpegpipe -"
            )
        ).Pictures;
}
