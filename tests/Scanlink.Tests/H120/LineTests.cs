using System.Runtime.InteropServices;
using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Tests;

public class LineTests : Workspace
{
    [Fact]
    public void A_2048_line_has_the_frames_of_table_1_and_section_1_3()
    {
        Encode("a.e1");
        Run("encode @a.e1 @a.h120");
        byte[][] frames = [.. Read("a.e1").Chunk(32)];
        string Channel(int bit, int count) =>
            string.Concat(Enumerable.Range(0, count).Select(octet => (frames[(2 * octet) + 1][2] >> (8 - bit)) & 1));
        Assert.All(frames.Index(), frame =>
            Assert.Equal((frame.Index % 2 == 0 ? 0x9B : 0xDF, 0xD5), (frame.Item[0], frame.Item[1]))
        );
        Assert.Equal(string.Concat("11100101".Select(bit => "1110010" + bit)), Channel(8, 64));
        Assert.Equal(
            ("1011010110110110101101", "11000001" + "01000001" + "11000001", new string('0', 64)),
            (Channel(1, 22), Channel(3, 24), Channel(4, 64))
        );
        Assert.All(Channel(2, frames.Length / 2).Chunk(8).Skip(10).Take(200), state =>
            Assert.InRange(Convert.ToInt32(new string(state), 2), 1, 96)
        );

        // The video starts with the first field's start code, with A set.
        byte[] video = [.. frames.SelectMany((frame, i) => frame[(2 + (i % 2))..])];
        Assert.Equal(video, Read("a.h120"));
        Assert.Equal("000FF0F0008", Convert.ToHexString(video[..6])[..11]);
    }

    [Theory]
    [InlineData(H130Mode.None, 1888)]
    [InlineData(H130Mode.AllData | H130Mode.Slot16Clear, 1664)]
    [InlineData(H130Mode.Corrected, 1856)]
    [InlineData(H130Mode.FourTimes384, 1440)]
    [InlineData(H130Mode.FourTimes384 | H130Mode.AllData, 1280)]
    [InlineData(H130Mode.ThreeTimes384, 1056)]
    [InlineData(H130Mode.TwoTimes384, 672)]
    internal void Each_mode_leaves_video_the_stated_rate(H130Mode mode, int rate) =>
        Assert.Equal(1000 * rate, SlotPlan.Of(mode).VideoRate);

    [Fact]
    public void The_long_code_corrects_five_errors_or_a_burst_of_sixteen()
    {
        var code = new BchCode(0x1053, 5);
        var random = new Random(1);
        Assert.Equal((4095, 60), (code.Length, code.Divider.Degree));
        for (int i = 0; i < 120; i++)
        {
            int first = random.Next(4095 - 16);
            long[] places =
            [
                .. (
                    i % 6 == 0
                        ? Enumerable.Range(first, 16).Where(place => place % 3 > 0 || place == first)
                        : Enumerable.Range(0, i % 6).Select(_ => random.Next(4095))
                )
                    .Distinct()
                    .Order()
                    .Select(place => (long)place),
            ];
            string word = BitText.Of(BitText.Flip(new byte[512], places));
            ulong remainder =
                code.Divider.Parity(BitText.ToBytes(word[..4035]), 4035) ^ Convert.ToUInt64(word[4035..4095], 2);
            Assert.Equal(places, code.Locate(remainder, 16).Order().Select(place => (long)place));
        }
    }

