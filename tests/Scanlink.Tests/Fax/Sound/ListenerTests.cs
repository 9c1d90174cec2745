using Scanlink.Bilevel;
using Scanlink.Fax;
using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>The listener on spandsp's signal, through lines that are worked out apart from it.</summary>
public class ListenerTests
{
    private const int Packet = 160;

    private static readonly byte[] Data = Sounds.Random(2400);
    private static readonly FaxParameters Coding = new() { K = 4, EndOfLine = true };

    private static readonly Dictionary<string, Func<short[], short[]>> Lines = new()
    {
        ["7 Hz up"] = sound => sound.Shifted(7),
        ["a slow clock"] = sound => sound.Hurried(-3000),
        ["distortion"] = sound => sound.Distorted(10, 3),
        ["a near echo"] = sound => sound.Echoing(2.03, -8),
        ["a strong echo"] = sound => sound.Echoing(30.3, -10),
        ["a far echo"] = sound => sound.Echoing(250, -18),
        ["two echoes"] = sound => sound.Echoing(40, -16).Echoing(130, -20),
        ["all at once"] = sound => sound.Echoing(35, -18).Distorted(8, 2).Shifted(-7).Hurried(200),
        ["a faint signal"] = sound => sound.Scaled(-40),
        ["hum"] = sound => [.. sound.Select((sample, i) => (short)(sample + 2000 + (4000 * double.SinPi(i / 80.0))))],
        ["a wandering gain"] = sound =>
            [.. sound.Select((sample, i) => (short)(sample * (1 + (0.4 * Math.Sin(i / 4000.0)))))],
    };

    private static readonly Dictionary<string, Func<short[], int, short[]>> Faults = new()
    {
        ["silenced"] = (sound, at) => [.. sound[..at], .. new short[Packet], .. sound[(at + Packet)..]],
        ["repeated"] = (sound, at) => [.. sound[..at], .. sound[(at - Packet)..at], .. sound[(at + Packet)..]],
        ["cut out"] = (sound, at) => [.. sound[..at], .. sound[(at + Packet)..]],
        ["late"] = (sound, at) => [.. sound[..at], .. new short[Packet], .. sound[at..]],
        ["a slip"] = (sound, at) => [.. sound[..at], .. sound[(at + 1)..]],
        ["an odd cut"] = (sound, at) => [.. sound[..at], .. sound[(at + 97)..]],
    };

    private static readonly FaxModem[] Fastest = [FaxModem.V17At14400, FaxModem.V29At9600, FaxModem.V27At4800];

    public static MatrixTheoryData<FaxModem, string> PoorLines => new(Fastest, Lines.Keys);

    public static MatrixTheoryData<FaxModem, string> LostPackets => new(Fastest, Faults.Keys);

    [Theory]
    [MemberData(nameof(PoorLines))]
    public void No_bit_is_lost_on_a_poor_line(FaxModem modem, string line)
    {
        short[] sound = Sounds.CheckAndData(modem, Data);

        T30Signal page = Lines[line](sound.Noisy(sound.Power(), 34)).Hear()[^1].Signal;

        Assert.Equal((modem, 0), (page.Modem, page.Losses));
        Assert.Equal(Data, page.Data[..Data.Length].ToArray());
    }

    [Theory]
    [MemberData(nameof(LostPackets))]
    public void A_packet_s_fault_costs_only_its_own_bits_in_training_or_data(FaxModem modem, string fault)
    {
        short[] sound = Sounds.CheckAndData(modem, Data).Shifted(5);
        sound = Faults[fault](sound, sound.Length - 10_000);
        sound = Faults[fault](sound, 2600);

        List<HeardSignal> heard = sound.Noisy(sound.Power(), 32).Hear();

        Assert.Equal([modem, modem], heard.Select(each => each.Signal.Modem));
        Assert.True(heard[0].Signal.IsGoodTraining);
        Assert.InRange(Sounds.PiecesLost(Data, heard[1].Signal.Data.Span), 0, 10);
    }

    [Theory]
    [InlineData(FaxModem.V17At14400, 0.14)]
    [InlineData(FaxModem.V29At9600, 0.22)]
    [InlineData(FaxModem.V27At4800, 0.2)]
    public void A_burst_that_lost_its_training_is_read_with_the_last_one_s_and_is_in_doubt(FaxModem modem, double lost)
    {
        short[] sound = Sounds.CheckAndData(modem, Data);
        Array.Clear(sound, (int)(8000 * sound.Hear()[1].Start.TotalSeconds) - 40, (int)(8000 * lost));

        T30Signal page = sound.Hear()[1].Signal;

        Assert.Equal(1, page.Losses);
        Assert.InRange(Sounds.PiecesLost(Data, page.Data.Span), 0, 6);
    }

