using System.Diagnostics;
using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>A stream as its decoder reads it. It is sampled now and then, and ends early if it has become another format with no break to show that.</summary>
internal sealed class WatchedStream(Backlog backlog, Recogniser recogniser, Format format)
    : ForwardStream(FileAccess.Read)
{
    private const int ShortestSample = 1 << 12,
        LongestSample = 1 << 17;

    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(500);

    private readonly ByteWindow _sample = new();
    private long _lastJudged = Stopwatch.GetTimestamp();
    private Format? _suspected;

    /// <summary>Once it has ended early, the bytes that showed the other format.</summary>
    public byte[]? Successor { get; private set; }

    public override int Read(Span<byte> buffer)
    {
        int count = Successor is null ? backlog.Read(buffer) : 0;
        _sample.Append(buffer[..count]);
        _sample.DropBefore(_sample.End - LongestSample);
        if (count > 0 && _sample.Length >= ShortestSample && Stopwatch.GetElapsedTime(_lastJudged) > Period)
        {
            Judge();
        }

        return count;
    }

    /// <summary>Damage can make one sample look like anything, and can hide frames and leave their codec showing.</summary>
    private void Judge()
    {
        Format? found = recogniser.Of(_sample.Span);
        found = found is null || found.GetType() == format.GetType() || format.Carries(found) ? null : found;
        Successor = found is not null && found == _suspected ? _sample.Span.ToArray() : null;
        (_suspected, _lastJudged) = (found, Stopwatch.GetTimestamp());
        _sample.DropBefore(_sample.End);
    }
}
