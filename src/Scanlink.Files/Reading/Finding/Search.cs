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
/// <param name="frames">What its carrier says of PCM frames in it.</param>
internal sealed class Search(SearchRules rules, bool isWholeFile, PcmReadOptions? frames = null)
{
    /// <summary>A clean stream shows within so many bytes, and pays for no more.</summary>
    private const int FirstLook = 1 << 16;

    /// <summary>
    /// Forms that look like noise are tried whenever the length has grown fourfold, and then at this distance.
    /// </summary>
    private const int TrialSpacing = 1 << 26;

    /// <summary>On a link, a codec that shows may be inside frames, which get this long to show too.</summary>
    private static readonly TimeSpan FrameTime = TimeSpan.FromMilliseconds(300);

    private readonly SearchLane _packed = new(rules, isSpread: false, isWholeFile);
    private readonly SearchLane _spread = new(rules, isSpread: true, isWholeFile);
    private readonly FormSearch _forms = new(rules);
    private readonly FrameChoice _frames = new(rules, frames);
    private readonly LinkDecoder _gatherer = new(new Wiring(Packing.BitPerByte, false, false, false));
    private (long Length, long Time, Finding Codec)? _codecSeen;
    private long _lookedAt;
    private long _countedTo;
    private long _triedTo;

    /// <summary>The bytes given so far.</summary>
    public long Length => _packed.Bytes.End;

    /// <summary>The first thing seen that is not enough by itself.</summary>
    public Finding? Likely => _packed.Likely ?? _spread.Likely;

    /// <summary>What some bytes show on their own, if anything.</summary>
    public static Finding? Identify(ReadOnlySpan<byte> bytes, SearchRules? rules = null)
    {
        var search = new Search(rules ?? new SearchRules(new ReadOptions()), isWholeFile: rules is null);
        return search.Write(bytes) ?? search.Complete();
    }

    /// <summary>Takes the next bytes; null until something is sure.</summary>
    public Finding? Write(ReadOnlySpan<byte> bytes)
    {
        Tell("searching for a stream in each bit order, polarity and line code");
        _packed.Bytes.Append(bytes);

        // The low bits of text are no stream, unless it is made of 0s and 1s.
        _gatherer.Decode(IsProse(bytes) ? new byte[bytes.Length] : bytes, _spread.Bytes);
        Finding? found = IsLookDue() ? Look() : null;
        return Settle(found ?? _packed.Advance(isFinal: false) ?? _spread.Advance(isFinal: false), isFinal: false);
    }

    /// <summary>Says that the track has ended.</summary>
    public Finding? Complete() =>
        Settle(BySignature() ?? _packed.Advance(isFinal: true) ?? _spread.Advance(isFinal: true), isFinal: true);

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

    /// <summary>What shows may be inside a form or frames, and so may what does not.</summary>
    private Finding? Settle(Finding? bare, bool isFinal)
    {
        if (bare is { Format: not Codec { IsCarried: true } } || (bare is { IsPlain: true } && rules.TakesBare))
        {
            return bare;
        }

        bool isUrgent = isFinal || (bare is not null && rules.TakesBare);
        if (
            !isUrgent
            && Length - _countedTo < (rules.IsLive ? Math.Clamp(_countedTo, 1 << 11, FirstLook) : 2 * FirstLook)
        )
        {
            return null;
        }

        ByteWindow held = _packed.Bytes;
        bool isBareLikely = rules.TakesBare && Likely is { Start: 0, Skip: 0 } likely && likely.Link == default;
        int fresh = (int)Math.Max(0, Math.Min(_countedTo, bare?.Hit ?? Length) - held.Start);
        Finding? found = _forms.ByCounting(
            held.Span,
            fresh,
            isUrgent,
            samplesOnly: bare is not null && rules.TakesBare
        );
        if (found is null && bare is null && _countedTo < Detector.LongestRunUp && Length >= Detector.LongestRunUp)
        {
            found = _forms.Presumed(held.Span);
        }
        _countedTo = Length;
        if (found is null && bare is not null)
        {
            found = _frames.Find(held.Span[(int)Math.Max(0, (bare.Hit & ~7) - held.Start)..], bare);
        }
        else if (
            found is null
            && !isBareLikely
            && !IsProse(held.Span)
            && (
                isFinal
                || Length - _triedTo
                    >= Math.Clamp(3 * _triedTo, rules.IsLive ? FirstLook / 4 : 5 * FirstLook, TrialSpacing)
            )
        )
        {
            found = TryUnseen(held.Span);
        }

        if (found is not null)
        {
            return found with { Start = held.Start };
        }

        return rules.TakesBare ? bare : null;
    }

    /// <summary>A trial looks at the latest bytes, and the first one at the track's start too.</summary>
    private Finding? TryUnseen(ReadOnlySpan<byte> held)
    {
        Tell("trying PCM frames, randomizers and reversed bits");
        ReadOnlySpan<byte> latest = held[(Math.Max(0, held.Length - FirstLook) & ~7)..];
        Finding? found = null;
        if (_triedTo == 0 && held.Length > 3 * FirstLook / 2)
        {
            found = _frames.Find(held, null) ?? _forms.ByTrial(held);
        }

        latest = _triedTo == 0 && held.Length <= 3 * FirstLook / 2 ? held : latest;
        _triedTo = Length;
        return found ?? _frames.Find(latest, null) ?? _forms.ByTrial(latest);
    }

    /// <summary>
    /// A carrier's other tracks are searched while one is decoded, which is then the work to tell of.
    /// </summary>
    private void Tell(string activity)
    {
        if (isWholeFile && !rules.IsTrial)
        {
            rules.Progress?.Activity = activity;
        }
    }

    private static bool IsProse(ReadOnlySpan<byte> bytes) =>
        bytes.Length >= 256 && TextFiles.Recognises(bytes) && bytes.ContainsAnyExcept((byte)'0', (byte)'1');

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

        // The first sight of it is the nearest to its start.
        _codecSeen ??= (Length, Stopwatch.GetTimestamp(), found);
        var (length, time, first) = _codecSeen.Value;
        found = first.Format == found.Format && Held(first) is not null ? first : found;
        return Length - length >= FirstLook || Stopwatch.GetElapsedTime(time) > FrameTime ? found : null;
    }
}
