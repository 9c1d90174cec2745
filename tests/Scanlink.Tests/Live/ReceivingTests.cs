using System.Net.Sockets;
using Scanlink.Containers;

namespace Scanlink.Tests;

public sealed class ReceivingTests : LinkWorkspace
{
    private static readonly (string, string) NoSilence = ("silence", "0");

    [Theory]
    [InlineData("a.hor", "--rate 6M --packing swapped --polarity inverted")]
    [InlineData("a.h261", "--intra-period 2")]
    [InlineData("a.h261", "--intra-period 2 --bch")]
    [InlineData("a.h221", "--rate 768k --intra-period 2")]
    [InlineData("a.h120", "")]
    [InlineData("a.e1", "")]
    [InlineData("a.t1", "--codec h120-mc")]
    [InlineData("a.had", "")]
    public void ItJoinsInTheMiddleAfterNoise(string name, string options)
    {
        byte[] coded = Encode(name, options),
            noise = new byte[20_000];
        new Random(1).NextBytes(noise);
        byte[] joined = [.. noise, .. coded.AsSpan((coded.Length / 2) | 1), .. coded];
        Write("joined" + Path.GetExtension(name), joined);
        Run(
            $"decode @joined{Path.GetExtension(name)} @file.y4m --as-coded --codec {Scanlink.Files.Format.All.First(format => format.Extensions.Contains(Path.GetExtension(name))).Name}"
        );
        using var receiver = new ReceivingEnd(Udp, At("live.y4m"), options: [NoSilence, ("as-coded", "")]);
        using Socket socket = receiver.Connect();
        receiver.Send(socket, joined);
        receiver.Stop();
        if (name == "a.hor")
        {
            // In a file, the page that was joined half way is made whole from the next.
            var (file, live) = (Clip.FromY4m(Read("file.y4m")), Clip.FromY4m(Read("live.y4m")));
            AssertSame([Clip.Samples(file.Pictures[1..])], [Clip.Samples(live.Pictures[1..])]);
            return;
        }

        AssertSame([Read("file.y4m")], [Read("live.y4m")]);
    }

    [Theory]
    [InlineData("--rate 1.544M")]
    [InlineData("--rate 1.544M --packing bit-per-byte")]
    [InlineData("--rate 44.736M --width 1800 --skip 8 --randomizer on")]
    public void TheLastPageIsInTheFileWhileTheLinkIsOpen(string options)
    {
        byte[] coded = Encode("a.hor", options);
        Run("decode @a.hor @file.y4m --as-coded");
        using var receiver = new ReceivingEnd(Udp, At("live.y4m"), options: [NoSilence, ("as-coded", "")]);
        using Socket socket = receiver.Connect();
        receiver.Send(socket, coded);
        receiver.Await(() =>
            new FileInfo(At("live.y4m")) is { Exists: true } file && file.Length == new FileInfo(At("file.y4m")).Length
        );
        receiver.Stop();
        AssertSame([Read("file.y4m")], [Read("live.y4m")]);
    }

    [Theory]
    [InlineData(Udp)]
    [InlineData(Tcp)]
    public void ASenderMayRestartWithAnotherFormat(string address)
    {
        (string Name, string Options)[] files =
        [
            ("a.hor", "--rate 2M"),
            ("b.h261", ""),
            ("c.hor", "--rate 6M --randomizer on"),
        ];
        using var screen = new Screen();
        using var receiver = new ReceivingEnd(address, pictures: screen, options: [("report", At("report.csv"))]);
        foreach (var (name, options) in files)
        {
            byte[] coded = Encode(name, options);
            using Socket socket = receiver.Connect();
            receiver.Send(socket, coded);
        }

        receiver.Stop();
        AssertSame(files.SelectMany(file => Screen.Decode(At(file.Name))), screen.Pictures);
        Assert.Equal(
            ["report-2.csv", "report-3.csv", "report.csv"],
            Files.Where(name => name.StartsWith("report", StringComparison.Ordinal)).Order(StringComparer.Ordinal)
        );
    }

    [Fact]
    public void ALaterStreamTakesTheVideosSizeAndRate()
    {
        byte[][] streams = [Encode("a.hor", "--width 256 --scan progressive"), Encode("b.had")];
        Run("decode @a.hor @file.y4m");
        using var receiver = new ReceivingEnd(Udp, At("live.y4m"), options: [("silence", "0.2")]);
        using Socket socket = receiver.Connect();
        receiver.Send(socket, streams[0]);
        receiver.Await(() => receiver.Log.Contains("silent", StringComparison.Ordinal));
        receiver.Send(socket, streams[1]);
        Assert.Contains("had to be scaled", receiver.Stop());
        Clip first = Clip.FromY4m(Read("file.y4m")),
            both = Clip.FromY4m(Read("live.y4m"));
        Assert.Equal((first.Format, first.Pictures.Count + 16), (both.Format, both.Pictures.Count));
    }

    [Fact]
    public void AChangeOfFormatWithNoBreakIsFollowed()
    {
        byte[] horace = Encode("a.hor", "--rate 2M"),
            hadamard = Encode("b.had");
        string wanted = Digest(Screen.Decode(At("b.had"))[^1]);
        using var screen = new Screen();
        using var receiver = new ReceivingEnd(Tcp, pictures: screen);
        using Socket socket = receiver.Connect();
        receiver.Send(socket, horace);
        receiver.Await(() => !screen.Pictures.IsEmpty);
        receiver.Await(() => socket.Send(hadamard) > 0 && screen.Pictures.Select(Digest).Contains(wanted));
        Assert.Contains("decoding hadamard", receiver.Stop());
    }

