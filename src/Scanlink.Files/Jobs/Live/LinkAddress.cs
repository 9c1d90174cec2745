using System.Net;
using System.Net.Sockets;

namespace Scanlink.Files;

/// <summary>A <c>udp://</c> or <c>tcp://</c> address, and the sockets for its two ends.</summary>
internal sealed class LinkAddress
{
    private const int SocketBufferBytes = 1 << 22;

    private readonly IPAddress? _interface;
    private readonly int _hops;

    public LinkAddress(string text, Settings settings)
    {
        if (
            !Uri.TryCreate(text, UriKind.Absolute, out Uri? uri)
            || uri is not { Port: >= 0, PathAndQuery: "/", Host.Length: > 0, UserInfo: "", Fragment: "" }
        )
        {
            throw Settings.Wrong($"'{text}' is no address; write it as udp://HOST:PORT or tcp://HOST:PORT");
        }

        IsTcp = uri.Scheme == "tcp";
        EndPoint = new IPEndPoint(Resolve(uri.IdnHost), uri.Port);
        ScanlinkException.RequireSetting(!IsTcp || !IsGroup, "a multicast group needs udp://");
        Require(IsGroup, "a multicast group", LiveSettings.Interface, LiveSettings.Hops);
        Require(!IsTcp, "udp://", LiveSettings.Datagram, LiveSettings.Transfer, LiveSettings.Silence);
        _hops = (int)(settings.Number(LiveSettings.Hops, 0, 255) ?? 1);
        if (settings.Text(LiveSettings.Interface) is { } local)
        {
            _interface =
                IPAddress.TryParse(local, out IPAddress? parsed) && parsed.AddressFamily == EndPoint.AddressFamily
                    ? parsed
                    : throw Settings.Wrong(
                        "--interface takes an address of the same kind as the group's, "
                            + $"such as 192.168.1.20 or fe80::1%eth0, not '{local}'"
                    );
        }

        void Require(bool holds, string what, params Setting[] dependants)
        {
            if (!holds && dependants.FirstOrDefault(settings.Has) is { } dependant)
            {
                throw Settings.Wrong($"--{dependant.Name} applies only to {what}");
            }
        }
    }

    public bool IsTcp { get; }

    public IPEndPoint EndPoint { get; private set; }

    private bool IsVersion6 => EndPoint.AddressFamily == AddressFamily.InterNetworkV6;

    private bool IsGroup =>
        IsVersion6 ? EndPoint.Address.IsIPv6Multicast : EndPoint.Address.GetAddressBytes()[0] >> 4 == 0b1110;

    private SocketOptionLevel Level => IsVersion6 ? SocketOptionLevel.IPv6 : SocketOptionLevel.IP;

    public override string ToString() => $"{(IsTcp ? "tcp" : "udp")}://{EndPoint}";

    /// <summary>Opens the receiver's end. A port of 0 becomes the one that the system picked.</summary>
    public Socket Listen() => Open("listened on", socket =>
        {
            try
            {
                socket.ReceiveBufferSize = IsTcp ? socket.ReceiveBufferSize : SocketBufferBytes;
            }
            catch (SocketException)
            {
                // Some systems refuse a size over their limit, where others cut it down.
            }

            if (IsGroup)
            {
                // Several receivers may share a group. Bound to it, each hears no other on the port; Windows does not
                // allow that, nor need it.
                socket.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.ReuseAddress, true);
                var any = new IPEndPoint(IsVersion6 ? IPAddress.IPv6Any : IPAddress.Any, EndPoint.Port);
                socket.Bind(IsVersion6 || OperatingSystem.IsWindows() ? any : EndPoint);
                socket.SetSocketOption(
                    Level,
                    SocketOptionName.AddMembership,
                    IsVersion6
                        ? new IPv6MulticastOption(EndPoint.Address, _interface?.ScopeId ?? 0)
                        : new MulticastOption(EndPoint.Address, _interface ?? IPAddress.Any)
                );
            }
            else
            {
                socket.Bind(EndPoint);
            }

            if (IsTcp)
            {
                socket.Listen();
            }

            EndPoint = new IPEndPoint(EndPoint.Address, ((IPEndPoint)socket.LocalEndPoint!).Port);
        });

    /// <summary>Opens the sender's end, not yet connected.</summary>
    public Socket OpenSender() => Open("sent to", socket =>
        {
            if (IsTcp)
            {
                socket.NoDelay = true;
            }
            else if (IsGroup)
            {
                socket.SetSocketOption(Level, SocketOptionName.MulticastTimeToLive, _hops);
            }
            else if (!IsVersion6)
            {
                socket.EnableBroadcast = true;
            }

            if (_interface is not null)
            {
                socket.SetSocketOption(
                    Level,
                    SocketOptionName.MulticastInterface,
                    IsVersion6 ? (int)_interface.ScopeId : BitConverter.ToInt32(_interface.GetAddressBytes())
                );
            }
        });

    public IOException Failure(string what, SocketException cause) =>
        new($"{this} cannot be {what} ({cause.Message}); check the address");

    private static IPAddress Resolve(string host)
    {
        try
        {
            return IPAddress.TryParse(host, out IPAddress? literal)
                ? literal
                : Dns.GetHostAddresses(host).MinBy(each => each.AddressFamily)
                    ?? throw new SocketException((int)SocketError.HostNotFound);
        }
        catch (Exception exception) when (exception is SocketException or ArgumentException)
        {
            throw new IOException($"the host '{host}' cannot be found; check the address");
        }
    }

    private Socket Open(string what, Action<Socket> prepare)
    {
        Socket? socket = null;
        try
        {
            socket = new Socket(
                EndPoint.AddressFamily,
                IsTcp ? SocketType.Stream : SocketType.Dgram,
                IsTcp ? ProtocolType.Tcp : ProtocolType.Udp
            );
            prepare(socket);
            return socket;
        }
        catch (SocketException exception)
        {
            socket?.Dispose();
            throw Failure(what, exception);
        }
    }
}
