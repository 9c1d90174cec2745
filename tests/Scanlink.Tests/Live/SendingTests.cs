using System.Net;
using System.Net.Sockets;

namespace Scanlink.Tests;

public sealed class SendingTests : LinkWorkspace
{
    [Theory]
    [InlineData(Udp, "a.hor", "--rate 1.544M", "", "1.544 Mbit/s")]
    [InlineData(Tcp, "a.hor", "--rate 2M --randomizer on --packing lsb --line-code nrz-m", "", "2 Mbit/s")]
    [InlineData(Udp, "a.c10", "--rate 2M", "", "Chapter 10")]
    [InlineData(Udp, "a.c10", "--rate 2M", "--transfer-format 2", "Chapter 10")]
    [InlineData(Udp, "a.c10", "--rate 2M", "--transfer-format 3 --datagram 500", "Chapter 10")]
    [InlineData(Tcp, "a.c10", "--rate 2M", "", "Chapter 10")]
    [InlineData(Udp, "a.h261", "--rate 384k", "", "kbit/s")]
    [InlineData(Udp, "a.h261", "--rate 384k --bch", "", "kbit/s")]
    [InlineData(Udp, "a.h221", "--rate 384k", "", "384 kbit/s")]
    [InlineData(Udp, "a.h120", "", "", "Mbit/s")]
    [InlineData(Tcp, "a.h120", "--codec h120-mc", "", "Mbit/s")]
    [InlineData(Udp, "a.e1", "", "", "2.048 Mbit/s")]
    [InlineData(Udp, "a.t1", "", "", "1.544 Mbit/s")]
    [InlineData(Udp, "a.t1", "--codec h120-mc", "", "1.544 Mbit/s")]
    [InlineData(Udp, "a.had", "", "", "bit/s")]
    public void ACodedFileArrivesAsItDecodes(string address, string name, string coding, string sending, string pace)
    {
        byte[] coded = Encode(name, coding);
        Run($"decode @{name} @file.y4m");
        using var receiver = new ReceivingEnd(address, At("live.y4m"), options: [("raw", At("raw"))]);
        Assert.Contains(pace, Run($"send @{name} {receiver.Address} {sending}"));
        receiver.Await(() => receiver.Link.Bytes == coded.Length);
        receiver.Stop();
        AssertSame([coded, Read("file.y4m")], [Read("raw"), Read("live.y4m")]);
    }

    [Theory]
    [InlineData("a.hor", "--rate 6.312M --width 256", "")]
    [InlineData("a.c10", "--rate 2M", "--codec chapter10")]
    [InlineData("a.h261", "--rate 128k", "--codec h261")]
    [InlineData("a.h221", "--rate 128k", "--codec h221")]
    [InlineData("a.e1", "--grey", "--codec e1")]
    [InlineData("a.had", "", "--codec hadamard")]
    public void APlainVideoIsCodedOnTheWay(string name, string options, string codec)
    {
        byte[] coded = Encode(name, options);
        using var receiver = new ReceivingEnd(
            Udp,
            pictures: Scanlink.Files.PictureOutput.Nowhere,
            options: [("raw", At("raw"))]
        );
        Run($"send @in.y4m {receiver.Address} {codec} {options}");
        receiver.Await(() => receiver.Link.Bytes == coded.Length);
        receiver.Stop();
        AssertSame([coded], [Read("raw")]);
    }

    [Fact]
    public void ALoopGoesOnForItsDurationInBareDatagrams()
    {
        byte[] bytes = [.. Enumerable.Range(0, 100).Select(i => (byte)i)];
        Write("a.bin", bytes);
        using var socket = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        Assert.Contains(
            "sent 800 bytes",
            Run($"send @a.bin udp://{socket.Client.LocalEndPoint} --as-is --rate 64k --loop --duration 0.1")
        );
        IPEndPoint from = null;
        byte[][] datagrams = [.. Enumerable.Range(0, 32).Select(_ => socket.Receive(ref from))];
        Assert.Equal(32, datagrams.Max(datagram => datagram.Length));
        Assert.Equal(
            Enumerable.Repeat(bytes, 8).SelectMany(round => round),
            datagrams.SelectMany(datagram => datagram)
        );
    }

    [Fact]
    public async Task ATcpSenderWaitsForItsReceiver()
    {
        byte[] coded = Encode("a.hor", "--rate 2M");
        using var socket = new Socket(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);
        socket.Bind(new IPEndPoint(IPAddress.Loopback, 0));
        Assert.Contains("does not answer", Refused($"send @a.hor tcp://{socket.LocalEndPoint} --timeout 0.1"));
        var job = new Scanlink.Files.Job(At("a.hor"), $"tcp://{socket.LocalEndPoint}")
        {
            Log = (_, text) => (text.StartsWith("waiting", StringComparison.Ordinal) ? socket : null)?.Listen(),
        };
        await Task.Run(job.Send, TestContext.Current.CancellationToken);
        using var connection = new NetworkStream(
            await socket.AcceptAsync(TestContext.Current.CancellationToken),
            ownsSocket: true
        );
        using var received = new MemoryStream();
        await connection.CopyToAsync(received, TestContext.Current.CancellationToken);
        AssertSame([coded], [received.ToArray()]);
    }

    [Fact]
    public void EveryReceiverOfAGroupHearsIt()
    {
        Needs.Require(OperatingSystem.IsLinux(), "multicast on loopback");
        byte[] coded = Encode("a.hor", "--rate 2M");
        using Screen one = new(),
            other = new();
        using var first = new ReceivingEnd(
            "udp://239.255.21.10:0",
            pictures: one,
            options: [("interface", "127.0.0.1")]
        );
        using var second = new ReceivingEnd(first.Address, pictures: other, options: [("interface", "127.0.0.1")]);
        Run($"send @a.hor {first.Address} --interface 127.0.0.1 --ttl 0");
        first.Await(() => first.Link.Bytes + second.Link.Bytes == 2 * coded.Length);
        _ = (first.Stop(), second.Stop());
        AssertSame(
            [.. Screen.Decode(At("a.hor")), .. Screen.Decode(At("a.hor"))],
            [.. one.Pictures, .. other.Pictures]
        );
    }

    [Theory]
    [InlineData("--codec tiff", "no video format")]
    [InlineData("--quantizer 8", "does not apply")]
    [InlineData("--poll", "does not apply")]
    [InlineData("--as-is", "give --rate")]
    [InlineData("--rate 0", "above 0")]
    [InlineData("--ttl 3", "multicast")]
    [InlineData("--transfer-format 3", "Chapter 10")]
    public void WrongSettingsAreRefused(string options, string reason)
    {
        using var socket = new UdpClient(new IPEndPoint(IPAddress.Loopback, 0));
        Assert.Contains(reason, Refused($"send @in.y4m udp://{socket.Client.LocalEndPoint} {options}", 2));
        Assert.Equal(0, socket.Available);
    }
}
