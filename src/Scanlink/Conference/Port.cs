using Scanlink.H120;
using Scanlink.Links;
using Scanlink.Sound;

namespace Scanlink.Conference;

/// <summary>
/// One site's recorded line. A recording cannot answer a fast update request, so the port does: it decodes the site's pictures,
/// and from a request on it codes them again as the site's codec would have.
/// </summary>
internal sealed class Port : IDisposable
{
    /// <summary>The line is read this far ahead, so that a picture is decoded by the time it is to be coded again.</summary>
    private const int BlocksAhead = 20;

    private readonly H130Reader _reader = new();
    private readonly IEnumerator<H130Block> _blocks;
    private readonly H130Receiver _receiver;
    private readonly Queue<H130Block> _ahead = [];
    private readonly Queue<(long Tick, FieldStore[] Fields)> _pictures = [];
    private readonly Stack<FieldStore[]> _spare = [];
    private FieldStore[] _shown = [new(), new()];
    private (ReplenishmentEncoder Coder, H130Sender Sender, double Start)? _standIn;
    private bool _hasMore,
        _isStandInDone;

    public Port(Stream input, int number)
    {
        _blocks = _reader.Blocks(input).GetEnumerator();
        _hasMore = _blocks.MoveNext();
        if (_reader.Structure is not (H130Structure.E1 or H130Structure.ScrambledT1))
        {
            throw new ScanlinkException(
                _hasMore ? ErrorKind.Unsupported : ErrorKind.Malformed,
                $"input {number} is {(_hasMore ? "a line of section 3, which H.140 does not switch" : "no H.130 line")}; encode it as .e1"
            );
        }

        _receiver = new H130Receiver(Structure, new H120DecoderOptions { IsAsCoded = true }, Keep);
        Line = new H130Block { Mode = _blocks.Current.Mode };
    }

    public H130Structure Structure => _reader.Structure!.Value;

    /// <summary>The block that the site sends now. Where the recording has none, it is silent and has no video.</summary>
    public H130Block Line { get; private set; }

    /// <summary>The block whose video goes to the sites that see this one.</summary>
    public H130Block Feed { get; private set; } = new();

    public short[] Sound { get; } = new short[H130Block.Frames];

    /// <summary>The sound's mean square over the last tenth of a second or so.</summary>
    public double Power { get; private set; }

    public bool HasEnded { get; private set; }

    /// <summary>Whether <see cref="Feed"/> has anything in it. Video that is coded again ends a little after the recording.</summary>
    public bool IsSending { get; private set; }

    public bool IsDamaged { get; private set; }

    /// <summary>As last received.</summary>
    public H130Facilities Facilities { get; private set; }

    /// <summary>Starts a fast update with the next block, leaving these data slots free.</summary>
    public void Update(long index, H130Mode data)
    {
        _isStandInDone = false;
        H130Mode mode = (Line.Mode | data) & ~H130Mode.Graphics;
        var coder = new ReplenishmentEncoder(
            SlotPlan.Of(mode).VideoRate,
            _receiver.Rate,
            hasColour: true,
            isAsCoded: true,
            System.Runtime.Intrinsics.Vector128.IsHardwareAccelerated
        );
        _standIn = (
            coder,
            new H130Sender(Structure, mode, coder.Output, coder)
            {
                Signals = H130Signals.Codec | (Line.Signals & (H130Signals.Colour | H130Signals.SplitScreen)),
            },
            index * H130Block.Seconds
        );
    }

    /// <summary>Goes back to passing the recorded video on.</summary>
    public void Release() => _standIn = null;

    public void Advance(long index)
    {
        for (; _hasMore && _blocks.Current.Index <= index + BlocksAhead; _hasMore = _blocks.MoveNext())
        {
            _ahead.Enqueue(_blocks.Current.Clone());
            _receiver.Take(_blocks.Current);
        }

        if (!_hasMore)
        {
            _receiver.Complete();
        }

        bool isThere = _ahead.TryPeek(out H130Block? next) && next.Index == index;
        (Line, HasEnded) = (isThere ? _ahead.Dequeue() : H130Block.Idle(index, Line.Mode), next is null && !_hasMore);
        (Facilities, IsDamaged) = (isThere ? Line.Facilities : Facilities, IsDamaged || _reader.AlignmentLosses > 0);
        G711.ALaw.Decode(
            [
                .. Enumerable
                    .Range(0, H130Block.Frames)
                    .Select(frame => frame < Line.Length ? Line.Sound(frame) : H130Block.Silence),
            ],
            Sound
        );
        Power = double.Lerp(Power, Sound.Average(sample => (double)sample * sample), 0.15);
        IsSending = !HasEnded;
        Feed = _standIn is var (coder, sender, start) ? Recode(coder, sender, start) : Line;
        ShowAt((index * H130Block.Seconds) - 0.1);
    }

    public void Dispose() => _blocks.Dispose();

    private H130Block Recode(ReplenishmentEncoder coder, H130Sender sender, double start)
    {
        while (!sender.IsReady && !_isStandInDone)
        {
            FieldStore[] picture = ShowAt(start + coder.Seconds);
            _isStandInDone = !_hasMore && _pictures.Count == 0;
            coder.Code(picture, _isStandInDone ? 1 : null);
            coder.Output.Write(0, _isStandInDone ? (int)(-coder.Output.Length & 7) : 0);
        }

        IsSending = !_isStandInDone || sender.WaitingBits > 0;

        var block = new H130Block();
        sender.Fill(block);
        return block;
    }

    private FieldStore[] ShowAt(double seconds)
    {
        while (_pictures.TryPeek(out var next) && next.Tick <= (seconds * _receiver.Rate.Value) + 0.5)
        {
            _spare.Push(_shown);
            _shown = _pictures.Dequeue().Fields;
        }

        return _shown;
    }

    private void Keep(H120Picture picture, long tick)
    {
        if (
            picture is { Codec: H120Codec.Replenishment, IsFrozen: false }
            && _receiver.Replenishment?.Lent is var (first, second)
        )
        {
            FieldStore[] fields = _spare.TryPop(out FieldStore[]? spare) ? spare : [new(), new()];
            first.CopyTo(fields[0]);
            second.CopyTo(fields[1]);
            _pictures.Enqueue((tick, fields));
            IsDamaged |= picture.DamagedLines > 0 && _hasMore;
        }
    }
}
