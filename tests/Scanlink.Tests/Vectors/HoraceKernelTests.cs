using System.Buffers;
using CsCheck;
using Scanlink.Bits;
using Scanlink.Horace;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Tests;

/// <summary>Each vector width that this processor has, against the plain twin.</summary>
public unsafe class HoraceKernelTests
{
    private static IEnumerable<VectorLevel> Levels =>
        Enum.GetValues<VectorLevel>().Where(level => level != VectorLevel.Plain && level <= Simd.Best);

    [Fact]
    public void Every_width_encodes_and_decodes_as_the_plain_path_does() =>
        Gen.Select(
                Property.OneOf([.. HoraceParameters.Widths]),
                Gen.Double[1.02, 4],
                Gen.Int[0, 3],
                Property.OneOf(240, 240, 257, 333),
                Gen.Int[0, 1000]
            )
            .Holds(40, test =>
            {
                var (width, bitsPerPixel, kind, lines, seed) = test;
                Clip clip = kind switch
                {
                    0 => Clip.Noise(width, 2, seed, lines),
                    1 => Clip.Scene(100 + seed, 2, 50 + (seed / 2)),
                    _ => Clip.Scene(width, 2, lines),
                };
                var options = new HoraceEncoderOptions
                {
                    Width = width,
                    Lines = lines,
                    Rate = kind == 3 ? null : (long)((23 + (bitsPerPixel * (width + 1))) * lines * 60),
                };
                byte[] plain = clip.Encode(options, level: VectorLevel.Plain);
                byte[] noisy = plain.Spoil(new() { Seed = seed, ErrorRatio = 1e-4 });
                byte[] samples = Decode(noisy, VectorLevel.Plain);
                Assert.Equal(2 * width * lines, samples.Length);
                Assert.All(Levels, level => Assert.Equal(plain, clip.Encode(options, threads: 1 + (seed % 3), level)));
                Assert.All(Levels, level => Assert.Equal(samples, Decode(noisy, level)));
            });

    [Theory]
    [InlineData(null, false)]
    [InlineData(null, true)]
    [InlineData(3_000_000, false)]
    public void The_vector_search_finds_the_plain_one_s_codes(int? rate, bool isNoise)
    {
        Clip clip = isNoise ? Clip.Noise(128, 1, seed: 1) : Clip.Scene(128, 1);
        var options = new HoraceEncoderOptions
        {
            BestEffort = true,
            Rate = rate,
            Width = 128,
        };
        Assert.Equal(clip.Encode(options, level: VectorLevel.Plain), clip.Encode(options));
    }

    [Fact]
    public void Codes_of_any_length_are_packed_as_their_text_and_read_back() =>
        Gen.Select(Property.OneOf(128, 225, 450, 900, 1800), Gen.Int[0, 7], Gen.Bool, Gen.Int[0, 100_000])
            .Holds(60, test =>
            {
                var (width, least, isTwoBit, seed) = test;
                var random = new Random(seed);
                int most = random.Next(least, 8);
                byte[] symbols =
                [
                    .. new byte[width].Select(_ => (byte)(random.Next(least, most + 1) % (isTwoBit ? 4 : 8))),
                ];
                string text = string.Concat(
                    symbols.Select(symbol => isTwoBit ? $"{symbol:b2}" : new string('0', symbol) + "1")
                );
                int lane = random.Next(Tile.Lanes);
                int start = random.Next(1, 9);
                byte[] expected = [.. BitText.ToBytes(new string('1', start) + text), .. new byte[BitSpan.Padding]];
                foreach (VectorLevel level in Levels.Append(VectorLevel.Plain))
                {
                    CodedLines lines = Pack(symbols, isTwoBit ? LineMode.TwoBit : LineMode.Normal, lane, level);
                    lines.Count(0, Tile.Lanes, level);
                    Assert.Equal(text.Length, lines.CodeBits(lane));
                    Assert.Equal(text, Write(lines, lane, start));

                    var rows = new SymbolRows(width, 1);
                    if (isTwoBit && level == VectorLevel.Plain)
                    {
                        SymbolExpander.TwoBitPlain(new BitSpan(expected), start, width, rows.Pointer(0));
                    }
                    else if (isTwoBit)
                    {
                        SymbolExpander.ExpandTwoBit(new BitSpan(expected), start, width, rows.Pointer(0));
                    }
                    else
                    {
                        Assert.True(
                            new SymbolExpander(level).Expand(
                                expected,
                                start,
                                start + text.Length,
                                width,
                                rows.Pointer(0)
                            )
                        );
                    }

                    Assert.Equal(symbols, rows.Row(0)[..width].ToArray());
                }
            });

