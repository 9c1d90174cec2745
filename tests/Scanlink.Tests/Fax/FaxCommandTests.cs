using System.Net;
using System.Net.Sockets;
using System.Text;
using Scanlink.Cli;
using Scanlink.Fax;
using Scanlink.Media;

namespace Scanlink.Tests;

public class FaxCommandTests : Workspace
{
    private static readonly BilevelPicture[] Document = [Pages.Print(1728, 200), Pages.Print(1728, 120, 2)];

    [Theory]
    [InlineData("", 3)]
    [InlineData("--progressive --grey --rate 9600", 1)]
    public void A_photograph_crosses_as_the_freeze_frame_that_encode_writes(string options, int channels)
    {
        Ffmpeg($"-i {Needs.Corpus("video/foreman_cif.mp4")} -frames:v 1 -vf scale=512:480,setsar=1 @in.ppm");
        var (sent, received) = Call($"@in.ppm {options}", "@out.pnm");
        Assert.Equal((0, 0), (sent.Status, received.Status));
        Assert.Contains("page 1: freeze frame", sent.Error, StringComparison.Ordinal);
        Still got = Assert.Single(Pages.ReadAll(Read("out.pnm")));
        Assert.Equal((512, 480, channels), (got.Width, got.Height, got.Channels));
        Assert.True(channels == 3 || got.Bytes.ToArray().Distinct().Count() <= 64);
        Assert.InRange(Clip.Psnr([Pages.ReadAll(Read("in.ppm"))[0].ToGrey()], [got.ToGrey()]), 36, 99);

        Run($"encode @in.ppm @frame.jpg --codec freeze {options.Replace("--rate 9600", "", StringComparison.Ordinal)}");
        Run("decode @frame.jpg @frame.pnm --codec freeze");
        Assert.Equal(Read("frame.pnm"), Read("out.pnm"));

        // The matrix in zigzag order, and the frame header with its sampling and one table for all.
        string jpeg = Convert.ToHexString(Read("frame.jpg"));
        Assert.Contains(
            "FFDB004300100B0C0E0C0A100E0D0E1211101318281A181616183123251D283A333D3C39"
                + "33383740485C4E404457453738506D51575F626768673E4D71797064785C656763",
            jpeg,
            StringComparison.Ordinal
        );
        Assert.Contains(
            channels == 3 ? "FFC000110801E0020003012200021100031100" : "FFC2000B0801E0020001011100",
            jpeg,
            StringComparison.Ordinal
        );
        Assert.Equal(512 * 480, Ffmpeg("-i @frame.jpg -pix_fmt gray -f rawvideo -").Length);
    }

    [Fact]
    public void A_fifth_of_a_progressive_frame_shows_the_whole_picture()
    {
        Ffmpeg($"-i {Needs.Corpus("video/foreman_cif.mp4")} -frames:v 1 -vf scale=512:480 @in.pgm");
        Run("encode @in.pgm @frame.jpg --codec freeze --progressive");
        Write("part.jpg", Read("frame.jpg")[..(Read("frame.jpg").Length / 5)]);
        Assert.Contains("damaged", Run("decode @part.jpg @part.pgm --codec freeze"), StringComparison.Ordinal);
        Assert.InRange(
            Clip.Psnr([Pages.ReadAll(Read("in.pgm"))[0].Grey], [Pages.ReadAll(Read("part.pgm"))[0].Grey]),
            24,
            34
        );

        byte[] jpeg = Read("frame.jpg");
        int tables = jpeg.AsSpan().LastIndexOf([(byte)0xFF, (byte)0xC4]);
        Assert.All(Enumerable.Range(0, 20), i =>
            Assert.NotNull(Scanlink.Files.FreezeFrames.Decode(jpeg[..(tables + (3 * i))]).Damage)
        );
    }

    [Fact]
    public void A_plain_fax_machine_gets_a_dithered_page_of_the_same_shape_and_shade()
    {
        Write("in.pgm", [.. "P5 400 50 255\n"u8, .. Enumerable.Repeat((byte)192, 400 * 50)]);
        var (sent, _) = Call("@in.pgm", "@out.pbm --plain-fax");
        Assert.Contains("dithered", sent.Error, StringComparison.Ordinal);
        Still got = Pages.ReadAll(Read("out.pbm"))[0];
        Assert.Equal((1728, 208), (got.Width, got.Height));
        Assert.Equal(192, got.ToGrey().Samples.ToArray().Average(sample => sample), 2.0);
    }

