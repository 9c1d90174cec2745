using System.Globalization;
using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Scanlink.Links;

namespace Scanlink.Tests;

public class FormTests : Workspace
{
    private const string Sync = "11111110011010110010100001000000";

    public static TheoryData<string, string> Forms =>
        [
            .. from form in (string[])
                [
                    "biphase-l",
                    "biphase-m",
                    "biphase-s",
                    "miller",
                    "rz",
                    "ami",
                    "samples=3",
                    "samples=2.5",
                    "samples=4,miller",
                    "reversed",
                    "randomizer-11",
                    "digits",
                    "int8",
                    "uint8",
                    "int16",
                    "float32",
                    "ami-int8",
                    "float32,samples=2,biphase-l",
                ]
            from ending in (string[])["hor", "h261"]
            select (form, ending),
        ];

    [Theory]
    [MemberData(nameof(Forms))]
    public void Any_form_is_found_named_forced_and_written(string form, string ending)
    {
        byte[] stream = Make(ending, "");
        byte[] expected = Decoded(stream, "");
        byte[] formed = form.Split(',').Reverse().Aggregate(stream, InForm);
        Assert.Equal(expected, Decoded(formed, ""));
        Assert.Equal(
            form.Replace(",", " > ", StringComparison.Ordinal),
            Regex.Replace((string)Inspect("@recording")["tracks"][0]["inside"], @"2\.(5|49)\d*", "2.5")
        );
        Assert.Equal(expected, Decoded(formed, $"--form {form}"));
        if (form != "reversed")
        {
            Assert.Equal(expected, Decoded(Make(ending, $"--form {form}"), ""));
        }
    }

    [Theory]
    [InlineData("biphase-m")]
    [InlineData("miller")]
    [InlineData("samples=3")]
    public void A_form_is_found_after_noise_in_a_recorder_s_channel_and_held_through_a_slip(string form)
    {
        string levels = BitText.Of(InForm(Wrap.Wire(Make("hor", ""), new LinkForm { IsRandomized = true }), form));
        Write(
            "a",
            Wrap.Chapter10([
                .. BitText.RandomBytes(300_001, 1),
                .. BitText.ToBytes(levels.Remove(levels.Length / 2, 1)),
            ])
        );
        JsonNode facts = Inspect("@a")["horace"];
        Assert.Equal(4, (int)facts["pages"]);
        Assert.InRange((int)facts["damage"]["concealed_lines"], 0, 4);
    }

    [Theory]
    [InlineData("hor", Sync, 16, 30, "1-30", false)]
    [InlineData("hor", Sync, 16, 62, "7-62", true)]
    [InlineData("hor", Sync, 16, 62, "2-62/2", false)]
    [InlineData("hor", "111110101111001100100000", 12, 100, "11-90", false)]
    [InlineData("hor", "1110101110010000", 8, 126, "3-123/4", true)]
    [InlineData("hor", "101100111000111101001101", 10, 81, "1-81", false)]
    [InlineData("hor", Sync, 16, 510, "2-510", false)]
    [InlineData("h261", Sync, 16, 62, "5-62", false)]
    [InlineData("h261", Sync, 16, 63, "3-63/3", true)]
    [InlineData("j43", Sync, 16, 30, "1-30", false)]
    [InlineData("g3", Sync, 16, 30, "2-30", false)]
    public void A_stream_is_found_among_the_words_of_PCM_frames(
        string ending,
        string sync,
        int wordBits,
        int words,
        string range,
        bool isRandomized
    )
    {
        byte[] stream = Make(ending, "");
        byte[] framed = Wrap.Wire(
            BitText.ToBytes(InFrames(stream, sync, wordBits, words, range)),
            new LinkForm { IsRandomized = isRandomized }
        );
        byte[] expected = Decoded(stream, "");
        Assert.Equal(expected[100..^2000], Decoded(framed, "")[100..(expected.Length - 2000)]);
        Assert.Contains(
            $"{wordBits}-bit words {range}",
            (string)Inspect("@recording")["tracks"][0]["inside"],
            StringComparison.Ordinal
        );
        string options = $"--sync {sync} --word-bits {wordBits} --frame-words {words} --words {range}";
        Assert.Equal(Read("decoded"), Decoded(framed, options));
        Assert.Equal(Read("decoded"), Decoded(Make(ending, options), ""));
    }

    [Fact]
    public void Frames_are_held_from_mid_frame_through_errors_and_slips()
    {
        string frames = InFrames(Make("hor", ""), Sync, 16, 62, "7-62");
        frames = frames.Remove(100_000, 3).Insert(200_000, "1")[70..];
        Write("a", BitText.ToBytes(frames).Spoil(new Impairments { ErrorRatio = 1e-3 }));
        JsonNode facts = Inspect("@a");
        Assert.Contains("words 7-62", (string)facts["tracks"][0]["inside"], StringComparison.Ordinal);
        Assert.Equal(4, (int)facts["pages"]);
        Assert.InRange((int)facts["damage"]["concealed_lines"], 0, 100);
    }

