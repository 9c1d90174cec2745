using System.Net;
using System.Net.Sockets;

namespace Scanlink.Files;

/// <summary>
/// Follows one sender at a time. Silence ends a stream, and so does a new sender that the old one does not answer back.
/// </summary>
internal sealed class UdpReceiver(Job job, Backlog backlog, Action<MessageKind, string> log)
    : Listener(job, backlog, log)
{
    private const int MostHeldBytes = 1 << 22;
    private const int MostHeld = 1 << 13;

    /// <summary>How long a sender must be quiet for another to take its place.</summary>
    private static readonly TimeSpan Handover = TimeSpan.FromMilliseconds(250);

    private readonly TimeSpan _silence = LiveSettings.Limit(
        job.Settings,
        LiveSettings.Silence,
        usual: TimeSpan.FromSeconds(1)
    );
    private readonly List<(SocketAddress From, byte[] Datagram)> _held = [];
    private SocketAddress? _from;
    private SocketAddress? _sender;
    private long _datagrams;
    private int _heldBytes;
    private bool _hasWarned;

    private Unwrapper Unwrapper => field ??= new Unwrapper(Link, Take, EndStream, Say);

    protected override bool TryReceive(Socket socket, TimeSpan wait)
    {
        if (!socket.Poll(wait, SelectMode.SelectRead))
        {
            WatchSilence();
            return false;
        }

        _from ??= new SocketAddress(socket.AddressFamily);
        ReadOnlySpan<byte> datagram = Buffer.AsSpan(0, socket.ReceiveFrom(Buffer, SocketFlags.None, _from));
        if (_from.Equals(_sender) || _datagrams <= 1)
        {
            DropRivals();
            Accept(_from, datagram);
        }
        else
        {
            _held.Add((Copy(_from), datagram.ToArray()));
            _heldBytes += datagram.Length;
            if (_heldBytes > MostHeldBytes || _held.Count > MostHeld || Now - LastHeard > Handover)
            {
                HandOver();
            }
        }

        return true;
    }

    protected override void Finish()
    {
        HandOver();
        Unwrapper.End();
    }

    private static SocketAddress Copy(SocketAddress address)
    {
        var copy = new SocketAddress(address.Family, address.Size);
        address.Buffer[..address.Size].CopyTo(copy.Buffer);
        return copy;
    }

    private static EndPoint Name(SocketAddress address) =>
        new IPEndPoint(address.Family == AddressFamily.InterNetwork ? IPAddress.Any : IPAddress.IPv6Any, 0).Create(
            address
        );

    private void WatchSilence()
    {
        Unwrapper.Idle();
        if (_held.Count > 0 && Now - LastHeard > Handover)
        {
            HandOver();
        }
        else if (_sender is not null && Now - LastHeard > _silence)
        {
            Finish();
            Say(MessageKind.Note, "the link is silent");
            _sender = null;
            _datagrams = 0;
        }
    }

    private void Accept(SocketAddress from, ReadOnlySpan<byte> datagram)
    {
        if (!from.Equals(_sender))
        {
            // A script may open a socket for each datagram, so a sender of only one is no stream of its own.
            if (_datagrams != 1)
            {
                Unwrapper.End();
                Say(MessageKind.Note, $"receiving from {Name(from)}");
            }

            _sender = Copy(from);
            _datagrams = 0;
        }

        _datagrams++;
        Hear();
        Unwrapper.Write(datagram);
    }

    private void HandOver()
    {
        _held.ForEach(each => Accept(each.From, each.Datagram));
        _held.Clear();
        _heldBytes = 0;
    }

    private void DropRivals()
    {
        if (_held.Count > 0 && !_hasWarned)
        {
            _hasWarned = true;
            Say(
                MessageKind.Warning,
                $"{Name(_held[0].From)} sends to this port as well, and is not heard while {Name(_sender!)} goes on"
            );
        }

        _held.Clear();
        _heldBytes = 0;
    }
}