    [Fact]
    public void A_code_that_is_too_long_is_noticed_and_read_as_the_longest() =>
        Gen.Select(Gen.Int[1, 600], Property.OneOf(8, 9, 15, 16, 63, 64, 200), Gen.Int[0, 100_000])
            .Holds(100, test =>
            {
                var (count, zeros, seed) = test;
                var random = new Random(seed);
                int[] gaps = [.. new int[count].Select(_ => random.Next(8))];
                gaps[random.Next(count)] = zeros;
                int start = random.Next(8);
                string text = new string('1', start) + string.Concat(gaps.Select(gap => new string('0', gap) + "1"));
                byte[] bytes = [.. BitText.ToBytes(text), .. new byte[BitSpan.Padding]];
                foreach (VectorLevel level in Levels.Append(VectorLevel.Plain))
                {
                    var rows = new SymbolRows(count, 1);
                    Assert.False(new SymbolExpander(level).Expand(bytes, start, text.Length, count, rows.Pointer(0)));
                    Assert.Equal(gaps.Select(gap => (byte)Math.Min(gap, 7)), rows.Row(0)[..count].ToArray());
                }
            });

    [Theory]
    [InlineData(128, 0)]
    [InlineData(128, 1)]
    [InlineData(225, 0)]
    [InlineData(225, 1)]
    public void A_staggered_line_is_spread_as_the_plain_path_does(int width, int delay)
    {
        var samples = new byte[width];
        new Random(width).NextBytes(samples);
        var plain = new byte[2 * width];
        var vector = new byte[2 * width];
        StaggeredLine.Spread(samples, plain, delay, VectorLevel.Plain);
        StaggeredLine.Spread(samples, vector, delay, Simd.Best);
        Assert.Equal(plain, vector);
    }

    [Fact]
    public void The_start_code_search_agrees_with_text_search() =>
        Gen.Select(Gen.Int[0, 100_000], Gen.Int[0, 900], Gen.Int[0, 1000], Gen.Bool)
            .Holds(3000, test =>
            {
                var (seed, from, length, inverted) = test;
                var random = new Random(seed);
                string text = string.Concat(
                    Enumerable
                        .Range(0, 1000)
                        .Select(_ => new string('0', random.Next(random.Next(30) == 0 ? 90 : 11)) + "1")
                );
                var bits = new BitSpan(BitText.ToBytes(inverted ? BitText.Invert(text) : text), inverted);
                int expected = text.IndexOf(ReferenceDecoder.StartCode, from, length, StringComparison.Ordinal);
                Assert.Equal(
                    (expected, expected),
                    (
                        StartCodeSearch.Plain(bits, from, from + length),
                        StartCodeSearch.Vectorized(bits, from, from + length)
                    )
                );
            });

    [Fact]
    public void Pictures_handed_over_one_by_one_give_the_same_stream()
    {
        var clip = Clip.Scene(200, 7, 100, rate: 25, Scan.TopFieldFirst);
        var options = new HoraceEncoderOptions { Rate = 3_000_001 };
        var encoder = new HoraceEncoder(clip.Format, options);
        var output = new ArrayBufferWriter<byte>();
        clip.Pictures.ForEach(picture => encoder.Write(picture, output));
        encoder.Finish(output);
        Assert.Equal(clip.Encode(options, threads: 4), output.WrittenSpan.ToArray());
    }

    private static CodedLines Pack(byte[] symbols, LineMode mode, int lane, VectorLevel level)
    {
        var lines = new CodedLines(symbols.Length, mode, [.. Enumerable.Range(0, Tile.Lanes)]);
        if (level == VectorLevel.Plain)
        {
            SymbolPacker.Plain(symbols, lines, lane);
            return lines;
        }

        Action<Tile, int, CodedLines, int, int, int> pack = level switch
        {
            VectorLevel.Bits512 => SymbolPacker.Pack<Lanes512>,
            VectorLevel.Bits256 => SymbolPacker.Pack<Lanes256>,
            _ => SymbolPacker.Pack<Lanes128>,
        };
        var tile = new Tile();
        for (int left = 0; left < symbols.Length; left += Tile.Columns)
        {
            int count = Math.Min(Tile.Columns, symbols.Length - left);
            for (int x = 0; x < count; x++)
            {
                tile.Cells[(x * Tile.Lanes) + lane] = symbols[left + x];
            }

            pack(tile, Tile.Lanes, lines, 0, left, count);
        }

        return lines;
    }

    /// <summary>A line's codes as text, when they are written after so many other bits.</summary>
    private static string Write(CodedLines lines, int row, int after)
    {
        var writer = new BitWriter();
        writer.WriteOnes(after);
        fixed (byte* start = writer.Reserve(Syntax.LongestCode * lines.Samples))
        {
            writer.Advance(lines.Write(row, new LineCursor(start, after)).Added(start, after));
        }

        return string.Concat(writer.Bytes.ToArray().Select(bits => $"{bits:b8}"))[after..(int)writer.Length];
    }

    private static byte[] Decode(byte[] stream, VectorLevel level)
    {
        List<byte> samples = [];
        new HoraceDecoder(null, level).Decode(
            new MemoryStream(stream),
            page =>
            {
                samples.AddRange(page.Picture.Samples);
                return true;
            },
            threads: 1
        );
        return [.. samples];
    }
}
