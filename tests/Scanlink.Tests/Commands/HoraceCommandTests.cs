using System.Text.Json.Nodes;

namespace Scanlink.Tests;

public class HoraceCommandTests : Workspace
{
    public HoraceCommandTests() => Write("in.y4m", Clip.Scene(128, 10).ToY4m());

    [Fact]
    public void A_video_goes_to_a_stream_and_back_through_ffmpeg()
    {
        Borrow("video/carphone_qcif.mp4", "in.mp4");
        Assert.Contains("picked", Run("encode @in.mp4 @a.hor --rate 6.312M"), StringComparison.Ordinal);
        Run("decode @a.hor @a.mp4 --strict");
        Clip source = Clip.FromY4m(Ffmpeg("-i @in.mp4 -pix_fmt gray -f yuv4mpegpipe -"));
        Clip result = Clip.FromY4m(Ffmpeg("-i @a.mp4 -vf framestep=2,scale=176:144 -pix_fmt gray -f yuv4mpegpipe -"));
        Assert.Equal(source.Pictures.Count, result.Pictures.Count);
        Assert.InRange(Clip.Psnr(source.Pictures, result.Pictures), 28, 60);
    }

    [Theory]
    [InlineData("")]
    [InlineData("--data-length fixed --data-bits 800")]
    [InlineData("--data-bits 77 --data-after 1,100,240 --rate 5M")]
    public void A_file_travels_in_data_lines(string options)
    {
        Write("data", BitText.RandomBytes(30_000, seed: 1));
        Run($"encode @in.y4m @a.hor --data @data {options}");
        Run("decode @a.hor @a.y4m --data @back --strict");
        Run(
            $"decode @a.hor @a.y4m --data @forced --data-length {(options.Contains("fixed", StringComparison.Ordinal) ? "fixed" : "variable")}"
        );
        Assert.Equal(Read("data"), Read("back"));
        Assert.Equal(Read("data"), Read("forced"));
    }

    [Theory]
    [InlineData("")]
    [InlineData("--effort best")]
    public void The_report_gives_each_repaired_line_a_confidence(string options)
    {
        Run("encode @in.y4m @a.hor");
        Run("channel @a.hor @noisy.hor --ber 1e-3");
        Run($"decode @noisy.hor @a.y4m --report @a.json {options}");
        var pages = System.Text.Json.Nodes.JsonNode.Parse(Read("a.json"))["pages"].AsArray();
        Assert.Equal(10, pages.Count);
        foreach (var page in pages)
        {
            Assert.NotEmpty(page["repaired_lines"].AsArray());
            Assert.Equal(page["repaired_lines"].AsArray().Count, page["repaired_confidence"].AsArray().Count);
            Assert.All(page["repaired_confidence"].AsArray(), confidence => Assert.InRange((double)confidence, 0, 1));
        }
    }

    [Theory]
    [InlineData("--from 3 --to 5", 3, 3)]
    [InlineData("--from 8", 8, 2)]
    [InlineData("--from 12:00:00.05 --to 12:00:00.1", 3, 4)]
    public void Pages_are_cut_by_number_or_time(string range, int first, int count)
    {
        Run("encode @in.y4m @a.hor --time 12:00:00");
        Run($"decode @a.hor @a.y4m {range}");
        Assert.Equal(
            Read("a.hor").Decode().GetRange(first, count).Samples(),
            Clip.Samples(Clip.FromY4m(Read("a.y4m")).Pictures)
        );
    }

    [Fact]
    public void Reports_say_where_each_page_is_and_which_lines_were_mended()
    {
        Run("encode @in.y4m @a.hor --rate 6M --time 12:00:00Z");
        Write(
            "bad.hor",
            BitText.Flip(Read("a.hor"), ReferenceDecoder.Decode(Read("a.hor"), 128)[(3 * 240) + 99].Codes + 20)
        );
        Assert.Contains("warning", Run("decode @bad.hor @a.y4m --report @r.json"), StringComparison.Ordinal);
        JsonNode page = JsonNode.Parse(Read("r.json"))["pages"][3];
        Assert.Equal(
            (300_000, 3, "12:00:00.05000Z", 240),
            (
                (int)page["bit_offset"],
                (int)page["field_number"],
                (string)page["time_code"],
                (int)page["modes"]["normal"]
            )
        );
        Assert.Equal(
            [100],
            page["repaired_lines"].AsArray().Concat(page["concealed_lines"].AsArray()).Select(line => (int)line)
        );

        var (status, _, error) = Try("decode @bad.hor @b.y4m --report @r.csv --strict --no-conceal");
        string[][] rows = [.. File.ReadLines(At("r.csv")).Select(line => line.Split(','))];
        Assert.Equal((3, 11, "100"), (status, rows.Length, rows[4][Array.IndexOf(rows[0], "damaged_lines")]));
        Assert.Contains("clause 2.1.", error, StringComparison.Ordinal);
    }

    [Fact]
    public void Inspect_says_how_the_recording_was_made()
    {
        Run("encode @in.y4m @a.hor --rate T2 --skip 2 --packing swapped --line-code nrz-m --randomizer on");
        JsonNode facts = Inspect("@a.hor");
        Assert.Equal(
            ("NRZ-M, randomized, swapped 16-bit words", 5, 6_312_000),
            ((string)facts["link"], (int)facts["pages"], (int)facts["bit_rate"])
        );
    }
}
