using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>A format that has been found in a track, with where and how to read it.</summary>
internal sealed record Finding(Format Format)
{
    public LinkLock Link { get; init; }

    /// <summary>The byte of the track at which reading starts.</summary>
    public long Start { get; init; }

    /// <summary>The unwired bytes after that which are not yet the stream's.</summary>
    public int Skip { get; init; }

    /// <summary>None for a format that is only presumed.</summary>
    public Evidence Evidence { get; init; } = Evidence.Sure;

    public double Score { get; init; }

    /// <summary>The byte of the track at which it showed.</summary>
    public long Hit { get; init; }

    /// <summary>Whether it opens the track so plainly that it can be inside nothing.</summary>
    public bool IsPlain { get; init; }

    /// <summary>For a form of bits: what may be found inside it.</summary>
    public SearchRules? Inside { get; init; }

    /// <summary>For a form of bits: what showed inside it.</summary>
    public Finding? Inner { get; init; }

    public Finding Innermost() => Inner?.Innermost() ?? this;

    /// <summary>Whether it is a channel's packets that were recognised, and not their bytes.</summary>
    public bool IsInPackets { get; init; }

    /// <summary>What is undone for the format; one that finds its own wiring is given the bytes as they are.</summary>
    public LinkLock Undone => Format is Codec codec && codec.Undoes(Link.Form) && Link.Shift == 0 ? default : Link;

    /// <summary>The place in the track's bits of the first that the format is given.</summary>
    public long FirstBit
    {
        get
        {
            long start = Undone.Form.Packing == Packing.BitPerByte ? Start / 8 : Start;
            return (8 * (start + Undone.LeadBytes + Skip)) + Undone.Shift;
        }
    }

    /// <param name="held">The track's bytes from <see cref="Start"/> on that have been read.</param>
    /// <param name="rest">The bytes after them; it is left open.</param>
    /// <param name="name">What messages call it.</param>
    /// <param name="ending">That of its file.</param>
    public Input Open(ReadOnlySpan<byte> held, Stream rest, string name, string ending)
    {
        if (Undone == default)
        {
            return new Input(held[Skip..], rest, name) { Ending = ending, LeavesOpen = true };
        }

        var unwired = new UnwiredStream(rest, Undone, Skip);
        return new Input(unwired.Take(held), unwired, name) { Ending = ending };
    }

    private sealed class UnwiredStream(Stream recording, LinkLock link, int skip) : ForwardStream(FileAccess.Read)
    {
        private readonly LinkReader _reader = new(link);
        private readonly ByteWindow _ready = new();
        private readonly byte[] _piece = new byte[1 << 15];
        private bool _hasEnded;

        /// <summary>Unwires the bytes that come before the recording's, and lends the result.</summary>
        public ReadOnlySpan<byte> Take(ReadOnlySpan<byte> first)
        {
            _reader.Decode(first, _ready);
            _ready.DropBefore(skip);
            ReadOnlySpan<byte> bytes = _ready.Span;
            _ready.DropBefore(_ready.End);
            return bytes;
        }

        public override int Read(Span<byte> buffer)
        {
            while (_ready.Length == 0 && !_hasEnded)
            {
                int count = recording.Read(_piece);
                _reader.Decode(_piece.AsSpan(0, count), _ready);
                _hasEnded = count == 0;
                if (_hasEnded)
                {
                    _reader.Complete(_ready);
                }
            }

            return _ready.MoveTo(buffer);
        }
    }
}