    [Theory]
    [InlineData(FaxModem.V17At7200)]
    [InlineData(FaxModem.V17At14400)]
    public void V17_s_short_training_is_enough_without_the_long(FaxModem modem)
    {
        Spandsp.Require();
        short[] sound =
        [
            .. TelephoneLine.Silence(0.1),
            .. new SpandspModem(modem).Send(Data, isLong: false),
            .. TelephoneLine.Silence(0.1),
        ];

        T30Signal page = Assert.Single(sound.Distorted(6, 2).Shifted(-7).Noisy(sound.Power(), 32).Hear()).Signal;

        Assert.Equal(Data, page.Data[..Data.Length].ToArray());
    }

    [Fact]
    public void A_hole_that_is_known_is_counted_and_later_times_stay_true()
    {
        short[] sound = Sounds.CheckAndData(FaxModem.V29At9600, Data);
        var listener = new FaxListener();
        listener.Skip(3600 * 8000);
        listener.Write(sound.AsSpan(..^16_000));
        listener.Skip(4000);
        listener.Write(sound.AsSpan(^12_000));
        listener.Complete();

        List<HeardSignal> heard = listener.ReadAll();

        Assert.Equal([0, 1], heard.Select(each => each.Signal.Losses));
        Assert.Equal(3600.14, heard[0].Start.TotalSeconds, 0.02);
        Assert.Equal(3600 + (sound.Length / 8000.0) - 0.7, heard[1].End.TotalSeconds, 0.06);
    }

    [Theory]
    [InlineData(FaxModem.V17At14400, 22, 2)]
    [InlineData(FaxModem.V29At9600, 18, 2)]
    [InlineData(FaxModem.V27At4800, 14, 2)]
    [InlineData(FaxModem.V27At2400, 8, 2)]
    public void In_more_noise_it_loses_fewer_rows_than_spandsp(FaxModem modem, int decibels, int margin)
    {
        Spandsp.Require();
        BilevelPicture page = Pages.Print(1728, 400);
        var peer = new SpandspModem(modem);
        short[] pause = TelephoneLine.Silence(1.2);
        short[] check = [.. peer.Send(new byte[2000]).SkipWhile(sample => sample == 0)];
        short[] rows = [.. peer.Send(FaxEncoder.Encode(page, Coding), isLong: false).SkipWhile(sample => sample == 0)];
        double power = rows.Power();
        short[] all = [.. pause, .. check, .. pause, .. rows, .. pause];

        byte[] theirs = peer.Receive(
            [.. pause, .. check.Noisy(power, decibels), .. pause],
            [.. pause, .. rows.Noisy(power, decibels), .. pause]
        );
        byte[] ours = all.Noisy(power, decibels - margin).Hear()[^1].Signal.Data.ToArray();

        FaxPage Decode(byte[] bits) => new FaxDecoder().Decode(PageBits.FromFirstEol(bits), Coding);
        Assert.InRange(Decode(theirs).Result.DamagedRows.Count, 1, 200);
        Assert.True(2 * Decode(ours).Result.DamagedRows.Count <= Decode(theirs).Result.DamagedRows.Count);
        Assert.InRange(Decode(ours).Picture.Height, page.Height - 2, page.Height + 2);
    }

    [Fact]
    public void Frames_that_fail_their_check_are_repaired_from_their_doubtful_symbols()
    {
        byte[][] frames =
        [
            .. Enumerable
                .Range(0, 40)
                .Select(i => new T30Frame(T30Function.Fcd, Sounds.Random(257, i)).ToOctets(false, false)),
        ];
        short[] sound =
        [
            .. Sounds.Say(new T30Signal(T30SignalKind.Frames, FaxModem.V29At9600) { Frames = frames }),
            .. TelephoneLine.Silence(0.2),
        ];

        T30Signal block = Assert.Single(sound.Noisy(sound.Power(), 16.5).Hear()).Signal;

        Assert.Equal(frames, block.Frames);
        Assert.InRange(block.Guesses, 5, 60);
    }

    [Theory]
    [InlineData(FaxModem.V17At9600, 2.2)]
    [InlineData(FaxModem.V27At2400, 5.2)]
    public void A_burst_s_level_carrier_and_noise_are_measured(FaxModem modem, double bandwidthGain)
    {
        short[] burst = Sounds.Say(
            new T30Signal(T30SignalKind.Data, modem) { Data = Data, HasLongTraining = true },
            protectsFromEcho: true
        );

        BurstFigures figures = Assert
            .Single(burst.Shifted(-4.5).Noisy(burst[3000..].Power(), 25).Scaled(-10).Hear())
            .Figures.Value;

        Assert.Equal(-24, figures.Level, 0.3);
        Assert.Equal(-4.5, figures.CarrierOffset, 0.05);
        Assert.Equal(25 + bandwidthGain, figures.SignalToNoise, 0.5);
    }

