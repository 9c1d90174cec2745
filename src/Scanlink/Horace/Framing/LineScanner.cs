using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Horace;

/// <summary>
/// Cuts a recording with one wiring into lines. It hunts for lock in both polarities, and then holds it line by line.
/// </summary>
internal sealed class LineScanner
{
    private const int HuntSlice = 2048;

    private readonly ByteWindow _window;
    private readonly LinkDecoder _link;
    private readonly bool? _forcedPolarity;
    private readonly HeaderMatcher _matcher;
    private readonly LineChain _chain;
    private readonly LineFollower _pictures;
    private readonly DataLineFollower _data;
    private State _state = State.Hunting;
    private long _position;
    private Header _header;
    private bool _isFinal,
        _isAfterGap,
        _isUnsettled,
        _hasLocked;

    /// <param name="wiring">What to undo.</param>
    /// <param name="firstByte">The place in the recording of the first byte to be written; a multiple of 8.</param>
    /// <param name="options">What the user has forced.</param>
    /// <param name="traits">What is known of the stream already.</param>
    public LineScanner(Wiring wiring, long firstByte, HoraceDecoderOptions options, StreamTraits? traits = null)
    {
        Wiring = wiring;
        Traits = traits ?? new StreamTraits(options);
        _window = new ByteWindow(firstByte / wiring.Spread);
        _link = new LinkDecoder(wiring);
        _forcedPolarity = wiring.Polarity(options.Link);
        _matcher = new HeaderMatcher(Traits);
        _chain = new LineChain(Traits);
        _pictures = new LineFollower(Traits, _matcher, _chain);
        _data = new DataLineFollower(Traits, _matcher, _chain);
        _position = 8 * _window.Start;
        _isAfterGap = firstByte > 0;
    }

    private enum State
    {
        Hunting,
        AtHeader,
        Idling,
        Ended,
    }

    public Wiring Wiring { get; }

    public StreamTraits Traits { get; }

    public bool IsInverted { get; private set; }

    public LockQuality Quality { get; } = new();

    /// <summary>Whether the scanner is inside a line or the fill after one.</summary>
    public bool IsLocked => _state is State.AtHeader or State.Idling;

    /// <summary>Whether bits that are neither line nor fill have come since the last line.</summary>
    public bool HasStrayBits => _isAfterGap;

    /// <summary>The bytes that a line's offset refers to, until the next <see cref="Write"/>.</summary>
    public ReadOnlySpan<byte> Bytes => _window.Padded;

    private int Here => (int)(_position - (8 * _window.Start));

    public void Write(ReadOnlySpan<byte> recording)
    {
        // The first line is kept in reach until there is lock: see UnsettledLine.
        _window.DropBefore(((_position - (_hasLocked ? 0 : BitView.Reach)) >> 3) - 1);
        _link.Decode(recording, _window);
    }

    public void Complete()
    {
        _link.Complete(_window);
        _isFinal = true;
    }

    /// <summary>Skips to a place that has been written.</summary>
    public void Resume(Resumption place)
    {
        _position = Math.Min(place.Bit, 8 * _window.End);
        _isAfterGap = place.FollowsGap;
        _hasLocked = true;
        if (place.IsAtHeader)
        {
            IsInverted = place.IsInverted;
            Begin(new Header(Here, View(IsInverted).FormatAt(Here, 0), 0, 0, IsData: false));
        }
    }

    /// <summary>False if more must be written first, or the recording has ended.</summary>
    public bool TryRead(out ReceivedLine line)
    {
        while (_state != State.AtHeader)
        {
            if (!(_state == State.Hunting ? Hunt() : _state == State.Idling && Idle()))
            {
                line = default;
                return false;
            }
        }

        BitView view = View(IsInverted);
        Header header = _header with { At = Here };
        line = LineAt(header);
        return header.IsData ? ReadDataLine(ref view, header, ref line) : ReadPictureLine(ref view, header, ref line);
    }

