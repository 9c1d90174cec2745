using System.IO.Compression;
using Scanlink.Bits;
using Scanlink.Containers;
using Scanlink.Files;
using Scanlink.Media;

namespace Scanlink.Tests;

public class MediaFileTests : Workspace
{
    private static readonly byte[] Video = Clip.Scene(128, 8).Encode();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Frames_come_from_a_path_a_stream_and_a_pipe_with_their_times()
    {
        Write("a", Wrap.Chapter10(Video));
        using var byPath = MediaFile.Open(At("a"), cancellation: Cancellation);
        using var byStream = MediaFile.Open(new MemoryStream(Video), cancellation: Cancellation);
        using var byPipe = MediaFile.Open(Pipe(Read("a")), cancellation: Cancellation);
        Assert.Equal(
            ["0: TMATS", "3: PCM, throughput", "5: PCM, throughput: horace"],
            byPipe.Tracks.Select(track => track.ToString())
        );
        List<Frame>[] readings =
        [
            [.. byPath.ReadFrames(Cancellation)],
            await byStream.ReadFramesAsync(Cancellation).ToListAsync(Cancellation),
            [.. byPipe.Tracks[2].ReadFrames(Cancellation)],
        ];
        Assert.All(readings, frames =>
        {
            Assert.Equal(Video.Decode().Samples(), Clip.Samples(frames.Select(frame => frame.ToGrey())));
            Assert.Equal(7 / 59.94, frames[7].Time.TotalSeconds, 3);
        });
    }

    [Fact]
    public void Reading_an_endless_stream_is_cancelled_or_left()
    {
        using var stop = new CancellationTokenSource();
        using var file = MediaFile.Open(new Endless(Video), cancellation: Cancellation);
        Assert.ThrowsAny<OperationCanceledException>(() =>
            file.ReadFrames(stop.Token).Index().Where(each => each.Index == 20).Select(_ => stop.CancelAsync()).ToList()
        );
        using var again = MediaFile.Open(new Endless(Video), cancellation: Cancellation);
        Assert.Equal(30, again.ReadFrames(Cancellation).Take(30).Count());
    }

    [Fact]
    public void Damage_is_recorded_with_its_place_and_sets_a_job_s_flag()
    {
        Write("a", BitText.Flip(Video, [.. Enumerable.Range(0, 20).Select(i => (4L * Video.Length) + (7 * i))]));
        using var file = MediaFile.Open(At("a"), cancellation: Cancellation);
        Frame spoilt = Assert.Single(file.ReadFrames(Cancellation), frame => frame.Damage > 0);
        Assert.Equal(spoilt.Time.TotalSeconds, file.Damage[0].Time.Value.TotalSeconds, 2);
        var job = new Job(At("a"), At("a.y4m")) { Options = { ["as-coded"] = "false", ["no-conceal"] = "false" } };
        job.Decode();
        Assert.True(job.MetDamage);
        Run("decode @a @b.y4m");
        Assert.Equal(Read("b.y4m"), Read("a.y4m"));
    }

    [Fact]
    public void Stop_ends_any_job_and_leaves_nothing()
    {
        Write("a", Video);
        Write("a.y4m", Clip.Scene(128, 2).ToY4m());
        var stop = new CancellationToken(canceled: true);
        Assert.ThrowsAny<OperationCanceledException>(new Job(At("a"), At("b.y4m")) { Stop = stop }.Decode);
        Assert.ThrowsAny<OperationCanceledException>(new Job(At("a.y4m"), At("b.hor")) { Stop = stop }.Encode);
        Assert.ThrowsAny<OperationCanceledException>(new Job(At("a"), At("b")) { Stop = stop }.Spoil);
        Assert.ThrowsAny<OperationCanceledException>(new Job(At("a")) { Stop = stop }.Inspect);
        Assert.Equal(["a", "a.y4m"], Files);
    }