    [Fact]
    public void The_scrambler_breaks_runs_as_2_4_3_says()
    {
        // After the first stage, the line would have 16 zeros in the first block, 15 in the second, and both in the
        // third.
        byte[][] wanted = [.. Enumerable.Range(0, 8).Select(_ => Enumerable.Repeat((byte)0xFF, 24).ToArray())];
        wanted[0][5] = 0;
        wanted[0][6] = 0;
        wanted[2][5] = 0;
        wanted[2][6] = 1;
        wanted[4][5] = 0;
        wanted[4][6] = 1;
        wanted[4][10] = 0;
        wanted[4][11] = 0;
        byte[][] data =
        [
            .. wanted.Select(
                (frame, n) =>
                    frame
                        .Select(
                            (octet, slot) =>
                                (byte)(
                                    (octet ^ Convert.ToByte("101001101001101001101001".Substring(slot % 3 * 8, 8), 2))
                                    & (n % 2 == 1 && slot == 1 ? 0xFD : 0xFF)
                                )
                        )
                        .ToArray()
            ),
        ];
        byte[][] line = [.. data.Select(frame => frame.ToArray())];
        T1Scrambler scrambler = new();
        T1Scrambler descrambler = new();
        Enumerable.Range(0, 8).ToList().ForEach(n => scrambler.Scramble(line[n], n % 2 == 1));
        Assert.Equal<long[]>(
            [1, 0xFD, 1, 0xFF, 1, 0xFF, 1],
            [line[0][6], line[1][1], line[2][6], line[3][1], line[4][11], line[5][1], scrambler.ForcedErrors]
        );
        Enumerable.Range(0, 6).ToList().ForEach(n => descrambler.Descramble(line[n], n % 2 == 1, line[(n + 1) | 1][1]));
        line[4][11] ^= 1;
        Assert.Equal(data[..6], line[..6]);
    }

    [Theory]
    [InlineData("--fec", "100011011100", 1, 0)]
    [InlineData("--codec h120-mc", "001011", 4, 3)]
    public void A_1544_line_has_its_framing_and_enough_ones_whatever_the_data(
        string options,
        string framing,
        int step,
        int leastOnes
    )
    {
        Write("data", [.. Enumerable.Range(0, 3000).Select(i => (byte)(i < 1500 ? 0 : 0xA6))]);
        Encode($"a.t1 {options} --data @data");
        string bits = BitText.Of(Read("a.t1"));
        Assert.StartsWith(
            string.Concat(Enumerable.Repeat(framing, 20)),
            string.Concat(bits.Chunk(193).Skip(step - 1).Where((_, i) => i % step == 0).Select(frame => frame[0])),
            StringComparison.Ordinal
        );
        Assert.DoesNotContain(new string('0', 16), bits, StringComparison.Ordinal);
        Assert.InRange(
            Enumerable.Range(0, bits.Length - 24).Min(start => bits.AsSpan(start, 24).Count('1')),
            leastOnes,
            24
        );
        // The scrambler may spoil a bit, which error correction puts right.
        Run("decode @a.t1 @a.y4m --data @got");
        Assert.Equal(0, (int)Inspect("@a.t1")["damaged_lines"]);
        Assert.Equal(Read("data"), Read("got")[..3000]);
    }

    [Theory]
    [InlineData(false, 626)]
    [InlineData(true, 594)]
    public void Stuffing_leaves_video_the_stated_rate(bool hasData, int bitsInFourFrames)
    {
        int position = 0;
        StuffedFrames.Pack(new H130Block(), new BitSpan(new byte[4000]), ref position, new byte[hasData ? 128 : 0]);
        Assert.Equal(32 * bitsInFourFrames, position);
    }

