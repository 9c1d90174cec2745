using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.Hadamard;

/// <summary>
/// Finds frames from any bit. Their lengths follow from the schedule, so a spoilt header costs nothing.
/// </summary>
/// <param name="take">
/// Gets each frame: its header, its bits, where they start and how many of them are there, and whether the framing was
/// damaged.
/// </param>
internal sealed class FrameFinder(FrameFinder.Taker take)
{
    private const int MostWrongSyncBits = 6,
        KeptWhileSearching = 1 << 18;

    private readonly ByteWindow _window = new();
    private long _position;
    private FrameHeader? _header;
    private bool _isAssumed,
        _hasLocked;

    public delegate void Taker(FrameHeader header, BitSpan bits, int position, int count, bool isDamaged);

    private BitSpan Bits => new(_window.Padded);

    public static bool Recognises(ReadOnlySpan<byte> head)
    {
        // Whatever its first bit, a sync word holds three whole bytes, and bytes are quick to look for.
        bool mayHaveSync = false;
        uint sync = FrameHeader.Sync;
        for (int shift = 0; shift < 8; shift++)
        {
            mayHaveSync |=
                head.IndexOf([(byte)(sync >> (16 + shift)), (byte)(sync >> (8 + shift)), (byte)(sync >> shift)]) >= 0;
        }

        var finder = new FrameFinder((_, _, _, _, _) => { });
        finder._window.Append(mayHaveSync ? head : []);
        return finder.Search();
    }

    public void Write(ReadOnlySpan<byte> bytes, bool isLast)
    {
        _window.DropBefore((_position >> 3) - (_hasLocked ? 0 : KeptWhileSearching));
        _window.Append(bytes);
        while (
            (_header is not null || Search())
            && (int)(_position - (8 * _window.Start)) is var here
            && (8 * _window.Length) - here is var available
            && (isLast || available >= _header!.Length + FrameHeader.HeaderBits)
        )
        {
            FrameHeader header = _header!;
            bool hasNext = available >= header.Length + FrameHeader.HeaderBits;
            bool isInStep = hasNext && IsNearSync(here + header.Length);
            if (available >= FrameHeader.HeaderBits + header.RowBits)
            {
                take(
                    header,
                    Bits,
                    here + FrameHeader.HeaderBits,
                    Math.Min(available, header.Length) - FrameHeader.HeaderBits,
                    _isAssumed || (hasNext && !isInStep)
                );
            }

            FrameHeader? next = isInStep ? FrameHeader.Read(Bits, here + header.Length) : null;
            _header = next ?? (isInStep ? header.Step(1) : null);
            _isAssumed = isInStep && next is null;
            _position += isInStep ? header.Length : FrameHeader.HeaderBits;
        }
    }

    private bool IsNearSync(int at) =>
        BitOperations.PopCount((uint)(Bits.Peek(at) >> 32) ^ FrameHeader.Sync) <= MostWrongSyncBits;

    private bool Search()
    {
        BitSpan bits = Bits;
        int at = (int)(_position - (8 * _window.Start));
        int end = (8 * _window.Length) - FrameHeader.HeaderBits;
        for (; at <= end; at++)
        {
            if (bits.Peek(at) >> 32 != FrameHeader.Sync)
            {
                continue;
            }

            _header = FrameHeader.Read(bits, at);
            if (_header is not null)
            {
                break;
            }
        }

        // The stream's first headers may be spoilt too.
        while (!_hasLocked && _header?.Step(-1) is { } before && at >= before.Length && IsNearSync(at - before.Length))
        {
            _header = before;
            at = at - before.Length;
            _isAssumed = true;
        }

        _position = (8 * _window.Start) + at;
        _hasLocked = _hasLocked || _header is not null;
        return _header is not null;
    }
}
