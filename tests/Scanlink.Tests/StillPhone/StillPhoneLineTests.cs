using Scanlink.Media;

namespace Scanlink.Tests;

/// <summary>The receiver, through lines that sox and ffmpeg make.</summary>
public class StillPhoneLineTests : Workspace
{
    private const string Shift =
        "@a.wav @i.wav synth sine fmod 7 0 25; @a.wav @q.wav hilbert -n 2047 synth sine fmod 7; -m -v 1 @i.wav -v ";

    [Theory]
    [InlineData("@a.wav @b.wav gain -3 sinc 300-3400 allpass 1000 1q allpass 2500 1q", 0, 0)]
    [InlineData("@a.wav @b.wav highpass 300 highpass 300 lowpass 3400 lowpass 3400", 0, 0)]
    [InlineData("@a.wav -r 8000 -e u-law @b.wav", 0, 0)]
    [InlineData("@a.wav -r 8000 -e a-law @b.wav", 0, 0)]
    [InlineData(Shift + "-1 @q.wav @b.wav", 7, 0)]
    [InlineData(Shift + "1 @q.wav @b.wav", -7, 0)]
    [InlineData("@a.wav @b.wav speed 1.005", 8.7, 0.5)]
    [InlineData("@a.wav @b.wav speed 0.995", -8.7, -0.5)]
    [InlineData("@a.wav @b.wav vol -1", 0, 0)]
    [InlineData("@a.wav @b.wav vol -40dB", 0, 0)]
    [InlineData(
        "@a.wav -r 8000 @c.wav; @c.wav @n.wav synth whitenoise vol 0.0109; -m -v 1 @c.wav -v 1 @n.wav @b.wav",
        0,
        0
    )]
    [InlineData(
        Shift
            + "-1 @q.wav @c.wav; @c.wav -r 8000 -e u-law @b.wav "
            + "gain -9 sinc 300-3400 allpass 1500 2q speed 0.995 vol -1",
        -1.8,
        -0.5
    )]
    public void A_picture_comes_through_each_impairment(string commands, double carrier, double clock)
    {
        Ffmpeg($"-i {Needs.Corpus("video/foreman_cif.mp4")} -frames:v 1 -vf scale=160:100 @sent.pgm");
        Run("encode @sent.pgm @a.wav --codec jj40");
        Sox(commands);
        Assert.Empty(Run("decode @b.wav @got.pgm --as-coded"));
        double psnr = Psnr(Grey("sent.pgm")[0], Assert.Single(Grey("got.pgm")));
        TestContext.Current.TestOutputHelper.WriteLine($"{psnr:0.0} dB");
        Assert.InRange(psnr, 38, 99);
        var found = Inspect("@b.wav")["transmissions"][0];
        Assert.Equal(carrier, (double)found["carrier_offset_hz"], 0.21);
        Assert.Equal(clock, (double)found["clock_offset_percent"], 0.021);
    }

    [Theory]
    [InlineData("@a.wav -b 8 -r 11025 @b.wav")]
    [InlineData("@a.wav -b 24 -r 96000 @b.wav")]
    [InlineData("@a.wav -b 32 -r 6000 @b.wav")]
    [InlineData("@a.wav -e float -b 32 @b.wav")]
    [InlineData("@a.wav -e float -b 64 -c 2 @b.wav")]
    [InlineData("@a.wav -B @b.wav")]
    [InlineData("@a.wav @b.wav remix 1 1v-1")]
    [InlineData("@a.wav @b.wav remix 0 0 1")]
    [InlineData("@a.wav -e ima-adpcm @b.wav")]
    public void Any_kind_of_WAV_is_read(string command)
    {
        Picture sent = Send(StillPhoneTests.Scene(96, 1), "a.wav");
        Sox(command);
        Run("decode @b.wav @got.pgm --as-coded");
        Assert.InRange(Psnr(sent, Assert.Single(Grey("got.pgm"))), 35, 99);
    }

