using Scanlink.Sound;

namespace Scanlink.Tests;

public class ProgrammeTests
{
    public static TheoryData<Companding, int> Layouts { get; } =
    [
        .. Enum.GetValues<Companding>()
            .SelectMany(_ => Enumerable.Range(0, 3), (companding, layout) => (companding, layout)),
    ];

    [Theory]
    [InlineData(32000)]
    [InlineData(16000)]
    public void EmphasisFollowsTable1(int rate)
    {
        // csharpier-ignore
        (double Frequency, double Loss)[] table =
        [
            (50, 18.70), (200, 18.06), (400, 16.48), (800, 13.10), (2000, 6.98), (4000, 3.10), (6400, 1.49),
            (8000, 1.01), (10000, 0.68),
        ];
        foreach (var (frequency, loss) in table.Where(row => row.Frequency < rate / 2))
        {
            Emphasis before = new(rate, undoes: false);
            Emphasis after = new(rate, undoes: true);
            float[] tone =
            [
                .. Enumerable.Range(0, rate).Select(i => (float)Math.Sin(2 * Math.PI * frequency * i / rate)),
            ];
            float[] lifted = Array.ConvertAll(tone, before.Next);

            Assert.Equal(
                13.10 - 6.5 - loss,
                10 * Math.Log10(2 * lifted[(rate / 2)..].Average(sample => sample * sample)),
                0.1
            );
            Assert.True(Snr(tone, Array.ConvertAll(lifted, after.Next)) > 100);
        }
    }

    [Theory]
    // 0 111 111111 1, bits 1 to 5 inverted, parity 0; sent 1, 11, 2, 10 and so on
    [InlineData(Companding.ALawA, 8191, "110101010101")]
    [InlineData(Companding.ALawB, 8191, "100100000000")] // 0 110 1111111, parity 1, all inverted
    [InlineData(Companding.ALawB, -257, "010111111111")] // 1 010 0000000, parity 0
    public void ALawWordsFollowTable1(Companding companding, int sample, string expected) =>
        Assert.Equal(expected, Bits(companding, _ => sample)[..12]);

    [Fact]
    public void NearInstantaneousFramesFollowTheText()
    {
        string stream = Bits(Companding.NearInstantaneous, i => i switch
            {
                < 32 => 8191,
                < 64 => -513,
                _ => 1,
            });
        string data = "";
        int justified = 0;
        foreach (string frame in stream.Chunk(613).SkipLast(1).Select(bits => new string(bits)))
        {
            string[] words =
            [
                .. frame.Remove(460, 1).Remove(307, 1).Remove(154, 1)[7..].Chunk(67).Select(bits => new string(bits)),
            ];
            Assert.All(words, word =>
                Assert.Equal(
                    0,
                    word.Aggregate(0, (rest, bit) =>
                        ((2 * rest) + bit - '0') is var next && next >= 128 ? next ^ 0b10000011 : next
                    )
                )
            );
            Assert.True(frame[154] == frame[307] && frame[154] == frame[460]);
            data += string.Concat(words.Select(word => word[..60])).Remove(409, frame[154] - '0');
            justified += frame[154] - '0';
        }

        // Ranges 4, 1 and 0 give R = 106. The codes are 511, -257 and 1.
        // Six words of nine bits are each followed by 16 samples.
        string[] housekeeping = [.. Enumerable.Range(0, 6).Select(i => data.Substring(169 * i, 9))];
        string range = string.Concat(housekeeping[..5].Select(word => $"{word[0]}{word[8]}")) + housekeeping[5][8];
        Assert.Equal("0101011" + "1011", range);
        Assert.Equal("1011111111", data.Substring(9, 10));
        Assert.Equal("1110111111", data.Substring(9 + (169 * 2), 10));
        Assert.Equal("1000000000", data.Substring(9 + (169 * 4), 10));
        Assert.Equal("0100111", housekeeping[5][..7]);
        Assert.Equal("1011000", data.Substring(1014 + (169 * 5), 7));

        // The protected bits of the three blocks have 4, 4 and 0 ones, so every parity bit is 1.
        Assert.Equal(["1111111", "1111111"], housekeeping[..2].Select(word => word[1..8]));
        Assert.Equal(["111111", "111111", "111111"], housekeeping[2..5].Select(word => word[1..7]));
        Assert.Equal(338.0 / 384, data.Length / (613.0 * ((data.Length + justified) / 540)), 1e-4);
    }

