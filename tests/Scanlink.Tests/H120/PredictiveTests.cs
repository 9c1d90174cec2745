using Scanlink.Bits;
using Scanlink.H120;
using Scanlink.Links;

namespace Scanlink.Tests;

public class PredictiveTests
{
    private static readonly H120EncoderOptions Options = new() { Codec = H120Codec.Predictive };

    [Fact]
    public void A_stream_worked_out_from_the_clauses_gives_its_samples()
    {
        const string Frame = "00000000 00000010 ";
        const string Line = "00000000 00000011 ";
        const string SkipTwo = Line + "00110111 00010001 ";
        const string SkipRest = Line + "00110111 01111100 ";

        // A demand refresh with Q1: a run over the burst, then +2, -1, 0 and +3.
        // Then a vector of one pel, and the dummy code.
        string stream =
            Frame
            + "11111111 11101000 00000000 11100111 11111111"
            + SkipTwo
            + Line
            + "01011111 00010000 0001100001 01100 11 0111 0101110 0000"
            + SkipRest
            + Frame
            + "11110101 11111000 00000000 11100111 11111111"
            + SkipTwo
            + Line
            + "00111111 00010001 0010 1001"
            + SkipRest;
        List<(int[] Pels, bool HasWrongParity)> frames = [];
        PredictiveDecoder decoder = null;
        decoder = new(
            picture =>
                frames.Add(
                    (
                        [.. decoder.Loop.Current.Skip(Tdm.Start(23) + 6).Take(7).Select(pel => pel - 128)],
                        picture.HasWrongParity
                    )
                ),
            true
        );
        decoder.Write(BitText.ToBytes(stream));
        decoder.Flush();
        Assert.Equal(
            [
                [0, 6, 3, 3, 12, 12, 12],
                [0, 0, 6, 3, 3, 12, 12],
            ],
            frames.Select(frame => frame.Pels)
        );

        // The line has one 6, two 3s and 445 12s, so the planes with an odd count are those of 10.
        Assert.False(frames[0].HasWrongParity);
        Assert.Equal(2, H120Clips.Decode(BitText.ToBytes(stream)).Count);
    }

    [Fact]
    public void The_codes_are_those_of_tables_7_8_and_10_and_none_starts_another()
    {
        Assert.Equal(
            "0111 10 01101 0101110 01010001 010011110 0100011110 0100001001",
            Text(((int[])[0, 1, -2, 3, -8, 9, 17, -28]).Select(ErrorCodes.V))
        );
        Assert.Equal("0001 111110 111011 011110 001000", Text(((int[])[0, 1, -3, 17, 28]).Select(ErrorCodes.F)));
        Assert.Equal(
            "00001 00000 001010 001000 0010111 0011011 00111101 000111111 000100111111",
            Text(((int[])[2, 3, 4, 6, 7, 8, 12, 18, 38]).Select(ErrorCodes.R))
        );
        Assert.Equal(
            "0010110000000 00111111000000 000100011111000000 0001000001001011111",
            Text(((int[])[65, 129, 1281, 3616]).Select(ErrorCodes.R))
        );
        Assert.Equal(
            "0011 11101 101110 1001110 101011100 101000011",
            Text(
                new Motion[] { new(-1, 0), new(1, -1), new(0, 2), new(-1, 2), new(3, 1), new(0, -4) }.Select(vector =>
                    VectorCodes.Differences[vector]
                )
            )
        );
        Assert.Equal(
            [(4, 2), (5, 8), (6, 4), (7, 12), (9, 30), (11, 32), (13, 64), (15, 359)],
            VectorCodes.Differences.CountBy(pair => pair.Value.Length).Select(pair => (pair.Key, pair.Value)).Order()
        );
        Assert.Equal(
            [5, 6],
            ((int[])[11, 13]).Select(length =>
                VectorCodes.Differences.Where(pair => pair.Value.Length == length).Max(pair => Math.Abs(pair.Key.Y))
            )
        );
        Assert.Equal([57, 57, 51, 37], Quantizers.Sizes.Select(sizes => (2 * sizes.Length) - 1));
        AssertPrefixFree([
            .. Enumerable.Range(-28, 57).Select(ErrorCodes.V),
            .. Enumerable.Range(2, 3615).Select(ErrorCodes.R),
        ]);
        AssertPrefixFree([.. Enumerable.Range(-28, 57).Select(ErrorCodes.F)]);
        AssertPrefixFree([
            .. VectorCodes.Differences.Values,
            .. Enumerable.Range(1, 28).Select(VectorCodes.Run),
            CodeWord.Parse("010111"),
        ]);

        static void AssertPrefixFree(CodeWord[] words)
        {
            string[] sorted = [.. Text(words).Split(' ').Order(StringComparer.Ordinal)];
            Assert.DoesNotContain(sorted.Zip(sorted.Skip(1)), pair =>
                pair.Second.StartsWith(pair.First, StringComparison.Ordinal)
            );
        }
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(7)]
    public void A_flat_clip_ends_without_damage(int count) =>
        Assert.All(
            H120Clips.Decode(
                ColourClip.Draw(count, 384, 480, (_, plane, _, _) => (byte)(plane == 0 ? 16 : 128)).Code(Options)
            ),
            picture => Assert.Equal(0, picture.DamagedLines)
        );

