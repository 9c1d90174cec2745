using System.Collections.Concurrent;
using Scanlink.Bits;
using Scanlink.Containers;
using Scanlink.Horace;

namespace Scanlink.Files;

/// <summary>Gives every PCM channel a decoder until one has a page, and from then on is the stream of that channel's bits.</summary>
internal sealed class HoraceChannelSearch(Recording recording, HoraceDecoderOptions options)
    : ForwardStream(FileAccess.Read)
{
    /// <summary>More than any recorder has inputs; it bounds the memory that a file can ask for.</summary>
    private const int MostCandidates = 256;

    /// <summary>How much of each other channel is searched once one is found, to tell the user of it.</summary>
    private const long OtherBits = 1 << 22;

    private readonly List<Candidate> _candidates = [];
    private readonly ByteWindow _pending = new();
    private Candidate? _found;
    private bool _hasEnded;

    public int Channel => _found!.Channel;

    public SortedSet<int> OtherChannels { get; } = [];

    /// <summary>The decoder that has a page, or null at the end of a recording with none.</summary>
    public HoraceDecoder? Find()
    {
        while (_found is null && Pump()) { }

        return _found?.Decoder;
    }

    public (string Text, TimeSpan TimeOfDay)? TimeOfBit(long bit)
    {
        Mark mark = _found!.MarkAt(bit);
        long counter = mark.Counter + (long)((bit - mark.Bit) * mark.TicksPerBit);
        return (mark.Clock ?? _found.FirstClock) is { } clock
            ? (clock.Describe(counter), clock.Time.TimeOfDay + TimeSpan.FromTicks(counter - clock.Counter))
            : null;
    }

    public override int Read(Span<byte> buffer)
    {
        while (_pending.Length == 0 && Pump()) { }

        int count = Math.Min(buffer.Length, _pending.Length);
        _pending.Span[..count].CopyTo(buffer);
        _pending.DropBefore(_pending.Start + count);
        return count;
    }

    private bool Pump()
    {
        if (_hasEnded)
        {
            return false;
        }

        _hasEnded = !recording.TryRead(out Chapter10Packet packet);
        if (!_hasEnded && (PcmChannel.ModeOf(packet) is null || (recording.Wanted ?? packet.Channel) != packet.Channel))
        {
            return true;
        }

        int channel = _hasEnded ? -1 : packet.Channel;
        if (
            !_hasEnded
            && _candidates.Count < MostCandidates
            && !_candidates.Exists(candidate => candidate.Channel == channel)
        )
        {
            // Framed PCM may carry the video between its sync patterns, or have been framed on the video's own bits.
            foreach (bool dropSync in PcmChannel.ModeOf(packet) == PcmMode.Throughput ? (bool[])[false] : [true, false])
            {
                _candidates.Add(new Candidate(channel, recording.Reader, options, dropSync));
            }
        }

        foreach (Candidate candidate in _candidates.Where(candidate => _hasEnded || candidate.Channel == channel))
        {
            Feed(candidate, packet);
        }

        return true;
    }

    private void Feed(Candidate candidate, Chapter10Packet packet)
    {
        if (candidate == _found)
        {
            _pending.Append(_hasEnded ? candidate.Pcm.Complete() : candidate.Take(packet));
        }
        else if (
            _found is null
            || (
                candidate.Channel != Channel
                && candidate.Pcm.Bits < OtherBits
                && !OtherChannels.Contains(candidate.Channel)
            )
        )
        {
            candidate.Decoder.Write(_hasEnded ? candidate.Pcm.Complete() : candidate.Take(packet));
            if (_hasEnded)
            {
                candidate.Decoder.Complete();
            }

            if (candidate.Decoder.HasPage() && (_found ??= candidate) != candidate)
            {
                OtherChannels.Add(candidate.Channel);
            }
        }
    }

    /// <summary>The first bit of a packet, and when it came.</summary>
    private readonly record struct Mark(long Bit, long Counter, double TicksPerBit, RecorderClock? Clock);

    private sealed class Candidate(int channel, Chapter10Reader reader, HoraceDecoderOptions options, bool dropSync)
    {
        private const int MostMarks = 1 << 16;

        private readonly ConcurrentQueue<Mark> _marks = new();
        private readonly double? _statedTicksPerBit = reader.Setup.NumberOfPcm(channel, "D2") is > 0 and long rate
            ? (double)TimeSpan.TicksPerSecond / rate
            : null;
        private Mark? _latest,
            _current;

        public int Channel => channel;

        public PcmChannel Pcm { get; } = new(channel, reader.Setup, dropSync);

        public HoraceDecoder Decoder { get; } = new(options);

        public RecorderClock? FirstClock { get; private set; }

        public ReadOnlySpan<byte> Take(Chapter10Packet packet)
        {
            double measured =
                _latest is { } last && Pcm.Bits > last.Bit
                    ? (double)(packet.Counter - last.Counter) / (Pcm.Bits - last.Bit)
                    : 0;
            _latest = new Mark(Pcm.Bits, packet.Counter, _statedTicksPerBit ?? measured, reader.Clock);
            _marks.Enqueue(_latest.Value);
            FirstClock ??= reader.Clock;
            if (_marks.Count > MostMarks)
            {
                _marks.TryDequeue(out _);
            }

            return Pcm.Take(packet);
        }

        /// <summary>Bits are asked for in order, and by another thread than the one that reads.</summary>
        public Mark MarkAt(long bit)
        {
            while (
                _marks.TryPeek(out Mark next) && (next.Bit <= bit || _current is null) && _marks.TryDequeue(out next)
            )
            {
                _current = next;
            }

            Mark mark = _current.GetValueOrDefault();
            return mark.TicksPerBit == 0 && _marks.TryPeek(out Mark after)
                ? mark with
                {
                    TicksPerBit = after.TicksPerBit,
                }
                : mark;
        }
    }
}