    [Fact]
    public void DifferentialFramesFollowTables3To6()
    {
        string stream = Bits(Companding.Differential, i => i == 0 ? 8191 : 0);
        string data = string.Concat(stream.Where((_, i) => i % 80 != 79));

        // The first block has range 4 and differences down to -4096; the second is silent.
        Assert.Equal("1010" + "1110", string.Concat(Enumerable.Range(0, 8).Select(group => data[(79 * group) + 38])));
        Assert.Equal("0010", string.Concat(Enumerable.Range(0, 4).Select(pair => data[(158 * pair) + 157])));
        Assert.Equal("01000000" + "11000000" + "11000000" + "11000000" + "110000", data.Substring(632, 38));
        Assert.Equal("00001100" + "00001100" + "00001100" + "00001100" + "000100", data.Substring(1264, 38));
        Assert.Equal(
            "1110000011100000",
            string.Concat(Enumerable.Range(0, 16).Select(group => stream[(80 * group) + 79]))
        );
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void SoundComesBackInPiecesOfAnySize(Companding companding, int layout)
    {
        var (format, sound, stream) = Programme(companding, layout);
        var decoder = new ProgrammeDecoder(format);
        var encoder = new ProgrammeEncoder(format, format.SampleRate);

        Assert.Equal(format, ProgrammeDecoder.Identify(stream));
        Assert.Equal(format.BitRate / 8.0, stream.Length, format.BitRate / 800.0);
        Assert.InRange(Snr(sound, Decode(format, stream)), 45, 80);
        Assert.Equal(
            Decode(format, stream),
            (float[])
                [
                    .. stream.Chunk(333).SelectMany(piece => decoder.Write(piece, isLast: false)).ToList(),
                    .. decoder.Write([], isLast: true),
                ]
        );
        Assert.Equal(
            stream,
            (byte[])
                [
                    .. sound.Chunk(334).SelectMany(piece => encoder.Write(piece, isLast: false)).ToList(),
                    .. encoder.Write([], isLast: true),
                ]
        );
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void ADecoderJoinsAtAnyBit(Companding companding, int layout)
    {
        foreach (int silence in (int[])[0, 2000])
        {
            var (format, _, stream) = Programme(companding, layout, silence, seconds: 0.2);
            string bits = BitText.Of(stream);
            float[] whole = Decode(format, stream);
            foreach (int cut in Enumerable.Range(0, 48).Select(i => 47 * i))
            {
                byte[] joined = BitText.ToBytes(bits[cut..] + new string('1', 16));
                float[] sound = Decode(format, joined);

                // Variant B has nothing to tell its channels apart by.
                bool mayTurn = companding == Companding.ALawB && layout > 0;
                Assert.Equal(
                    format with
                    {
                        IsNarrow = false,
                    },
                    ProgrammeDecoder.Identify(joined) with
                    {
                        IsNarrow = false,
                    }
                );
                Assert.True(
                    Enumerable
                        .Range(-16, 33)
                        .Any(shift =>
                            (mayTurn || shift % format.Channels == 0)
                            && Enumerable
                                .Range(100, 400)
                                .All(back =>
                                    (mayTurn && back % 2 == 1) || Math.Abs(sound[^back] - whole[^(back + shift)]) < 1e-4
                                )
                        ),
                    $"cut at {cut}, silence {silence}, {whole.Length - sound.Length} fewer"
                );
                Assert.InRange(whole.Length - sound.Length, -16, (mayTurn ? 4000 : 0) + (600 * format.Channels));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void ScatteredErrorsAreCorrectedOrConcealed(Companding companding, int layout)
    {
        var (format, _, stream) = Programme(companding, layout);
        var random = new Random(3);
        var decoder = new ProgrammeDecoder(format);
        float[] sound = decoder.Write(
            BitText.Flip(
                stream,
                [.. Enumerable.Range(0, stream.Length / 1250).Select(_ => random.NextInt64(20_000, 8 * stream.Length))]
            ),
            isLast: true
        );

        Assert.True(
            Snr(Decode(format, stream), sound) > (companding == Companding.NearInstantaneous ? 70 : 36),
            $"{Snr(Decode(format, stream), sound)}"
        );
        Assert.True(decoder.CorrectedBits + decoder.ConcealedSamples > 5);
        Assert.Equal(0, decoder.AlignmentLosses);
    }

    [Theory]
    [MemberData(nameof(Layouts))]
    public void ABurstIsMutedAndTimeIsKept(Companding companding, int layout)
    {
        var (format, _, stream) = Programme(companding, layout);
        float[] clean = Decode(format, stream);
        BitText.RandomBytes(stream.Length / 10, 5).CopyTo(stream, stream.Length * 4 / 10);
        var decoder = new ProgrammeDecoder(format);
        float[] sound = decoder.Write(stream, isLast: true);
        int percent = format.SampleRate * format.Channels / 100;

        Assert.Equal(clean.Length, sound.Length);
        Assert.All(sound[(42 * percent)..(49 * percent)], sample => Assert.InRange(sample, -1e-4, 1e-4));
        Assert.True(Snr(clean[(53 * percent)..], sound[(53 * percent)..]) > 80);
        Assert.InRange(decoder.MutedSamples, 9 * percent, 12 * percent);
    }

    [Theory]
    [InlineData(Companding.ALawA)]
    [InlineData(Companding.ALawB)]
    [InlineData(Companding.NearInstantaneous)]
    [InlineData(Companding.Differential)]
    public void AlignmentReturnsAfterASlipInAnyTone(Companding companding)
    {
        var format = new ProgrammeFormat(companding) { HasEmphasis = false };
        foreach (
            var (frequency, level) in ((double, double)[])
                [
                    (51, 0.95),
                    (51, 0.003),
                    (243, 0.95),
                    (1020, 0.95),
                    (1000, 0.1),
                    (1000, 0.7),
                    (500, 0.3),
                    (4000, 0.2),
                    (9100, 0.5),
                ]
        )
        {
            float[] tone =
            [
                .. Enumerable
                    .Range(0, 6400)
                    .Select(i => (float)(level * Math.Sin(2 * Math.PI * frequency * i / 32000))),
            ];
            string bits = BitText.Of(new ProgrammeEncoder(format, 32000).Write(tone, isLast: true));
            float[] whole = Decode(format, BitText.ToBytes(bits));
            Assert.True(Snr(tone, whole) > 30);
            for (int slip = 1; slip < 12; slip++)
            {
                float[] sound = Decode(format, BitText.ToBytes(bits.Remove(20_000, slip)));
                Assert.True(
                    Enumerable
                        .Range(-1, 2)
                        .Any(shift =>
                            sound.Length > 5500
                            && sound.AsSpan(3500 + shift, 2000).SequenceEqual(whole.AsSpan(3500, 2000))
                        ),
                    $"{slip} bits at {frequency} Hz, {level}"
                );
            }
        }
    }

    [Fact]
    public void ParityFindsTheSampleThatTheHammingCodeMissed()
    {
        var (format, _, stream) = Programme(Companding.NearInstantaneous, 0);
        var decoder = new ProgrammeDecoder(format);
        float[] sound = decoder.Write(
            BitText.Flip(
                stream,
                [.. Enumerable.Range(1, 20).SelectMany(i => (long[])[(6130 * i) + 20, (6130 * i) + 21])]
            ),
            isLast: true
        );

        Assert.InRange(decoder.ConcealedSamples, 10, 60);
        Assert.True(Snr(Decode(format, stream), sound) > 35);
    }

    [Theory]
    [InlineData('1')]
    [InlineData('0')]
    public void ARepeatedCommandJustifies(char command)
    {
        var (format, _, stream) = Programme(Companding.Differential, 0, seconds: 0.2);
        var data = new Queue<char>(BitText.Of(stream).Where((_, i) => i % 80 != 79));
        List<char> line = [];
        for (int frame = 0, repeat = command == '1' ? 51 : 50; data.Count >= 317; frame++)
        {
            for (int bit = 0; bit < 320; bit++)
            {
                bool isData = frame == repeat && bit >= 318 ? command == '0' : bit % 80 != 79;
                char justification = (frame % 2 == 0) == (frame < repeat) ? '1' : '0';
                line.Add(isData ? data.Dequeue() : justification);
            }
        }

        Assert.Equal(Decode(format, stream)[..6000], Decode(format, BitText.ToBytes(string.Concat(line)))[..6000]);
    }

    [Fact]
    public void OtherBytesAreNoProgramme()
    {
        Assert.Null(ProgrammeDecoder.Identify(BitText.RandomBytes(50_000, 1)));
        Assert.All(Enumerable.Range(0, 256), value =>
            Assert.Null(ProgrammeDecoder.Identify([.. Enumerable.Repeat((byte)value, 2000)]))
        );
    }

    private static string Bits(Companding companding, Func<int, int> sample) =>
        BitText.Of(
            new ProgrammeEncoder(new(companding) { HasEmphasis = false }, 32000).Write(
                [.. Enumerable.Range(0, 9600).Select(i => sample(i) / 8192f)],
                isLast: true
            )
        );

    private static float[] Decode(ProgrammeFormat format, byte[] stream) =>
        new ProgrammeDecoder(format).Write(stream, isLast: true);

    private static double Snr(float[] reference, float[] sound) =>
        10
        * Math.Log10(
            reference.Sum(sample => sample * sample)
                / reference.Select((sample, i) => Math.Pow(sample - sound[i], 2)).Sum()
        );

    private static (ProgrammeFormat Format, float[] Sound, byte[] Stream) Programme(
        Companding companding,
        int layout,
        int silence = 0,
        double seconds = 1
    )
    {
        var format = new ProgrammeFormat(companding) { IsStereo = layout == 1, IsNarrow = layout == 2 };
        float[] sound =
        [
            .. Enumerable
                .Range(0, (int)(seconds * format.SampleRate) * format.Channels)
                .Select(i =>
                    (
                        Time: (double)(i / format.Channels) / format.SampleRate,
                        Pitch: 311 + (132 * (i % format.Channels)),
                        IsOn: i >= silence
                    )
                )
                .Select(at =>
                    at.IsOn
                        ? (float)(
                            (0.3 * Math.Sin(2 * Math.PI * at.Pitch * at.Time))
                            + (0.02 * Math.Sin(2 * Math.PI * 3.3 * at.Pitch * at.Time))
                        )
                        : 0
                ),
        ];
        return (format, sound, new ProgrammeEncoder(format, format.SampleRate).Write(sound, isLast: true));
    }
}
