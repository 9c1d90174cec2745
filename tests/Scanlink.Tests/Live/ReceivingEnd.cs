using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using Scanlink.Files;

namespace Scanlink.Tests;

/// <summary>A receiver on a free loopback port, running beside a test.</summary>
internal sealed class ReceivingEnd : IDisposable
{
    private readonly CancellationTokenSource _stop = new();
    private readonly ConcurrentQueue<string> _log = [];
    private readonly Task _running;

    /// <param name="address">Where it listens.</param>
    /// <param name="output">The file for its pictures, unless <paramref name="pictures"/> takes them.</param>
    /// <param name="pictures">What takes them in place of a file.</param>
    /// <param name="options">Its settings, as name and value.</param>
    public ReceivingEnd(
        string address,
        string output = "-",
        PictureOutput pictures = null,
        params (string Name, string Value)[] options
    )
    {
        var job = new Job(address, output)
        {
            Stop = _stop.Token,
            Link = Link,
            Pictures = pictures,
            Log = (_, text) => _log.Enqueue(text),
        };
        Array.ForEach(options, option => job.Options[option.Name] = option.Value);
        _running = Task.Factory.StartNew(
            job.Receive,
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );
        Await(() => Link.Address is not null);
    }

    public LinkState Link { get; } = new();

    public string Address => Link.Address;

    public string Log => string.Join('\n', _log);

    /// <summary>The limit only keeps a broken receiver from hanging the tests.</summary>
    public void Await(Func<bool> condition)
    {
        SpinWait.SpinUntil(() => condition() || _running.IsCompleted, TimeSpan.FromSeconds(60));
        Assert.True(condition(), $"{Log}\n{_running.Exception}");
    }

    /// <summary>A new sender, as after a restart.</summary>
    public Socket Connect()
    {
        var socket = Address.StartsWith("tcp", StringComparison.Ordinal)
            ? new Socket(SocketType.Stream, ProtocolType.Tcp)
            : new Socket(AddressFamily.InterNetwork, SocketType.Dgram, ProtocolType.Udp);
        socket.Connect(IPEndPoint.Parse(Address[6..]));
        return socket;
    }

    /// <summary>Sends bare bits, never so far ahead of the receiver that its socket could overflow.</summary>
    public void Send(Socket socket, byte[] bytes)
    {
        long expected = Link.Bytes;
        foreach (byte[] burst in bytes.Chunk(50_000))
        {
            Assert.All(burst.Chunk(1000), datagram => socket.Send(datagram));
            expected += burst.Length;
            Await(() => Link.Bytes >= expected);
        }
    }

    /// <summary>Stops it as Ctrl-C does, and gives its messages.</summary>
    public string Stop()
    {
        _stop.Cancel();
        _running.GetAwaiter().GetResult();
        return Log;
    }

    public void Dispose()
    {
        _stop.Cancel();
        Task.WaitAny(_running);
        _stop.Dispose();
    }
}
