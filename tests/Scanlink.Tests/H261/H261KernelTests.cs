using CsCheck;
using Scanlink.H261;
using Scanlink.Vectors;

namespace Scanlink.Tests;

public unsafe class H261KernelTests
{
    /// <summary>Annex A, on the plain transform; the vector one is held to that below.</summary>
    [Theory]
    [InlineData(256, 255, 1)]
    [InlineData(256, 255, -1)]
    [InlineData(5, 5, 1)]
    [InlineData(5, 5, -1)]
    [InlineData(300, 300, 1)]
    [InlineData(300, 300, -1)]
    public void The_inverse_transform_meets_annex_A(int low, int high, int sign)
    {
        const int Blocks = 10_000;
        double[] errors = new double[64],
            squares = new double[64];
        short* block = stackalloc short[64];
        for (int n = 0, random = 1; n < Blocks; n++)
        {
            double[] samples =
            [
                .. Enumerable
                    .Range(0, 64)
                    .Select(_ =>
                        sign
                        * (
                            Math.Floor(
                                ((random = (random * 1103515245) + 12345) & 0x7FFF_FFFE)
                                    / (double)int.MaxValue
                                    * (low + high + 1)
                            ) - low
                        )
                    ),
            ];
            double[] coefficients =
                [.. Exact(samples, isForward: true).Select(value => Math.Clamp(Math.Round(value), -2048, 2047))],
                expected = Exact(coefficients, isForward: false);
            coefficients.Select(value => (short)value).ToArray().CopyTo(new Span<short>(block, 64));
            Transform.Inverse(block);
            for (int i = 0; i < 64; i++)
            {
                double error = Math.Clamp((int)block[i], -256, 255) - Math.Clamp(Math.Round(expected[i]), -256, 255);
                Assert.True(Math.Abs(error) <= 1);
                (errors[i], squares[i]) = (errors[i] + (error / Blocks), squares[i] + (error * error / Blocks));
            }
        }

        Assert.InRange(squares.Max(), 0, 0.06);
        Assert.InRange(squares.Average(), 0, 0.02);
        Assert.InRange(errors.Max(Math.Abs), 0, 0.015);
        Assert.InRange(Math.Abs(errors.Average()), 0, 0.0015);
        new Span<short>(block, 64).Clear();
        Transform.Inverse(block);
        Assert.False(new Span<short>(block, 64).ContainsAnyExcept((short)0));
    }

    [Fact]
    public void The_vector_transforms_agree_with_the_plain_ones_on_any_input() =>
        Gen.Select(Gen.Int, Property.OneOf(4, 300, 2048), Gen.Int[1, 64])
            .Holds(3000, each =>
            {
                var (seed, size, count) = each;
                (byte[], short[]) Run(VectorLevel level)
                {
                    var (random, samples, coefficients) = (
                        new Random(seed),
                        BitText.RandomBytes(256, seed),
                        new short[128]
                    );
                    samples =
                        size == 4
                            ?
                            [
                                .. samples.Select(
                                    (value, i) =>
                                        (byte)(count < 9 ? 255 * ((i / 128) ^ (count & 1)) : 255 * (value & 1))
                                ),
                            ]
                            : samples;
                    Enumerable.Range(0, count).ToList().ForEach(i => coefficients[i] = (short)random.Next(-size, size));
                    fixed (byte* pixels = samples)
                    fixed (short* values = coefficients)
                    {
                        new Transform(level).Forward(pixels, pixels + 128, values + 64);
                        new Transform(level).AddInverse(values, count - 1, pixels, 16);
                    }

                    return (samples, coefficients);
                }

                var (plain, vector) = (Run(VectorLevel.Plain), Run(Simd.Best));
                Assert.Equal(plain.Item1, vector.Item1);
                Assert.Equal(plain.Item2, vector.Item2);
            });

    [Theory]
    [InlineData(false, 2)]
    [InlineData(false, 12)]
    [InlineData(true, 5)]
    public void The_stream_is_the_same_on_any_processor_and_any_number_of_threads(bool isBest, int quantizer)
    {
        var (clip, options) = (
            ColourClip.Scene(4),
            new H261EncoderOptions { BestEffort = isBest, Quantizer = quantizer }
        );
        clip.Pictures.AddRange(ColourClip.Noise(1).Pictures);
        byte[] stream = clip.Encode(options, level: VectorLevel.Plain);
        Assert.Equal(stream, clip.Encode(options, threads: 3));
        Assert.Equal(
            ColourClip.Decode(stream).Select(picture => picture.Picture.Samples.ToArray()),
            new H261Decoder(true, false, VectorLevel.Plain)
                .Lend(new MemoryStream(stream))
                .Select(picture => picture.Picture.Samples.ToArray())
                .ToList()
        );
    }

    [Fact]
    public void The_searchs_vector_lengths_are_those_of_table_3() =>
        Assert.Equal(H261Words.Vectors.Select(word => (byte)word.Length), H261Words.VectorLengths.ToArray());

    private static readonly double[] Cosines =
    [
        .. Enumerable
            .Range(0, 64)
            .Select(i => (i < 8 ? Math.Sqrt(0.125) : 0.5) * Math.Cos(((2 * (i % 8)) + 1) * (i / 8) * Math.PI / 16)),
    ];

    private static double[] Exact(double[] block, bool isForward)
    {
        for (int pass = 0; pass < 2; pass++)
        {
            var next = new double[64];
            for (int i = 0; i < 512; i++)
            {
                next[i / 8] +=
                    block[(8 * (i / 8 % 8)) + (i % 8)]
                    * Cosines[isForward ? (8 * (i / 64)) + (i % 8) : (8 * (i % 8)) + (i / 64)];
            }

            block = next;
        }

        return block;
    }
}
