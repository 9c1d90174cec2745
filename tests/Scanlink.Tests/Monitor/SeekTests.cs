using System.Text.Json.Nodes;
using Scanlink.Files;
using Scanlink.Monitor;

namespace Scanlink.Tests;

public class SeekTests : Workspace
{
    private const int Pictures = 240;

    private static readonly Lazy<byte[]> Source = new(() => ColourClip.Scene(Pictures).ToY4m());
    private static readonly Dictionary<string, string> NoOptions = [];

    [Theory]
    [InlineData("a.hor --rate 1.544M", 0)]
    [InlineData("a.hor --rate 1.544M --line-code nrz-m --randomizer on --packing swapped --scan interlaced", 0)]
    [InlineData("a.hor --rate 1.544M", 1e-5)]
    [InlineData("a.c10 --rate 1.544M --time 13:47:02", 0)]
    [InlineData("a.h261 --quantizer 6", 0)]
    [InlineData("a.h261 --rate 384k", 1e-4)]
    [InlineData("a.h261 --rate 384k --bch", 1e-3)]
    [InlineData("a.h221 --rate 384k", 0)]
    [InlineData("a.h120 --rate 700k", 0)]
    [InlineData("a.h120 --codec h120-mc", 0)]
    [InlineData("a.e1 --fec", 1e-4)]
    [InlineData("a.t1", 1e-5)]
    [InlineData("a.t1 --codec h120-mc", 0)]
    [InlineData("a.had --differences 500", 0)]
    [InlineData("a.had --time-shared --interpolate", 1e-4)]
    public async Task A_seek_gives_the_picture_that_playing_does_without_reading_the_way_there(
        string coded,
        double errorRatio
    )
    {
        Write("in.y4m", Source.Value);
        Run($"encode @in.y4m @{coded}");
        Run(FormattableString.Invariant($"channel @{coded.Split(' ')[0]} @b --ber {errorRatio}"));
        await AssertSeeks("b");
    }

