using CsCheck;
using Scanlink.H261;
using Scanlink.Vectors;

namespace Scanlink.Tests;

public unsafe class H261KernelTests
{
    /// <summary>Annex A, on the plain transform; the decoder's forms of it are held to that below.</summary>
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
        double[] errors = new double[64];
        double[] squares = new double[64];
        short* block = stackalloc short[64];
        for (int n = 0, random = 1; n < Blocks; n++)
        {
            var samples = new double[64];
            foreach (ref double sample in samples.AsSpan())
            {
                random = (random * 1103515245) + 12345;
                double share = (random & 0x7FFF_FFFE) / (double)int.MaxValue;
                sample = sign * (Math.Floor(share * (low + high + 1)) - low);
            }
            double[] coefficients =
            [
                .. Exact(samples, isForward: true).Select(value => Math.Clamp(Math.Round(value), -2048, 2047)),
            ];
            double[] expected = Exact(coefficients, isForward: false);
            coefficients.Select(value => (short)value).ToArray().CopyTo(new Span<short>(block, 64));
            Transform.Inverse(block);
            for (int i = 0; i < 64; i++)
            {
                double error = Math.Clamp((int)block[i], -256, 255) - Math.Clamp(Math.Round(expected[i]), -256, 255);
                Assert.True(Math.Abs(error) <= 1);
                errors[i] = errors[i] + (error / Blocks);
                squares[i] = squares[i] + (error * error / Blocks);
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
    public void Every_form_of_the_inverse_transform_agrees_with_the_one_that_meets_annex_A() =>
        Gen.Select(Gen.Int, Property.OneOf(4, 300, 2048), Gen.Int[1, 64])
            .Holds(1500, each =>
            {
                var (seed, size, count) = each;
                var random = new Random(seed);
                short[] coefficients =
                [
                    .. Enumerable.Range(0, 64).Select(i => (short)(i < count ? random.Next(-size, size) : 0)),
                ];
                short[] errors = [.. coefficients];
                fixed (short* block = errors)
                {
                    Transform.Inverse(block);
                }

                byte[] prediction = BitText.RandomBytes(64, seed);
                byte[] expected = [.. prediction.Select((sample, i) => (byte)Math.Clamp(sample + errors[i], 0, 255))];
                Assert.All(Levels, level => Assert.Equal(expected, AddInverse(level, coefficients, prediction)));
            });

    [Fact]
    public void The_vector_kernels_agree_with_the_plain_ones_on_any_samples() =>
        Gen.Select(Gen.Int, Gen.Int[0, 2])
            .Holds(600, each =>
            {
                // Random samples, random black and white, and white against black.
                var (seed, kind) = each;
                byte[] samples = BitText.RandomBytes(3 * Macroblock.PackedBytes, seed);
                for (int i = 0; kind > 0 && i < samples.Length; i++)
                {
                    int bit = kind == 1 ? samples[i] : Math.Min(i / Macroblock.PackedBytes, 1) ^ seed;
                    samples[i] = (byte)(255 * (bit & 1));
                }

                long[] plain = RunKernels(VectorLevel.Plain, samples);
                Assert.All(Levels, level => Assert.Equal(plain, RunKernels(level, samples)));
            });

    [Theory]
    [InlineData(false, 2)]
    [InlineData(false, 12)]
    [InlineData(true, 5)]
    public void The_stream_is_the_same_on_any_processor_and_any_number_of_threads(bool isBest, int quantizer)
    {
        var clip = ColourClip.Scene(4);
        var options = new H261EncoderOptions { BestEffort = isBest, Quantizer = quantizer };
        clip.Pictures.AddRange(ColourClip.Noise(1).Pictures);
        byte[] stream = clip.Encode(options, level: VectorLevel.Plain);
        Assert.Equal(stream, clip.Encode(options, threads: 3));
        Assert.Equal(stream, clip.Encode(options, level: VectorLevel.Bits128));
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

    private static IEnumerable<VectorLevel> Levels => Enum.GetValues<VectorLevel>().Where(level => level <= Simd.Best);

    private static byte[] AddInverse(VectorLevel level, short[] coefficients, byte[] prediction)
    {
        var transform = new Transform(level);
        int* rowSums = stackalloc int[64];
        Transform.Clear(rowSums);
        for (int place = 0; place < 64; place++)
        {
            transform.Accumulate(rowSums, place, coefficients[place]);
        }

        byte[] samples = [.. prediction];
        fixed (byte* target = samples)
        {
            transform.AddInverse(rowSums, target, 8);

            // The sums are left clear, so this adds nothing.
            transform.AddInverse(rowSums, target, 8);
        }

        return samples;
    }

    /// <summary>Everything that the encoder's kernels make of the first two of three packed macroblocks.</summary>
    private static long[] RunKernels(VectorLevel level, byte[] samples)
    {
        var measures = new Measures(level);
        byte[] filtered = new byte[Macroblock.PackedBytes];
        byte[] packed = new byte[Macroblock.PackedBytes];
        short* coefficients = stackalloc short[64];
        int* errors = stackalloc int[6];
        fixed (
            byte* first = samples,
                filteredAt = filtered,
                packedAt = packed
        )
        {
            byte* second = first + Macroblock.PackedBytes;
            new Transform(level).Forward(first + 8, second + 8, coefficients);
            new Predictor(level).Predict(new Macroblock(first), new Macroblock(filteredAt), isFiltered: true);
            new Predictor(level).Pack(new Macroblock(first + 3), packedAt);
            var (luma, chroma) = measures.Difference(new Macroblock(first), new Macroblock(second));
            return
            [
                luma,
                chroma,
                measures.Difference(first, second + 1, 19),
                (long)measures.Differences(first, 17, second, second + 1, second + 17, first),
                (long)measures.Significant(coefficients, 60),
                measures.SquaredErrors(first, second, errors),
                .. new Span<int>(errors, 6),
                .. new Span<short>(coefficients, 64),
                .. filtered,
                .. packed,
            ];
        }
    }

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
