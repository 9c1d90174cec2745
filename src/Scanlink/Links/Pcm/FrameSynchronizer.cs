using Scanlink.Bits;

namespace Scanlink.Links;

/// <summary>
/// Holds lock on minor frames, and gives the stream's words. Where the pattern is missing it runs on at the same pace,
/// so that the stream keeps its time through a fade, and it moves only to a pattern that the next frames bear out.
/// </summary>
internal sealed class FrameSynchronizer(MinorFrame frame) : FormCoder
{
    private const int Witnesses = 2;

    private readonly (int Start, int Bits)[] _runs = frame.Runs();
    private readonly ByteWindow _window = new();
    private readonly int _tolerance = frame.SyncBits / 8;
    private long _position;
    private bool _hasStarted;

    protected override void Take(ReadOnlySpan<byte> bytes, bool isLast)
    {
        int length = frame.FrameBits;
        _window.DropBefore((_position - length) >> 3);
        _window.Append(bytes);
        var bits = new BitSpan(_window.Padded);
        int end = 8 * _window.Length;
        int at = (int)(_position - (8 * _window.Start));
        while (at + (isLast ? 1 : (Witnesses + 3) * length) <= end)
        {
            if (!_hasStarted)
            {
                // The recording may start inside a frame, whose rest is the stream's too.
                _hasStarted = true;
                at = Hunt(bits, 0, end) is > 0 and int first ? first - length : 0;
            }

            int next = at + length;
            if (next + frame.SyncBits <= end && !Holds(bits, next, end))
            {
                next = Hunt(bits, Math.Max(0, at + (length / 2)), end) ?? next;
            }

            // After a lost bit, the frame is that much shorter.
            foreach (var (start, count) in _runs)
            {
                int from = Math.Max(0, at + start);
                int to = Math.Min(Math.Min(end, next), at + start + count);
                if (to > from)
                {
                    Output.Append(_window.Span, from, to - from);
                }
            }

            at = next;
        }

        _position = (8 * _window.Start) + at;
    }

    /// <summary>A pattern with errors in it still holds if the next is where it should be.</summary>
    private bool Holds(BitSpan bits, int at, int end) =>
        frame.Errors(bits, at) <= (_tolerance + 1) / 2
        || (at + frame.FrameBits + frame.SyncBits <= end && frame.Errors(bits, at + frame.FrameBits) <= 1);

    /// <summary>The best pattern within a frame's length that the next bear out, as far as the bits go.</summary>
    private int? Hunt(BitSpan bits, int from, int end)
    {
        int? best = null;
        int least = _tolerance + 1;
        for (int at = from; at < from + frame.FrameBits && at + frame.SyncBits <= end && least > 0; at++)
        {
            int errors = frame.Errors(bits, at);
            for (int i = 1; i <= Witnesses && errors < least; i++)
            {
                int later = at + (i * frame.FrameBits);
                errors += later + frame.SyncBits <= end ? frame.Errors(bits, later) : 1;
            }

            if (errors < least)
            {
                best = at;
                least = errors;
            }
        }

        return best;
    }
}
