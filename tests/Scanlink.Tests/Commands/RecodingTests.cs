using System.IO.Compression;
using Scanlink.Files;

namespace Scanlink.Tests;

public class RecodingTests : Workspace
{
    public RecodingTests() => Write("in.y4m", Clip.Scene(128, 12).ToY4m());

    [Theory]
    [InlineData("tif")]
    [InlineData("pdf")]
    [InlineData("ntf")]
    public void Several_inputs_make_one_document(string ending)
    {
        WritePage("a.pbm", 16, 3);
        WritePage("b.pbm", 32, 5);
        WritePage("c.pbm", 8, 7);
        Join("two.tif", "b.pbm", "c.pbm");
        Join($"all.{ending}", "a.pbm", "two.tif", "a.pbm");
        Run($"decode @all.{ending} @all.pbm");
        Assert.Equal([.. Read("a.pbm"), .. Read("b.pbm"), .. Read("c.pbm"), .. Read("a.pbm")], Read("all.pbm"));

        Run($"decode @all.{ending} @part.pbm --from 1 --to 2");
        Assert.Equal([.. Read("b.pbm"), .. Read("c.pbm")], Read("part.pbm"));
        Assert.Contains("0 to 3", Refused($"decode @all.{ending} @x.pbm --from 4"), StringComparison.Ordinal);
        Assert.Contains("no times", Refused($"decode @all.{ending} @x.pbm --to 2s", 2), StringComparison.Ordinal);
    }

    [Fact]
    public void A_forgotten_output_name_loses_no_input()
    {
        WritePage("a.pbm", 16, 3);
        WritePage("b.pbm", 32, 5);
        Run("encode @b.pbm @c.tif");
        byte[] last = Read("c.tif");
        Join("c.tif", "a.pbm", "b.pbm");
        Assert.Equal(last, Read("c.old.tif"));
        Assert.Throws<ScanlinkException>(() => Join("c.tif", "a.pbm", "c.tif"));
    }

    [Fact]
    public void A_call_takes_several_inputs_and_is_recoded_as_a_document()
    {
        WritePage("a.pbm", 1728, 3);
        WritePage("b.pbm", 1728, 5);
        new Job(At("a.pbm"), At("call.wav")) { MoreInputs = [At("b.pbm")], Options = { ["codec"] = "t30" } }.Encode();
        Run("encode @call.wav @call.tif");
        Run("decode @call.tif @sent.pbm --as-coded");
        Run("decode @call.wav @heard.pbm --as-coded");
        Assert.Equal(2, Read("sent.pbm").AsSpan().Count("P4\n1728 "u8));
        Assert.Equal(Read("heard.pbm"), Read("sent.pbm"));
    }