    [Theory]
    [InlineData(DocumentKind.Tiff, -1, "tiffinfo", "-D")]
    [InlineData(DocumentKind.Tiff, 2, "tiffinfo", "-D")]
    [InlineData(DocumentKind.Pdf, -1, "pdfimages", "-list")]
    [InlineData(DocumentKind.Nitf, 4, "gdalinfo", "-checksum")]
    public void Documents_are_written_to_and_read_from_streams(DocumentKind kind, int k, string peer, string option)
    {
        Frame[] pages =
        [
            .. Clip.Scene(250, 2)
                .Pictures.Select(picture => new Frame(new Frame(picture).ToBilevel())
                {
                    Resolution = Resolution.Standard,
                }),
        ];
        using var output = new MemoryStream();
        using (var writer = new DocumentWriter(output, kind, new DocumentOptions { K = k }))
        {
            Array.ForEach(pages, writer.Write);
        }

        Write("a", output.ToArray());
        Assert.NotEmpty(Peer(peer, $"{option} @a"));
        using var file = MediaFile.Open(Pipe(output.ToArray()), cancellation: Cancellation);
        Frame[] read = [.. file.ReadFrames(Cancellation)];
        Assert.Equal(pages.Select(page => page.ToRgb24()), read.Select(page => page.ToRgb24()));
        Assert.Equal(98, read[1].Resolution.Value.Down, 0);
    }

    [Fact]
    public void RGB_goes_in_and_comes_out_as_another_program_sees_it()
    {
        byte[] pixels = BitText.RandomBytes(3 * 7 * 5, 1);
        using (var writer = new DocumentWriter(File.Create(At("a.tif")), DocumentKind.Tiff))
        {
            writer.Write(Frame.FromRgb24(pixels, 7, 5));
        }

        Assert.Equal(Ffmpeg("-i @a.tif -pix_fmt rgba -f rawvideo -"), Frame.FromRgb24(pixels, 7, 5).ToRgba32());
        Assert.Throws<ArgumentException>(() => Frame.FromRgb24(pixels, 7, 4));
    }

    [Fact]
    public void Typed_options_choose_pages_and_sound_comes_in_blocks()
    {
        using var part = MediaFile.Open(
            new MemoryStream(Video),
            new ReadOptions { Formats = [new HoraceReadOptions { FirstPage = 2, LastPage = 4 }] },
            Cancellation
        );
        Assert.Equal(3, part.ReadFrames(Cancellation).Count());
        Ffmpeg("-f lavfi -i sine=440:d=1 @a.wav");
        Run("encode @a.wav @a.j43");
        using var sound = MediaFile.Open(At("a.j43"), cancellation: Cancellation);
        Assert.InRange(sound.ReadSound(Cancellation).Sum(block => block.Samples.Length), 32_000, 32_300);
    }

    [Fact]
    public void A_Chapter_10_writer_finishes_when_it_is_disposed()
    {
        using var output = new MemoryStream();
        using (var writer = new Chapter10Writer(output, 44_736_000, TimeSpan.Zero))
        {
            writer.Write(Video);
        }

        using var file = MediaFile.Open(new MemoryStream(output.ToArray()), cancellation: Cancellation);
        Assert.Equal(
            Video.Decode().Samples(),
            Clip.Samples(file.ReadFrames(Cancellation).Select(frame => frame.ToGrey()))
        );
    }

    private static GZipStream Pipe(byte[] bytes) => new(new MemoryStream(Wrap.Gzip(bytes)), CompressionMode.Decompress);

    private sealed class Endless(byte[] bytes) : ForwardStream(FileAccess.Read)
    {
        private int _place;

        public override int Read(Span<byte> buffer)
        {
            int count = Math.Min(buffer.Length, bytes.Length - _place);
            bytes.AsSpan(_place, count).CopyTo(buffer);
            _place = (_place + count) % bytes.Length;
            return count;
        }
    }
}