    /// <summary>
    /// Reads a page's last line, with no header after it, if all its codes have come and nothing but fill since.
    /// </summary>
    public bool TryReadLastLine(out ReceivedLine line)
    {
        line = default;
        if (
            _state != State.AtHeader
            || !Traits.Width.IsKnown
            || _header is not { Errors: 0, IsData: false, Format.IsAtPageEdge: true }
        )
        {
            return false;
        }

        BitView view = View(IsInverted);
        var shape = LineShape.Of(view.Bits, _header.Format.Mode, view.CodesOf(Here), view.End);
        if (view.IsStarved || !shape.Fits(view.Bits, Traits.Width))
        {
            return false;
        }

        line = LineAt(_header with { At = Here });
        line.Codes = shape.Start - line.Offset;
        line.Length = shape.End - line.Offset;
        line.Count = shape.Ones;
        MoveOn(ref line, Header.None, isIdle: true, view.End);
        return true;
    }

    /// <summary>
    /// Reads up to <paramref name="most"/> ordinary, flawless lines straight into a store; false if more must be
    /// written first.
    /// </summary>
    public bool TryReadRun(LineStore store, int most)
    {
        if (
            most <= 0
            || Traits.Dialect.Counter != LineCounter.Standard
            || _state != State.AtHeader
            || _isAfterGap
            || !Traits.Width.IsKnown
            || Traits.HasTails
            || _header is not { Errors: 0, IsData: false, Format.Type: LineType.Ordinary }
        )
        {
            return true;
        }

        BitView view = View(IsInverted);
        Header header = _header with { At = Here };
        int count = LineRun.Read(ref view, ref header, Traits, store.Reserve(most));
        if (count > 0)
        {
            store.AddRun(count, _window.Padded, 8 * _window.Start, IsInverted);
            Quality.Note(store.Lines[^1], (store.Lines[^1].Position >> 3) * Wiring.Spread, count);
            Traits.Observe(store.ShapeOf(store.Count - 1));
            Begin(header);
        }

        return !view.IsStarved;
    }

    private ReceivedLine LineAt(Header header) =>
        new()
        {
            Position = _position,
            Offset = header.At,
            Format = header.Format,
            Counter = (byte)header.Counter,
            HeaderErrors = (byte)header.Errors,
            IsData = header.IsData,
            IsInverted = IsInverted,
            IsAfterGap = _isAfterGap,
            IsUnsettled = _isUnsettled,
        };

    private BitView View(bool inverted) =>
        new(new BitSpan(_window.Padded, inverted), 8 * _window.Length, _isFinal, Traits.Dialect.Counter);

    private bool ReadPictureLine(ref BitView view, Header header, ref ReceivedLine line)
    {
        LineEnd end = _pictures.Follow(ref view, header);
        if (
            end.Shape.Surplus(Traits.Width) > 0
            && _pictures.Overlapping(ref view, header, end.Shape) is { At: >= 0 } real
            && !view.IsStarved
        )
        {
            Begin(real);
            return TryRead(out line);
        }

        BitView opposite = View(!IsInverted);
        int flipped =
            view.IsStarved
            || _forcedPolarity is not null
            || end.IsIdle
            || (end.Next.Errors == 0 && Traits.MayHaveTails)
            || end.Misfit + end.Next.Errors < 2
            || (end.Next.Errors == 0 && _pictures.HasFewErrors(view.Bits, end.Shape))
                ? -1
                : FindFlipped(ref opposite, end.Shape);
        if (view.IsStarved || opposite.IsStarved)
        {
            return false;
        }

        if (flipped >= 0)
        {
            end = new LineEnd(
                LineShape.Of(view.Bits, end.Shape.Mode, end.Shape.Start, flipped),
                LineShape.Unexplained,
                Header.None
            );
        }

        line.Codes = end.Shape.Start - header.At;
        line.Length = end.Shape.End - header.At;
        line.Count = end.Shape.Ones;
        line.Misfit = (byte)end.Misfit;
        Traits.Observe(end.Shape);
        MoveOn(
            ref line,
            end.Next,
            end.IsIdle,
            end.Shape.End == view.End ? view.End : end.Shape.End - Syntax.HeaderBits
        );
        _position = flipped >= 0 ? (8 * _window.Start) + flipped : _position;
        return true;
    }

    /// <summary>
    /// The first header of the other polarity near a doubtful line, or -1. Upside down, pixel codes are full of false
    /// headers.
    /// </summary>
    private int FindFlipped(ref BitView opposite, LineShape line)
    {
        int limit = line.End + (2 * (Traits.Width.Pixels + Syntax.MaxLeadingFill));
        return _chain.FindLock(ref opposite, line.Start, limit);
    }

