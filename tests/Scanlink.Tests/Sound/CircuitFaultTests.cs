using System.Text.Json.Nodes;
using Scanlink.Sound;

namespace Scanlink.Tests;

/// <summary>Faults of a known size, made by FFmpeg and SoX. A sine at 0 dBm0s has the amplitude 0.2512.</summary>
public class CircuitFaultTests : Workspace
{
    private const string Narrow = "--band 7k";

    private JsonNode _result;

    [Fact]
    public void The_first_release_s_signal_shows_all_that_needs_no_new_tone()
    {
        // The release's signal, whose digest this is, is the start of today's.
        Run("measure --write @new.wav --sample-rate 32000");
        byte[] released = Ffmpeg("-i @new.wav -af atrim=end_sample=489600 -f s16le -");
        Assert.Equal(
            "736C765B23E93738",
            Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(released))[..16]
        );

        // 2% of modulation has side components at -40 dB. The whistle is at -70 dBm0s, where the weighting is 12.2 dB.
        Peer("sox", "-D @new.wav -e float @slow.wav trim 0 489600s allpass 63 3q allpass 500 20q");
        const string Faults = "val(0)*(1+0.02*sin(2*PI*100.4*t))+0.00007943*sin(2*PI*6321.3*t)";
        Ffmpeg($"-i @slow.wav -af aeval={Faults} -c:a pcm_f32le @b.wav");
        Measure("@b.wav");
        Assert.Equal(-40, Value("modulation by the power supply"), 0.1);
        Assert.Equal(-70 + 12.2, Value("single-tone interference"), 0.1);
        Assert.Equal(6321.3, (double)Check("single-tone interference")["frequency"], 0.1);