    [Fact]
    public void A_marked_file_is_not_joined_into_an_unmarked_one()
    {
        WritePage("a.pbm", 16, 3);
        Run("encode @a.pbm @secret.ntf --classification S");
        var refusal = Assert.Throws<ScanlinkException>(() => Join("all.ntf", "a.pbm", "secret.ntf"));
        Assert.Contains("classification S", refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Clips_of_different_rates_keep_their_lengths()
    {
        Write("slow.y4m", Clip.Scene(64, 3, height: 120, rate: 20).ToY4m());
        WritePage("title.pbm", 16, 3);
        Join("all.had", "title.pbm", "in.y4m", "slow.y4m");
        using MediaFile file = MediaFile.Open(At("all.had"), cancellation: TestContext.Current.CancellationToken);
        Assert.Equal(1 + 12 + 9, file.ReadFrames(TestContext.Current.CancellationToken).Count());
    }

    [Theory]
    [InlineData("a.hor", "--polarity inverted --line-code nrz-m")]
    [InlineData("a.c10", "")]
    [InlineData("a.had", "")]
    [InlineData("a.h261", "")]
    public void Recoding_gives_what_decoding_and_then_encoding_gives(string coded, string options)
    {
        Run($"encode @in.y4m @{coded} {options}");
        Run($"decode @{coded} @a.y4m");
        Run("encode @a.y4m @twice.h261 --size qcif");
        using (var gzip = new GZipStream(File.Create(At("a.gz")), CompressionLevel.Fastest))
        {
            gzip.Write(Read(coded));
        }

        Run($"encode @{coded} @once.h261 --size qcif");
        Run("encode @a.gz @unpacked.h261 --size qcif");
        Assert.Equal(Read("twice.h261"), Read("once.h261"));
        Assert.Equal(Read("twice.h261"), Read("unpacked.h261"));
    }

    [Fact]
    public void Recoding_reports_damage()
    {
        Run("encode @in.y4m @a.hor");
        Run("channel @a.hor @bad.hor --ber 0.1%");
        var job = new Job(At("bad.hor"), At("b.had"));
        job.Encode();
        Assert.True(job.MetDamage);
    }

    [Fact]
    public void Sound_goes_along_and_is_cut_by_time()
    {
        Run("measure --write @tone.wav --signal programme --duration 1s --sample-rate 16kHz");
        Run("encode @in.y4m @a.h221 --sound @tone.wav");
        Run("decode @a.h221 @a.wav");
        Run("encode @a.h221 @b.h221 --rate 128k");
        Run("decode @b.h221 @b.wav");
        Assert.InRange(Read("b.wav").Length, Read("a.wav").Length, Read("a.wav").Length * 1.2);

        Run("encode @a.h221 @c.j41");
        Run("decode @c.j41 @whole.wav");
        Run("decode @c.j41 @part.wav --from 250ms --to 0:00.5");
        const int QuarterSecond = 8000 * sizeof(short);
        Assert.Equal(Samples("whole.wav")[QuarterSecond..(2 * QuarterSecond)], Samples("part.wav"));
        Assert.Contains("no pictures", Refused("encode @c.j41 @x.h261"), StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("a.had", "--from 3 --to 5", 3, 3)]
    [InlineData("a.had", "--from 0.1s", 6, 6)]
    [InlineData("a.had", "--from 0:00.11 --to 0:00:00.15", 6, 4)]
    [InlineData("a.hor", "--from 0:00.11 --to 0:00:00.15", 6, 4)]
    public void An_excerpt_has_the_pictures_that_the_whole_has_there(string coded, string range, int first, int count)
    {
        Run($"encode @in.y4m @{coded}");
        Run($"decode @{coded} @whole.y4m");
        Run($"decode @{coded} @part.y4m {range}");
        Assert.Equal(
            Clip.Samples(Clip.FromY4m(Read("whole.y4m")).Pictures.GetRange(first, count)),
            Clip.Samples(Clip.FromY4m(Read("part.y4m")).Pictures)
        );
        Run($"encode @in.y4m @part.had {range}");
        using MediaFile file = MediaFile.Open(At("part.had"), cancellation: TestContext.Current.CancellationToken);
        Assert.Equal(count, file.ReadFrames(TestContext.Current.CancellationToken).Count());
    }

    [Fact]
    public void Progress_counts_the_files_of_a_batch_by_their_sizes()
    {
        Run("encode @in.y4m @a.hor");
        Run("encode @in.y4m @b.had");
        var progress = new JobProgress();
        List<(string Subject, double? Share)> seen = [];
        var job = new Job("-")
        {
            Threads = 1,
            Progress = progress,
            Log = (_, _) => seen.Add((progress.Subject, progress.Share)),
        };
        BatchJob.Decode([At("a.hor"), At("b.had")], At("out"), job);
        long all = Read("a.hor").Length + Read("b.had").Length;
        Assert.Equal((At("a.hor"), (double)Read("a.hor").Length / all), seen[0]);
        Assert.Equal(all, progress.Bytes);
        Assert.Equal(1, progress.Share);
    }

    private byte[] Samples(string wav)
    {
        byte[] file = Read(wav);
        return file[(file.AsSpan().IndexOf("data"u8) + 8)..];
    }

    private void Join(string output, params string[] inputs) =>
        new Job(At(inputs[0]), At(output)) { MoreInputs = [.. inputs.Skip(1).Select(At)] }.Encode();

    private void WritePage(string name, int width, int height)
    {
        byte[] rows = [.. Enumerable.Range(0, width / 8 * height).Select(index => (byte)((37 * index) + width))];
        Write(name, [.. System.Text.Encoding.ASCII.GetBytes($"P4\n{width} {height}\n"), .. rows]);
    }
}
