using System.Buffers.Binary;
using System.Text.Json.Nodes;
using Scanlink.Links;

namespace Scanlink.Files;

/// <summary>The ordinary video of a recorder's channel. It is copied out as it is, or decoded by ffmpeg.</summary>
internal sealed class MpegFormat(bool isTransport)
    : Codec(
        isTransport ? "mpeg-ts" : "mpeg-ps",
        isTransport
            ? "MPEG transport streams, copied to a .ts or decoded through ffmpeg"
            : "MPEG program streams in Chapter 10, copied to a .mpg or decoded through ffmpeg"
    )
{
    public override IReadOnlyList<Setting> DecodeSettings { get; } = [Setting.Sound, .. LinkSettings.All];

    public override IReadOnlyList<Setting> EncodeSettings => [];

    public override bool IsCarried => true;

    public override bool IsSecondChoice => true;

    internal override IReadOnlyList<Detector> Detectors { get; } = isTransport ? [new TransportDetector()] : [];

    internal override bool IsOrdinary => true;

    public override JsonObject Decode(Input input, DecodeContext context)
    {
        var facts = new JsonObject { ["format"] = Name };
        if (context.OpenCopy(isTransport ? ".ts" : ".mpg") is { } copy)
        {
            input.CopyTo(copy);
            context.Log.Note($"{Words.Count(input.KnownLength, "byte")} of {Name}, as recorded");
        }
        else
        {
            using var reading = new MpegReading(context, demuxer: isTransport ? "mpegts" : "mpeg");
            reading.Run(input, facts);
        }

        facts["bytes"] = input.KnownLength;
        return context.Conclude(facts);
    }

    public override void Encode(Input input, EncodeContext context) =>
        throw Settings.Wrong("MPEG is only read; ffmpeg writes it");

    /// <summary>By the sync byte of each packet, and by counters that go up.</summary>
    private sealed class TransportDetector() : Detector(Rank.Frames)
    {
        private const int Packet = 188;
        private const int Sync = 0x47;

        public override IReadOnlyList<FramingPattern> Patterns =>
            field ??= [FramingPattern.Repeating(8 * Packet, frames: 5, FramingPattern.Word(Sync, 8))];

        public override bool IsByteAligned => true;

        public override int Reach => 1 << 14;

        public override Verdict Examine(SearchWindow window)
        {
            const int NullPid = 0x1FFF;
            Dictionary<int, int> counters = [];
            int all = 0;
            int inOrder = 0;
            for (ReadOnlySpan<byte> rest = window.FromHit; rest.Length >= Packet; rest = rest[Packet..])
            {
                int pid = BinaryPrimitives.ReadUInt16BigEndian(rest[1..]) & NullPid;
                if (pid != NullPid)
                {
                    bool follows = counters.TryGetValue(pid, out int last) && ((last + 1) & 15) == (rest[3] & 15);
                    inOrder += rest[0] == Sync && rest[1] < 0x80 && follows ? 1 : 0;
                    counters[pid] = rest[3];
                    all++;
                }
            }

            return Verdict.SureIf(inOrder >= 8 && 2 * inOrder > all, inOrder + Starts(window.FromHit));
        }

        public override int FindStart(SearchWindow withRunUp)
        {
            int start = withRunUp.Hit / 8;
            for (int at = start - Packet; at >= 0 && at >= start - (3 * Packet); at -= Packet)
            {
                start =
                    withRunUp.Bytes[at] == Sync
                    && (at == start - Packet || at < Packet || withRunUp.Bytes[at - Packet] == Sync)
                        ? at
                        : start;
            }

            return start;
        }

        private static int Starts(ReadOnlySpan<byte> bytes) => bytes.Count([(byte)0, (byte)0, (byte)1]);
    }
}