    [Fact]
    public void A_WAV_from_a_pipe_and_other_sound_files_are_read()
    {
        Picture sent = Send(StillPhoneTests.Scene(160, 1), "a.wav");
        var (status, output, error) = Spawn("decode - - --as-coded", Ffmpeg("-i @a.wav -f wav -"));
        Assert.Equal((0, ""), (status, error));
        Assert.InRange(Psnr(sent, Pages.ReadAll(output)[0].Grey), 39, 99);
        Ffmpeg("-i @a.wav @a.flac");
        Run("decode @a.flac @got.pgm --as-coded --codec jj40");
        Assert.Equal(output, Read("got.pgm"));
        Assert.Equal(Read("a.wav"), Spawn("encode @sent.pgm - --codec jj40").Output);
    }

    [Fact]
    public void Every_picture_is_found_between_speech_even_after_one_that_is_cut_short()
    {
        Ffmpeg(
            "-f lavfi -i flite=text='Hold_on._Here_comes_another_picture_of_the_whole_family,"
                + "_taken_in_the_garden_last_summer.':voice=slt -ar 44100 @talk.wav"
        );
        Picture[] sent =
        [
            .. Enumerable.Range(1, 3).Select(i => Send(StillPhoneTests.Scene(i == 2 ? 96 : 160, i), $"{i}.wav")),
        ];
        Sox(
            "@1.wav @cut.wav trim 0 3.953; @3.wav @bare.wav trim 0.8; "
                + "@talk.wav @1.wav @talk.wav @cut.wav @talk.wav @2.wav @bare.wav @talk.wav -r 8000 @call.wav gain -3"
        );
        Assert.Equal(
            "scanlink: warning: picture 2: the signal ends after 32 of 100 lines, and the rest is grey\n",
            Run("decode @call.wav @got.pgm --as-coded")
        );
        List<Picture> got = Grey("got.pgm");
        Assert.Equal(4, got.Count);
        Assert.All(sent.Zip([got[0], got[2], got[3]]), pair => Assert.InRange(Psnr(pair.First, pair.Second), 39, 99));
        Assert.Equal(got[0].Samples[..(160 * 32)], got[1].Samples[..(160 * 32)]);
        Assert.Contains("no picture phone's picture", Refused("decode @talk.wav @none.png"), StringComparison.Ordinal);
    }

    [Fact]
    public void The_VisiTel_recording_gives_its_six_lines()
    {
        Borrow("stillphone/visitel-first-lines.wav", "a.wav");
        Assert.Contains("after 6 of 96 lines", Run("decode @a.wav @got.pgm --as-coded"), StringComparison.Ordinal);
        var found = Inspect("@a.wav")["transmissions"][0];
        Assert.Equal(("60 44 06", 32), ((string)found["id"], (int)found["levels"]));

        // Read off the waveform: line 2 has amplitudes of 3 at its start, 7 at pixel 60, and 6.5 at its end.
        Picture got = Grey("got.pgm")[0];
        Assert.Equal(
            (96, 96, 82, 16, 25),
            (got.Width, got.Height, (int)got.Row(1)[0], (int)got.Row(1)[60], (int)got.Row(1)[95])
        );
    }

    private static double Psnr(Picture sent, Picture got) => Clip.Psnr([sent], [got]);

    private Picture Send(Picture picture, string name)
    {
        Write(
            "sent.pgm",
            [.. System.Text.Encoding.ASCII.GetBytes($"P5 {picture.Width} {picture.Height} 255\n"), .. picture.Samples]
        );
        Run($"encode @sent.pgm @{name} --codec jj40");
        return picture;
    }

    private void Sox(string commands) =>
        Array.ForEach(commands.Split(';'), command => Peer("sox", "-R -V1 " + command));

    private List<Picture> Grey(string name) => [.. Pages.ReadAll(Read(name)).Select(still => still.Grey)];
}