        // A second-order all-pass filter delays its centre by 4Q/w.
        Assert.Equal(4000 * 3 / (2 * Math.PI * 63), Value("group delay at 63 Hz"), 1.0);
        Assert.Equal(4000 * 20 / (2 * Math.PI * 500), Value("group delay at 500 Hz"), 0.5);
        Assert.Equal(["group delay at 500 Hz", "single-tone interference", "modulation by the power supply"], Missed());
        Assert.Equal(["table 5 and section 3.3", "crosstalk"], Omitted());
    }

    [Theory]
    [InlineData("asetrate=16032", 0)]
    [InlineData("afreqshift=shift=0.6:order=16", 0.6)]
    [InlineData("afreqshift=shift=-7:order=16,asetrate=15970", -7)]
    public void A_shift_is_told_from_the_recorder_s_clock(string filter, double shift)
    {
        Run($"measure --write @a.wav --sample-rate 16000 {Narrow}");
        Ffmpeg($"-i @a.wav -af aformat=flt,{filter},aresample=24000 -c:a pcm_f32le @b.wav");
        Measure($"@b.wav {Narrow}");
        Assert.Equal(shift, Value("frequency error"), 0.02);
        Assert.Equal(0, Value("response at 500 Hz"), 0.02);
        Assert.Equal(Math.Abs(shift) > 1 ? ["frequency error"] : [], Missed());
    }

    [Fact]
    public void A_pair_shows_its_gain_phase_and_crosstalk()
    {
        Run("measure --write @a.wav --stereo --sample-rate 32000 --full-scale 18");
        Peer("sox", "-D @a.wav -e float @b.wav remix 1v1,2v0.0001 1v0.005,2v0.5 delay 0 1s");
        Measure("@b.wav");
        Assert.Equal(20 * Math.Log10(0.505), Value("gain difference at 40 Hz"), 0.01);
        Assert.Equal(-360 * 1020 / 32_000.0, Value("phase difference at 1020 Hz"), 0.05);
        Assert.Equal(40.09, Value("crosstalk into channel 2 at 15000 Hz"), 0.05);
        Assert.Equal(80, Value("crosstalk into channel 1 at 40 Hz"), 0.1);
        Assert.Equal(20.4, (double)Check("phase difference at 6300 Hz")["most"]);
        Assert.Contains("noise in channel 2 under load", Missed());
        Assert.DoesNotContain("noise in channel 1 under load", Missed());
    }

    [Fact]
    public void Crosstalk_into_a_silent_circuit_has_the_limits_of_table_5()
    {
        Run($"measure --write @a.wav --sample-rate 16000 {Narrow}");
        Peer("sox", "-D @a.wav -e float @b.wav remix 1v0.000316 1");
        Measure($"@b.wav {Narrow}");
        Assert.Equal(70, Value("crosstalk into channel 1 at 1020 Hz"), 0.05);
        int[] tones = [500, 1020, 2010, 3150, 4010, 5000];
        Assert.Equal(tones.Select(tone => $"crosstalk into channel 1 at {tone} Hz"), Missed());
    }

    [Fact]
    public void A_sampler_without_a_filter_shows_its_products()
    {
        // 2% of second harmonic at 0 dBm0s, and then every third sample.
        Run($"measure --write @a.wav {Narrow}");
        Ffmpeg("-i @a.wav -af aeval=0.8*(val(0)+0.15924*val(0)*val(0)) -c:a pcm_s16le @bent.wav");
        Peer("sox", "-V1 -D @bent.wav -r 16000 @b.wav downsample 3");
        Measure($"@b.wav {Narrow}");
        Assert.Equal(33.98, Value("6000 Hz product of 5000 Hz"), 0.05);
        Assert.Equal(33.98, Value("2000 Hz product of 7000 Hz"), 0.05);
        Assert.Equal(0, Value("1000 Hz product of 17000 Hz"), 0.05);
        Assert.DoesNotContain("7000 Hz product of 3000 Hz", Missed());
        Assert.Contains("1000 Hz product of 31000 Hz", Omitted());
    }

    [Theory]
    [InlineData(0.5, 0.5)]
    [InlineData(0.5, 0.47)]
    [InlineData(0.4, 0.6)]
    public void Limitation_shows_its_unbalance_through_a_coupling_capacitor(double positive, double negative)
    {
        float[] signal = Array.ConvertAll(CircuitTest.J23.Signal(16_000, 18), sample =>
            (float)Math.Clamp(sample, -negative, positive)
        );
        float offset = 0;
        for (int i = 0; i < signal.Length; i++)
        {
            offset += 0.005f * (signal[i] - offset);
            signal[i] -= offset;
        }

        CircuitCheck check = CircuitTest.J23.Measure(signal, 16_000).Single(each => each.Name.Contains("unbalance"));
        Assert.Equal(Math.Abs(20 * Math.Log10(positive / negative)), check.Value, 0.05);
    }

    [Fact]
    public void Table_5_is_judged_only_for_a_baseband_circuit()
    {
        // Each tone has the amplitude 0.3548, and their product gives a difference tone of 0.02 times its square.
        Run("measure --write @a.wav --sample-rate 32000");
        Ffmpeg("-i @a.wav -af aeval=val(0)+0.02*val(0)*val(0) -c:a pcm_f32le @b.wav");
        Measure("@b.wav --baseband");
        Assert.Equal(2 * 0.3548, Value("difference tone of 5600 and 7200 Hz"), 0.005);
        Assert.Equal("difference tone of 5600 and 7200 Hz", Missed()[^1]);
        Measure("@b.wav");
        Assert.DoesNotContain("difference tone of 5600 and 7200 Hz", Missed());
    }

    private void Measure(string arguments)
    {
        var (status, output, error) = Try($"measure {arguments} --json");
        Assert.True(status == 0, error);
        _result = JsonNode.Parse(output);
    }

    private JsonNode Check(string name) => _result["checks"].AsArray().Single(check => (string)check["name"] == name);

    private double Value(string name) => (double)Check(name)["value"];

    private string[] Missed() =>
        [.. _result["checks"].AsArray().Where(check => !(bool)check["passes"]).Select(check => (string)check["name"])];

    private string[] Omitted() => [.. _result["not_measured"].AsArray().Select(each => (string)each["name"])];
}
