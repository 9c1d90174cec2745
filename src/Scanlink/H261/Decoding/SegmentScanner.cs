using System.Numerics;
using Scanlink.Bits;

namespace Scanlink.H261;

/// <summary>The bits from one start code to the next, or from where data resumes after a known loss.</summary>
/// <param name="Start">The place in the stream of the first bit after the group number.</param>
/// <param name="Number">The group number, 0 for a picture header, or -1 for bits that cannot be used.</param>
internal record struct Segment(long Start, int Number)
{
    public const int HeadBits = H261Codes.StartCodeBits + 4;

    public long End { get; set; } = -1;

    /// <summary>Whether data is known to be lost after it.</summary>
    public bool IsCut { get; set; }

    /// <summary>For data that resumes inside a group: what its first macroblock depends on.</summary>
    public GroupState? Resumes { get; init; }

    /// <summary>For data after a loss that is known to be of a later picture: how many ticks later.</summary>
    public int? Ticks { get; init; }

    /// <summary>Whether it runs from one start code to the next with no known loss.</summary>
    public readonly bool IsWhole => !IsCut && Resumes is null;
}

/// <summary>Cuts a stream at its start codes, which may lie at any bit.</summary>
internal sealed class SegmentScanner
{
    /// <summary>No picture is nearly this long, so a longer stretch is not kept.</summary>
    private const long LongestSegment = 1 << 22;

    /// <summary>A start code is taken once this many bytes have followed, which hold its picture header.</summary>
    private const int Lookahead = 5;

    private long _scanned;

    public ByteWindow Window { get; } = new();

    /// <summary>The segments not yet used. The last is open until another starts or the stream ends.</summary>
    public List<Segment> Segments { get; } = [];

    public bool IsComplete { get; private set; }

    public BitSpan Bits => new(Window.Padded);

    /// <summary>From 1 to 31 bits at a place in the stream.</summary>
    public int Read(long position, int count) => Bits.Read((int)(position - (8 * Window.Start)), count);

    /// <summary>Whether a segment ends with the stream, and so perhaps anywhere.</summary>
    public bool EndsStream(Segment segment) => IsComplete && segment.End == 8 * Window.End;

    public void Write(ReadOnlySpan<byte> bytes)
    {
        // A picture header whose start code is spoilt may lie just before the first segment.
        const int KeptBefore = 8;
        Window.DropBefore((Segments.Count > 0 ? (Segments[0].Start - Segment.HeadBits) >> 3 : _scanned) - KeptBefore);
        Window.Append(bytes);
        Scan(Window.End - Lookahead);
        if (Segments is [.., { End: < 0 } open] && (8 * _scanned) - open.Start > LongestSegment)
        {
            Close(8 * _scanned, isCut: true);
            Segments.Add(new Segment(8 * _scanned, -1));
        }
    }

    /// <summary>Notes a loss here, whether it cuts what came before, and how what is written next goes on.</summary>
    public void Break(bool isCut, int group, GroupState? state, int? ticks)
    {
        Flush(isCut);
        Segments.Add(new Segment(8 * Window.End, state is null ? -1 : group) { Resumes = state, Ticks = ticks });
    }

    public void Complete()
    {
        Flush(isCut: false);
        IsComplete = true;
    }

    private void Flush(bool isCut)
    {
        Window.Reserve(2 * Lookahead).Clear();
        Scan(Window.End);
        Close(8 * Window.End, isCut);
    }

    private void Close(long end, bool isCut)
    {
        if (Segments is [.., { End: < 0 } open])
        {
            Segments[^1] = open with { End = Math.Max(end, open.Start), IsCut = isCut };
        }
    }

    /// <summary>Fifteen zeros hold a whole zero byte, so only the byte after each run of those needs a look.</summary>
    private void Scan(long limit)
    {
        ReadOnlySpan<byte> bytes = Window.Padded;
        int at = (int)(_scanned - Window.Start);
        int end = (int)(limit - Window.Start);
        for (; at < end && bytes[at..end].IndexOf((byte)0) is >= 0 and int found; at++)
        {
            at += found;
            int lead = BitOperations.LeadingZeroCount((uint)bytes[at + 1]) - 24;
            int before = at == 0 ? 0 : BitOperations.TrailingZeroCount(bytes[at - 1] | 0x100);
            long one = (8 * (Window.Start + at + 1)) + lead;
            if (lead < 8 && before + 8 + lead >= H261Codes.StartCodeBits - 1 && one + 5 <= 8 * Window.End)
            {
                Close(one + 1 - H261Codes.StartCodeBits, isCut: false);
                Segments.Add(new Segment(one + 5, Read(one + 1, 4)));
            }
        }

        _scanned = Math.Max(_scanned, limit);
    }
}
