using System.Text;
using System.Text.Json.Nodes;
using Scanlink.Files;
using Scanlink.Links;

namespace Scanlink.Tests;

public class SearchTests : Workspace
{
    private static readonly string[] Carriers = ["file", "gzip", "chapter10", "udp"];

    /// <summary>In a recorder's file, the wiring is that of the stream inside.</summary>
    public static TheoryData<string, string> BareStreams =>
        [.. Streams.Where<TheoryDataRow<string, string>>(row => row.Data.Item1 != "c10")];

    public static TheoryData<string, string> Streams =>
        new()
        {
            { "hor", "--rate 1.544M" },
            { "h261", "" },
            { "h261", "--fec --rate 384k" },
            { "h221", "" },
            { "h120", "" },
            { "h120", "--codec h120-mc" },
            { "e1", "" },
            { "t1", "" },
            { "had", "" },
            { "j41", "" },
            { "j41", "--companding near-instantaneous" },
            { "j42", "--companding a-law-b" },
            { "j43", "" },
            { "j44", "" },
            { "g3", "" },
            { "g4", "" },
            { "c10", "--rate 1.544M" },
        };

    [Theory]
    [MemberData(nameof(Streams))]
    public void Any_stream_is_found_in_any_wiring_and_carrier(string ending, string options)
    {
        byte[] stream = Make(ending, options);
        byte[] expected = Decoded(stream);
        var random = new Random(stream.Length);
        for (int i = 0; i < 5; i++)
        {
            var code = (LineCode)random.Next(3);
            var form = new LinkForm
            {
                Packing = (Packing)i,
                Code = code,
                IsRandomized = random.Next(2) == 1,
                IsInverted = code == LineCode.NrzL,
            };
            string carrier = Carriers[(i + stream.Length) % Carriers.Length];
            Assert.True(
                expected.SequenceEqual(Decoded(Wrap.In(carrier, Wrap.Wire(stream, form)))),
                $"{form} in {carrier}"
            );
        }
    }

    [Theory]
    [MemberData(nameof(Streams))]
    public void Any_stream_is_found_between_long_noises(string ending, string options)
    {
        byte[] stream = Make(ending, options);
        JsonNode alone = Inspect($"@a.{ending}");
        var form = new LinkForm { IsInverted = true, Packing = Packing.LsbFirst };
        Write(
            "b",
            [.. BitText.RandomBytes(1_200_001, 1), .. Wrap.Wire(stream, form), .. BitText.RandomBytes(30_000, 2)]
        );
        JsonNode found = Inspect("@b");
        Assert.Equal((string)alone["format"], (string)found["format"]);
        Assert.Equal(form.ToString(), (string)found["tracks"][0]["link"]);
    }

    [Theory]
    [MemberData(nameof(BareStreams))]
    public void Any_stream_is_written_in_any_wiring(string ending, string options)
    {
        byte[] plain = Make(ending, options);
        byte[] wired = Make(ending, options + " --packing swapped-lsb --line-code nrz-s --randomizer on");
        var form = new LinkForm
        {
            Packing = Packing.SwappedWordsLsbFirst,
            Code = LineCode.NrzS,
            IsRandomized = true,
        };
        Assert.Equal(Wrap.Wire(plain, form)[..(plain.Length & ~1)], wired[..(plain.Length & ~1)]);
    }

    [Fact]
    public void Any_codec_is_recorded_in_Chapter_10()
    {
        byte[] expected = Decoded(Make("h261", "--rate 384k"));
        Assert.Equal(expected, Decoded(Make("c10", "--codec h261 --rate 384k")));
        Assert.Equal(384_000, (int)Inspect("@a.c10")["channels"][2]["bit_rate"]);
    }

    [Fact]
    public void Hundreds_of_this_machine_s_files_are_no_streams()
    {
        string[] folders =
        [
            Path.GetDirectoryName(typeof(object).Assembly.Location),
            "/usr/lib/x86_64-linux-gnu",
            "/usr/share",
        ];
        var search = new EnumerationOptions
        {
            RecurseSubdirectories = true,
            AttributesToSkip = FileAttributes.ReparsePoint,
        };
        FileInfo[] files =
        [
            .. folders
                .Where(Directory.Exists)
                .SelectMany(folder => new DirectoryInfo(folder).EnumerateFiles("*", search))
                .Where(file => file.Length is > 4000 and < 200_000 && file.Extension is not (".g3" or ".g4"))
                .OrderBy(file => file.FullName, StringComparer.Ordinal)
                .GroupBy(file => file.Extension)
                .SelectMany(kind => kind.Take(3))
                .Take(400),
        ];
        Needs.Require(files.Length >= 200, "a Linux system's files");

        // Without their signatures, which would settle it.
        Assert.All(files, file =>
            Assert.Null(
                Search.Identify(File.ReadAllBytes(file.FullName).AsSpan(16)) is { Format.Detectors.Count: > 0 } found
                    ? $"{file}: {found}"
                    : null
            )
        );
    }

