using System.Numerics;
using Scanlink.Fax;
using Scanlink.Media;
using Scanlink.Vectors;

namespace Scanlink.Tests;

/// <summary>The modems against their texts, real machines and spandsp.</summary>
public class ModemTests
{
    private static readonly byte[] Data = Sounds.Random(2400);

    [Fact]
    public void V17_trains_as_tables_3_and_4_say()
    {
        var modem = PageModem.Of(FaxModem.V17At14400);
        SignalPoint[] corners = [new(-6, -2), new(2, -6), new(6, 2), new(-2, 6)];
        string Letters(bool isLong) =>
            string.Concat(
                modem
                    .Encode(default, isLong)
                    .TakeWhile(corners.Contains)
                    .Select(point => "ABCD"[Array.IndexOf(corners, point)])
            );

        Assert.StartsWith(string.Concat(Enumerable.Repeat("AB", 128)) + "CDCDCDCDCDCDBDBD", Letters(isLong: true));
        Assert.Equal((256 + 2976 + 64, 256 + 38), (Letters(isLong: true).Length, Letters(isLong: false).Length));
        Assert.Equal(3344 + 32, modem.Encode(default, isLong: true).Count());
    }

    [Theory]
    [InlineData(FaxModem.V29At9600, 3)]
    [InlineData(FaxModem.V29At7200, 1)]
    public void V29_trains_as_section_8_says(FaxModem kind, int corner)
    {
        (double, double)[] points =
        [
            .. PageModem.Of(kind).Encode(default, true).Select(point => (Math.Round(point.X), Math.Round(point.Y))),
        ];

        (double, double) c = (3, 0);
        (double, double) d = (-corner, corner);
        Assert.Equal([(-3, 0), (corner, -corner), c, d, c, d, c, d, c], points[126..135]);
        Assert.Equal(384, points.Skip(128).TakeWhile(point => point == c || point == d).Take(384).Count());
    }

    [Theory]
    [InlineData(FaxModem.V17At14400, 600, 3000)]
    [InlineData(FaxModem.V29At9600, 500, 2900)]
    [InlineData(FaxModem.V27At4800, 1000, 2600)]
    public void The_spectrum_is_2_to_7_dB_down_at_the_band_edges_and_the_level_is_as_set(
        FaxModem modem,
        int low,
        int high
    )
    {
        short[] sound = Sounds.Say(new T30Signal(T30SignalKind.Data, modem) { Data = Sounds.Random(20_000) })[8000..];
        double Density(int hertz) =>
            10
            * Math.Log10(
                sound
                    .Chunk(160)
                    .Average(block =>
                        ComplexRun.Norm(
                            block
                                .Select(
                                    (sample, i) =>
                                        sample
                                        * Complex.FromPolarCoordinates(
                                            1 - double.CosPi(i / 80.0),
                                            Math.Tau * hertz * i / 8000
                                        )
                                )
                                .Aggregate(Complex.Add)
                        )
                    )
            );

        double middle = Density((low + high) / 2);
        Assert.InRange(middle - Density(low), 2, 7);
        Assert.InRange(middle - Density(high), 2, 7);
        Assert.True(middle - Density(3700) > 40);
        Assert.Equal(-14, 3.14 + (10 * Math.Log10(sound.Power() / (32768.0 * 32768 / 2))), 0.2);
    }

    [Theory]
    [MemberData(nameof(Sounds.PageModems), MemberType = typeof(Sounds))]
    public void Spandsp_s_bits_are_read_from_the_first_and_its_modem_is_named(FaxModem modem)
    {
        List<HeardSignal> heard = Sounds.CheckAndData(modem, Data).Hear();

        Assert.Equal([(modem, 0), (modem, 0)], heard.Select(each => (each.Signal.Modem, each.Signal.Losses)));
        Assert.Equal(
            (true, modem >= FaxModem.V17At7200),
            (heard[0].Signal.IsGoodTraining, heard[0].Signal.HasLongTraining)
        );
        Assert.Equal(Data, heard[1].Signal.Data[..Data.Length].ToArray());
    }

    [Theory]
    [MemberData(nameof(Sounds.PageModems), MemberType = typeof(Sounds))]
    public void Spandsp_reads_our_bits(FaxModem modem)
    {
        Spandsp.Require();
        short[] Burst(bool isLong) =>
            [
                .. Sounds.Say(new T30Signal(T30SignalKind.Data, modem) { Data = Data, HasLongTraining = isLong }),
                .. TelephoneLine.Silence(0.1),
            ];

        Assert.Equal(0, Sounds.PiecesLost(Data, new SpandspModem(modem).Receive(Burst(true))));
        Assert.Equal(0, Sounds.PiecesLost(Data, new SpandspModem(modem).Receive(Burst(true), Burst(false))));
    }

    [Fact]
    public void Spandsp_takes_our_short_training_at_any_level()
    {
        Spandsp.Require();
        byte[] data = Data[..320];
        short[] Burst(bool isLong) =>
            [
                .. Sounds.Say(
                    new T30Signal(T30SignalKind.Data, FaxModem.V17At14400) { Data = data, HasLongTraining = isLong }
                ),
                .. TelephoneLine.Silence(0.1),
            ];

        Assert.All(Enumerable.Range(-20, 25), decibels =>
            Assert.Equal(
                0,
                Sounds.PiecesLost(
                    data,
                    new SpandspModem(FaxModem.V17At14400).Receive(
                        Burst(true).Scaled(decibels),
                        Burst(false).Scaled(decibels)
                    )
                )
            )
        );
    }

