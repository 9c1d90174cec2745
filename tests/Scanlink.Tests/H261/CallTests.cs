using System.Runtime.InteropServices;

namespace Scanlink.Tests;

public class CallTests : Workspace
{
    [Theory]
    [InlineData("--rate 64k", 0)]
    [InlineData("--rate 128k --sound-mode ulaw", 0)]
    [InlineData("--rate 384k", 0)]
    [InlineData("--rate 384k --sound-mode alaw,g722-64@0.5,g722-48@1.5", 0)]
    [InlineData("--rate 1920k", 0)]
    [InlineData("--rate 384k", 30_001)]
    public void A_flash_and_a_tone_come_back_together(string options, int cut)
    {
        Ffmpeg(
            @"-f lavfi -i testsrc2=s=352x288:r=25:d=4,drawbox=c=white:t=fill:enable=gte(t\,3) "
                + @"-f lavfi -i sine=800:d=4,volume=0:enable=lt(t\,3) -c:v ffv1 -c:a pcm_s16le @in.mkv"
        );
        Run($"encode @in.mkv @a.h221 {options}");
        Write("a.h221", Read("a.h221")[cut..]);
        Run("decode @a.h221 @out.mkv");
        double flash =
            ColourClip
                .FromY4m(Ffmpeg("-i @out.mkv -f yuv4mpegpipe -"))
                .Pictures.FindIndex(picture => picture.Luma.ToArray().Average(sample => sample) > 190) / 29.97;
        double tone =
            MemoryMarshal
                .Cast<byte, short>(Ffmpeg("-i @out.mkv -ar 8000 -f s16le -"))
                .IndexOfAnyExceptInRange((short)-1500, (short)1500) / 8000.0;
        Assert.Equal(3 - (cut / 48_000.0), tone, 0.04);
        Assert.Equal(tone, flash, cut > 0 || options.Contains("64k", StringComparison.Ordinal) ? 0.15 : 0.05);
    }

    [Theory]
    [InlineData("g722", "-bits_per_codeword 7 -f g722", 16_000)]
    [InlineData("g722-48", "-bits_per_codeword 6 -f g722", 16_000)]
    [InlineData("alaw", "-f alaw -ar 8000", 8000)]
    public void The_sound_in_a_call_is_what_FFmpeg_makes_of_its_octets(string mode, string format, int rate)
    {
        Ffmpeg($"-f lavfi -i anoisesrc=d=1:c=pink:r={rate}:seed=1 -c:a pcm_s16le @in.wav");
        Run($"encode @in.wav @a.h221 --sound-mode {mode}");
        int mask = mode == "g722-48" ? 0xFC : 0xFE;
        Write("octets", [.. Read("a.h221").Select(octet => (byte)(octet & mask))]);
        Assert.Equal(Ffmpeg($"-i @in.wav -f {mode[..4]} -").Select(octet => (byte)(octet & mask)), Read("octets"));
        Assert.Equal("", Run("decode @a.h221 @out.wav"));
        Assert.Equal(Ffmpeg($"{format} -i @octets -f s16le -"), Ffmpeg("-i @out.wav -f s16le -"));
        Assert.Contains(".wav takes its sound", Refused("decode @a.h221 @out.y4m"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("--data-rate 300")]
    [InlineData("--data-rate 9600 --rate 128k")]
    [InlineData("--data-rate 64000 --rate 768k")]
    [InlineData("--data-rate 4800 --rate 64k")]
    public void Data_and_the_application_channel_travel_beside_the_video(string options)
    {
        byte[] data = BitText.RandomBytes(90, 1);
        byte[] application = BitText.RandomBytes(300, 2);
        Write("in.y4m", ColourClip.Scene(30).ToY4m());
        Write("data", data);
        Write("application", application);
        Run($"encode @in.y4m @a.h221 --data @data --application @application {options}");
        Assert.Equal("", Run("decode @a.h221 @a.y4m --data @data2 --application @application2 --strict"));
        Assert.Equal(data, Read("data2")[..90]);
        Assert.Equal(application, Read("application2")[..300]);
        Assert.InRange(
            ColourClip.Psnr(ColourClip.Scene(30).Pictures, ColourClip.FromY4m(Read("a.y4m")).Pictures),
            22,
            99
        );
    }

    [Fact]
    public void Inspect_lists_the_commands_over_time_and_counts_errors()
    {
        Write("in.y4m", ColourClip.Scene(60).ToY4m());
        Run("encode @in.y4m @a.h221 --sound-mode g722,ulaw@1");
        Assert.InRange(Read("a.h221").Length, 96_000, 98_000);
        Run("channel @a.h221 @b.h221 --ber 1e-4");
        var facts = Inspect("@b.h221");
        Assert.Equal(
            ["0 (000) [01000]", "0.02 (001) [01010]", "0.04 (010) [00011]", "0.06 (011) [00000]", "0.98 (000) [00011]"],
            facts["bas"].AsArray().Select(code => $"{code["seconds"]} {code["code"]}")
        );
        Assert.InRange((int)facts["errors"]["crc_errors"], 3, 25);
        Assert.InRange((int)facts["error_correction"]["corrected_bits"], 30, 100);
        Assert.Equal((60, 0), ((int)facts["pictures"], (int)facts["damaged_pictures"]));
        Assert.Contains(
            "no room for video",
            Refused("encode @in.y4m @c.h221 --rate 64k --sound-mode g722-64", 2),
            StringComparison.Ordinal
        );
    }
}
