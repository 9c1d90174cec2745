using Scanlink.H120;
using Scanlink.Links;

namespace Scanlink.Conference;

/// <summary>
/// Answers a fast update request, which a recording cannot: it codes a port's pictures again, from an update on, as
/// the site's codec would have.
/// </summary>
internal sealed class Recoder
{
    private readonly Port _port;
    private readonly ReplenishmentEncoder _coder;
    private readonly H130Sender _sender;
    private readonly double _start;
    private bool _isDone;

    /// <param name="port">The site.</param>
    /// <param name="index">The first block.</param>
    /// <param name="data">The data slots to leave free.</param>
    public Recoder(Port port, long index, H130Mode data)
    {
        Mode = (port.Line.Mode | data) & ~H130Mode.Graphics;
        _port = port;
        _coder = new ReplenishmentEncoder(
            SlotPlan.Of(Mode).VideoRate,
            port.Rate,
            hasColour: true,
            isAsCoded: true,
            System.Runtime.Intrinsics.Vector128.IsHardwareAccelerated
        );
        _sender = new H130Sender(port.Structure, Mode, _coder.Output, _coder);
        _start = index * H130Block.Seconds;
    }

    public H130Mode Mode { get; }

    public H130Block Block { get; } = new();

    /// <summary>Whether <see cref="Block"/> has anything in it. It ends a little after the recording.</summary>
    public bool IsSending { get; private set; }

    /// <summary>Makes the next block.</summary>
    public void Advance()
    {
        while (!_sender.IsReady && !_isDone)
        {
            double seconds = _start + _coder.Seconds;
            _isDone = _port.IsLastPicture(seconds) && !_coder.IsUpdating;
            _coder.Code(_port.PictureAt(seconds), _isDone ? 1 : null);
            if (_isDone)
            {
                _coder.Complete();
            }
        }

        IsSending = !_isDone || _sender.WaitingBits > 0;
        _sender.Signals = H130Signals.Codec | _port.PictureSignals;
        _sender.Fill(Block);
    }
}