    [Fact]
    public void ALostDatagramSpoilsOnlyItsPage()
    {
        byte[] coded = Encode("a.hor", "--rate 6M --skip 1");
        using var screen = new Screen();
        using var receiver = new ReceivingEnd(Udp, pictures: screen, options: [NoSilence, ("as-coded", "")]);
        using Socket socket = receiver.Connect();
        receiver.Send(socket, [.. coded.AsSpan(0, 55_000), .. coded.AsSpan(56_000)]);
        receiver.Stop();
        string[] sent = [.. coded.Decode().Select(page => Digest(page.Picture.Samples.ToArray()))];
        Assert.Equal(sent.Length, screen.Pictures.Count);
        Assert.Single(sent.Zip(screen.Pictures.Select(Digest)), pair => pair.First != pair.Second);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Chapter10IsJoinedInsideAPacketAndOutOfOrder(int format)
    {
        List<byte[]> datagrams = [];
        var packetizer = new Chapter10Packetizer(format, 1400, datagram => datagrams.Add(datagram.ToArray()));
        new Chapter10Splitter().Write(Encode("a.c10", "--rate 2M --skip 2 --width 225"), packetizer.Write);
        datagrams.Reverse(20, 3);
        using var screen = new Screen();
        using var receiver = new ReceivingEnd(Udp, pictures: screen, options: [NoSilence]);
        using Socket socket = receiver.Connect();
        Assert.All(datagrams.Skip(5), datagram => socket.Send(datagram));
        string last = Digest(Screen.Decode(At("a.c10"))[^1]);
        receiver.Await(() => screen.Pictures.Select(Digest).Contains(last));
        Assert.Contains($"format {format}", receiver.Stop());
        AssertSame(Screen.Decode(At("a.c10"))[^4..], screen.Pictures.TakeLast(4));
        Assert.Equal(0, receiver.Link.LostDatagrams);
    }

    [Fact]
    public void AStalledOutputCostsBitsAndNotMemory()
    {
        byte[] coded = Encode("a.hor", "--rate 2M");
        using ManualResetEvent stalled = new(false),
            gate = new(false);
        using var screen = new Screen
        {
            Stall = () => WaitHandle.SignalAndWait(stalled, gate, 60_000, exitContext: false),
        };
        using var receiver = new ReceivingEnd(Tcp, pictures: screen);
        using Socket socket = receiver.Connect();
        receiver.Send(socket, coded);
        receiver.Await(() => stalled.WaitOne(0));
        byte[] idle = [.. Enumerable.Repeat((byte)0xFF, 1 << 16)];
        while (receiver.Link.OverflowBytes == 0)
        {
            receiver.Send(socket, idle);
        }

        receiver.Send(socket, coded);
        Assert.InRange(receiver.Link.WaitingBytes, coded.Length, coded.Length + idle.Length);
        gate.Set();
        Assert.Contains("went undecoded", receiver.Stop());
        AssertSame(Screen.Decode(At("a.hor"))[^2..], screen.Pictures.TakeLast(2));
    }

    [Theory]
    [InlineData("live.mp4")]
    [InlineData("live.mkv")]
    public void StoppingLeavesAPlayableVideo(string name)
    {
        Needs.Program("ffmpeg");
        byte[] coded = Encode("a.had");
        using var receiver = new ReceivingEnd(Udp, At(name), options: [NoSilence]);
        using Socket socket = receiver.Connect();
        receiver.Send(socket, coded);
        receiver.Stop();
        Assert.Equal(8, Clip.FromY4m(Ffmpeg($"-i @{name} -f yuv4mpegpipe -")).Pictures.Count);
    }

    [Fact]
    public void FilesAreKeptWhenNothingComes()
    {
        Write("old.y4m", [1]);
        Write("old.raw", [2]);
        using var receiver = new ReceivingEnd(Udp, At("old.y4m"), options: [("raw", At("old.raw"))]);
        Assert.Contains("nothing came", receiver.Stop());
        Assert.Contains("nothing came", Refused($"receive {Tcp} @old.y4m --raw @old.raw --timeout 0.05"));
        Assert.Equal([1, 2], [.. Read("old.y4m"), .. Read("old.raw")]);
    }

    [Theory]
    [InlineData("udp://127.0.0.1 @a.y4m", 2, "no address")]
    [InlineData(Udp + " @a.hor", 2, "--raw")]
    [InlineData(Udp + " @a.png", 2, "%04d")]
    [InlineData(Udp + " @a.y4m --raw @a.y4m", 2, "two outputs")]
    [InlineData(Udp + " @a.y4m --polarity up", 2, "normal or inverted")]
    [InlineData(Udp + " @a.y4m --duration soon", 2, "seconds")]
    [InlineData(Udp + " @none/a.y4m", 1, "does not exist")]
    public void MistakesShowBeforeAnythingComes(string arguments, int status, string reason) =>
        Assert.Contains(reason, Refused($"receive {arguments} --timeout 5", status));
}