    [Fact]
    public void Any_vectors_and_levels_are_read_as_they_were_written()
    {
        var random = new Random(1);
        for (int i = 0; i < 300; i++)
        {
            BlockLine sent = SlowPredictor.RandomLine(random, mayOmit: false);
            BlockLine got = new();
            BitWriter vectors = new();
            BitWriter all = new();
            VectorCodes.Write(sent.Vectors, sent.Subsampled, vectors);
            all.Append(
                [sent.Modes(isSkipped: false), BlockLine.Count(vectors.Bytes.Length), .. vectors.Bytes],
                16 + vectors.Length
            );
            ErrorCodes.Write(sent.Levels.AsSpan(0, sent.Pels), all, i % 3 * 500);

            // A stream's last block-line is followed by idle zeros.
            Assert.Equal(1, got.Read([.. all.Bytes, .. new byte[90]], all.Bytes.Length + (i % 4 * 3), default, false));
            Assert.Equal(
                (sent.Subsampled, sent.Quantizer, sent.IsForced),
                (got.Subsampled, got.Quantizer, got.IsForced)
            );
            Assert.Equal(sent.Vectors, got.Vectors);
            Assert.Equal(sent.Levels, got.Levels);
            Assert.Equal(-1, Math.Max(all.Bytes.IndexOf([(byte)0, (byte)2]), all.Bytes.IndexOf([(byte)0, (byte)3])));
        }
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public unsafe void The_loop_equals_the_equations_written_out_pel_by_pel(bool usesVectors)
    {
        var random = new Random(2);
        var loop = new PredictionLoop(usesVectors);
        var slow = new SlowPredictor(frames: 6);
        for (int frame = 0; frame < 6; frame++)
        {
            var modes = new FrameModes
            {
                IsDemandRefresh = frame % 3 == 0,
                RefreshPair = frame % 4,
                UpdatesBackground = frame % 2 == 1,
                RevisesBackground = frame == 3,
            };
            BlockLine[] lines =
            [
                .. Enumerable.Range(0, 64).Select(_ => SlowPredictor.RandomLine(random, mayOmit: true)),
            ];
            loop.Begin(modes);
            for (int number = 0; number < 64; number++)
            {
                fixed (int* outputs = &Quantizers.Outputs[lines[number].Quantizer][28])
                {
                    loop.Run(number, lines[number], new PredictiveDecoder.Dequantizing(outputs));
                }
                if (number % 32 == 31)
                {
                    loop.EndField(number / 32);
                }
            }

            Assert.Equal(
                slow.Decode(modes, lines),
                loop.Current.Skip(Tdm.Start(0)).Take(525 * 455).Select(pel => pel - 128).ToArray()
            );
        }
    }

    [Theory]
    [InlineData(1_440_000, false)]
    [InlineData(320_000, false)]
    [InlineData(8_000_000, true)]
    public void The_memories_agree_after_every_frame_and_the_buffer_holds(int rate, bool isMonochrome)
    {
        ColourClip clip = H120Clips.Trial(384, 480);
        var encoder = new H120Encoder(
            clip.Format,
            Options with
            {
                Rate = rate,
                IsMonochrome = isMonochrome,
                IsFramed = false,
            }
        );
        List<byte[]> sent = [];
        List<byte[]> got = [];
        encoder.Encode(clip.Source(), null, () =>
        {
            sent.Add(((PredictiveEncoder)encoder.Coder).Loop.Current[Tdm.Start(0)..Tdm.Start(525)]);
            encoder.RequestUpdate();
        });
        List<H120Picture> pictures = [];
        PredictiveDecoder decoder = null;
        void Take(H120Picture picture)
        {
            pictures.Add(picture);
            got.Add(decoder.Loop.Current[Tdm.Start(0)..Tdm.Start(525)]);
        }

        decoder = new(Take, true);
        Array.ForEach([.. encoder.Coder.Output.Bytes.ToArray().Chunk(333)], part => decoder.Write(part));
        decoder.Flush();
        Assert.True(sent.Take(40).Zip(got).Count(pair => pair.First.AsSpan().SequenceEqual(pair.Second)) == 40);
        Assert.DoesNotContain(pictures, picture => picture.HasWrongParity || picture.DamagedLines > 0);
        Assert.InRange(pictures.Count(picture => picture.IsUpdate), 1, 2);
        Assert.True(encoder.Coder.BufferRange is (>= 0, <= 180_000), $"{encoder.Coder.BufferRange}");
    }

    [Fact]
    public void The_plain_search_gives_the_same_bits() =>
        Assert.Equal(
            ColourClip.Scene(4, 384, 480).Code(Options),
            ColourClip.Scene(4, 384, 480).Code(Options with { UsesVectors = false })
        );

    [Fact]
    public void The_error_correction_frames_have_the_stated_generator_pattern_and_scrambling()
    {
        // The product of the two factors in 3.8.3.
        Assert.Equal(
            ((int[])[0, 2, 3, 4, 8]).Aggregate(0UL, (product, power) => product ^ (0b1_0111_0111UL << power)),
            InterleavedFrames.Generator
        );
        var frame = new BitWriter();
        InterleavedFrames.Pack(new byte[478], frame);
        string[] rows = [.. BitText.Of(frame.Bytes.ToArray()).Chunk(256).Select(row => new string(row))];
        Assert.Equal("0001101", string.Concat(rows.Where((_, i) => i % 2 == 0).Take(7).Select(row => row[0])));
        Assert.All(rows, row => Assert.Equal(("1111010011", "1001111011"), (row[1..11], row[^10..])));
    }

    [Fact]
    public void Errors_at_1e_4_and_bursts_of_32_bits_are_corrected_from_any_start()
    {
        byte[] stream = ColourClip.Scene(20, 384, 480).Code(Options);
        var random = new Random(3);
        byte[] spoilt = BitText.Flip(
            stream,
            [
                .. Enumerable.Range(0, 32).Select(bit => 300L + bit),
                .. Enumerable.Range(0, stream.Length / 1250).Select(_ => random.NextInt64(4096, 8L * stream.Length)),
            ]
        );
        Assert.Equal(
            H120Clips.Decode(stream).Samples(),
            H120Clips.Decode(BitText.ToBytes(BitText.Random(9001, 1) + BitText.Of(spoilt))).Samples()
        );
    }

    [Theory]
    [InlineData(1_440_000)]
    [InlineData(700_000)]
    public void Damage_is_reported_and_is_gone_after_the_refresh(int rate)
    {
        byte[] stream = ColourClip.Scene(290).Code(Options with { Rate = rate });
        byte[] spoilt = [.. stream];
        new Random(4).NextBytes(spoilt.AsSpan(40_000, 150));
        List<H120Picture> clean = H120Clips.Decode(stream);
        List<H120Picture> got = H120Clips.Decode(spoilt);
        Assert.Equal(290, got.Count);
        // Interleaving spreads the burst over all of an error-correction frame, which may hold a field's skipped run.
        Assert.InRange(got.Sum(picture => picture.DamagedLines), 8, 400);
        Assert.Contains(got, picture => picture.HasWrongParity);
        Assert.All(clean.Zip(got), pair =>
            Assert.InRange(ColourClip.Psnr(pair.First.Picture, pair.Second.Picture), 22, double.PositiveInfinity)
        );
        Assert.Equal(clean[^1].Picture.Samples, got[^1].Picture.Samples);
    }

    [Fact]
    public void A_burst_over_a_frame_sync_costs_no_frame_and_misplaces_no_block_line()
    {
        byte[] stream = ColourClip.Scene(8, 384, 480).Code(Options with { IsFramed = false });
        List<H120Picture> clean = H120Clips.Decode(stream);
        stream.AsSpan((int)(clean[4].BitOffset / 8) - 200, 400).Fill(0x40);
        List<H120Picture> got = H120Clips.Decode(stream);
        Assert.Equal(clean.Count, got.Count);
        Assert.All(got[3..5], picture => Assert.InRange(picture.DamagedLines, 8, 320));
        Assert.All(clean.Zip(got), pair => Assert.True(ColourClip.Psnr(pair.First.Picture, pair.Second.Picture) > 22));
    }

    private static string Text(IEnumerable<CodeWord> words) =>
        string.Join(' ', words.Select(word => Convert.ToString(word.Value, 2).PadLeft(word.Length, '0')));
}