    [Fact]
    public void Patterns_tables_and_quiet_sound_are_no_streams()
    {
        var random = new Random(1);
        byte[][] inputs =
        [
            .. Enumerable.Range(1, 24).Select(period => Repeat(BitText.RandomBytes(period, period))),
            Repeat([.. "telemetry\n"u8]),
            Encoding.ASCII.GetBytes(string.Join('\n', Enumerable.Range(1, 20_000))),
            [.. Enumerable.Range(0, 20_000).SelectMany(BitConverter.GetBytes)],
            [.. Enumerable.Range(0, 40_000).SelectMany(_ => BitConverter.GetBytes((short)random.Next(-2, 3)))],
            [.. Enumerable.Range(0, 80_000).Select(_ => (byte)random.Next(2))],
        ];
        Assert.All(inputs, input => Assert.Null(Search.Identify(input)));

        static byte[] Repeat(byte[] word) =>
            [.. Enumerable.Repeat(word, 60_000 / word.Length).SelectMany(each => each)];
    }

    [Theory]
    [InlineData("\u007FELF", "program or shared library")]
    [InlineData("PK\u0003\u0004", "zip archive; unpack it")]
    [InlineData("", "noise")]
    public void A_refusal_says_what_the_file_seems_to_be(string signature, string words)
    {
        Write("a", [.. Encoding.Latin1.GetBytes(signature), .. BitText.RandomBytes(20_000, 1)]);
        Assert.Contains(words, Refused("decode @a @a.y4m"), StringComparison.Ordinal);
    }

    [Fact]
    public void The_screen_s_vectors_agree_with_their_plain_twins_and_with_counting()
    {
        byte[] bytes =
        [
            .. BitText
                .RandomBytes(5003, 1)
                .Zip(BitText.RandomBytes(5003, 2), (value, other) => other < 40 ? (byte)(0 - (other & 1)) : value),
        ];
        var pattern = FramingPattern.Repeating(4001, frames: 1, FramingPattern.Word(0b1111_1111_0000_0000, 16));
        foreach (Wiring wiring in Wiring.Allowed(default).Where(wiring => wiring.Spread == 1))
        {
            WiringScreen[] screens = [new(usesVectors: true), new(usesVectors: false)];
            Array.ForEach(screens, screen => screen.Unpack(bytes, wiring));
            Array.ForEach(screens, screen => screen.Unscramble(wiring));
            foreach (bool isInverted in (bool[])[false, true])
            {
                WiredBits fast = screens[0].Bits(isInverted);
                WiredBits plain = screens[1].Bits(isInverted);
                Assert.Equal(plain.Padded, fast.Padded);
                Assert.Equal(plain.RunEnds, fast.RunEnds);
                Assert.Equal(pattern.Find(plain, 0, usesVectors: false), pattern.Find(fast, 0));
                Assert.Equal(Ends(plain, WiredBits.ShortestRun), fast.RunEnds.ToArray());
                Assert.Equal(Ends(plain, WiredBits.LongRun), fast.LongRunEnds.ToArray());
            }
        }

        static List<int> Ends(WiredBits bits, int zeros)
        {
            List<int> ends = [];
            for (int at = 0; at < bits.Length; at++)
            {
                if (bits.Read(at, 1) == 1 && bits.FollowsZeros(at, zeros))
                {
                    ends.Add(at);
                }
            }

            return ends;
        }
    }

    private byte[] Make(string ending, string options)
    {
        if (ending[0] == 'j')
        {
            Ffmpeg("-y -f lavfi -i anoisesrc=d=1:c=pink:a=0.2:seed=1 -f wav @source");
        }
        else if (ending[0] == 'g')
        {
            Run($"decode {Needs.Corpus("bilevel/jhove_fax2d.g3")} @source");
        }
        else
        {
            Ffmpeg(
                $"-y -i {Needs.Corpus("video/foreman_cif.mp4")} -frames {(ending == "h221" ? 30 : 10)} -f yuv4mpegpipe @source"
            );
        }

        Run($"encode @source @a.{ending} {options}");
        return Read($"a.{ending}");
    }

    private byte[] Decoded(byte[] recording)
    {
        Write("recording", recording);
        Run("decode @recording @decoded --as-coded");
        return Read("decoded");
    }
}
