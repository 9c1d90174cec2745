using System.Diagnostics;
using Scanlink.Bits;

namespace Scanlink.Files;

/// <summary>
/// A stream as its decoder reads it. It is sampled now and then, and ends early if it has become another format with no
/// break to show that.
/// </summary>
internal sealed class WatchedStream(Backlog backlog, ReadOptions options) : ForwardStream(FileAccess.Read)
{
    private const int ShortestSample = 1 << 12;
    private const int LongestSample = 1 << 16;
    private static readonly TimeSpan Period = TimeSpan.FromMilliseconds(500);

    private readonly SearchRules _rules = new(options) { IsLive = true };
    private readonly ByteWindow _sample = new();
    private long _lastJudged = Stopwatch.GetTimestamp();
    private Format? _suspected;

    /// <summary>What it has been found to be; null until then.</summary>
    public Format? Format { get; set; }

    /// <summary>Once it has ended early, the bytes that showed the other format.</summary>
    public byte[]? Successor { get; private set; }

    public bool IsEmpty => _sample.End == 0;

    public override int Read(Span<byte> buffer)
    {
        int count = Successor is null ? backlog.Read(buffer) : 0;
        _sample.Append(buffer[..count]);
        _sample.DropBefore(_sample.End - LongestSample);
        if (
            count > 0
            && Format is not null
            && _sample.Length >= ShortestSample
            && Stopwatch.GetElapsedTime(_lastJudged) > Period
        )
        {
            Judge(Format);
        }

        return count;
    }

    /// <summary>
    /// Damage can make one sample look like anything, and can hide frames and leave their codec showing.
    /// </summary>
    private void Judge(Format format)
    {
        var search = new Search(_rules, isWholeFile: false);
        Format? found = (search.Write(_sample.Span) ?? search.Glance())?.Format;
        if (
            found is not null
            && (found.GetType() == format.GetType() || format is not Codec || found is Wrapper || format.Carries(found))
        )
        {
            found = null;
        }

        Successor = found is not null && found == _suspected ? _sample.Span.ToArray() : null;
        _suspected = found;
        _lastJudged = Stopwatch.GetTimestamp();
        _sample.DropBefore(_sample.End);
    }
}
