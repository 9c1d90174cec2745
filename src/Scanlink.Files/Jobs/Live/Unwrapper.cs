using System.Diagnostics;
using Scanlink.Containers;

namespace Scanlink.Files;

/// <summary>
/// Turns one sender's datagrams into its stream: bare bits as they are, and Chapter 10 packets without their transfer
/// headers.
/// </summary>
internal sealed class Unwrapper(
    LinkState link,
    Action<ReadOnlySpan<byte>> take,
    Action endStream,
    Action<MessageKind, string> log
)
{
    /// <summary>So many datagrams running without a transfer header are another kind of stream.</summary>
    private const int MostStrays = 8;

    /// <summary>How long a datagram that is out of order is waited for.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(50);

    private Chapter10Depacketizer? _packets;
    private byte[]? _doubtful;
    private long _waitingSince;
    private long _lostBefore;
    private int _strays;
    private bool _isBare;

    public void Write(ReadOnlySpan<byte> datagram)
    {
        if (_packets is null && Chapter10Depacketizer.FormatOf(datagram, _doubtful) is { } format)
        {
            endStream();
            log(MessageKind.Note, $"the datagrams have Chapter 10 transfer headers of format {format}");
            _packets = new Chapter10Depacketizer(format, take);
            _packets.TryWrite(_doubtful);
            _doubtful = null;
        }

        if (_packets is not null)
        {
            _waitingSince = _packets.IsWaiting ? _waitingSince : Stopwatch.GetTimestamp();
            _strays = _packets.TryWrite(datagram) ? 0 : _strays + 1;
            Idle();
            if (_strays == MostStrays)
            {
                End();
            }
        }
        else if (!_isBare && _doubtful is null && Chapter10Depacketizer.MayHaveHeader(datagram))
        {
            // It may be from the middle of a packet, and then the next one's number will tell.
            _doubtful = datagram.ToArray();
        }
        else
        {
            _isBare = true;
            TakeDoubtful();
            take(datagram);
        }
    }

    /// <summary>Gives up a datagram that has been waited for long enough.</summary>
    public void Idle()
    {
        if (_packets is { IsWaiting: true } && Stopwatch.GetElapsedTime(_waitingSince) > Patience)
        {
            _packets.Flush();
        }

        link.LostDatagrams = _lostBefore + (_packets?.LostDatagrams ?? 0);
    }

    public void End()
    {
        TakeDoubtful();
        _packets?.Flush();
        _lostBefore += _packets?.LostDatagrams ?? 0;
        link.LostDatagrams = _lostBefore;
        _packets = null;
        _isBare = false;
        _strays = 0;
        endStream();
    }

    private void TakeDoubtful()
    {
        if (_doubtful is not null)
        {
            take(_doubtful);
            _doubtful = null;
        }
    }
}
