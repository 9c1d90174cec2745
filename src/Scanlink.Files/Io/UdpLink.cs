using System.Net;
using System.Net.Sockets;

namespace Scanlink.Files;

/// <summary>A UDP socket with one far end: the address that it calls, or the first that calls it.</summary>
internal sealed class UdpLink : IDisposable
{
    private readonly Socket _socket;
    private readonly byte[] _buffer = new byte[1 << 16];
    private EndPoint _sender;

    /// <param name="address">A URL with a host and a port.</param>
    /// <param name="listens">Whether the address is this end's own.</param>
    public UdpLink(Uri address, bool listens)
    {
        try
        {
            IPAddress[] hosts = IPAddress.TryParse(address.IdnHost, out IPAddress? literal)
                ? [literal]
                : Dns.GetHostAddresses(address.IdnHost);
            _sender = new IPEndPoint(
                hosts.OrderBy(host => host.AddressFamily).FirstOrDefault()
                    ?? throw new SocketException((int)SocketError.HostNotFound),
                address.Port
            );
            _socket = new Socket(_sender.AddressFamily, SocketType.Dgram, ProtocolType.Udp)
            {
                ReceiveBufferSize = 1 << 22,
            };
            (listens ? _socket.Bind : (Action<EndPoint>)_socket.Connect)(_sender);
            FarEnd = listens ? null : _sender;
        }
        catch (SocketException exception)
        {
            _socket?.Dispose();
            throw new IOException(
                $"{address.Authority} cannot be {(listens ? "listened on" : "called")} ({exception.Message}); "
                    + "check the address"
            );
        }
    }

    public EndPoint? FarEnd { get; private set; }

    public EndPoint? NearEnd => _socket.LocalEndPoint;

    /// <summary>From now on, only the sender of the last datagram is heard.</summary>
    public void KeepSender()
    {
        FarEnd = _sender;
        _socket.Connect(_sender);
    }

    /// <summary>Lent until the next call, and empty if none came in time.</summary>
    public ReadOnlySpan<byte> Receive(TimeSpan wait)
    {
        try
        {
            return
                _socket.Poll(wait, SelectMode.SelectRead)
                && _socket.ReceiveFrom(_buffer, ref _sender) is var length
                && (FarEnd ?? _sender).Equals(_sender)
                ? _buffer.AsSpan(0, length)
                : [];
        }
        catch (SocketException)
        {
            // Nobody listens there yet. That is a lost datagram, and the protocol's timers deal with it.
            return [];
        }
    }

    public void Send(byte[] datagram) => _socket.Send(datagram, SocketFlags.None, out _);

    public void Dispose() => _socket.Dispose();
}