    [Fact]
    public void Soft_bits_mend_better_than_their_signs()
    {
        byte[] stream = Make("hor", "");
        var random = new Random(1);
        double Noise() => Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());
        byte[] levels =
        [
            .. BitText.Of(stream).Select(bit => (byte)(sbyte)Math.Round((bit == '1' ? 31 : -31) + (10 * Noise()))),
        ];
        int WrongLines(byte[] recording) =>
            stream
                .Decode()
                .Samples()
                .Chunk(256)
                .Zip(Clip.Samples(Clip.FromY4m(Decoded(recording, "")).Pictures).Chunk(256))
                .Count(rows => !rows.First.SequenceEqual(rows.Second));
        Assert.InRange(
            WrongLines(levels),
            0,
            0.7 * WrongLines(BitText.ToBytes(string.Concat(levels.Select(level => (sbyte)level > 0 ? '1' : '0'))))
        );
    }

    private static string InFrames(byte[] stream, string sync, int wordBits, int words, string range)
    {
        int[] parts = [.. range.Split('-', '/').Select(int.Parse), 1];
        string bits = BitText.Of(stream);
        var frames = new StringBuilder();
        for (int at = 0, frame = 0; at < bits.Length; frame++)
        {
            frames.Append(sync);
            for (int word = 1; word <= words; word++)
            {
                bool isStream = word >= parts[0] && word <= parts[1] && (word - parts[0]) % parts[2] == 0;
                string other =
                    word == 1 ? $"{frame:b32}"[^wordBits..] : BitText.Random(wordBits, (1000 * frame) + word);
                frames.Append(
                    isStream
                        ? bits[Math.Min(at, bits.Length)..Math.Min(at += wordBits, bits.Length)].PadRight(wordBits, '1')
                        : other
                );
            }
        }

        return frames.ToString();
    }

    /// <summary>From the waveforms of IRIG 106, chapter 4.</summary>
    private static byte[] InForm(byte[] bytes, string form)
    {
        int[] bits = [.. BitText.Of(bytes).Select(digit => digit - '0')];
        int level = 0;
        int Turn(bool turns) => level ^= turns ? 1 : 0;
        int Sign(int bit) => form == "ami-int8" ? bit * ((2 * Turn(bit == 1)) - 1) : (2 * bit) - 1;
        double Soft(int bit, int i) => Sign(bit) + (0.2 * Math.Sin(i));
        byte[] Packed(Func<int, int, int[]> levels) => BitText.ToBytes(string.Concat(bits.SelectMany(levels)));
        return form switch
        {
            "biphase-l" => Packed((bit, _) => [bit, 1 - bit]),
            "biphase-m" => Packed((bit, _) => [Turn(true), Turn(bit == 1)]),
            "biphase-s" => Packed((bit, _) => [Turn(true), Turn(bit == 0)]),
            "miller" => Packed((bit, i) => [Turn(bit == 0 && i > 0 && bits[i - 1] == 0), Turn(bit == 1)]),
            "rz" => Packed((bit, _) => [bit, 0]),
            "ami" => Packed((bit, _) => [bit & Turn(bit == 1), bit & (1 - level)]),
            "reversed" => Packed((_, i) => [bits[^(i + 1)]]),
            "randomizer-11" => Packed(
                (_, i) => [bits[i] ^= bits.ElementAtOrDefault(i - 9) ^ bits.ElementAtOrDefault(i - 11)]
            ),
            "digits" => Encoding.ASCII.GetBytes(
                string.Join("\r\n", bits.Chunk(61).Select(line => string.Concat(line)))
            ),
            "int8" or "ami-int8" => [.. bits.Select((bit, i) => (byte)(sbyte)(60 * Soft(bit, i)))],
            "uint8" => [.. bits.Select((bit, i) => (byte)(128 + (60 * Soft(bit, i))))],
            "int16" => [.. bits.SelectMany((bit, i) => BitConverter.GetBytes((short)(3000 * Soft(bit, i))))],
            "float32" => [.. bits.SelectMany((bit, i) => BitConverter.GetBytes((float)Soft(bit, i)))],
            _ => Packed((bit, i) => [.. Enumerable.Repeat(bit, (int)((i + 1) * Samples()) - (int)(i * Samples()))]),
        };

        double Samples() => double.Parse(form[8..], CultureInfo.InvariantCulture);
    }

    private byte[] Make(string ending, string options)
    {
        if (ending == "g3")
        {
            Run($"decode {Needs.Corpus("bilevel/jhove_fax2d.g3")} @source");
        }
        else
        {
            string video =
                $"-i {Needs.Corpus("video/foreman_cif.mp4")} -frames 4 -vf scale=256:240,setpts=N/60/TB -r 60 -f yuv4mpegpipe";
            Ffmpeg($"-y {(ending == "j43" ? "-f lavfi -i anoisesrc=d=1:c=pink:a=0.2:seed=1 -f wav" : video)} @source");
        }

        Run($"encode @source @a.{ending} {options}");
        return Read($"a.{ending}");
    }

    private byte[] Decoded(byte[] recording, string options)
    {
        Write("recording", recording);
        Run($"decode @recording @decoded --as-coded {options}");
        return Read("decoded");
    }
}
