using Scanlink.H261;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// Puts a call's pictures on its own time. The first is shown when it starts to arrive, and the rest by their temporal
/// references. Those wrap after 32 ticks, so after a longer gap the arrival says how often.
/// </summary>
internal sealed class CallClock
{
    private const int Wrap = 32,
        MostMarks = 1 << 16;

    private readonly Queue<(long Video, long Channel)> _frames = [];
    private readonly Queue<(long ChannelEnd, long Block)> _blocks = [];
    private long _channelBits,
        _arrival;
    private long? _offset;

    /// <summary>Notes where in the video channel a frame with these video bits started.</summary>
    public void MarkFrame(long videoBit, long channelBit) => Add(_frames, (videoBit, channelBit));

    public void MarkBlock(long index, int channelBits)
    {
        _channelBits += channelBits;
        Add(_blocks, (_channelBits, index));
    }

    public long TickOf(H261Picture picture)
    {
        long channelBit = 0;
        while (_frames.TryPeek(out var frame) && frame.Video <= picture.BitOffset)
        {
            channelBit = _frames.Dequeue().Channel;
        }

        for (; _blocks.TryPeek(out var block); _blocks.Dequeue())
        {
            _arrival = (long)(block.Block * Layout.Clock.Value / ServiceChannel.PerSecond);
            if (block.ChannelEnd > channelBit)
            {
                break;
            }
        }

        _offset ??= _arrival - picture.Tick;
        _offset += Wrap * Math.Max((_arrival - picture.Tick - _offset.Value + (Wrap / 4)) / Wrap, 0);
        return picture.Tick + _offset.Value;
    }

    private static void Add(Queue<(long, long)> marks, (long, long) mark)
    {
        marks.Enqueue(mark);
        if (marks.Count > MostMarks)
        {
            marks.Dequeue();
        }
    }
}
