using System.Diagnostics;
using Scanlink.Bits;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>
/// Finds what one track of bits holds, in any wiring and after any amount of noise. It is given the track in pieces,
/// and keeps the latest of them, so that the stream can be read from its start without going back.
/// </summary>
/// <param name="rules">What may be found.</param>
/// <param name="isWholeFile">Whether the track is a file, and not one of many in a carrier.</param>
internal sealed class Search(SearchRules rules, bool isWholeFile)
{
    /// <summary>A clean stream shows within so many bytes, and pays for no more.</summary>
    private const int FirstLook = 1 << 16;

    /// <summary>On a link, a codec that shows may be inside frames, which get this long to show too.</summary>
    private static readonly TimeSpan FrameTime = TimeSpan.FromMilliseconds(300);

    private readonly SearchLane _packed = new(rules, isSpread: false, isWholeFile);
    private readonly SearchLane _spread = new(rules, isSpread: true, isWholeFile);
    private readonly LinkDecoder _gatherer = new(new Wiring(Packing.BitPerByte, false, false, false));
    private (long Length, long Time)? _codecSeen;
    private long _lookedAt;

    /// <summary>The bytes given so far.</summary>
    public long Length => _packed.Bytes.End;

    /// <summary>The first thing seen that is not enough by itself.</summary>
    public Finding? Likely => _packed.Likely ?? _spread.Likely;

    /// <summary>What some bytes show on their own, if anything.</summary>
    public static Finding? Identify(ReadOnlySpan<byte> bytes, SearchRules? rules = null)
    {
        var search = new Search(rules ?? new SearchRules(new ReadOptions()), isWholeFile: true);
        return search.Write(bytes) ?? search.Complete();
    }

    /// <summary>Takes the next bytes; null until something is sure.</summary>
    public Finding? Write(ReadOnlySpan<byte> bytes)
    {
        _packed.Bytes.Append(bytes);
        _gatherer.Decode(bytes, _spread.Bytes);
        if (IsLookDue() && Look() is { } early)
        {
            return early;
        }

        return _packed.Advance(isFinal: false) ?? _spread.Advance(isFinal: false);
    }

    /// <summary>Says that the track has ended.</summary>
    public Finding? Complete() => BySignature() ?? _packed.Advance(isFinal: true) ?? _spread.Advance(isFinal: true);

    /// <summary>Looks at the latest bytes now, without waiting for those after them.</summary>
    public Finding? Glance() => BySignature() ?? _packed.Glance() ?? _spread.Glance();

    /// <summary>The bytes from a finding's start on, or null if they have been let go.</summary>
    public byte[]? Held(Finding finding)
    {
        ByteWindow packed = _packed.Bytes;
        if (finding.Start >= packed.Start)
        {
            return packed.Span[(int)(finding.Start - packed.Start)..].ToArray();
        }

        ByteWindow gathered = _spread.Bytes;
        if (finding.Link.Form.Packing != Packing.BitPerByte || finding.Start / 8 < gathered.Start)
        {
            return null;
        }

        // Only the low bit of each byte counts, so they can be made again from the bits.
        using var bytes = new MemoryStream();
        using var spreader = new LinkWriter(bytes, new LinkForm { Packing = Packing.BitPerByte });
        spreader.Write(gathered.Span[(int)((finding.Start / 8) - gathered.Start)..]);
        bytes.Write(packed.Span[^(int)(Length % 8)..]);
        return bytes.ToArray();
    }

    private Finding? BySignature() => _packed.Bytes.Start == 0 ? rules.BySignature(_packed.Bytes.Span) : null;

    private bool IsLookDue()
    {
        if (!rules.IsLive)
        {
            return _lookedAt == 0 && Length >= FirstLook;
        }

        return Length - _lookedAt >= Math.Clamp(Length / 8, 256, Length < FirstLook ? 1 << 12 : 1 << 15);
    }

    private Finding? Look()
    {
        _lookedAt = Length;
        if (!rules.IsLive)
        {
            return BySignature() ?? _packed.LookAtStart(FirstLook);
        }

        Finding? found = Glance();
        if (found is null || !rules.Detectors.Any(outer => outer.Format.Carries(found.Format)))
        {
            return found;
        }

        var (length, time) = _codecSeen ??= (Length, Stopwatch.GetTimestamp());
        return Length - length >= FirstLook || Stopwatch.GetElapsedTime(time) > FrameTime ? found : null;
    }
}