    [Theory]
    [InlineData("a.e1", 25)]
    [InlineData("a.e1 --rate 768k --fec --switched", 25)]
    [InlineData("a.t1", 29.669)]
    [InlineData("a.t1 --lines 525-625", 29.669)]
    [InlineData("a.t1 --codec h120-mc", 29.97)]
    public void A_flash_and_a_beep_stay_together_from_any_starting_bit(string line, double rate)
    {
        Ffmpeg(
            "-f lavfi -i color=gray:s=176x144:r=25:d=4,drawbox=c=white:t=fill:enable='gte(t,3)' "
                + "-f lavfi -i aevalsrc='0.4*gte(t,3)*sin(4000*t)':d=4 -c:a pcm_s16le -c:v ffv1 @in.mkv"
        );
        Run($"encode @in.mkv @{line}");
        Write("cut", BitText.ToBytes(BitText.Random(30_001, 1) + BitText.Of(Read(line[..4]))[700_003..]));
        foreach (
            var (name, tolerance) in new[]
            {
                (line[..4], line.Contains("625", StringComparison.Ordinal) ? 0.08 : 0.04),
                ("cut", 0.1),
            }
        )
        {
            Run($"decode @{name} @out.mp4 --sound @out.wav");
            int flash =
                Array.FindLastIndex(Ffmpeg("-i @out.mp4 -vf scale=1:1 -pix_fmt gray -f rawvideo -"), grey => grey < 200)
                + 1;
            int beep = MemoryMarshal
                .Cast<byte, short>(Ffmpeg("-i @out.mp4 -ar 8000 -f s16le -"))
                .IndexOfAnyExceptInRange<short>(-5000, 5000);
            Assert.Equal(beep / 8000.0, flash / rate, tolerance);
            Assert.Equal(name == "cut" ? 2.58 : 3, beep / 8000.0, name == "cut" ? 0.1 : 0.01);
        }
    }

    [Theory]
    [InlineData("--rate 1536k")]
    [InlineData("--rate 1152k --fec --data @data --data-rate 160k")]
    public void The_two_lines_convert_into_each_other_bit_for_bit(string options)
    {
        Write("data", BitText.RandomBytes(4000, 1));
        Encode($"a.e1 {options}");
        Assert.Empty(Run("encode @a.e1 @a.t1") + Run("encode @a.t1 @b.e1"));
        Assert.Equal(Read("a.e1"), Read("b.e1"));
        Assert.Equal(Read("a.e1").Length * 193, Read("a.t1").Length * 256);
        Encode("full.e1");
        Assert.Contains("--rate 1536k", Refused("encode @full.e1 @full.t1"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("a.e1 --fec")]
    [InlineData("a.t1 --fec")]
    [InlineData("a.t1 --codec h120-mc")]
    public void With_error_correction_1e_4_leaves_the_picture_clean(string line)
    {
        Encode(line);
        Run($"channel @{line[..4]} @noisy --ber 1e-4 --seed 2");
        Run($"decode @{line[..4]} @clean.y4m");
        Assert.Contains("and failed in 0 code words", Run("decode @noisy @noisy.y4m"), StringComparison.Ordinal);
        Assert.Equal(Read("clean.y4m"), Read("noisy.y4m"));
    }

    [Theory]
    [InlineData("a.e1")]
    [InlineData("a.t1 --fec")]
    [InlineData("a.t1 --codec h120-mc")]
    [InlineData("a.h120")]
    [InlineData("a.h120 --codec h120-mc")]
    [InlineData("a.h120 --graphics 1 --grey")]
    public void Slips_dropouts_and_noise_still_give_pictures_and_a_report(string line)
    {
        Encode(line, line.Contains("graphics", StringComparison.Ordinal) ? 2 : 30);
        string name = line.Split(' ')[0];
        int pictures = (int)Inspect("@" + name)["pictures"];
        for (int seed = 0; seed < 6; seed++)
        {
            Run(
                $"channel @{name} @noisy --ber {(seed % 2 == 0 ? "1e-4" : "3e-3")} "
                    + $"--slips {(pictures > 2 ? "2e-6" : "0")} --dropouts 2e-6 --dropout-bits 5k --seed {seed}"
            );

            // A wrong sample in graphics cannot be seen.
            Assert.Contains(
                pictures > 2 ? "warning" : "",
                Run("decode @noisy @noisy.y4m --report @report.csv"),
                StringComparison.Ordinal
            );
            Assert.InRange(ColourClip.FromY4m(Read("noisy.y4m")).Pictures.Count, 0.8 * pictures, (1.15 * pictures) + 1);
        }
    }

    private void Encode(string line, int pictures = 25)
    {
        Write("in.y4m", ColourClip.Scene(pictures).ToY4m());
        Run($"encode @in.y4m @{line}");
    }
}