    [Theory]
    [InlineData("", "")]
    [InlineData("--no-ecm --mode 1d --t38-version 3", "")]
    [InlineData("--poll", "--poll")]
    public void A_fax_TIFF_crosses_exactly(string sending, string receiving)
    {
        WriteDocument();
        var (sent, received) = Call($"@in.tif {sending}", $"@out.tif {receiving} --identity Base");
        Assert.Equal((0, 0), (sent.Status, received.Status));
        Assert.Contains("2 of 2 pages confirmed by 'Base'", sent.Error, StringComparison.Ordinal);
        Assert.Equal(Read("in.tif"), Read("out.tif"));
    }

    [Fact]
    public void Pages_that_the_output_cannot_hold_go_beside_it_and_over_nothing()
    {
        WriteDocument();
        Write("out-2.png", [1]);
        Assert.Equal(0, Call("@in.tif", "@out.png").Received.Status);
        Assert.Equal(["in.pbm", "in.tif", "out-2-2.png", "out-2.png", "out.png"], Files);
        Assert.Equal([1], Read("out-2.png"));
    }

    [Fact]
    public void A_call_that_is_stopped_fails_at_both_ends_and_keeps_its_pages()
    {
        WriteDocument();
        using var stop = new CancellationTokenSource();
        var (sent, received) = Call("@in.tif", "@out.pbm", new Messages(_ => stop.Cancel()), stop);
        Assert.Equal((1, 1), (sent.Status, received.Status));
        Assert.Contains("error: 1 of 2 pages confirmed: the call was stopped", sent.Error, StringComparison.Ordinal);
        Assert.Matches("error: 1 page received.*: the far end hung up", received.Error);
        Assert.Equal(Document[0].Pbm(), Pages.ReadAll(Read("out.pbm"))[0].Bilevel.Pbm());
    }