    private bool ReadDataLine(ref BitView view, Header header, ref ReceivedLine line)
    {
        PacketEnd end = _data.Follow(ref view, header);
        if (view.IsStarved)
        {
            return false;
        }

        line.Codes = end.Start - header.At;
        line.Count = end.Bits;
        line.Misfit = (byte)(end.IsDamaged ? LineShape.Unexplained : 0);
        line.Length = line.Codes + end.Bits;
        if (end.ShowsPlain is { } isPlain)
        {
            Traits.ObserveLength(isPlain);
        }

        line.HasPlainLength = Traits.IsLengthPlain;
        Traits.VariablePackets = end.ShowsVariable ?? Traits.VariablePackets;
        MoveOn(ref line, end.Next, end.IsIdle, end.Start + end.Bits);
        return true;
    }

    private void MoveOn(ref ReceivedLine line, Header next, bool isIdle, int idleFrom)
    {
        _isUnsettled = false;
        line.IsCutOff = next.At < 0 && !isIdle;
        _isAfterGap = line.IsCutOff;
        Quality.Note(line, (_position >> 3) * Wiring.Spread);
        if (next.At >= 0)
        {
            Begin(next);
            return;
        }

        _state = isIdle ? State.Idling : State.Hunting;
        _position += isIdle ? idleFrom - line.Offset : Math.Min(line.Codes, Syntax.OverheadBits);
    }

    private void Begin(Header header)
    {
        _position += header.At - Here;
        _header = header;
        _state = State.AtHeader;
        _matcher.Pass(header);
    }

    /// <summary>Goes through fill of any length, and the odd error in it, to the header that is due.</summary>
    private bool Idle()
    {
        const int Sample = 56;
        BitView view = View(IsInverted);
        int zero = view.SkipOnes(Here, view.End);
        _position += zero - Here;
        Header best = Header.None;
        for (int at = Math.Max(0, zero - 2); at <= zero + 1; at++)
        {
            Header header = _matcher.Match(ref view, at);
            best = header.Errors < best.Errors ? header : best;
        }

        bool isStray = view.Has(zero + Sample) && view.Bits.CountOnes(zero, zero + Sample) > Sample - 6;
        if (view.IsStarved)
        {
            return false;
        }

        if (best.Errors <= 2 && !best.HasWrongCounter)
        {
            Begin(best);
        }
        else
        {
            _position += isStray ? 1 : 0;
            _isAfterGap = !isStray && zero < view.End;
            _state = isStray ? State.Idling : State.Hunting;
        }

        return true;
    }

    private bool Hunt()
    {
        int from = Here;
        int end = Math.Min(from + HuntSlice, 8 * _window.Length);
        int found = -1;
        bool inverted = false;
        for (int polarity = 0; polarity < 2; polarity++)
        {
            BitView view = View(polarity == 1);
            int limit = (found < 0 ? from + HuntSlice : found) + Syntax.StartCodeZeros;
            int at = _forcedPolarity == (polarity == 0) ? -1 : _chain.FindLock(ref view, from, limit);
            if (at >= 0)
            {
                found = at;
                inverted = polarity == 1;
            }

            if (view.IsStarved)
            {
                return false;
            }
        }

        end = found < 0 ? end : found;
        int ones = View(false).Bits.CountOnes(from, end);
        _isAfterGap |= ones != 0 && ones != end - from;
        _position += end - from;
        if (found >= 0)
        {
            Lock(inverted);
        }
        else if (end == from)
        {
            _state = State.Ended;
        }

        return _state != State.Ended;
    }

    private void Lock(bool inverted)
    {
        IsInverted = inverted;
        BitView view = View(inverted);
        FormatCode format = view.FormatAt(Here);
        bool isData = format == FormatCode.DataLine;
        Traits.SpareBit = format.SpareBit;
        int earliest = Math.Max(0, Here - BitView.Reach);
        Header first = _hasLocked
            ? Header.None
            : UnsettledLine.Find(view, Here, earliest, _window.Start == 0 && earliest == 0, Wiring);
        _hasLocked = true;
        _isUnsettled = first.At >= 0;

        // After a data line the counter is unknown; one that is guessed wrong only sends the scanner hunting again.
        Begin(_isUnsettled ? first : new Header(Here, format, format.Counter, 0, isData));
        _isAfterGap &= _position > 0;
    }
}
