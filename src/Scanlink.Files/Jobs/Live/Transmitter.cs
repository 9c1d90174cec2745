using System.Diagnostics;
using System.Net;
using System.Net.Sockets;

namespace Scanlink.Files;

/// <summary>
/// A sender's socket. Over TCP it calls until a receiver answers, and calls again when one goes away.
/// </summary>
internal sealed class Transmitter(LinkAddress address, Job job) : IDisposable
{
    private static readonly TimeSpan BetweenCalls = TimeSpan.FromMilliseconds(200);
    private static readonly TimeSpan LongestCall = TimeSpan.FromSeconds(2);

    private readonly TimeSpan _timeout = LiveSettings.Limit(job.Settings, LiveSettings.Timeout);
    private readonly SocketAddress _target = address.EndPoint.Serialize();
    private Socket? _socket;
    private bool _hasWarned;

    public long Bytes { get; private set; }

    public void Open() => _socket ??= address.IsTcp ? Call() : address.OpenSender();

    public void Send(ReadOnlySpan<byte> bytes)
    {
        Open();
        if (address.IsTcp)
        {
            SendOnConnection(bytes);
        }
        else
        {
            SendDatagram(bytes);
        }

        Bytes += bytes.Length;
    }

    public void Dispose() => _socket?.Dispose();

    private void SendDatagram(ReadOnlySpan<byte> datagram)
    {
        try
        {
            _socket!.SendTo(datagram, SocketFlags.None, _target);
        }
        catch (SocketException exception)
        {
            // A network that goes away for a while is loss on the link, but one that was never there is a wrong
            // address.
            if (Bytes == 0)
            {
                throw address.Failure("sent to", exception);
            }

            if (!_hasWarned)
            {
                _hasWarned = true;
                job.Journal.Warn($"datagrams are being lost ({exception.Message})");
            }
        }
    }

    private void SendOnConnection(ReadOnlySpan<byte> bytes)
    {
        for (long since = Stopwatch.GetTimestamp(); !bytes.IsEmpty; )
        {
            int count = _socket!.Send(bytes, SocketFlags.None, out SocketError error);
            bytes = bytes[Math.Max(0, count)..];
            if (error == SocketError.WouldBlock)
            {
                CheckPatience(since, "takes no more");
                _socket.Poll(BetweenCalls, SelectMode.SelectWrite);
            }
            else if (error != SocketError.Success)
            {
                job.Journal.Warn("the receiver has gone; calling it again");
                _socket.Dispose();
                _socket = Call();
                since = Stopwatch.GetTimestamp();
            }
        }
    }

    private Socket Call()
    {
        long since = Stopwatch.GetTimestamp();
        for (bool isFirst = true; ; isFirst = false)
        {
            Socket socket = address.OpenSender();
            using var attempt = CancellationTokenSource.CreateLinkedTokenSource(job.Stop);
            attempt.CancelAfter(LongestCall);
            try
            {
                socket.ConnectAsync(address.EndPoint, attempt.Token).AsTask().GetAwaiter().GetResult();

                // A call to a free port on this machine can be given that very port, and answer itself.
                if (!socket.LocalEndPoint!.Equals(socket.RemoteEndPoint))
                {
                    socket.Blocking = false;
                    return socket;
                }
            }
            catch (Exception exception) when (exception is SocketException or OperationCanceledException)
            {
                if (isFirst)
                {
                    job.Journal.Note($"waiting for a receiver at {address}");
                }
            }

            socket.Dispose();
            job.Stop.WaitHandle.WaitOne(BetweenCalls);
            CheckPatience(since, "does not answer");
        }
    }

    private void CheckPatience(long since, string trouble)
    {
        job.Stop.ThrowIfCancellationRequested();
        if (Stopwatch.GetElapsedTime(since) > _timeout)
        {
            throw new ScanlinkException(
                ErrorKind.CallFailed,
                $"{address} {trouble}; check that 'scanlink receive' is running there"
            );
        }
    }
}
