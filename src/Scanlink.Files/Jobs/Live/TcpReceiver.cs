using System.Net.Sockets;

namespace Scanlink.Files;

/// <summary>
/// Takes one connection after another, each as a stream. The next waits while this one speaks, since a dead sender may
/// never close its own.
/// </summary>
internal sealed class TcpReceiver(Job job, Backlog backlog, Action<MessageKind, string> log)
    : Listener(job, backlog, log)
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    private Socket? _connection;
    private TimeSpan _accepted;

    protected override bool TryReceive(Socket socket, TimeSpan wait)
    {
        if (_connection?.Poll(wait, SelectMode.SelectRead) == true)
        {
            int count = _connection.Receive(Buffer, SocketFlags.None, out _);
            if (count > 0)
            {
                Hear();
                Take(Buffer.AsSpan(0, count));
            }
            else
            {
                Say(MessageKind.Note, "the sender has closed its connection");
                Finish();
            }

            return true;
        }

        bool isFree = _connection is null || (Now - LastHeard > Patience && Now - _accepted > Patience);
        if (!isFree || !socket.Poll(_connection is null ? wait : TimeSpan.Zero, SelectMode.SelectRead))
        {
            return false;
        }

        Finish();
        try
        {
            _connection = socket.Accept();
            _accepted = Now;
            Say(MessageKind.Note, $"receiving from {_connection.RemoteEndPoint}");
        }
        catch (SocketException exception)
            when (exception.SocketErrorCode
                    is SocketError.ConnectionAborted
                        or SocketError.ConnectionReset
                        or SocketError.NotConnected
            )
        {
            // The caller gave up while it waited.
        }

        return true;
    }

    protected override void Finish()
    {
        _connection?.Dispose();
        _connection = null;
        EndStream();
    }
}