    [Fact]
    public void Silence_and_wrong_usage_are_refused_in_one_line()
    {
        WriteDocument();
        using var silent = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        Assert.EndsWith(
            "0 of 2 pages confirmed: timed out: nothing answered",
            Refused($"send @in.tif t38://{silent.Client.LocalEndPoint} --timeout 1"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "cannot be listened on",
            Refused($"receive t38://{silent.Client.LocalEndPoint} @out.tif"),
            StringComparison.Ordinal
        );
        Assert.Contains(
            "timed out",
            Refused("receive t38://127.0.0.1:0 @out.tif --timeout 1"),
            StringComparison.Ordinal
        );
        Assert.Contains("folder", Refused("receive t38://127.0.0.1:0 @no/out.tif"), StringComparison.Ordinal);
        Assert.Contains("t38://HOST:PORT", Refused("send @in.tif t38://127.0.0.1", 2), StringComparison.Ordinal);
    }

    [Fact]
    public void Wireshark_reads_our_call_as_inspect_does()
    {
        Write(
            "call.pcap",
            Calls.Capture(
                Calls
                    .Run(new Ours(Calls.Sending(Document)), new Ours(Calls.Receiving))
                    .DistinctBy(sent => sent.Datagram)
            )
        );
        var exchange = Inspect("@call.pcap")["exchange"].AsArray();
        Assert.Equal(
            "CNG CED NSF CSI DIS TSI DCS TCF CFR FCD PPS-MPS MCF FCD PPS-EOP MCF DCN",
            string.Join(
                ' ',
                exchange.Select(line => (string)line["signal"]).Where((name, i) => name != "CNG" || i == 0)
            )
        );
        Assert.Contains(
            "DCS      will send with V.17 at 14400 bit/s, T.6, 204 x 196 dpi, 1728 pixels wide, error correction",
            Try("inspect @call.pcap").Output,
            StringComparison.Ordinal
        );

        // It warns when it is run as root, so its messages are not looked at.
        Needs.Program("tshark");
        string theirs = Encoding.UTF8.GetString(
            Needs.Run(new("tshark", Arguments("-n -r @call.pcap -d udp.port==4000,t38 -V"))).Output
        );
        Assert.All(
            [
                "Number: +1 555 0199",
                "Data signalling rate: 14 400 bit/s, ITU-T V.17",
                "T.6 coding capability: Set",
                "Post-message command: EOP",
                "Disconnect",
            ],
            text => Assert.Contains(text, theirs, StringComparison.Ordinal)
        );
        Assert.DoesNotContain("Malformed", theirs, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_capture_gives_its_pages_whatever_else_befell_it(bool corrects)
    {
        List<Sent> log = Calls.Run(
            new Ours(Calls.Sending(Document) with { CorrectsErrors = corrects }, new T38Options { Redundancy = 2 }),
            new Ours(Calls.Receiving)
        );
        byte[] pages = [.. Document.SelectMany(page => page.Pbm())];
        var random = new Random(3);
        IEnumerable<Sent> noise = Enumerable
            .Range(0, 500)
            .Select(i => new Sent(
                default,
                true,
                [0x80, 0, (byte)(i >> 8), (byte)i, .. Enumerable.Range(0, 168).Select(_ => (byte)random.Next(256))]
            ));
        Assert.Equal(
            pages,
            Decode(
                Calls.Capture(
                    noise.Concat(log.Where((_, i) => i % 5 != 0).Chunk(6).SelectMany(six => six.Reverse())),
                    linkType: 276
                )
            )
        );
        Assert.Equal(
            pages,
            Decode(
                Captures.File(
                    Calls
                        .Packets(log, 4000)
                        .Zip(Calls.Packets(log, 6000), (first, second) => new[] { first, second })
                        .SelectMany(both => both),
                    isNextGeneration: true,
                    101
                )
            )
        );
        Assert.Equal(
            [.. pages, .. pages],
            Decode(
                Captures.File(
                    [.. Calls.Packets(log, 4000), .. Calls.Packets(noise, 9000), .. Calls.Packets(log, 4000)],
                    isNextGeneration: false,
                    1
                )
            )
        );

        // From after the training check, and up to the middle of the second page.
        List<Sent> sender = [.. log.Where(sent => sent.IsFromCaller)];
        int firstData = sender.FindLastIndex(sent => sent.Datagram[3] == 14 << 1 && sent.Time.TotalSeconds < 14.5),
            lastData = sender.FindLastIndex(sent => sent.Datagram[2] > 60);
        Assert.Equal(pages, Decode(Calls.Capture(sender.Skip(firstData))));
        List<Still> cut = Pages.ReadAll(Decode(Calls.Capture(sender.Take(lastData - 12))));
        Assert.Equal(Document[0].Pbm(), cut[0].Bilevel.Pbm());
        Assert.Equal(Document[1].Text()[..30], cut[1].Bilevel.Text()[..30]);

        Write("call.pcap", Calls.Capture(log.Where(sent => !sent.IsFromCaller)));
        Assert.Contains(
            "no page in the direction that was captured",
            Refused("decode @call.pcap @none.tif"),
            StringComparison.Ordinal
        );

        byte[] Decode(byte[] capture)
        {
            Write("call.pcap", capture);
            Run("decode @call.pcap @out.pbm");
            return Read("out.pbm");
        }
    }

    private void WriteDocument()
    {
        Write("in.pbm", [.. Document.SelectMany(page => page.Pbm())]);
        Run("encode @in.pbm @in.tif --resolution fine");
    }

    /// <summary>The end that waits takes any free port, and says which.</summary>
    private ((int Status, string Error) Sent, (int Status, string Error) Received) Call(
        string sending,
        string receiving,
        Messages senderLog = null,
        CancellationTokenSource stopSender = null
    )
    {
        var address = new TaskCompletionSource<string>();
        bool isPolled = sending.Contains("--poll", StringComparison.Ordinal);
        using Messages waiting = new(line => address.TrySetResult(line.Split(' ')[^1])),
            calling = senderLog ?? new(_ => { });
        Task<int> first = Task.Factory.StartNew(
            () => Side(isPolled, "t38://127.0.0.1:0", waiting),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        (int, string) second = (Side(!isPolled, address.Task.Result, calling), calling.ToString()),
            waited = (first.Result, waiting.ToString());
        return isPolled ? (waited, second) : (second, waited);

        int Side(bool sends, string place, Messages log) =>
            new CommandLine(new Terminal(TextWriter.Null, log), sends ? stopSender?.Token ?? default : default).Run(
                Arguments((sends ? $"send {sending} {place}" : $"receive {place} {receiving}") + " --pace 40")
            );
    }

    private sealed class Messages(Action<string> heard) : StringWriter
    {
        public override void WriteLine(string value)
        {
            base.WriteLine(value);
            heard(value);
        }
    }
}
