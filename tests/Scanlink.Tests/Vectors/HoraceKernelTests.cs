using System.Buffers;
using CsCheck;
using Scanlink.Bits;
using Scanlink.Horace;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Tests;

/// <summary>Each vector width that this processor has, against the plain twin.</summary>
public class HoraceKernelTests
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
                byte[] plain = clip.Encode(options, level: VectorLevel.Plain),
                    noisy = plain.Spoil(new() { Seed = seed, ErrorRatio = 1e-4 });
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
        var (encoder, output) = (new HoraceEncoder(clip.Format, options), new ArrayBufferWriter<byte>());
        clip.Pictures.ForEach(picture => encoder.Write(picture, output));
        encoder.Finish(output);
        Assert.Equal(clip.Encode(options, threads: 4), output.WrittenSpan.ToArray());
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
