using System.Diagnostics;
using Scanlink.Bits;
using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>Tells a link's format from as few bytes as it can, wherever it is joined and whatever noise comes first.</summary>
/// <param name="settings">The job's settings.</param>
/// <param name="named">The format that the user expects, alone or in a container.</param>
internal sealed class Recogniser(Settings settings, Format? named)
{
    private const int LeastStep = 256,
        LongestStep = 1 << 15,
        LongestRead = 1 << 17,
        MostKept = 1 << 19;

    /// <summary>A codec shows through the frames that carry it, so they are given this many bytes, or this long, to show too.</summary>
    private const int FrameBytes = 1 << 16;

    private static readonly TimeSpan FrameTime = TimeSpan.FromMilliseconds(300);

    /// <summary>Most formats look only at the start of what they are given, so they are given the newest bytes as well.</summary>
    private static readonly int[] Tails = [int.MaxValue, 1 << 15, 1 << 13];

    private readonly Format[] _formats =
    [
        .. LiveSettings.Formats.Where(format =>
            named is null || format == named || format.Carries(named) || (format is H120Format && named is H120Format)
        ),
    ];

    /// <summary>The format that some bytes show, if any.</summary>
    public Format? Of(ReadOnlySpan<byte> bytes)
    {
        Format? found = null;
        for (int i = 0; found is null && i < _formats.Length; i++)
        {
            found = _formats[i].HasSignature(bytes) ? _formats[i] : null;
        }

        for (int i = 0; found is null && i < _formats.Length; i++)
        {
            foreach (int tail in Tails)
            {
                found ??=
                    (tail == int.MaxValue || tail < bytes.Length)
                    && _formats[i].Resembles(bytes[Math.Max(0, bytes.Length - tail)..], settings)
                        ? _formats[i]
                        : null;
            }
        }

        return found ?? (_formats[0] is HoraceFormat horace && WiringFinder.LocksLately(bytes) ? horace : null);
    }

    /// <summary>Reads a stream into <paramref name="head"/> until its format shows; null if it ends first.</summary>
    public Format? Find(Backlog backlog, ByteWindow head)
    {
        (long End, long Time)? codecSeen = null;
        for (long tried = head.Start; ; )
        {
            head.DropBefore((head.End - MostKept) & ~7);
            int count = backlog.Read(head.Reserve(LongestRead));
            head.Advance(count);
            if (
                count > 0
                && head.End - tried
                    < Math.Clamp(head.Length / 8, LeastStep, head.Length < FrameBytes ? 1 << 12 : LongestStep)
            )
            {
                continue;
            }

            tried = head.End;
            Format? found = Of(head.Span)
                ?? (head.Length >= FrameBytes || (count == 0 && head.Length > 0) ? named : null);
            codecSeen ??= found is null ? null : (head.End, Stopwatch.GetTimestamp());
            if (
                count == 0
                || (
                    found is not null
                    && (
                        found is not (H261Format or H120Format)
                        || head.End - codecSeen!.Value.End >= FrameBytes
                        || Stopwatch.GetElapsedTime(codecSeen.Value.Time) > FrameTime
                    )
                )
            )
            {
                return found;
            }
        }
    }
}
