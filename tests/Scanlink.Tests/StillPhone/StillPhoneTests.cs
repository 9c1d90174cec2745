using Scanlink.Media;
using Scanlink.StillPhone;
using Scanlink.Vectors;

namespace Scanlink.Tests;

public class StillPhoneTests
{
    private const int Rate = 48_000;
    private const double Carrier = 1747.8247,
        Lead = 0.01;

    private static readonly StillPhoneId Request = new(1, StillPhoneControl.Handshake),
        Response = new(1, StillPhoneControl.Handshake, 0b0100),
        Nak = new(0, StillPhoneControl.Nak);

    public static Picture Scene(int width, int seed)
    {
        var picture = new Picture(width, 100);
        for (int i = 0; i < picture.Samples.Length; i++)
        {
            var (y, x) = Math.DivRem(i, width);
            picture.Samples[i] = (byte)(
                128 + (90 * Math.Sin((x + (y / 2.0)) / (4 + seed))) + ((x / 13) % 2 == (y / 17) % 2 ? 30 : -30)
            );
        }

        return picture;
    }

    [Fact]
    public void The_waveform_is_that_of_tables_3_1_4_1_and_4_2()
    {
        var picture = new Picture(160, 100);
        Enumerable.Range(0, 16).Select(level => (byte)(17 * level)).ToArray().CopyTo(picture.Samples);
        float[] sound = new StillPhoneEncoder(Rate, levels: 16).Encode(picture);
        int[] cycles =
        [
            .. Enumerable
                .Range(0, 384)
                .Select(cycle =>
                    (int)Math.Round(16 * sound[(int)Math.Round(Rate * (Lead + 0.8 + ((cycle + 0.25) / Carrier)))])
                ),
        ];
        string phases = string.Concat(
            cycles.Select(amplitude =>
                amplitude switch
                {
                    8 => 'P',
                    -8 => 'S',
                    _ => '.',
                }
            )
        );
        Assert.StartsWith(
            Times("P", 16)
                + Times("PS", 20)
                + Times("P", 8)
                + Times("PPPPSSSSPPSS", 4)
                + "SSSPPPSSSPPPSPPPSSSSPPPSSSSPPPSSPPPPSPPPSSPPSSSSSPSPPPSPSPPPSSSS"
                + Times("P", 75)
                + Times(".", 42)
                + Times("S", 11),
            phases,
            StringComparison.Ordinal
        );

        // 64 60 04, scrambled with AA, is CE CA 0E.
        Assert.Equal(
            string.Concat(("01110011" + "01010011" + "01110").Select(bit => bit == '1' ? "PPP" : "SSS")) + "P",
            phases[304..368]
        );
        Assert.Equal([8, 7, 6, 5, 4, 3, 2, 1, -1, -2, -3, -4, -5, -6, -7, -8], cycles[368..]);
        Assert.Equal(cycles[368..], cycles[248..296].Chunk(3).Select(three => three.Distinct().Single()));
        Assert.Equal((0.25, 0.25, 0, 0), (Tone(1633, 0.01), Tone(2006, 0.01), Tone(Carrier, 0.01), Tone(1633, 0.41)));

        static string Times(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

        double Tone(double frequency, double from) =>
            Math.Round(
                Enumerable
                    .Range((int)(from * Rate), (int)(0.4 * Rate))
                    .Aggregate(System.Numerics.Complex.Zero, (sum, i) =>
                        sum + System.Numerics.Complex.FromPolarCoordinates(sound[i], 2 * Math.PI * frequency * i / Rate)
                    )
                    .Magnitude / (0.2 * Rate),
                2
            );
    }

    [Theory]
    [InlineData(16, 8000)]
    [InlineData(32, 22_050)]
    [InlineData(64, 44_100)]
    [InlineData(256, 48_000)]
    public void Each_grey_scale_is_recognised_and_comes_back_exactly(int levels, int rate)
    {
        var picture = new Picture(96, 100);
        var random = new Random(levels);
        foreach (ref byte sample in picture.Samples)
        {
            sample = (byte)Math.Round(random.Next(levels) * 255.0 / (levels - 1));
        }

        StillPhoneMessage got = Assert.Single(
            StillPhoneDecoder.Decode(new StillPhoneEncoder(rate, levels).Encode(picture), rate)
        );
        Assert.Equal(picture.Samples, got.Picture.Samples);
        Assert.Equal(levels, got.Levels);
    }

    [Fact]
    public void The_result_is_the_same_however_the_sound_is_cut()
    {
        var random = new Random(1);
        float[] sound =
        [
            .. new StillPhoneEncoder(8000)
                .Encode(Scene(96, 1))
                .Select(sample => sample + (0.1f * (random.NextSingle() - 0.5f))),
        ];
        var decoder = new StillPhoneDecoder(8000);
        for (int start = 0, count; start < sound.Length; start += count)
        {
            count = Math.Min(random.Next(700), sound.Length - start);
            decoder.Write(sound.AsSpan(start, count));
        }

        decoder.Complete();
        Assert.Equal(StillPhoneDecoder.Decode(sound, 8000)[0].Picture.Samples, decoder.Read().Picture.Samples);
    }

    [Theory]
    [InlineData("wow")]
    [InlineData("gap")]
    [InlineData("squashed")]
    [InlineData("spoilt id")]
    [InlineData("late start")]
    [InlineData("not a number")]
    public void Damage_costs_little(string kind)
    {
        Picture sent = Scene(96, 2);
        float[] clean = new StillPhoneEncoder(Rate).Encode(sent, hasDualTone: false);
        float[] sound =
        [
            .. clean.Select(
                (sample, i) =>
                    ((((double)i / Rate) - Lead) * Carrier, kind) switch
                    {
                        (_, "wow") => Wow.At(clean, i + (7 * Math.Sin(4 * Math.PI * i / Rate))),
                        (> 5000 and < 5150, "gap") or (< 50, "late start") => 0,
                        (_, "squashed") => MathF.Tanh(1.5f * sample),
                        (>= 343 and < 346, "spoilt id") => -sample,
                        (> 3000 and < 3001, "not a number") => float.NaN,
                        _ => sample,
                    }
            ),
        ];
        StillPhoneMessage got = Assert.Single(StillPhoneDecoder.Decode(sound, Rate));
        Assert.InRange(Clip.Psnr([sent], [got.Picture]), 36, 99);
        Assert.Equal((kind != "spoilt id", 0), (got.IsIntact, got.MissingLines));
        Assert.Equal(kind == "gap" ? [48, 49] : [], got.DamagedLines);
    }

    [Fact]
    public void The_vector_sum_of_products_equals_its_plain_twin()
    {
        var random = new Random(2);
        float[] values = [.. Enumerable.Range(0, 500).Select(_ => random.NextSingle() - 0.5f)];
        Assert.All(Enumerable.Range(0, 30), n =>
            Assert.Equal(
                Dot.Plain(values.AsSpan(n, 8 * n), values.AsSpan(99)),
                Dot.Product(values.AsSpan(n, 8 * n), values.AsSpan(99))
            )
        );
    }

    [Fact]
    public void A_handshake_crosses_as_sound_and_keeps_each_sides_waiting_time()
    {
        StillPhoneProcedure caller = new() { WaitSteps = 2 },
            called = new() { WaitSteps = 1 };
        caller.Request(Seconds(0), new StillPhoneId(0x55, 0, 1));
        StillPhoneStep request = caller.Poll(Seconds(0));
        Assert.Equal(("03 20 10, 55 01 01", true), (string.Join(", ", request.Ids), request.HasDualTone));
        called.Hear(Cross(request), Seconds(1));
        Assert.Null(called.Poll(Seconds(3.9)));
        StillPhoneStep response = called.Poll(Seconds(4));
        Assert.Equal(("02 24 15, 00 0F 0F", false), (string.Join(", ", response.Ids), response.HasDualTone));
        caller.Hear(Cross(response), Seconds(5));
        Assert.Null(caller.Poll(Seconds(6.4)));
        Assert.Equal((StillPhoneAction.SendPicture, false), (caller.Poll(Seconds(6.5)).Action, caller.IsActive));

        static StillPhoneMessage Cross(StillPhoneStep step) =>
            Assert.Single(
                StillPhoneDecoder.Decode(new StillPhoneEncoder(8000).EncodeControl(step.Ids, step.HasDualTone), 8000)
            );
    }

    [Theory]
    [InlineData("bad check")]
    [InlineData("nak")]
    [InlineData("undefined")]
    public void The_activating_side_repeats_once_and_then_goes_back_to_speech(string fault)
    {
        var caller = new StillPhoneProcedure();
        caller.Request(default);
        caller.Poll(default);
        caller.Hear(Faulty(fault), default);
        Assert.Equal([Request], caller.Poll(default).Ids);
        caller.Hear(Faulty(fault), default);
        Assert.Equal(StillPhoneAction.Speak, caller.Poll(default).Action);
    }

    [Theory]
    [InlineData("bad check", true, true)]
    [InlineData("bad check", false, false)]
    [InlineData("undefined", true, false)]
    [InlineData("too many", true, false)]
    public void The_activated_side_answers_a_fault_as_table_5_6_says_and_then_times_out(
        string fault,
        bool hasNak,
        bool sendsNak
    )
    {
        var called = new StillPhoneProcedure { HasNak = hasNak };
        called.Hear(Faulty(fault), default);
        Assert.Equal([sendsNak ? Nak : Response], called.Poll(default).Ids);
        Assert.Null(called.Poll(Seconds(14)));
        Assert.Equal(StillPhoneAction.Speak, called.Poll(Seconds(15)).Action);
    }

    private static SincFilter Wow { get; } = new(0.5, 8, 256);

    private static TimeSpan Seconds(double seconds) => TimeSpan.FromSeconds(seconds);

    private static StillPhoneMessage Faulty(string fault) =>
        fault switch
        {
            "bad check" => new([Request], IsIntact: false),
            "nak" => new([Nak]),
            "undefined" => new([new(0, (StillPhoneControl)0b0111)]),
            _ => new([Request with { IsExtended = true }, new(0, 0, 0, true), default]),
        };
}