    [Theory]
    [InlineData("v17-both-ends.wav", "TSI DCS check CFR data", FaxModem.V17At14400, 40)]
    [InlineData("v17-sender.wav", "TSI DCS check data", FaxModem.V17At14400, 32)]
    [InlineData("v29-sender.wav", "TSI DCS check", FaxModem.V29At9600, 29)]
    public void Real_machines_are_understood(string name, string said, FaxModem modem, int signalToNoise)
    {
        List<HeardSignal> heard = Sounds.Load(Needs.Corpus($"faxsound/{name}")).Hear();

        IEnumerable<string> Names(T30Signal signal) =>
            signal switch
            {
                { Kind: T30SignalKind.Data, IsGoodTraining: true } => ["check"],
                { Kind: T30SignalKind.Data } => ["data"],
                _ => signal.Parsed.Select(FrameWords.Name),
            };
        Assert.Equal(said, string.Join(' ', heard.SelectMany(each => Names(each.Signal))));
        Assert.All(heard.Where(each => each.Signal.Kind == T30SignalKind.Data), burst =>
        {
            Assert.Equal((modem, 0), (burst.Signal.Modem, burst.Signal.Losses));
            Assert.True(burst.Figures.Value.SignalToNoise > signalToNoise);
        });
    }

    /// <summary>A receiver never checks the bridge, so only a real machine's symbols can.</summary>
    [Theory]
    [InlineData("v17-both-ends.wav", FaxModem.V17At14400, 2.84, 256 + 2976 + 64)]
    [InlineData("v17-sender.wav", FaxModem.V17At14400, 2.9, 256 + 2976 + 64)]
    [InlineData("v29-sender.wav", FaxModem.V29At9600, 3.21, 128 + 384 + 48)]
    public void Our_training_is_a_real_machine_s_symbol_for_symbol(string name, FaxModem kind, double second, int count)
    {
        short[] samples = Sounds.Load(Needs.Corpus($"faxsound/{name}"));
        var sound = new SampleWindow();
        SoundSamples.ToReals(samples, sound.Append(samples.Length));
        var modem = PageModem.Of(kind);
        Training training = modem.Training(isLong: true);

        Line line = Trainer.Open(sound, new BurstOnset((long)(8000 * second), kind), earlier: null).Line;
        ComplexRun received = line.After(-training.Symbols.Length - training.Bridge).Receive(sound, count);

        Assert.All(modem.Encode(default, isLong: true).Take(count).Index().Skip(32), sent =>
            Assert.True((received[sent.Index] - sent.Item).Magnitude < 1, $"symbol {sent.Index}")
        );
    }

    [Theory]
    [InlineData(FaxModem.V17At7200)]
    [InlineData(FaxModem.V17At14400)]
    public void The_trellis_decoder_and_its_plain_twin_agree_on_any_input(FaxModem kind)
    {
        var random = new Random(1);
        var vector = new TrellisDecoder(PageModem.Of(kind));
        var plain = new TrellisDecoder(PageModem.Of(kind), isPlain: true);
        byte[] fast = new byte[64];
        byte[] slow = new byte[64];
        for (int block = 0; block < 300; block++)
        {
            ComplexRun symbols = Noise(32, random, size: block % 7 == 0 ? 100 : 10);
            vector.Decide(symbols, fast);
            plain.Decide(symbols, slow);
            Assert.Equal(slow, fast);
        }
    }

    [Fact]
    public void The_complex_kernels_and_their_plain_twins_agree_with_each_other_and_with_the_sums()
    {
        var random = new Random(2);
        ComplexRun weights = Noise(21, random);
        ComplexRun samples = Noise(68, random);
        ComplexRun fast = new(48);
        ComplexRun slow = new(48);
        Complex step = Complex.FromPolarCoordinates(1, 0.3);

        ComplexFilter.Correlate(weights, samples, fast);
        ComplexFilter.Turn(fast, 2, step);
        ComplexFilter.Run<OneReal>(weights, -1, samples, slow);
        ComplexFilter.Turn<OneReal>(slow, 2, step);

        Assert.Equal([.. slow.Real, .. slow.Imaginary], (float[])[.. fast.Real, .. fast.Imaginary]);
        Complex sum = Enumerable
            .Range(0, 21)
            .Select(i => Complex.Conjugate(weights[i]) * samples[i + 40])
            .Aggregate(Complex.Add);
        Assert.True((fast[40] - (2 * sum * Complex.Pow(step, 40))).Magnitude < 1e-4);
    }

    [Theory]
    [InlineData(32)]
    [InlineData(40)]
    public unsafe void Two_sums_of_products_at_once_equal_the_plain_ones(int length)
    {
        ComplexRun noise = Noise(2 * length, new Random(length));
        fixed (
            float* taps = noise.Real,
                samples = noise.Imaginary
        )
        {
            Assert.Equal(
                (Dot.Plain(noise.Real[..length], noise.Imaginary), Dot.Plain(noise.Real[length..], noise.Imaginary)),
                Dot.Products(taps, samples, length)
            );
        }
    }

    private static ComplexRun Noise(int length, Random random, double size = 1)
    {
        var run = new ComplexRun(length);
        for (int i = 0; i < length; i++)
        {
            run[i] = size * new Complex((2 * random.NextDouble()) - 1, (2 * random.NextDouble()) - 1);
        }

        return run;
    }
}
