using Scanlink.H120;
using Scanlink.Links;
using Scanlink.Media;
using Scanlink.Sound;

namespace Scanlink.Conference;

/// <summary>
/// One site's recorded line, block by block, with its pictures decoded for any <see cref="Recoder"/>.
/// </summary>
internal sealed class Port : IDisposable
{
    /// <summary>The line is read this far ahead, so that a picture is decoded by the time it is coded again.</summary>
    private const int BlocksAhead = 20;

    private readonly H130Reader _reader = new();
    private readonly IEnumerator<H130Block> _blocks;
    private readonly H130Receiver _receiver;
    private readonly StoreConverter _converter = new(isAsCoded: true);
    private readonly Queue<H130Block> _ahead = [];

    /// <summary>The picture of a moment ago, and those after it.</summary>
    private readonly List<(long Tick, FieldStore[] Fields)> _pictures = [(long.MinValue, [new(), new()])];

    private readonly Stack<FieldStore[]> _spare = [];
    private bool _hasMore;

    public Port(Stream input, int number)
    {
        _blocks = _reader.Blocks(input).GetEnumerator();
        _hasMore = _blocks.MoveNext();
        if (_reader.Structure is not (H130Structure.E1 or H130Structure.ScrambledT1))
        {
            string what = _hasMore ? "a line of section 3, which H.140 does not switch" : "no H.130 line";
            throw new ScanlinkException(
                _hasMore ? ErrorKind.Unsupported : ErrorKind.Malformed,
                $"input {number} is {what}; encode it as .e1"
            );
        }

        _receiver = new H130Receiver(Structure, new H120DecoderOptions { IsAsCoded = true }, Keep);
        Line = new H130Block { Mode = _blocks.Current.Mode };
    }

    public H130Structure Structure => _reader.Structure!.Value;

    /// <summary>Frames a second.</summary>
    public Ratio Rate => _receiver.Rate;

    /// <summary>
    /// The block that the site sends now. Where the recording has none, it is silent and has no video.
    /// </summary>
    public H130Block Line { get; private set; }

    public short[] Sound { get; } = new short[H130Block.Frames];

    /// <summary>The sound's mean square over the last tenth of a second or so.</summary>
    public double Power { get; private set; }

    public bool HasEnded { get; private set; }

    public bool IsDamaged { get; private set; }

    /// <summary>As last received.</summary>
    public H130Facilities Facilities { get; private set; }

    /// <summary>Bits 3.3 and 3.5, as last received.</summary>
    public H130Signals PictureSignals { get; private set; }

    public bool SendsGraphics => !HasEnded && Line.Announced.HasFlag(H130Mode.Graphics);

    /// <summary>H.140 8.1. With bit 3.5, bit 5 is the split screen's instead.</summary>
    public bool SendsForcing => Line.HasBit5 && !Line.Signals.HasFlag(H130Signals.SplitScreen);

    /// <summary>The slots with data for the other sites. Slot 2 is not distributed (H.140 section 10).</summary>
    public H130Mode DataSlots => HasEnded ? H130Mode.None : Line.Mode & (H130Mode.DataInSlot17 | H130Mode.DataInSlot18);

    public void Advance(long index)
    {
        while (_hasMore && _blocks.Current.Index <= index + BlocksAhead)
        {
            _ahead.Enqueue(_blocks.Current.Clone());
            _receiver.Take(_blocks.Current);
            _hasMore = _blocks.MoveNext();
        }

        if (!_hasMore)
        {
            _receiver.Complete();
        }

        bool isThere = _ahead.TryPeek(out H130Block? next) && next.Index == index;
        Line = isThere ? _ahead.Dequeue() : H130Block.Idle(index, Line.Mode);
        HasEnded = next is null && !_hasMore;
        IsDamaged |= _reader.AlignmentLosses > 0;
        if (isThere)
        {
            Facilities = Line.Facilities;
            PictureSignals = Line.Signals & (H130Signals.Colour | H130Signals.SplitScreen);
        }

        TakeSound();
        DropPicturesBefore((index * H130Block.Seconds) - 0.1);
    }

    public FieldStore[] PictureAt(double seconds) => _pictures[PlaceOf(seconds)].Fields;

    public bool IsLastPicture(double seconds) => !_hasMore && PlaceOf(seconds) == _pictures.Count - 1;

    public void Dispose() => _blocks.Dispose();

    private void TakeSound()
    {
        Span<byte> octets = stackalloc byte[H130Block.Frames];
        for (int frame = 0; frame < octets.Length; frame++)
        {
            octets[frame] = frame < Line.Length ? Line.Sound(frame) : H130Block.Silence;
        }

        G711.ALaw.Decode(octets, Sound);
        Power = double.Lerp(Power, Sound.Average(sample => (double)sample * sample), 0.15);
    }

    private int PlaceOf(double seconds)
    {
        int place = 0;
        while (place + 1 < _pictures.Count && _pictures[place + 1].Tick <= (seconds * Rate.Value) + 0.5)
        {
            place++;
        }

        return place;
    }

    private void DropPicturesBefore(double seconds)
    {
        for (int count = PlaceOf(seconds); count > 0; count--)
        {
            _spare.Push(_pictures[0].Fields);
            _pictures.RemoveAt(0);
        }
    }

    private void Keep(H120Picture picture, long tick)
    {
        if (picture.Codec != H120Codec.Replenishment || picture.IsFrozen)
        {
            return;
        }

        FieldStore[] fields = _spare.TryPop(out FieldStore[]? spare) ? spare : [new(), new()];
        if (picture.HasOldColour)
        {
            // What is coded again follows the text.
            _converter.ToFields(picture.Picture, fields, hasFields: true);
        }
        else
        {
            var (first, second) = _receiver.Replenishment!.Lent;
            first.CopyTo(fields[0]);
            second.CopyTo(fields[1]);
        }

        _pictures.Add((tick, fields));
        IsDamaged |= picture.DamagedLines > 0 && _hasMore;
    }
}