    [Fact]
    public async Task A_seek_in_noisy_H261_gives_the_picture_that_arrived()
    {
        Write("in.y4m", Source.Value);
        Run("encode @in.y4m @a.h261 --rate 384k");
        Run("channel @a.h261 @b --ber 1e-4");
        await AssertSeeks("b", options: new() { ["no-conceal"] = "" });
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_capture_is_entered_between_two_records(bool isNextGeneration)
    {
        // RFC 4587 lets a packet end anywhere, so long as none is lost.
        Write("in.y4m", Source.Value);
        Run("encode @in.y4m @a.h261 --quantizer 4");
        IEnumerable<byte[]> packets = Read("a.h261")
            .Chunk(100)
            .Select(
                (part, i) =>
                    (byte[])[0x80, 31, .. HandMade.Big(i, 2), .. HandMade.Big(0, 4), 1, 2, 3, 4, 1, 0, 0, 0, .. part]
            );
        Write("b", Captures.File(packets.SelectMany((packet, i) => Captures.Ip(packet, i)), isNextGeneration, 1));
        await AssertSeeks("b", spoilsTheWay: false);
    }

    [Fact]
    public async Task Time_codes_are_found_across_midnight_and_elapsed_time_where_there_are_none()
    {
        Write("in.y4m", Clip.Scene(256, 120).ToY4m());
        Run("encode @in.y4m @timed.hor --time 23:59:59");
        Run("encode @in.y4m @plain.hor");
        using RecordingFeed timed = await Index("timed.hor"),
            plain = await Index("plain.hor");
        Assert.Equal(
            [30, 90, null],
            new[] { new TimeSpan(0, 23, 59, 59, 500), TimeSpan.FromSeconds(0.5), TimeSpan.FromHours(12) }.Select(
                timed.Index.Find
            )
        );
        Assert.Equal([30, null], new[] { TimeSpan.FromSeconds(0.5), TimeSpan.FromHours(12) }.Select(plain.Index.Find));
    }

    [Fact]
    public async Task A_dropout_shows_in_the_time_line_the_lock_and_the_buffers_and_nowhere_else()
    {
        Write("in.y4m", Clip.Scene(256, 240).ToY4m());
        Run("encode @in.y4m @a.hor --rate 6M --width 256 --skip 1");
        byte[] whole = Read("a.hor");
        Write("b.hor", [.. whole[..((whole.Length / 2) + 2000)], .. whole[((whole.Length / 2) + 8000)..]]);
        using RecordingFeed feed = await Index("b.hor");
        JsonObject[] pages = [.. Enumerable.Range(0, 240).Select(number => feed.Index.Describe(number))];
        Assert.Equal([120], Numbers(page => !(bool)page["locked"]));
        Assert.Equal([120], Numbers(page => (bool)page["buffer"]["misread"]));
        Assert.Contains(121, Numbers(page => (bool)page["buffer"]["mismatched"]));
        Assert.All(Numbers(page => (bool)page["buffer"]["mismatched"]), number => Assert.InRange(number, 120, 121));
        Assert.All(pages[..120], page =>
            Assert.Equal(
                (0.5, 6.0, 60),
                (
                    (double)(int)page["buffer"]["bytes"] / (int)page["buffer"]["capacity"],
                    Math.Round((double)page["bit_rate"] / 1e6, 1),
                    Math.Round((double)page["picture_rate"])
                )
            )
        );

        JsonObject line = feed.Index.Timeline(columns: 7);
        Assert.Equal(
            [false, false, false, true, false, false, false],
            line["damage"].AsArray().Select(share => (double)share > 0)
        );
        Assert.All(line["rates"].AsArray(), rate => Assert.InRange((double)rate, 5.9e6, 6.1e6));

        IEnumerable<int> Numbers(Func<JsonObject, bool> holds) =>
            pages.Where(holds).Select(page => (int)(long)page["number"]);
    }

    [Theory]
    [InlineData("a.hor --rate 1.544M", "normal")]
    [InlineData("a.h261", "inter intra")]
    [InlineData("a.h120", "omitted refreshed subsampled")]
    [InlineData("a.h120 --codec h120-mc", "predicted refreshed")]
    [InlineData("a.had", "differencing reference")]
    [InlineData("a.tif", "")]
    public async Task Rows_are_marked_with_their_modes_and_damage_where_it_fell(string coded, string someModes)
    {
        Write("in.y4m", ColourClip.Scene(8).ToY4m());
        Run($"encode @in.y4m @{coded}");
        string name = coded.Split(' ')[0];
        JsonNode[] clean = await Descriptions(name);
        Assert.All(clean, picture =>
            Assert.Equal(new string('0', (int)picture["height"]), (string)picture["row_states"])
        );
        Assert.Superset(
            someModes.Split(' ', StringSplitOptions.RemoveEmptyEntries).ToHashSet(),
            clean
                .SelectMany(picture =>
                    ((string)picture["row_modes"]).Select(mode => (string)picture["modes"][mode - '0'])
                )
                .ToHashSet()
        );

        byte[] bytes = Read(name);
        new Random(1).NextBytes(bytes.AsSpan(bytes.Length * 9 / 16, Math.Min(1500, bytes.Length / 40)));
        Write(name, bytes);
        JsonNode[] spoilt = await Descriptions(name);
        Assert.Equal((string)clean[0]["row_states"], (string)spoilt[0]["row_states"]);
        Assert.Contains(spoilt, picture => ((string)picture["row_states"]).Trim('0').Length > 0);
    }

    [Fact]
    public void An_empty_buffer_on_the_first_page_is_known_from_a_later_page()
    {
        var index = new PictureIndex();
        var page = new FrameInfo("HORACE", new Media.VideoFormat(256, 240));
        index.Add(page, 0, 0);
        Assert.Null(index.Describe(0)["buffer"]);
        index.Add(page with { Buffer = new BufferReading(512, 4096, false, false) }, 0, 1);
        Assert.Equal(0, (int)index.Describe(0)["buffer"]["bytes"]);
    }

    [Fact]
    public void A_reduced_page_keeps_a_line_that_is_one_pixel_thick()
    {
        var page = new Media.Still(new Media.BilevelPicture(8, 8));
        page.Row(5)[0] = 0xFF;
        Assert.Equal([255, 255, 191, 191], Reduction.Reduce(page, 4).Bytes.ToArray());
    }

    [Fact]
    public async Task Pictures_sent_as_sound_are_shown_too()
    {
        Write("in.y4m", Clip.Scene(160, 2, 100).ToY4m());
        Run("encode @in.y4m @a.wav --codec jj40");
        Assert.Equal(["grey", "grey"], (await Descriptions("a.wav")).Select(picture => (string)picture["layout"]));
    }

    private async Task<JsonNode[]> Descriptions(string name)
    {
        using RecordingFeed feed = await Index(name);
        return
        [
            .. Enumerable
                .Range(0, (int)feed.Index.End)
                .Select(number => JsonNode.Parse(feed.Get(number).Value.Frame.Description)),
        ];
    }

    private async Task<RecordingFeed> Index(string name, Dictionary<string, string> options = null)
    {
        var feed = new RecordingFeed(At(name), name, options ?? NoOptions) { Spacing = TimeSpan.Zero };
        await feed.StartAsync(TestContext.Current.CancellationToken);
        await feed.Reading;
        return feed;
    }

    private async Task AssertSeeks(string name, bool spoilsTheWay = true, Dictionary<string, string> options = null)
    {
        List<ShownFrame> played = [];
        new RecordingFile(At(name), name, options ?? NoOptions).Watch(
            0,
            0,
            (info, _) => played.Add(ShownFrame.Of(info)),
            null,
            CancellationToken.None
        );
        using RecordingFeed feed = await Index(name, options);
        Assert.Equal(played.Count, feed.Index.End);
        int last = played.Count - 1;
        Array.ForEach([last / 2, (last / 2) - 1, 0, last / 3, (last / 3) + 30, 1], AssertPicture);

        // What lies between the opening and the run-up is never read again.
        byte[] bytes = Read(name);
        bytes.AsSpan((int)feed.Index[0].Value.Place..(int)feed.Index[spoilsTheWay ? last / 3 : 0].Value.Place).Clear();
        Write(name, bytes);
        Array.ForEach([last, last - 14, last - 13], AssertPicture);

        void AssertPicture(int number)
        {
            var (found, frame) = feed.Get(number).Value;
            Assert.Equal(number, found);
            Assert.True(
                played[number].Samples.AsSpan().SequenceEqual(frame.Samples),
                $"picture {number} of {played.Count} differs"
            );
            Assert.Equal(
                JsonNode.Parse(played[number].Description).ToJsonString(),
                JsonNode.Parse(frame.Description).ToJsonString()
            );
        }
    }
}
