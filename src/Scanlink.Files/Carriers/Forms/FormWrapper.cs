using Scanlink.Bits;
using Scanlink.Containers;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// A form of bits that has been found in a track. The search makes it, so it is not in the list of formats.
/// </summary>
internal sealed class FormWrapper(BitForm form) : Wrapper(form.Name, "A form of bits")
{
    private const int Piece = 1 << 15;

    public BitForm Form => form;

    public override double Expansion => form.Expansion;

    internal override bool IsOrdinary => false;

    public override Input Unwrap(Input input, Journal log)
    {
        SoftBits? soft = form is SoftLevels ? new SoftBits() : null;
        var decoded = new DecodedStream(
            form is Reversal ? new ReversedStream(input) : input,
            form.NewReader(soft),
            ownsSource: form is Reversal
        );
        return new Input(decoded, input.Name) { Stop = input.Stop, Soft = soft };
    }

    private sealed class DecodedStream(Stream source, FormCoder coder, bool ownsSource) : ForwardStream(FileAccess.Read)
    {
        private readonly ByteWindow _ready = new();
        private readonly byte[] _piece = new byte[Piece];
        private bool _hasEnded;

        public override int Read(Span<byte> buffer)
        {
            while (_ready.Length == 0 && !_hasEnded)
            {
                int count = source.Read(_piece);
                _hasEnded = count == 0;
                _ready.Append(coder.Write(_piece.AsSpan(0, count), _hasEnded));
            }

            return _ready.MoveTo(buffer);
        }

        protected override void Dispose(bool disposing)
        {
            if (ownsSource)
            {
                source.Dispose();
            }

            base.Dispose(disposing);
        }
    }

    /// <summary>Gives the pieces of an input from its last to its first, by way of a temporary file.</summary>
    private sealed class ReversedStream : ForwardStream
    {
        private readonly OutputSet _spool = new();
        private readonly Input _copy;
        private readonly ByteSource _bytes;
        private long _end;

        public ReversedStream(Input input)
            : base(FileAccess.Read)
        {
            _copy = new Input(input.PathOrCopy(_spool));
            _bytes = _copy.OpenSource();
            _end = _bytes.Length;
        }

        public override int Read(Span<byte> buffer)
        {
            int count = (int)Math.Min(buffer.Length, _end);
            _end -= count;
            _bytes.Read(_end, count).CopyTo(buffer);
            return count;
        }

        protected override void Dispose(bool disposing)
        {
            _copy.Dispose();
            _spool.Dispose();
            base.Dispose(disposing);
        }
    }
}
