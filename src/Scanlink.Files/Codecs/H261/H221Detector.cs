using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>Finds H.221's frames at each of their rates by the frame alignment signal (2.1).</summary>
internal sealed class H221Detector() : Detector(Rank.Frames)
{
    public override IReadOnlyList<FramingPattern> Patterns =>
        field ??= [.. H221Mode.SlotCounts.ToArray().Select(PatternOf)];

    public override int Reach => LongestReach;

    /// <summary>
    /// The signal is one bit of an octet, so it outlasts a wrong order of bits or bytes. What the frames carry does
    /// not.
    /// </summary>
    public override Verdict Examine(SearchWindow window)
    {
        const int Judged = 2 * FrameSearch.Witnesses;
        var demultiplexer = new H221Demultiplexer();
        demultiplexer.Write(window.Bytes);
        demultiplexer.Complete();
        using var video = new MemoryStream();
        int blocks = 0;
        for (; blocks < Judged && demultiplexer.Read() is { } block; blocks++)
        {
            video.Write(video.Length < 1 << 12 ? block.Channels[(int)H221Channel.Video].WholeBytes : []);
        }

        var frames = new BchDeframer(_ => { }, () => { });
        frames.Write(video.ToArray());
        frames.Complete();
        H221Monitor seen = demultiplexer.Monitor;

        // A call's first sum is all ones, which must not make the wiring that shows it the worse.
        long sums = Math.Min(seen.CrcBlocks, Judged - 4);
        double score = sums - (2 * seen.CrcErrors) + frames.Counts.Frames - frames.Counts.UncorrectableFrames;

        // A counter in fixed telemetry frames can imitate both signals, and half of all words are near a BAS code.
        bool hasCodes = seen.CorrectedBasBits + (3 * seen.IgnoredBasCodes) <= blocks / 2;
        bool isLong = blocks >= 2 * ServiceChannel.PerMultiframe && seen.MultiframeLosses == 0;
        bool isSure = blocks >= ServiceChannel.PerMultiframe && hasCodes && (isLong || score > 0);

        // Moving whole time slots may change nothing that is checked. The wiring with a frame at the start then wins.
        return Verdict.SureIf(isSure, score + (demultiplexer.FirstBit == 0 ? 0.5 : 0));
    }

    private static FramingPattern PatternOf(int slots)
    {
        int octet = 8 * slots;
        IEnumerable<(int, int)> signal = FramingPattern
            .Word(ServiceChannel.AlignmentWord, 7, first: octet + 7, step: octet)
            .Append((((ServiceChannel.Odd + 1) * octet) + 7, 1));
        return FramingPattern.Repeating(ServiceChannel.Octets * octet, frames: 5, signal);
    }
}