    [Fact]
    public void Commands_are_heard_through_noise_and_with_no_pause_between_the_ends()
    {
        var ppr = new T30Frame(T30Function.Ppr, new byte[32]);
        short[] command = Sounds.Say(
            T30Frame.Identity(T30Function.Tsi, "+1 555 0100"),
            new T30Frame(T30Function.Dcs, [0, 0x46, 0x0E])
        );
        short[] sound = [.. command.Scaled(12), .. Sounds.Say(ppr)[600..], .. TelephoneLine.Silence(0.3)];

        List<HeardSignal> heard = sound.Shifted(12).Hurried(500).Noisy(command.Power(), 6).Hear();

        Assert.Equal(
            ["TSI DCS", "PPR"],
            heard.Select(each => string.Join(' ', each.Signal.Parsed.Select(FrameWords.Name)))
        );
        Assert.Equal(-2, heard[0].Figures.Value.Level, 0.5);
        Assert.Equal(12.9, heard[0].Figures.Value.CarrierOffset, 1.0);
    }

    [Fact]
    public void A_command_outlasts_a_lost_packet_and_never_comes_out_wrong()
    {
        var dcs = new T30Frame(T30Function.Dcs, [0x00, 0x46, 0x1F, 0x23, 0x01, 0x80]);
        short[] sound = [.. Sounds.Say(dcs), .. TelephoneLine.Silence(0.3)];

        byte[][] heard =
        [
            .. Enumerable
                .Range(0, 20)
                .SelectMany(i => Faults["silenced"](sound, 8700 + (97 * i)).Hear())
                .SelectMany(each => each.Signal.Frames),
        ];

        Assert.InRange(heard.Length, 18, 20);
        Assert.All(heard, frame => Assert.Equal(dcs.ToOctets(true, true), frame));
    }

    [Theory]
    [InlineData(1100 - 38, 0.425, T30SignalKind.CallingTone)]
    [InlineData(1100 + 38, 0.575, T30SignalKind.CallingTone)]
    [InlineData(2100 + 15, 2.6, T30SignalKind.AnswerTone)]
    [InlineData(1100, 3, null)]
    [InlineData(1000, 0.5, null)]
    [InlineData(1800, 0.5, null)]
    public void Tones_are_heard_within_T30_s_tolerances(int hertz, double seconds, T30SignalKind? kind)
    {
        short[] tone =
        [
            .. Enumerable.Range(0, (int)(8000 * seconds)).Select(i => (short)(3000 * double.SinPi(hertz * i / 4000.0))),
        ];

        HeardSignal heard = tone.Noisy(tone.Power(), 15).Hear().SingleOrDefault();

        Assert.Equal(kind, heard?.Signal.Kind);
        int nominal = hertz < 1500 ? 1100 : 2100;
        Assert.Equal(kind is null ? 0 : hertz - nominal, heard?.Figures.Value.CarrierOffset ?? 0, 0.5);
    }

    [Theory]
    [InlineData("0 1010 0 001 1", UnreadSignal.V8MenuWithV34)]
    [InlineData("0 1010 0 000 1", UnreadSignal.V8Menu)]
    public void A_call_menu_is_read_as_V8_s_tables_have_it(string modulationModes, UnreadSignal named)
    {
        string menu = $"1111111111 0000001111 0 1000 0 001 1 {modulationModes}".Replace(" ", "");
        byte[] bits =
        [
            .. string.Concat(Enumerable.Repeat(menu, 4)).Chunk(8).Select(eight => Convert.ToByte(new string(eight), 2)),
        ];
        var listener = new FaxListener();
        listener.Write([.. new Modulator(-20, false).Shift(bits, 1080)]);
        listener.Complete();

        Assert.Equal(named, Assert.Single(listener.ReadAll()).Unread);
    }

    [Fact]
    public void The_result_does_not_depend_on_how_the_sound_is_cut()
    {
        short[] sound =
        [
            .. Sounds.CheckAndData(FaxModem.V17At12000, Data),
            .. Sounds.Say(new T30Frame(T30Function.Eop)),
        ];
        sound = Faults["an odd cut"](sound.Echoing(50, -18).Noisy(sound.Power(), 22), 45_000);

        IEnumerable<object> Facts(int piece) =>
            sound
                .Hear(piece)
                .Select(each =>
                    (object)(each.Start, each.End, each.Figures, Convert.ToHexString(each.Signal.Data.Span))
                );
        Assert.Equal(3, Facts(int.MaxValue).Count());
        Assert.Equal(Facts(int.MaxValue), Facts(1));
        Assert.Equal(Facts(int.MaxValue), Facts(1237));
    }

    [Fact]
    public void Noise_and_samples_that_are_no_numbers_give_nothing()
    {
        var listener = new FaxListener(11_025);
        listener.Write(TelephoneLine.Silence(30).Noisy(1e7, 0));
        listener.Write([
            .. Enumerable
                .Repeat<float[]>([float.NaN, float.MaxValue, float.NegativeInfinity, 1], 9000)
                .SelectMany(some => some),
        ]);
        listener.Complete();

        Assert.Null(listener.Read());
        Assert.Throws<ScanlinkException>(() => new FaxListener(3000));
    }
}
