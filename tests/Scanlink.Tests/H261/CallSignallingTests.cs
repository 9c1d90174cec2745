using Scanlink.Links;

namespace Scanlink.Tests;

/// <summary>Calls and framed streams taken apart as the texts say, with none of the product's readers.</summary>
public class CallSignallingTests : Workspace
{
    private const string Stuffing = "00000001111";

    private static readonly byte[] Data = BitText.RandomBytes(200, 1);

    [Theory]
    [InlineData("g722", 0b00100, false)]
    [InlineData("g722-48", 0b00111, true)]
    [InlineData("off", 0b00111, true)]
    public void The_rest_beside_video_is_a_fixed_rate_that_BAS_announces(string sound, int command, bool hasBit7)
    {
        byte[] slot = Slot(Call($"@in.y4m --rate 384k --data-rate rest --sound-mode {sound}"), 6, 0);
        Assert.Equal([command], Commands(slot, attribute: 3).Distinct());

        // Annex E: the whole application channel, which is bit 8 of octets 17 to 80, and perhaps bit 7.
        string bits = string.Concat(
            slot.Select((octet, i) => $"{(hasBit7 ? (octet >> 1) & 1 : null)}{(i % 80 >= 16 ? octet & 1 : null)}")
        );
        Assert.StartsWith(BitText.Of(Data), bits, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("@in.wav --data-rate rest", 1)]
    [InlineData("@in.wav --data-rate rest --sound-mode g722-48 --rate 384k", 6)]
    [InlineData("@in.wav --data-rate 64000 --rate 128k", 2)]
    [InlineData("@in.y4m --data-rate 64000", 6)]
    [InlineData("@in.y4m --data-rate rest --rate 128k --sound-mode g722-48 --application @data", 2)]
    [InlineData("@in.y4m --data-rate rest --sound-mode g722-48,alaw@0.04,g722-48@0.12", 6)]
    public void No_call_with_data_says_that_data_is_off(string arguments, int slots)
    {
        int[] commands = Commands(Slot(Call(arguments), slots, 0), attribute: 3);
        Assert.NotEmpty(commands);
        Assert.DoesNotContain(0, commands);
        Run($"decode @a.h221 @out.{arguments[4..7]} --data @back --strict");
        Assert.Equal(Data, Read("back")[..Data.Length]);
    }

    [Fact]
    public void Swapped_time_slots_are_told_by_where_the_frames_start()
    {
        byte[] call = Call("@in.wav --data-rate 64000 --rate 128k");
        Write("swapped", [.. call.Select((_, i) => call[i ^ 1])]);
        Run("decode @swapped @out.wav --data @back");
        Assert.Equal(Data, Read("back")[..Data.Length]);
    }

    [Fact]
    public void The_first_release_s_rest_still_gives_its_data()
    {
        File.Copy(Path.Join(Repository.Root, "tests", "Scanlink.Tests", "Kept", "Streams", "rest.h221"), At("a.h221"));
        Assert.Equal([0], Commands(Slot(Read("a.h221"), 2, 0), attribute: 3).Distinct());
        Run("decode @a.h221 @out.y4m --data @back --strict");
        Assert.Equal("Data in the rest of the first time slot."u8.ToArray(), Read("back")[..40]);
    }

    [Fact]
    public void Video_of_any_length_ends_in_stuffing()
    {
        for (int length = 1; length <= 492; length++)
        {
            var framer = new BchFramer();
            framer.Add(Enumerable.Repeat(byte.MaxValue, 62).ToArray(), length);
            framer.Pad();
            string frames = string.Concat(Enumerable.Range(0, 5).Select(_ => BitText.Of(framer.Next())));
            Assert.Equal(0, framer.Waiting);
            Assert.Matches($"^1{{{length}}}({Stuffing})*0{{0,3}}$", Video(frames));
        }
    }

    [Theory]
    [InlineData("a.h221", "--rate 128k")]
    [InlineData("a.h261", "--fec --rate 100k")]
    [InlineData("a.h261", "--fec --quantizer 5")]
    [InlineData("a.h261", "--fec --quantizer 9 --size cif")]
    public void FFmpeg_decodes_the_last_picture_whole(string name, string options)
    {
        Write("in.y4m", ColourClip.Scene(6).ToY4m());
        Run($"encode @in.y4m @{name} {options}");
        Run($"decode @{name} @ours.y4m --as-coded --strict");
        byte[] frames = name == "a.h221" ? Slot(Read(name), 2, 1) : Read(name);
        Write("bare.h261", BitText.ToBytes(Video(BitText.Of(frames)), '0'));
        string[] arguments = Arguments("-v error -f h261 -i @bare.h261 -f yuv4mpegpipe -");
        var (_, output, complaints) = Needs.Run(new(Needs.Program("ffmpeg"), arguments));

        // FFmpeg says this of every H.261 stream.
        Assert.All(complaints.Split('\n', StringSplitOptions.RemoveEmptyEntries), line =>
            Assert.Matches("no keyframe|Last message repeated", line)
        );
        var ours = ColourClip.FromY4m(Read("ours.y4m"));
        var theirs = ColourClip.FromY4m(output);
        Assert.True(ColourClip.Psnr([ours.Pictures[^1]], [theirs.Pictures[^1]]) > 50);
    }

    private static byte[] Slot(byte[] call, int slots, int slot) => [.. call.Where((_, i) => i % slots == slot)];

    /// <summary>H.261 5.4: the 492 bits of each frame whose fill indicator is 1.</summary>
    private static string Video(string frames) =>
        string.Concat(
            frames
                .Chunk(512)
                .Where(frame => frame.Length == 512 && frame[1] == '1')
                .Select(frame => new string(frame[2..494]))
        );

    /// <summary>Table 2/H.221: the values of one attribute, from bits 9 to 16 of each even frame.</summary>
    private static int[] Commands(byte[] slot, int attribute)
    {
        int[] order = [0, 3, 2, 1, 5, 4, 6, 7];
        IEnumerable<int> codes = slot.Chunk(160)
            .Select(octets => Enumerable.Range(0, 8).Sum(i => (octets[8 + i] & 1) << (7 - order[i])));
        return [.. codes.Where(code => code >> 5 == attribute).Select(code => code & 31)];
    }

    private byte[] Call(string arguments)
    {
        Write("in.y4m", ColourClip.Scene(8).ToY4m());
        Write("data", Data);
        Run("measure --write @in.wav --signal programme --duration 1 --sample-rate 16000");
        Run($"encode {arguments.Insert(7, " @a.h221")} --data @data");
        return Read("a.h221");
    }
}
